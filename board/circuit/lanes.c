#include "board/circuit/lanes.h"

#include <string.h>

static void mix_from(const Mix *mix, size_t first, double *restrict out) {
    const double *constants = mix->columns + mix->weight_count * mix->column_step;
    for (size_t i = first; i < mix->count; i++) {
        double sum = constants[i];
        for (size_t c = 0; c < mix->weight_count; c++) {
            sum += mix->weights[c] * mix->columns[c * mix->column_step + i];
        }
        out[i * mix->out_step] = sum;
    }
}

void lanes_mix_portable(const Mix *mix, double *out) {
    mix_from(mix, 0, out);
}

#ifdef __x86_64__
enum { LANE_COUNT = 4 };
typedef double Lanes __attribute__((vector_size(LANE_COUNT * sizeof(double))));

__attribute__((target("avx"), always_inline)) static inline size_t
mix_lanes(const Mix *restrict mix, size_t weight_count, double *restrict out) {
    const double *constants = mix->columns + weight_count * mix->column_step;
    const size_t step = mix->out_step;
    size_t i = 0;
    for (; i + LANE_COUNT <= mix->count; i += LANE_COUNT) {
        Lanes sum;
        memcpy(&sum, constants + i, sizeof sum);
#pragma GCC unroll 3
        for (size_t c = 0; c < weight_count; c++) {
            Lanes column;
            memcpy(&column, mix->columns + c * mix->column_step + i, sizeof column);
            sum += mix->weights[c] * column;
        }
        out[i * step] = sum[0];
        out[(i + 1) * step] = sum[1];
        out[(i + 2) * step] = sum[2];
        out[(i + 3) * step] = sum[3];
    }
    return i;
}

// Returns how many values it did. The usual filters get loops of fixed length.
__attribute__((target("avx"))) static size_t mix_avx(const Mix *mix, double *restrict out) {
    switch (mix->weight_count) {
    case 1:
        return mix_lanes(mix, 1, out);
    case 2:
        return mix_lanes(mix, 2, out);
    case 3:
        return mix_lanes(mix, 3, out);
    default:
        return mix_lanes(mix, mix->weight_count, out);
    }
}
#endif

void lanes_mix(const Mix *mix, double *out) {
    size_t done = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx")) {
        done = mix_avx(mix, out);
    }
#endif
    mix_from(mix, done, out);
}

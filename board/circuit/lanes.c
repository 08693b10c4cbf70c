#include "board/circuit/lanes.h"

#include <string.h>

ALWAYS_INLINE void mix_columns(const Mix *restrict mix, size_t weight_count, double *restrict out) {
    const double *constants = mix->columns + weight_count * mix->column_step;
    size_t i = 0;
    for (; i + LANE_COUNT <= mix->count; i += LANE_COUNT) {
        Lanes sum;
        memcpy(&sum, constants + i, sizeof sum);
        UNROLLED for (size_t c = 0; c < weight_count; c++) {
            Lanes column;
            memcpy(&column, mix->columns + c * mix->column_step + i, sizeof column);
            sum += mix->weights[c] * column;
        }
        UNROLLED for (size_t lane = 0; lane < LANE_COUNT; lane++) {
            out[(i + lane) * mix->out_step] = sum[lane];
        }
    }
    for (; i < mix->count; i++) {
        double sum = constants[i];
        for (size_t c = 0; c < weight_count; c++) {
            sum += mix->weights[c] * mix->columns[c * mix->column_step + i];
        }
        out[i * mix->out_step] = sum;
    }
}

void lanes_mix_portable(const Mix *mix, double *out) {
    mix_columns(mix, mix->weight_count, out);
}

// The usual filters get loops of fixed length.
WIDE_LANES static void mix_wide(const Mix *mix, double *restrict out) {
    if (mix->weight_count == 1) {
        mix_columns(mix, 1, out);
    } else if (mix->weight_count == 2) {
        mix_columns(mix, 2, out);
    } else if (mix->weight_count == 3) {
        mix_columns(mix, 3, out);
    } else {
        mix_columns(mix, mix->weight_count, out);
    }
}

void lanes_mix(const Mix *mix, double *out) {
    (has_wide_lanes() ? mix_wide : lanes_mix_portable)(mix, out);
}

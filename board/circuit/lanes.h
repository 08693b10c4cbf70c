// Vectors of doubles for the inner loops of sampling. A loop is compiled twice, and the processor
// decides which runs. Both do the same operations in the same order, so they give the same bits.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { LANE_COUNT = 4 };
typedef double Lanes __attribute__((vector_size(LANE_COUNT * sizeof(double))));

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")

#ifdef __x86_64__
#define WIDE_LANES __attribute__((target("avx")))
#define has_wide_lanes() __builtin_cpu_supports("avx")
#else
#define WIDE_LANES
#define has_wide_lanes() false
#endif

// out[i] = the last column[i] + Σ weights[c] × column c[i]
typedef struct {
    const double *columns; // one for each weight, then one more
    size_t column_step;
    const double *weights;
    size_t weight_count;
    size_t count;
    size_t out_step;
} Mix;

void lanes_mix(const Mix *mix, double *out);
void lanes_mix_portable(const Mix *mix, double *out);

// Two doubles at a time, for the loops that touch every sample. GCC and Clang lower this to any
// processor; the results are those of the plain loop.
#pragma once

#include <string.h>

typedef double Lanes __attribute__((vector_size(16)));

static inline Lanes lanes_of(double value) {
    return (Lanes){value, value};
}

static inline Lanes lanes_load(const double *values) {
    Lanes lanes;
    memcpy(&lanes, values, sizeof lanes);
    return lanes;
}

#ifdef __SSE2__
static inline Lanes lanes_min(Lanes a, Lanes b) {
    return __builtin_ia32_minpd(a, b);
}

static inline Lanes lanes_max(Lanes a, Lanes b) {
    return __builtin_ia32_maxpd(a, b);
}

// Bit k is set where lane k of `a` is above that of `b`.
static inline unsigned lanes_above(Lanes a, Lanes b) {
    return (unsigned)__builtin_ia32_movmskpd((Lanes)(a > b));
}
#else
static inline Lanes lanes_min(Lanes a, Lanes b) {
    return (Lanes){a[0] < b[0] ? a[0] : b[0], a[1] < b[1] ? a[1] : b[1]};
}

static inline Lanes lanes_max(Lanes a, Lanes b) {
    return (Lanes){a[0] > b[0] ? a[0] : b[0], a[1] > b[1] ? a[1] : b[1]};
}

static inline unsigned lanes_above(Lanes a, Lanes b) {
    return (unsigned)(a[0] > b[0]) | (unsigned)(a[1] > b[1]) << 1;
}
#endif

typedef struct {
    double min, max, sum;
} Extent;

// `count` is at least 1. A NaN among the values shows in the sum.
static inline Extent extent_of(const double *values, size_t count) {
    Lanes low = lanes_of(values[0]), high = low, sum = lanes_of(0);
    const size_t grouped = count - count % 8;
    for (size_t i = 0; i < grouped; i += 8) {
        const Lanes a = lanes_load(values + i), b = lanes_load(values + i + 2);
        const Lanes c = lanes_load(values + i + 4), d = lanes_load(values + i + 6);
        low = lanes_min(low, lanes_min(lanes_min(a, b), lanes_min(c, d)));
        high = lanes_max(high, lanes_max(lanes_max(a, b), lanes_max(c, d)));
        sum += (a + b) + (c + d);
    }
    double total = sum[0] + sum[1];
    for (size_t i = grouped; i < count; i++) {
        low = lanes_min(low, lanes_of(values[i]));
        high = lanes_max(high, lanes_of(values[i]));
        total += values[i];
    }
    return (Extent){low[0] < low[1] ? low[0] : low[1], high[0] > high[1] ? high[0] : high[1],
                    total};
}

// The exponential function for decays. It is our own because the C library picks its version by
// processor, which would make the last digit of a voltage depend on the machine.
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

// (1 - e^-x) / x, for x within ±0.35.
static inline double decay_series(double x) {
    const double x2 = x * x;
    const double x4 = x2 * x2;
    const double low = (1 - x * (1.0 / 2)) + x2 * (1.0 / 6 - x * (1.0 / 24));
    const double middle = (1.0 / 120 - x * (1.0 / 720)) + x2 * (1.0 / 5040 - x * (1.0 / 40320));
    const double high = (1.0 / 362880 - x * (1.0 / 3628800)) +
                        x2 * (1.0 / 39916800 - x * (1.0 / 479001600)) + x4 * (1.0 / 6227020800);
    return low + x4 * (middle + x4 * high);
}

// e^-x for x from 0 up, cut off long before it would be a slow subnormal number.
static inline double decay_left(double x) {
    if (!(x < 200)) {
        return 0;
    }
    // ln 2 is taken in two parts, the first short enough for an exact product.
    const int halvings = (int)(x * M_LOG2E + 0.5);
    const double rest = (x - halvings * 0x1.62e42feep-1) - halvings * 0x1.a39ef35793c76p-33;
    const uint64_t bits = (uint64_t)(1023 - halvings) << 52;
    double scale;
    memcpy(&scale, &bits, sizeof scale);
    return (1 - rest * decay_series(rest)) * scale;
}

// The mean of e^-t over t from 0 to x.
static inline double decay_mean(double x) {
    return x < 0.34 ? decay_series(x) : (1 - decay_left(x)) / x;
}

// Keeps a value that decays for ever from turning subnormal.
static inline double flush_tiny(double value) {
    return fabs(value) < 1e-100 ? 0 : value;
}

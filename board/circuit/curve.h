// A sum of decaying exponentials: what any voltage or current does between two switchings.
// Times are seconds from the curve's start.
#pragma once

#include "board/circuit/circuit.h"

typedef struct {
    double constant;
    size_t count;
    const double *rates; // in 1/s, ascending, not negative
    double amplitudes[ISLAND_MAX_CAPACITORS];
} Curve;

// The mean of e^-t over t from 0 to x. Most segments are short, and for them a series is quickest.
static inline double decay_mean(double x) {
    if (x > 0x1p-4) {
        return -expm1(-x) / x;
    }
    const double x2 = x * x;
    const double low = (1 - x * (1.0 / 2)) + x2 * (1.0 / 6 - x * (1.0 / 24));
    const double high = (1.0 / 120 - x * (1.0 / 720)) + x2 * (1.0 / 5040 - x * (1.0 / 40320));
    return low + x2 * x2 * (high + x2 * x2 * (1.0 / 362880));
}

// e^-x, cut off long before it would be a slow subnormal number.
static inline double decay_left(double x) {
    return x > 200 ? 0 : exp(-x);
}

// Keeps a value that decays for ever from turning subnormal.
static inline double flush_tiny(double value) {
    return fabs(value) < 1e-100 ? 0 : value;
}

static inline double larger(double a, double b) {
    return a > b ? a : b;
}

double curve_value(const Curve *curve, double at);
double curve_integral(const Curve *curve, double from, double to);

// The highest value from `from` to `to`, or `floor` if that is higher.
double curve_peak(const Curve *curve, double from, double to, double floor);

// When the curve first exceeds `level`. False if it does not by `to`.
bool curve_first_above(const Curve *curve, double from, double to, double level, double *at);

// A sum of decaying exponentials: what any voltage or current does between two switchings.
// Times are seconds from the curve's start.
#pragma once

#include "board/circuit/circuit.h"
#include "board/circuit/decay.h"

typedef struct {
    double constant;
    size_t count;
    const double *rates; // in 1/s, ascending, not negative
    double amplitudes[ISLAND_MAX_CAPACITORS];
} Curve;

static inline double larger(double a, double b) {
    return a > b ? a : b;
}

double curve_value(const Curve *curve, double at);
double curve_integral(const Curve *curve, double from, double to);

// The highest value from `from` to `to`, or `floor` if that is higher.
double curve_peak(const Curve *curve, double from, double to, double floor);

// When the curve first exceeds `level`. False if it does not by `to`.
bool curve_first_above(const Curve *curve, double from, double to, double level, double *at);

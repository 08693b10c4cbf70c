// Figures from the runs of a sweep that are done. Sums go in the order of the runs, so the figures
// are the same to the last bit however the runs were shared out.
#pragma once

#include "cosim/sweep/sweep.h"

#define YIELD_CONFIDENCE 0.95

typedef struct {
    size_t first, count;
} RunRange;

static inline RunRange sweep_all_runs(const Sweep *sweep) {
    return (RunRange){0, sweep->run_count};
}

static inline RunRange sweep_point_runs(const Sweep *sweep, size_t point) {
    return (RunRange){sweep->points[point].first_run, sweep->points[point].run_count};
}

typedef struct {
    size_t runs, passed;
    double share;     // NAN with no runs
    double low, high; // Wilson's interval; NAN unless the runs are independent random boards
} Yield;

Yield sweep_yield(const Sweep *sweep, RunRange range);

// Every figure is NAN where no run has a value.
typedef struct {
    size_t count, missing; // runs with a value, and without
    size_t failed;
    double min, p5, median, p95, max; // each the value of some run
    double mean, deviation;           // of a sample, with n - 1
    size_t min_run, max_run;
} Spread;

Spread sweep_spread(const Sweep *sweep, size_t measure, RunRange range);

// How many runs raised it.
size_t sweep_finding_count(const Sweep *sweep, FindingCode code);

// Decides from a channel's survey how to slice it.
#pragma once

#include "waveforms/edges/edges.h"
#include "waveforms/edges/survey.h"

#define SMOOTHING_LIMIT 15

typedef struct {
    double low, high; // equal where there is nothing to slice
    double threshold, hysteresis;
    double noise;
    size_t smoothing;      // the samples that are averaged first; 0 for none
    double baseline_gain;  // the share of its error that a moving baseline takes up in a sample
    bool follows_envelope; // the baseline is the envelope's middle instead
} Slicing;

static inline bool slicing_restores(const Slicing *slicing) {
    return slicing->baseline_gain > 0 || slicing->follows_envelope;
}

Slicing slicing_choose(const Survey *survey, const EdgeOptions *options);

// The mean of the last `width` samples. Set `width` and zero the rest.
typedef struct {
    size_t width;
    bool started;
    double history[SMOOTHING_LIMIT];
} Smoother;

// `count` is at most that of a Window.
void smoother_run(Smoother *smoother, const double *in, double *out, size_t count);

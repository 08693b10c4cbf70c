// Measurements on a survey's windows: the levels that a signal rests at, its noise and its steps.
#pragma once

#include "waveforms/edges/survey.h"

typedef struct {
    double low, high;    // the medians of the samples below and above their midpoint
    bool pulses_high;    // fewer samples are high than low
    double pulse_count;  // of samples, on that rarer side
    double long_share;   // of those, the share in runs of three or more
    double middle_share; // of all samples, the share in the middle third between the levels
    double level_share;  // the share that lies close to its level, on the side where that is less
} Levels;

static inline double levels_swing(Levels levels) {
    return levels.high - levels.low;
}

static inline double levels_middle(Levels levels) {
    return (levels.low + levels.high) / 2;
}

// Of the samples within `bounds`. The swing is 0 if they are all equal.
Levels levels_measure(Windows windows, Range bounds);

// The lowest two levels, or with `top` the highest two. False if there is only one.
bool levels_outermost(Windows windows, bool top, Range *levels);

// The height above the idle level of the lowest pulse that reaches `gate`.
double levels_weakest_pulse(Windows windows, Levels levels, double gate);

// In rms volts, from the calmest quarter of the differences between neighbouring samples.
double noise_measure(Windows windows);

// Whether the window holds nothing that stands out from noise, and nothing that repeats.
bool noise_only(const Window *window);

typedef struct {
    size_t samples; // that a step takes; 0 where the signal does not move in steps
    double height;
    size_t count;
    bool narrow; // most pulses are over within two samples
} Steps;

Steps steps_measure(Windows windows, double noise);

#define ENVELOPE_SAMPLES 32

// The swing of a signal that repeats within ENVELOPE_SAMPLES, on a baseline that moves slowly and
// far. 0 for any other.
double envelope_measure(Windows windows);

// Whether the signal somewhere stays further than `reach` from both levels.
bool levels_left(Windows windows, Levels levels, double reach);

// How many samples rest midway between the levels, and not on their way through a step.
size_t steps_lingering(Windows windows, Steps steps, Levels levels);

// An oscillator that can be stopped. It counts only the ticks that it makes, so whatever keeps its
// time in those ticks stands still with it.
#pragma once

#include "waveforms/clock.h"

#include <stdbool.h>

typedef struct {
    Clock clock;
    bool running;
    int64_t lost_ticks; // the clock's tick minus the oscillator's own
    int64_t rest_tick;  // where it last stood still
} Oscillator;

// The last tick at `time` or earlier.
static inline int64_t oscillator_tick(const Oscillator *oscillator, Picoseconds time) {
    const int64_t tick = oscillator->running
                             ? clock_tick_until(oscillator->clock, time) - oscillator->lost_ticks
                             : 0;
    return tick > oscillator->rest_tick ? tick : oscillator->rest_tick;
}

// TIME_NEVER while it is stopped.
static inline Picoseconds oscillator_time(const Oscillator *oscillator, int64_t tick) {
    return oscillator->running && tick != INT64_MAX
               ? clock_time(oscillator->clock, tick + oscillator->lost_ticks)
               : TIME_NEVER;
}

static inline void oscillator_stop(Oscillator *oscillator, Picoseconds now) {
    oscillator->rest_tick = oscillator_tick(oscillator, now);
    oscillator->running = false;
}

// It goes on from that tick of its clock.
static inline void oscillator_start(Oscillator *oscillator, int64_t clock_tick) {
    oscillator->lost_ticks = clock_tick - oscillator->rest_tick;
    oscillator->running = true;
}

// The watchdog, which also remembers how close it came to firing.
#pragma once

#include "waveforms/clock.h"

typedef struct {
    Picoseconds period;
    Picoseconds deadline; // TIME_NEVER while it is stopped
    Picoseconds least_margin;
} Watchdog;

static inline Watchdog watchdog_make(Picoseconds period) {
    return (Watchdog){.period = period, .deadline = TIME_NEVER, .least_margin = TIME_NEVER};
}

static inline Picoseconds watchdog_margin(const Watchdog *watchdog, Picoseconds now) {
    return watchdog->deadline == TIME_NEVER
               ? watchdog->least_margin
               : time_min(watchdog->least_margin, watchdog->deadline - now);
}

static inline void watchdog_stop(Watchdog *watchdog, Picoseconds now) {
    watchdog->least_margin = watchdog_margin(watchdog, now);
    watchdog->deadline = TIME_NEVER;
}

static inline void watchdog_start(Watchdog *watchdog, Picoseconds now) {
    watchdog_stop(watchdog, now);
    watchdog->deadline = now + watchdog->period;
}

static inline void watchdog_clear(Watchdog *watchdog, Picoseconds now) {
    if (watchdog->deadline != TIME_NEVER) {
        watchdog_start(watchdog, now);
    }
}

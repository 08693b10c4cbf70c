// A time finer than a picosecond, so that edges and sample boundaries lie on their exact rationals.
// What comes before what is decided by `whole` alone, as everywhere else; `part` only refines
// lengths.
#pragma once

#include "waveforms/clock.h"

typedef struct {
    Picoseconds whole;
    double part; // of one more picosecond
} Instant;

static inline Instant instant_at(Picoseconds at) {
    return (Instant){at, 0};
}

static inline Instant instant_of_tick(Clock clock, int64_t tick) {
    const Picoseconds whole = clock_time(clock, tick);
    // Both products may wrap; their difference is below hz.
    const uint64_t remainder =
        (uint64_t)tick * (uint64_t)SECOND - (uint64_t)(whole - clock.origin) * (uint64_t)clock.hz;
    return (Instant){whole, (double)remainder / (double)clock.hz};
}

// Never negative.
static inline double seconds_between(Instant from, Instant to) {
    const double picoseconds = (double)(to.whole - from.whole) + (to.part - from.part);
    return picoseconds > 0 ? picoseconds * 1e-12 : 0;
}

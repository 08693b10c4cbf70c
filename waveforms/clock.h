// Time is a signed 64-bit count of picoseconds. A Clock turns tick numbers into times and back,
// always from the number itself, so nothing drifts.
#pragma once

#include <stdint.h>

typedef int64_t Picoseconds;

#define NANOSECOND INT64_C(1000)
#define MICROSECOND (1000 * NANOSECOND)
#define MILLISECOND (1000 * MICROSECOND)
#define SECOND (1000 * MILLISECOND)
#define TIME_LIMIT (1000000 * SECOND) // sums of a few such times cannot overflow
#define TIME_NEVER INT64_MAX

static inline double time_to_seconds(Picoseconds time) {
    return (double)time / (double)SECOND;
}

// Rounds to the nearest picosecond; TIME_NEVER where the value does not fit.
Picoseconds time_from_seconds(double seconds);

static inline Picoseconds time_min(Picoseconds a, Picoseconds b) {
    return a < b ? a : b;
}

static inline Picoseconds time_max(Picoseconds a, Picoseconds b) {
    return a > b ? a : b;
}

typedef struct {
    Picoseconds origin; // the time of tick 0
    int64_t hz;         // 1 to 10^12
} Clock;

// origin + floor(tick / hz). Ticks may be negative.
Picoseconds clock_time(Clock clock, int64_t tick);

// The first tick at `time` or later, which is also the count of ticks from 0 on that lie before it.
int64_t clock_tick_from(Clock clock, Picoseconds time);

// The last tick at `time` or earlier.
static inline int64_t clock_tick_until(Clock clock, Picoseconds time) {
    return clock_tick_from(clock, time + 1) - 1;
}

// Rounds down where C's division rounds towards zero. `divisor` is positive.
static inline int64_t floor_divide(int64_t value, int64_t divisor) {
    return value / divisor - (value % divisor < 0);
}

#include "waveforms/clock.h"

#include <math.h>

Picoseconds time_from_seconds(double seconds) {
    const double picoseconds = seconds * (double)SECOND;
    return fabs(picoseconds) < 0x1p63 ? llround(picoseconds) : TIME_NEVER;
}

// floor(value * factor / divisor), which needs 128 bits after a few seconds of simulated time.
static inline int64_t scale_down(int64_t value, int64_t factor, int64_t divisor) {
    __extension__ typedef unsigned __int128 Wide;
    if (value >= 0) {
        return (int64_t)((Wide)(uint64_t)value * (uint64_t)factor / (uint64_t)divisor);
    }
    const Wide magnitude = (Wide)(0 - (uint64_t)value) * (uint64_t)factor;
    return -(int64_t)((magnitude + (uint64_t)divisor - 1) / (uint64_t)divisor);
}

Picoseconds clock_time(Clock clock, int64_t tick) {
    return clock.origin + scale_down(tick, SECOND, clock.hz);
}

int64_t clock_tick_from(Clock clock, Picoseconds time) {
    return -scale_down(clock.origin - time, clock.hz, SECOND);
}

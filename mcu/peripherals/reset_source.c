#include "mcu/peripherals/reset_source.h"

ResetSource reset_source_make(Picoseconds shortest, Picoseconds hold) {
    return (ResetSource){.shortest = shortest, .hold = hold, .deadline = TIME_NEVER};
}

void reset_source_set(ResetSource *source, Picoseconds now, bool present) {
    if (present == source->present) {
        return;
    }
    source->present = present;
    if (now == 0 || (!present && source->hold == 0)) {
        source->asserted = present;
    }
    // A cause of exactly the shortest length counts, so it is taken on its last picosecond.
    const Picoseconds wait = present ? time_max(source->shortest - 1, 0) : source->hold;
    source->deadline = present == source->asserted ? TIME_NEVER : now + wait;
}

bool reset_source_wake(ResetSource *source, Picoseconds now) {
    if (source->deadline > now) {
        return false;
    }
    source->deadline = TIME_NEVER;
    source->asserted = source->present;
    return source->asserted;
}

// A cause of resets with its filter: the RESET pin, or a supply that is too low.
#pragma once

#include "waveforms/clock.h"

#include <stdbool.h>

typedef struct {
    Picoseconds shortest; // a cause that lasts less than this is ignored
    Picoseconds hold;     // the reset outlasts its cause by this
    bool present;         // the cause
    bool asserted;        // the reset
    Picoseconds deadline;
} ResetSource;

ResetSource reset_source_make(Picoseconds shortest, Picoseconds hold);

// Time 0 is the power-on reset, which a cause only prolongs.
void reset_source_set(ResetSource *source, Picoseconds now, bool present);

// True when a reset has just begun.
bool reset_source_wake(ResetSource *source, Picoseconds now);

// An active part on the board: a state machine with terminals and one deadline. It knows nothing of
// what it is wired to. After every call into a part, the board applies its drives and its deadline.
#pragma once

#include "waveforms/drive.h"

#include <stddef.h>

typedef struct {
    const char *pin; // the chip pin or node that it is wired to
    Drive drive;
    bool senses;     // the board sends each change of the logic level through Part.sense
    bool takes_over; // while this one is on, other parts' drives on the same node are off
} Terminal;

// The first member of each part's own state, all of which is plain data in the arena.
typedef struct Part Part;
struct Part {
    const char *name;
    Terminal *terminals;
    size_t terminal_count;
    Picoseconds deadline; // TIME_NEVER for none; `wake` moves it on
    void (*wake)(Part *part, Picoseconds now);
    // The level on the wire, the part's own drive included. Also called once at time 0.
    void (*sense)(Part *part, size_t terminal, Picoseconds now, const LogicWave *wave);
};

// Presses a ladder's keys against a firmware in the co-simulation, and reads what it decoded.
#pragma once

#include "cosim/design/ladder/ladder_rig.h"
#include "cosim/scenario/scenario.h"

typedef struct {
    const Scenario *scenario; // gives the chip, its options, the firmware and the seed
    uint32_t key_address;     // the byte in which the firmware keeps its key
    Picoseconds hold;         // the time for start-up, and for each press and each rest
} TrialSetup;

typedef struct {
    int held;     // the byte at the end of the press
    int released; // and at the end of the rest after it
    int stray;    // a third value that it took on the way; NO_STRAY for none
} Decoded;
enum { NO_STRAY = -1 };

typedef struct {
    int idle[CORNER_COUNT];        // the byte before the first press
    Decoded (*keys)[CORNER_COUNT]; // for each key
} LadderTrial;

// The scenario's chip may be any of the check's.
bool ladder_trial(Arena *arena, const LadderCheck *check, const TrialSetup *setup,
                  LadderTrial *trial, Error *error);

// What the firmware decodes with the pin forced to a voltage.
bool ladder_trial_volts(const LadderCheck *check, const TrialSetup *setup, double volts, int *value,
                        Error *error);

// A copy of the firmware with the check's windows in its table `key_windows`.
Firmware *ladder_patch_windows(Arena *arena, const LadderCheck *check, const Firmware *firmware,
                               Error *error);

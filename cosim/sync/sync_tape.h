// The sync of a capture as a tape for the VGA source. Loops join on whole frames, and in step with
// H, so a chip sees no odd pulse at the join.
#pragma once

#include "cosim/sync/analysis.h"

typedef enum {
    PLAY_ONCE,
    PLAY_LOOPED, // the whole capture, for ever
    // Gives a firmware time to settle: the clean frames before the first odd pulse or change repeat
    // until `lead_in`, and those after the last one repeat for ever.
    PLAY_SETTLED,
} TapeStyle;

typedef struct {
    TapeStyle style;
    Picoseconds lead_in;
} TapePlan;

// Returns tape->steps, for spool_destroy. H is mended as tape_edges.h tells. Of a capture that
// holds part of a frame only, PLAY_SETTLED completes the frame if it can, and PLAY_LOOPED fails.
Spool *sync_tape_make(const SyncAnalysis *analysis, TapePlan plan, SyncTape *tape, Error *error);

typedef struct {
    Picoseconds at;       // in the capture
    Picoseconds unbroken; // how long the tape has run since its last jump
} TapePosition;

// Where a tape is after playing for `time`.
TapePosition sync_tape_position(const SyncTape *tape, Picoseconds time);

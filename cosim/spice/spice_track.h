// A quantity that steps and pulses over time, as the voltage of a SPICE node.
//
// The node has 1 Ω to ground, and each piece of the course is a current source of its own into it:
// a PULSE for a whole train, a PWL for a batch of steps. They add up, and can stand in any order,
// so every track streams to the same file. Each edge takes SPICE_EDGE, and ends at its time.
#pragma once

#include "waveforms/base/memory.h"
#include "waveforms/logic.h"

#include <stdio.h>

#define SPICE_EDGE INT64_C(100) // picoseconds

typedef struct {
    Picoseconds at;
    double value;
} TrackStep;

// Set the first three, and zero the rest.
typedef struct {
    Arena *arena;
    FILE *stream;
    const char *node;

    double value;     // the latest, apart from trains
    double before;    // what the first of `steps` starts from
    TrackStep *steps; // not yet written
    size_t step_count;
    uint64_t source_count;
} SpiceTrack;

// From `from` until `to` it is `low` or `high`, as the wave is. Each call goes on from the last.
void spice_track_follow(SpiceTrack *track, const LogicWave *wave, double low, double high,
                        Picoseconds from, Picoseconds to);

// Writes the rest. False where it never changed: then there is no node, and `value` says it all.
bool spice_track_finish(SpiceTrack *track);

// The stretches of a channel in which its pulses keep one cadence. A few odd pulses do not end one.
#pragma once

#include "cosim/sync/pulses.h"
#include "waveforms/base/memory.h"

enum { PULSE_TRAIN_LIMIT = 2000 }; // on one channel

// A shorter silence on H is missing pulses, not a DPMS state.
#define H_SILENCE (10 * MILLISECOND)

typedef struct {
    Cadence cadence; // its period is the mean over the whole train
    Picoseconds first_start, last_start;
    bool has_broad_pulses;
    SyncKind sync; // set by composite_separate
} PulseTrain;

typedef struct {
    SyncEdges edges;
    PulseTrain *items; // in order of time
    size_t count;
    uint64_t regular_pulses;
    double regular_time; // the sum of all regular periods, in picoseconds
} PulseTrains;

PulseTrains trains_find(Arena *arena, SyncEdges edges);

// NULL where there is none.
const PulseTrain *trains_longest(const PulseTrains *trains);

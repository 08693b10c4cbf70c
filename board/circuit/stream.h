// Samples a periodic stretch on any grid. All within a cycle is worked out beforehand as a linear
// function of the state at its start, which leaves one exponential for each mode and frame.
#pragma once

#include "board/circuit/lanes.h"
#include "board/circuit/probe.h"

typedef struct Stream Stream;

// False where the tables would be too large.
bool stream_suits(const Cycle *cycle);

// For means over frames, or else for points at their starts.
Stream *stream_create(Arena *memory, Stretch *stretch, const Probe *probe, double frame_seconds,
                      bool takes_means);

typedef struct {
    const double *states; // at the start of the cycle in which the first frame starts
    double offset;        // of that frame within it, in seconds
    size_t count;
    double *values;
    bool is_wide; // LANE_COUNT states in a row give as many rows of values, at the cost of one
} StreamRun;

void stream_run(const Stream *stream, const StreamRun *job);
void stream_run_portable(const Stream *stream, const StreamRun *job);

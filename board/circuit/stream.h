// Samples a periodic stretch on any grid. All within a cycle is worked out beforehand as a linear
// function of the state at its start, which leaves one exponential for each mode and frame.
#pragma once

#include "board/circuit/probe.h"

typedef struct Stream Stream;

// False where the tables would be too large.
bool stream_suits(const Cycle *cycle);

// For means over frames, or else for points at their starts.
Stream *stream_create(Arena *memory, Stretch *stretch, const Probe *probe, double frame_seconds,
                      bool takes_means);

// The first frame starts `offset` seconds into a cycle that starts in `state`.
void stream_run(const Stream *stream, const double *state, double offset, size_t count,
                double *values);

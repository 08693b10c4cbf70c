// Which parts and varied paths a measure's spread comes from.
//
// A path's share is that of the variance which lies between its values. Within the points, the
// parts' deviations and their squares are fitted by least squares, one at a time, for as long as
// the next explains more than chance would.
#pragma once

#include "cosim/sweep/sweep.h"

enum { INFLUENCE_LIMIT = 8 };

typedef struct {
    const char *name;
    double share; // of the variance
    // The straight-line change as a part goes from its value to its high end. NAN for a path, and
    // for a part that acts alike in both directions.
    double effect;
} Influence;

typedef struct {
    Influence items[INFLUENCE_LIMIT]; // the largest share first
    size_t count;
} Influences;

// One for each measure, then one for whether a run fails.
Influences *sweep_influences(Arena *arena, const Sweep *sweep);

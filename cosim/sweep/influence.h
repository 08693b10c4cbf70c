// Which parts and varied paths a measure's spread comes from.
//
// A path's share is that of the variance which lies between its values. Within the points, a linear
// model is fitted by least squares, a part at a time, for as long as the next part explains more
// than chance would.
#pragma once

#include "cosim/sweep/sweep.h"

enum { INFLUENCE_LIMIT = 8 };

typedef struct {
    const char *name;
    double share;  // of the variance
    double effect; // the change as a part goes from its value to its high end; NAN for a path
} Influence;

typedef struct {
    Influence items[INFLUENCE_LIMIT]; // the largest share first
    size_t count;
} Influences;

// One for each measure, then one for whether a run fails.
Influences *sweep_influences(Arena *arena, const Sweep *sweep);

// The question that the search asks again and again: with this pull resistor, can the keys be given
// values that keep this margin? Both wirings answer it exactly.
#pragma once

#include "cosim/design/e_series.h"
#include "cosim/design/ladder/ladder_divider.h"

// A chain that was found to lead nowhere, at this margin and so at any larger one.
typedef struct {
    double pull_ohms, total_ohms, margin;
    size_t key;
} DeadEnd;

typedef struct {
    Divider divider; // its ladder's keys are NAN where they are to be chosen
    ValueList values;
    Span *spans; // of each value
    DeadEnd *dead_ends;
    uint64_t work; // past a limit, chains take only the first value that fits
    bool gave_up;  // that limit has cut a search short
} Placement;

Placement placement_create(Arena *arena, const Ladder *ladder, ValueList values);
void placement_use(Placement *placement, Divider divider);

// Fills in every key's ohms. In a parallel ladder the margin applies only beside chosen keys.
bool placement_try(Placement *placement, double margin, double *key_ohms);

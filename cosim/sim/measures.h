// Takes a scenario's measures from the board, each at its own time.
//
// A window is [from, to): it opens and closes before the events of those moments. A measure of one
// moment is taken after them.
#pragma once

#include "board/board.h"
#include "cosim/scenario/scenario.h"

typedef struct Measures Measures;

Measures *measures_create(Arena *arena, const Scenario *scenario, Board *board);

Picoseconds measures_deadline(const Measures *measures);
void measures_before_events(Measures *measures);
void measures_after_events(Measures *measures);

double measures_value(const Measures *measures, size_t index);

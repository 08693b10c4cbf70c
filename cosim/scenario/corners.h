// Chooses the worst-case corners of a board.
//
// Circuits that meet only at the supplies do not move each other's voltages, so they can go through
// their corners side by side: fourteen filters take no more runs than one.
#pragma once

#include "cosim/scenario/tolerances.h"

#define CIRCUIT_SHARED UINT32_MAX // a supply or the clock, which acts on every circuit

// `circuits` has a number for each part. Fills in the masks, the corner count and the coverage.
void corners_choose(PartList *list, const uint32_t *circuits);

// Takes the V pulses out of composite sync.
#pragma once

#include "cosim/sync/trains.h"

// Appends the edges of each V pulse on the H line to `v_edges`, as a signal that starts low and is
// high during V, and notes in each train which kind of composite sync its V pulses look like.
bool composite_separate(PulseTrains *h, Spool *v_edges, Error *error);

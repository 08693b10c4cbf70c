// A list of changes, such as a VCD, does not say at what rate its analyser sampled. Its times do.
#pragma once

#include "waveforms/edges/edges.h"

// The time between samples, or 0. Round times alone show nothing, since a simulator's are round
// too: periods must also be seen to vary by just that step.
Picoseconds grid_find(const EdgeTrack *tracks, size_t count);

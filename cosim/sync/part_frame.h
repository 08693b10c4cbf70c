// What a capture with H but less than two V pulses still tells, as a scope's screenful often is.
#pragma once

#include "cosim/sync/analysis.h"

// Measures a lone V pulse into `main`, and lists the analysis's possible modes.
void part_frame_study(SyncAnalysis *analysis, SyncSegment *main);

// The mode whose frame the capture is a part of. NULL unless it has a lone V pulse on a line of its
// own, and all possible modes with a V pulse of that width agree on the frame.
const VideoMode *part_frame_mode(const SyncAnalysis *analysis);

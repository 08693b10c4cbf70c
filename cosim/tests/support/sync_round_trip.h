// Writes a signal as a capture, and analyses that.
#pragma once

#include "cosim/sync/analysis.h"
#include "cosim/tests/support/sync_capture.h"

// Release with sync_analysis_destroy.
SyncAnalysis *round_trip(const char *file, const VgaSignal *signal, double frames,
                         Digitiser digitiser);

// The analysis must be one clean segment, with the signal's figures and among its modes the
// signal's.
void assert_identified(const char *file, const VgaSignal *signal, double frames,
                       Digitiser digitiser);

bool segment_lists(const SyncSegment *segment, const char *mode);

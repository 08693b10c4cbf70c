// The second pass over a channel: a comparator with hysteresis, which fills an EdgeTrack.
#pragma once

#include "waveforms/edges/slicing.h"

// Set the first three and zero the rest.
typedef struct {
    EdgeTrack *track;
    Slicing slicing;
    bool stepwise; // no crossing is interpolated

    bool started, level;
    bool crossed; // the threshold, at `crossing`, but not yet the hysteresis
    Picoseconds crossing, last_time;
    double last_value;
    Smoother smoother;
    double baseline;
    bool baseline_level, baseline_has_stepped;
} Slicer;

bool slicer_run(Slicer *slicer, const CaptureBlock *block, const double *values, Error *error);

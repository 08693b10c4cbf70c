// How regularly a track repeats.
#pragma once

#include "waveforms/edges/edges.h"

typedef struct {
    double frequency;    // 0 without a whole period
    double steady_share; // the share of all periods that `frequency` rests on
    double duty;         // the high share of those periods
} Rhythm;

// The frequency is that of the mean of the periods within 2 % of the median, or within one sample
// (`resolution`) if that is more. It uses the steadier of the rising and the falling edges.
Rhythm rhythm_measure(const EdgeTrack *track, Picoseconds resolution);

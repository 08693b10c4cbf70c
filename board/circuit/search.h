// Peaks and crossings of a probe in a window of any length. Runs of cycles that a bound shows to
// hold nothing of interest are never visited.
#pragma once

#include "board/circuit/probe.h"

// The highest value, within a nanovolt.
double search_peak(const Probe *probe, Stretch *stretch, Instant from, Instant to);

// The first picosecond at which it is above 0, or TIME_NEVER.
Picoseconds search_positive(const Probe *probe, Stretch *stretch, Picoseconds from, Picoseconds to);

// The highest value in one cycle that starts in `state`.
double search_cycle_peak(const Probe *probe, Stretch *stretch, const double *state);

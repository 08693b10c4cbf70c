// Mends what recording did to a line's edges, so that a chip gets what the card sent. Each function
// appends the whole mended line to a Spool of Picoseconds.
#pragma once

#include "cosim/sync/analysis.h"

// H pulses that fell between the samples are put back.
bool has_hidden_pulses(const PulseTrains *trains);
bool restore_hidden_pulses(const PulseTrains *h, Spool *restored, Error *error);

// The seconds to which a segment's H pulses are cut: the width of its mode, where the recording has
// blurred them to more. Otherwise 0.
double sharpened_width(const SyncSegment *segment);
bool sharpen_pulses(const SyncAnalysis *analysis, const SyncEdges *h, Spool *sharp, Error *error);

// The edges before the line's last regular pulse, then such pulses every `period` until `until`.
bool continue_pulses(const SyncEdges *edges, Pulse last, double period, Picoseconds until,
                     Spool *continued, Error *error);

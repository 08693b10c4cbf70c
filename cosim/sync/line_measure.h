// Measures one pulse train over one segment, and lists its odd pulses.
#pragma once

#include "cosim/sync/analysis.h"

typedef struct {
    const SyncEdges *edges;
    const PulseTrain *train;
    Picoseconds from, to;
    const PulseTrains *within; // of composite sync: the V pulses, around which H is not judged
} LineStretch;

LineFigures line_measure(SyncAnalysis *analysis, const LineStretch *stretch);

void anomaly_add(SyncAnalysis *analysis, SyncAnomaly anomaly);

// Counts a logic signal's edges within [from, to), and measures frequency and duty over the whole
// periods there, from the first rising edge to the last. A pulse train costs the same at any rate.
#pragma once

#include "waveforms/logic.h"

typedef struct {
    Picoseconds from, to;
    LogicWave wave;
    Picoseconds since;
    bool level_before;
    int64_t rises, falls;
    Picoseconds first_rise, last_rise;
    double seconds_high; // from the window's start
    double seconds_high_at_first_rise, seconds_high_at_last_rise;
} EdgeMeter;

EdgeMeter edge_meter_create(Picoseconds from, Picoseconds to);

// From `at`, the signal is `wave`. The first call is at time 0.
void edge_meter_change(EdgeMeter *meter, Picoseconds at, const LogicWave *wave);

typedef struct {
    int64_t edges;
    double hz;   // 0 with no whole period
    double duty; // with no whole period, the high share of the window
} EdgeSummary;

// Once the signal is known up to `to`.
EdgeSummary edge_meter_read(const EdgeMeter *meter);

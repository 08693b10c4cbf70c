// Finds when a stream of values last left a band around its final value, without keeping the
// stream. It keeps only the descents that could turn out to be the last one into the band, and
// joins those within a thousandth of the band, so its memory is bounded by the signal's range.
#pragma once

#include "waveforms/base/memory.h"

typedef struct {
    double seconds, value;
} SettlePoint;

typedef struct {
    SettlePoint from, to;
} Descent;

typedef struct {
    Descent *items; // each starts later and lower than the one before
    size_t count;
} Descents;

typedef struct {
    Arena *arena;
    double within;
    bool started;
    SettlePoint latest;
    Descents from_above, from_below; // the second holds the negated signal
} SettleMeter;

SettleMeter settle_meter_create(Arena *arena, double within);
void settle_meter_add(SettleMeter *meter, double seconds, double value);

// Interpolated between two values; 0 if it never left the band; NAN with no values.
double settle_meter_seconds(const SettleMeter *meter);

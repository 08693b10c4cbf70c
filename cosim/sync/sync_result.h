// An analysis as `monsim sync` reports it.
#pragma once

#include "cosim/format/json_out.h"
#include "cosim/sync/analysis.h"
#include "mcu/chip.h"

// What lies outside the datasheet's range ("H at 15.66 kHz is below 30 kHz"), or NULL. The range
// is taken at the chip's usual clock, and a signal may miss it by its own measuring error.
const char *sync_limit_breach(Arena *arena, const SyncInfo *limits, const LineFigures *h,
                              const LineFigures *v);

// The same for pulse widths, or NULL. It is no breach, since standard modes miss these limits too.
const char *sync_width_note(Arena *arena, const SyncInfo *limits, const SyncSegment *segment);

// The channel that a segment's line came from.
const char *sync_channel_name(const SyncAnalysis *analysis, const SyncSegment *segment,
                              SyncLine line);

static inline const char *polarity_name(bool positive) {
    return positive ? "positive" : "negative";
}

// Adds the members of the result. "limits" is for `chip`, or for every monitor chip if that is
// NULL.
void json_add_sync(cJSON *result, const SyncAnalysis *analysis, const ChipModel *chip);

void json_add_anomaly(cJSON *parent, const char *key, const SyncAnomaly *anomaly);

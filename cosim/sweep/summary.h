// What a sweep came to, as figures, as JSON, as CSV and as a picture.
#pragma once

#include "cosim/format/json_out.h"
#include "cosim/sweep/influence.h"
#include "cosim/sweep/statistics.h"

enum { SWEEP_RESULT_FORMAT = 1, LISTED_FAILURE_LIMIT = 100, HISTOGRAM_LIMIT = 32 };

typedef struct {
    const Sweep *sweep;
    size_t planned; // runs: all, or those of one shard
    bool partial;   // not all of those are done
    Yield yield;
    CornerCoverage coverage;               // the poorest of any point
    Spread *spreads;                       // for each measure
    Influences *influences;                // for each measure, then for failing
    size_t failures[LISTED_FAILURE_LIMIT]; // the lowest runs that failed
    size_t failure_count;
} SweepSummary;

SweepSummary sweep_summarise(Arena *arena, const Sweep *sweep, Shard shard);

// Adds its members to an object.
void sweep_summary_json(cJSON *json, const SweepSummary *summary);

// A row for each run that is done. The stream's error flag tells of a failure.
void sweep_write_csv(FILE *stream, const Sweep *sweep);

// As SVG.
void sweep_write_histograms(FILE *stream, const SweepSummary *summary);

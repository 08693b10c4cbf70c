// The first pass over a channel. It keeps a bounded number of whole blocks for a closer look: those
// with the widest range, so that rare pulses are among them, and some spread evenly over the rest.
#pragma once

#include "waveforms/base/spool.h"
#include "waveforms/read/capture.h"

enum { WIDEST_WINDOWS = 24, SPREAD_WINDOWS = 24 };

// The extremes and the mean of a channel. Start with it zeroed.
typedef struct {
    int64_t rows;
    double min, max;
    double area; // volts × samples, or volts × picoseconds where rows have times
    bool timed;
    double last_value;
    Picoseconds last_time;
} Totals;

typedef struct {
    double min, max;
} Range;

// Returns the range of the block together with the row before it.
Range totals_add(Totals *totals, const CaptureBlock *block, const double *values);
double totals_mean(const Totals *totals, Picoseconds duration);

typedef struct {
    Range range;
    int64_t number;
    size_t count;
    double values[CAPTURE_BLOCK_ROWS + 1]; // a block after the row before it
} Window;

static inline double range_size(Range range) {
    return range.max - range.min;
}

// Start with it zeroed.
typedef struct {
    Totals totals;
    Spool *ranges; // the Range of every block
    Window *widest[WIDEST_WINDOWS], *spread[SPREAD_WINDOWS];
    size_t widest_count, spread_count;
    size_t narrowest; // among `widest`
    int spread_shift; // every 2^shift-th block is kept
} Survey;

bool survey_add(Survey *survey, const CaptureBlock *block, const double *values, Error *error);
void survey_release(Survey *survey);

typedef struct {
    const Window *const *items;
    size_t count;
} Windows;

// Each kept block once, the widest first.
Windows survey_windows(const Survey *survey, const Window *room[WIDEST_WINDOWS + SPREAD_WINDOWS]);

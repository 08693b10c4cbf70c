// The raster that a chip makes by itself: free-running sync, and the test pattern inside it.
// A line and a frame each begin with their sync pulse, counted from the chip's last reset.
#pragma once

#include "mcu/peripherals/sync_processor.h"

// Nanoseconds with an 8 MHz oscillator; they stretch with its period.
typedef struct {
    int64_t period, sync, back_porch, front_porch;
} RasterAxis;
enum { RASTER_TICK = 125 }; // one oscillator period

typedef struct {
    RasterAxis axes[SYNC_AXES];
} Raster;

typedef enum { PATTERN_BLACK, PATTERN_WHITE, PATTERN_HATCH, PATTERN_INVERTED_HATCH } TestPattern;

// Positive pulses.
LogicWave raster_sync(const Raster *raster, Clock oscillator, SyncAxis axis);

// The video from `now` until `*until`, which is at most the rest of a line.
LogicWave raster_video(const Raster *raster, Clock oscillator, TestPattern pattern, Picoseconds now,
                       Picoseconds *until);

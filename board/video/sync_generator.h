// Works out the sync lines of a generated VgaSignal. Ask for a line at some time, and the answer is
// a wave and how long it holds. Times may not go back.
#pragma once

#include "board/video/vga_signal.h"
#include "waveforms/logic.h"

typedef struct {
    LogicWave wave;
    Picoseconds until; // TIME_NEVER for good
} SyncSpan;

typedef struct {
    const VgaSignal *signal;
    Clock clock; // ticks are half pixels, so that half a line is a whole number of them
    uint64_t seed;
    size_t first_fault[SYNC_LINE_COUNT]; // those before it are over
} SyncGenerator;

SyncGenerator sync_generator_start(const VgaSignal *signal, Picoseconds start, uint64_t seed);
SyncSpan sync_generator_span(SyncGenerator *generator, SyncLine line, Picoseconds now);

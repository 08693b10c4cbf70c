// What a chip's sync counters can read in a mode, when neither clock is exact.
#pragma once

#include "board/video/video_mode.h"
#include "mcu/chip.h"

typedef struct {
    const SyncInfo *sync;
    int64_t clock_hz;
    double clock_tolerance;  // shares: of the chip's oscillator
    double signal_tolerance; // and of the card's pixel clock
    size_t gate;             // an index into SyncInfo.h_gate_ticks
    bool counts_lines;       // the firmware also counts from one V pulse to the next
} CounterSetup;

// Ends included. The counts are those of a counter wide enough for them.
typedef struct {
    uint32_t low, high;
    double nominal;
    bool overflows; // `high` is more than the chip's counter holds
} CounterWindow;

typedef struct {
    VideoMode mode;
    CounterWindow hcnt, vcnt, lines;
    bool in_range; // of the datasheet
} ModeWindows;

ModeWindows mode_windows(const CounterSetup *setup, const VideoMode *mode);

// Whether one set of readings and polarities can come from both.
bool mode_windows_collide(const CounterSetup *setup, const ModeWindows *a, const ModeWindows *b);

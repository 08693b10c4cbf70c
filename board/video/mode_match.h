// Which standard modes a measured sync signal can be. Modes match on rates, lines and polarities;
// pulse widths only rank them. Sync says nothing of the pixel clock, so several often match.
#pragma once

#include "board/video/video_mode.h"
#include "waveforms/base/memory.h"

#define MODE_RATE_TOLERANCE 0.01 // twice VESA's, as cards round their pixel clocks

#define MODE_LINES_TOLERANCE 0.06 // besides the error of the two rates

typedef struct {
    double h_hz;
    double lines, lines_error;
    double h_sync_seconds, v_sync_seconds;
    bool h_positive, v_positive;
    bool h_polarity_unknown;
    bool composite; // which carries no polarity of the mode's own
} SyncTiming;

// Those of the table first, then GTF and CVT timings of its sizes; in each group the best first.
VideoMode *modes_matching(Arena *arena, const SyncTiming *timing, size_t *count);

// The table's modes that part of a frame can belong to, the best first. `lines` is the least that
// the frame has, and `v_sync_seconds` is 0 where no V pulse was seen.
VideoMode *modes_possible(Arena *arena, const SyncTiming *timing, size_t *count);

// The table's closest mode, for a signal that matches none.
const VideoMode *mode_nearest(const SyncTiming *timing);

// What keeps a mode from matching: "H is 2.1 % faster, 520 lines instead of 525".
const char *mode_differences(Arena *arena, const SyncTiming *timing, const VideoMode *mode);

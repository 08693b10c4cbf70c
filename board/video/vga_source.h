// The graphics card at the other end of the cable: a Part whose terminals, in SyncLine's order,
// drive HSYNCI and VSYNCI low or to VDD through 50 Ω. Both are off until a signal plays.
//
// A steady mode with separate sync is one wave on each line and has no deadline. Composite sync
// wakes two to four times a frame; jitter and tapes wake at each edge.
#pragma once

#include "board/part.h"
#include "board/video/vga_signal.h"
#include "waveforms/base/memory.h"

typedef struct VgaSource VgaSource;

VgaSource *vga_source_create(Arena *arena, uint64_t seed);
Part *vga_source_part(VgaSource *source);

// Replaces whatever was playing. `signal` must outlive the source.
void vga_source_play(VgaSource *source, Picoseconds now, const VgaSignal *signal);

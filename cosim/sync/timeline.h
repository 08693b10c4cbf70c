// Cuts a capture into stretches within which neither line changes its cadence.
#pragma once

#include "cosim/sync/channels.h"

typedef struct {
    Picoseconds from, to;
    const PulseTrain *h, *v, *separated; // each NULL where there is none
} Stretch;

// They cover the capture, in order.
Stretch *timeline_cut(Arena *arena, const SyncChannels *channels, size_t *count);

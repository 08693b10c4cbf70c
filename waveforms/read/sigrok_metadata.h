// The "metadata" member of a sigrok session: an INI text that describes the first device.
#pragma once

#include "waveforms/base/memory.h"

typedef struct {
    const char *name;
    size_t number; // from 1: a probe's bit, or the number in an analog channel's member names
    bool logic;
} SigrokChannel;

typedef struct {
    const char *logic_member; // NULL without logic data
    size_t unit_size;
    double rate;             // 0 where it is not given
    SigrokChannel *channels; // logic first, each kind by number
    size_t channel_count;
} SigrokMetadata;

// Changes `text`, and points into it.
bool sigrok_metadata_parse(Arena *arena, char *text, SigrokMetadata *metadata, Error *error);

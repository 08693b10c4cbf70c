// Finds the H and V channels of a capture among whatever else was recorded.
#pragma once

#include "cosim/sync/trains.h"
#include "waveforms/edges/edges.h"

#define LONGEST_FRAME (50 * MILLISECOND) // H alone for less does not show that V is missing

// Zeroed, it finds everything from the file.
typedef struct {
    const char *channels[SYNC_LINE_COUNT]; // by name or number; NULL to have it found
    CaptureOptions capture;
    EdgeOptions edges;
    bool invert;      // the recorder turned both lines upside down
    bool in_scenario; // messages then name the event's keys, not flags
} SyncOptions;

typedef struct {
    bool present; // it was named or found
    bool named;
    EdgeTrack track;
    PulseTrains trains;
    double score;
    bool sync_tips; // sliced below the picture, as for sync on green
} SyncChannel;

typedef struct {
    SyncChannel lines[SYNC_LINE_COUNT];
    Spool *separated_edges;
    PulseTrains separated; // the V pulses within H
    Picoseconds duration, resolution;
    const char *format;
    const char *note; // the reader's; NULL for none
} SyncChannels;

// Finding none is no error. Call sync_channels_release whatever the result.
bool sync_channels_find(Arena *arena, const char *path, const SyncOptions *options,
                        SyncChannels *found, Error *error);
void sync_channels_release(SyncChannels *channels);

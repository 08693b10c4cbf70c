// Finds the edges in a capture's channels. Logic channels are taken as they are. Any other is first
// surveyed for its two levels, its noise and its drift, and then sliced with hysteresis; each
// crossing is interpolated between its samples.
//
//     EdgeSet *set = edges_find(capture, channels, count, NULL, &error);
//     ... read set->tracks[k].times, or all in time order through an EdgeMerge ...
//     edges_destroy(set);
#pragma once

#include "waveforms/base/spool.h"
#include "waveforms/read/capture.h"

// More channels than this are taken in several calls, which bounds memory and open files.
#define EDGE_TRACK_LIMIT 32
#define DOUBLE_CROSSING_LIMIT 10000

typedef enum {
    SLICE_AUTO,         // midway between the levels, following them if they droop or drift
    SLICE_FIXED,        // at `threshold`
    SLICE_SYNC_TIP,     // between the lowest level and the next: sync on green, composite video
    SLICE_SYNC_TIP_TOP, // the same for an inverted recording
} SliceMode;

// Zeroed, it finds everything from the signal.
typedef struct {
    SliceMode mode;
    double threshold;  // volts, for SLICE_FIXED
    double hysteresis; // volts from the lower switching point to the upper; 0 to have it found
    bool clamp_tips;   // with a sync-tip mode: follow AC-coupled tips, and count volts from them
} EdgeOptions;

// Edges alternate, so edge n (from 0) leads to edge_level(track, n). Their times never fall.
typedef struct {
    size_t channel; // in the capture, from 0
    const char *name;
    bool logic;
    bool first_level;
    Spool *times; // of Picoseconds. To keep it beyond edges_destroy, take it and leave NULL

    double min, max, mean; // the mean is over time
    double low, high;      // the two levels; equal for a channel that is steady or only noise
    double threshold, hysteresis;
    double noise;  // rms volts
    bool restored; // AC-coupled or drifting, so the levels are above a moving baseline

    // Returns across the threshold that the hysteresis swallowed: ringing, runts or noise.
    uint64_t double_crossings;
    Spool *double_crossing_times; // of Picoseconds: the first DOUBLE_CROSSING_LIMIT
    Picoseconds first_double_crossing;
} EdgeTrack;

// It does not refer to the capture, which may be closed.
typedef struct {
    EdgeTrack *tracks; // in the order asked for
    size_t track_count;
    Picoseconds duration;
    Picoseconds resolution; // the time between samples; 0 where that is unknown
} EdgeSet;

// `channels` as for capture_start. `options` applies to each of them, and may be NULL.
EdgeSet *edges_find(Capture *capture, const size_t *channels, size_t count,
                    const EdgeOptions *options, Error *error);
void edges_destroy(EdgeSet *set);

static inline bool edge_level(const EdgeTrack *track, uint64_t edge) {
    return track->first_level == (edge % 2 == 1);
}

typedef struct {
    Picoseconds at;
    uint32_t track; // its place in the merge
    bool level;
} Edge;

// Reads several tracks as one stream in time order; at equal times the earlier track comes first.
// Set `track` and zero the rest of each lane, then call edges_next with all the lanes.
typedef struct {
    const EdgeTrack *track;
    uint64_t taken;
    SpoolReader reader;
} EdgeMerge;

// False after the last edge.
bool edges_next(EdgeMerge *lanes, size_t count, Edge *edge);

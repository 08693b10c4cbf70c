// What the sync in a capture is: its timeline of steady segments, their figures and modes, and the
// pulses that break the pattern. Memory does not grow with the capture's length.
#pragma once

#include "board/video/mode_match.h"
#include "cosim/sync/channels.h"

enum { ANOMALY_LIMIT = 10000 }; // listed; all are counted

// One line over one segment. Times are in seconds.
typedef struct {
    bool present; // without it, a `pulse_count` of 1 is a lone V pulse: it has all but a rate
    bool positive;
    double hz;       // from the mean of the regular periods
    double hz_error; // a share: how far sampling and jitter may have moved it
    double width;
    bool width_is_rough; // the samples or a filter have blurred it
    double jitter;       // RMS displacement of the leading edges, that of sampling included
    uint64_t pulse_count;
    Picoseconds first_start, last_start; // of its regular pulses
} LineFigures;

typedef enum {
    SEGMENT_ON = DPMS_ON,
    SEGMENT_STANDBY = DPMS_STANDBY,
    SEGMENT_SUSPEND = DPMS_SUSPEND,
    SEGMENT_OFF = DPMS_OFF,
    SEGMENT_PARTIAL,  // one line is steady, and the capture cannot show the other
    SEGMENT_UNSTEADY, // a line has pulses with no rhythm
} SegmentState;

typedef struct {
    Picoseconds from, to;
    SegmentState state;
    LineFigures h, v;
    const PulseTrain *h_train; // NULL without H

    // The rest is for SEGMENT_ON.
    SyncKind sync;
    bool v_from_h; // V was separated from composite sync
    bool interlaced;
    SyncTiming timing;
    const VideoMode *modes; // every match, the best first
    size_t mode_count;
    const VideoMode *nearest; // where there is no match, else NULL
    const char *differences;  // from `nearest`
} SyncSegment;

typedef enum {
    ANOMALY_MISSING = PULSE_MISSING,
    ANOMALY_EXTRA = PULSE_EXTRA,
    ANOMALY_LONG = PULSE_LONG,
    ANOMALY_SHORT = PULSE_SHORT,
    ANOMALY_EARLY, // the pulses after it keep the new phase
    ANOMALY_LATE,
    ANOMALY_DOUBLE_CROSSING,
    ANOMALY_KIND_COUNT,
} AnomalyKind;

typedef struct {
    Picoseconds at; // where the pulse starts, or should have
    AnomalyKind kind;
    SyncLine line;
    uint64_t count;            // of missing pulses in a row; otherwise 1
    double measured, expected; // seconds: the period if early or late, else the width; or NAN
} SyncAnomaly;

typedef struct {
    Arena arena;
    const char *path;
    SyncChannels channels;

    SyncSegment *segments; // they cover the capture
    size_t segment_count;
    const SyncSegment *main; // the longest with both lines, failing that with one; or NULL

    // Where `main` has H but no rate for V: the table's modes that fit all that it shows.
    const VideoMode *possible_modes;
    size_t possible_mode_count;

    SyncAnomaly *anomalies; // in order of time
    size_t anomaly_count;
    size_t anomalies_listed[SYNC_LINE_COUNT];
    uint64_t anomaly_totals[SYNC_LINE_COUNT][ANOMALY_KIND_COUNT];

    bool too_slow_for_h;
    const char **notes; // sentences on what the capture cannot show, and what would help
    size_t note_count;
} SyncAnalysis;

static inline bool line_is_seen(const LineFigures *line) {
    return line->pulse_count > 0 || line->present;
}

// Of a segment with H: all but the count of lines.
SyncTiming segment_timing(const SyncSegment *segment);

// NULL where the file cannot be read. A file with no sync in it has no `main` segment.
SyncAnalysis *sync_analyse(const char *path, const SyncOptions *options, Error *error);
void sync_analysis_destroy(SyncAnalysis *analysis);

// Fails, saying what would help, unless there is a `main` segment.
bool sync_require_signal(const SyncAnalysis *analysis, const SyncOptions *options, Error *error);

uint64_t sync_anomaly_total(const SyncAnalysis *analysis);

// How many of the listed anomalies come at `time` or before.
size_t sync_anomalies_until(const SyncAnalysis *analysis, Picoseconds time);

// As results spell them.
const char *segment_state_name(SegmentState state);
const char *anomaly_kind_name(AnomalyKind kind);

// A few words for people: "640x480@60", "DPMS standby"; "3 missing H pulses".
const char *segment_describe(Arena *arena, const SyncSegment *segment);
const char *anomaly_describe(Arena *arena, const SyncAnomaly *anomaly);

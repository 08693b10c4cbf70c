// A channel's edges read as sync pulses. Which level is the pulse, and what a regular one looks
// like, is a Cadence, found from a short window of edges.
#pragma once

#include "board/video/vga_signal.h"

// What counts as H and as V, when it comes in a steady train.
#define SYNC_H_MIN_HZ 14e3
#define SYNC_H_MAX_HZ 500e3
#define SYNC_V_MIN_HZ 10.0
#define SYNC_V_MAX_HZ 1e3
#define SYNC_SAMPLES_A_LINE 4 // what H needs

typedef struct {
    const Spool *times; // of Picoseconds; NULL for none
    bool first_level;
    SyncLine line;          // what it is taken for
    Picoseconds resolution; // the time between samples; 0 where that is unknown
} SyncEdges;

uint64_t sync_edge_count(const SyncEdges *edges);

// The number of the first edge at `time` or later.
uint64_t sync_edge_from(const SyncEdges *edges, Picoseconds time);

// Times are in picoseconds.
typedef struct {
    double period, period_slack;
    double width, width_slack;
    Picoseconds ringing; // a shorter gap between two pulses is an edge that crossed twice
    bool positive;
    bool narrow;  // pulses are about a sample wide, so their width says little
    bool blurred; // filtered to a sine or nearly, which has no polarity
    bool sparse;  // so narrow that many fall between the samples
} Cadence;

// How many pulses a cadence is found from.
size_t cadence_window(SyncLine line);

// Whether most of the window from `*edge` on is regular. If so, `*edge` moves to where that begins.
bool cadence_find(const SyncEdges *edges, uint64_t *edge, Cadence *cadence);

// The whole number of periods that `gap` is, or 0.
int64_t cadence_periods(const Cadence *cadence, Picoseconds gap);

typedef struct {
    Picoseconds start, end;
    Picoseconds rang_at; // its first double crossing; TIME_NEVER for none
} Pulse;

// Below 0 for a short pulse, above 0 for a long one.
int cadence_compare_width(const Cadence *cadence, const Pulse *pulse);

// Whether a pulse on an H line is wide enough to be part of a V pulse.
bool cadence_is_broad(const Cadence *cadence, const Pulse *pulse);

typedef struct {
    SpoolReader spool;
    uint64_t edge; // the next pulse's first; set it back to read again
    Picoseconds ringing;
} PulseReader;

// Starts with the first pulse that begins at `edge` or later.
void pulses_start(PulseReader *reader, const SyncEdges *edges, const Cadence *cadence,
                  uint64_t edge);

// False when no whole pulse is left.
bool pulses_next(PulseReader *reader, Pulse *pulse);

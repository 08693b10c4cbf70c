// A quantity in an island, and what can be asked of it within one stretch. Windows run from `from`
// up to `to`, and leave out whatever switches at `to`.
#pragma once

#include "board/circuit/stretch.h"

// scale × (a node's volts, or a driver's amps into the driver) + offset
typedef struct {
    uint32_t node;
    const Branch *driver; // NULL for volts
    Levels wave_bit;      // this wave's level picks the scale and offset; 0 for the first pair
    double scales[2], offsets[2];
    Bookmark *bookmark;   // may be NULL
    double grace_seconds; // searches take the start of each segment to have the value at this age
} Probe;

static inline Probe probe_volts(uint32_t node, double scale, Bookmark *bookmark) {
    return (Probe){.node = node, .scales = {scale}, .bookmark = bookmark};
}

// The course of the quantity through a phase that starts in `state`.
void probe_curve(const Probe *probe, const Island *island, const Phase *phase, const double *state,
                 Curve *curve);

// The most that it can move in this phase when no node moves by more than a volt.
double probe_gain(const Probe *probe, const Island *island, const Phase *phase);

double probe_value(const Probe *probe, Stretch *stretch, Instant at);
double probe_integral(const Probe *probe, Stretch *stretch, Instant from, Instant to);

// Over one cycle that starts in `state`, which it steps along.
double probe_cycle_integral(const Probe *probe, const Stretch *stretch, double *state);

// A value that it never exceeds in the whole stretch, found cheaply; INFINITY where none is.
double probe_ceiling(const Probe *probe, Stretch *stretch);

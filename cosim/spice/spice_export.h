// Runs a scenario, and writes its analog side as a netlist for ngspice: the parts, what the pins,
// keys and supplies did, and the voltage measures. Memory does not grow with the duration.
#pragma once

#include "cosim/scenario/scenario.h"

#include <stdio.h>

typedef struct {
    // Only the networks that hold these. With none: every filter, ladder and `circuit` line, and
    // whatever is driven, measured in volts or recorded in volts.
    const char *const *signals;
    size_t signal_count;
    Picoseconds max_step;                          // of ngspice; 0 to choose one
    void (*progress)(void *context, double share); // optional
    void *context;
} SpiceOptions;

// A scenario's name, and what the netlist calls it.
typedef struct {
    const char *name, *spice_name;
    double volts; // of a measure: what it is in this simulator
} SpiceEntry;

typedef struct {
    SpiceEntry *nodes, *measures;
    size_t node_count, measure_count, part_count;
} SpiceSummary;

// Writes nothing unless the whole run succeeds. The summary lives in the arena.
bool spice_export(Arena *arena, const Scenario *scenario, const SpiceOptions *options, FILE *stream,
                  SpiceSummary *summary, Error *error);

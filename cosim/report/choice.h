// Which signals a report follows: those that the scenario names, then what its board has.
#pragma once

#include "cosim/format/json_out.h"
#include "cosim/sim/simulation.h"

enum { REPORT_SIGNAL_LIMIT = 24 }; // traces, and as many lanes

// A long run may be stopped early. So its time is first cut as finely as if it ended within this
// horizon, and neighbouring slices are merged each time that it has doubled.
#define REPORT_HORIZON (64 * SECOND)

// How often `duration` must be halved to lie within the horizon.
int halvings_to_horizon(Picoseconds duration);

typedef struct {
    const char *name;
    NodeId node;
    bool featured; // in view when the page opens
} ChosenSignal;

typedef struct {
    ChosenSignal items[REPORT_SIGNAL_LIMIT];
    size_t count, featured_count;
    bool is_open;       // the scenario names no trace, so the page also shows those that move most
    bool is_incomplete; // there were more
} Choice;

Choice choose_traces(const Simulation *simulation);
Choice choose_lanes(const Simulation *simulation);

// Adds an object with the signal's "name" and "featured" to a list, and returns it.
cJSON *json_add_chosen(cJSON *list, const ChosenSignal *signal);

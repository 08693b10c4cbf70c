// Voltages over a whole run in a fixed amount of memory. Time is cut into frames, and each keeps
// the solver's exact minimum and maximum, so no spike is too short to be seen.
#pragma once

#include "cosim/report/choice.h"

enum {
    TRACE_FRAME_LIMIT = 1 << 15,  // of one trace
    TRACE_FRAME_BUDGET = 200000,  // of all together
    TRACE_UNFEATURED_STRIDE = 8,  // those out of view at first have frames this much longer
    TRACE_LEVELS = (1 << 16) - 1, // steps between a trace's extremes, as it is written
};

typedef struct Traces Traces;

Traces *traces_create(Arena *arena, Simulation *simulation, const Choice *choice);

// When the next frame ends.
Picoseconds traces_deadline(const Traces *traces);

// Closes the frames that end at `now`; at the end of a run, all.
void traces_catch_up(Traces *traces, Picoseconds now, bool is_end);

// Adds the list "traces".
void json_add_traces(cJSON *parent, const Traces *traces);

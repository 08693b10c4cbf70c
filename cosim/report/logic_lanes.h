// Logic signals over a whole run in a fixed amount of memory.
//
// Every lane has its density: the edges and the high share of each of LANE_BUCKETS equal slices of
// the run. It also has its exact waves, in chunks. When these outgrow LANE_BYTE_BUDGET, the chunks
// that lie furthest from anything of interest, in lengths of their own, are dropped. So slow lanes
// and pulse trains stay whole, and a fast recorded one keeps what surrounds each event.
#pragma once

#include "cosim/report/choice.h"

enum { LANE_BUCKETS = 4096, LANE_BYTE_BUDGET = 1200000 };

typedef struct LogicLanes LogicLanes;

// How far it is from `from`..`to` to the nearest moment of interest; 0 if one lies within.
typedef Picoseconds InterestDistance(void *context, Picoseconds from, Picoseconds to);

LogicLanes *logic_lanes_create(Simulation *simulation, const Choice *choice);
void logic_lanes_destroy(LogicLanes *lanes);

// Drops chunks if they are well over the budget; at the end of a run, if they are over it at all.
void logic_lanes_catch_up(LogicLanes *lanes, Picoseconds now, bool is_end,
                          InterestDistance *distance, void *context);

// Adds the list "lanes".
void json_add_lanes(cJSON *parent, const LogicLanes *lanes);

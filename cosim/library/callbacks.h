// The library's callbacks, and the run loop that stops for them. They are called between two steps
// of the simulation, never from inside it, which is why they may do almost anything.
#pragma once

#include "cosim/library/monsim.h"
#include "cosim/sim/simulation.h"

typedef struct Callbacks Callbacks;

// All its state is in the arena.
Callbacks *callbacks_create(Arena *arena, monsim *handle, Simulation *simulation);

void callbacks_on_edge(Callbacks *callbacks, NodeId node, monsim_edge_callback *call, void *user);
void callbacks_on_time(Callbacks *callbacks, Picoseconds at, monsim_timer_callback *call,
                       void *user);

bool callbacks_run_until(Callbacks *callbacks, Picoseconds until, Error *error);

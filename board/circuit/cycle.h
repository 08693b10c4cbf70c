// The common period of an island's waves, cut into segments at their edges, and the maps that carry
// a state over any number of such cycles. Cycles are numbered from the first wave's clock.
#pragma once

#include "board/circuit/instant.h"
#include "board/circuit/phase.h"

enum { CYCLE_MAX_EDGES = 4096, CYCLE_MAX_POWERS = 63 };

typedef struct {
    Clock clock;               // it starts at tick + cycle × cycle_ticks of this
    int64_t tick, cycle_ticks; //
    double offset, length;     // in seconds
    Levels levels;
    const Phase *phase;
    double *losses; // over its whole length
} Segment;

typedef struct {
    Arena *memory;
    Segment *segments;
    size_t segment_count;
    double seconds;
    size_t state_size;
    // For 2^k cycles: the change of the state, then the sum of the states at each cycle's start.
    // Holding the change, not the new state, keeps the digits of slow modes.
    double *powers[CYCLE_MAX_POWERS];
    size_t power_count; // set to 0 when the phases change
} Cycle;

// Fills all but the segments' phases and losses. False if the waves have no short common period.
bool cycle_plan(Cycle *cycle, Arena *memory, const LogicWave *waves, size_t wave_count,
                size_t state_size);

// How often two periods of ticks / hz fit into their least common multiple. False above `most`.
bool periods_fit(int64_t a_ticks, int64_t a_hz, int64_t b_ticks, int64_t b_hz, int64_t most,
                 int64_t *a_count, int64_t *b_count);

Levels waves_levels(const LogicWave *waves, size_t wave_count, Picoseconds at);

int64_t cycle_number(const Cycle *cycle, Picoseconds at);

// `index` may be the count of segments, which gives the start of the next cycle.
Instant cycle_edge(const Cycle *cycle, int64_t number, size_t index);

// What 2^power cycles add to a state.
void cycle_change(Cycle *cycle, size_t power, const double *state, double *change);

// `sum`, unless NULL, gains the state at the start of each of these cycles.
void cycle_advance(Cycle *cycle, int64_t count, double *state, double *sum);

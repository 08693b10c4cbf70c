// A logic signal travels as a description: a steady level, or an endless train of equal pulses.
// Whoever sends one also says from when it holds, and it holds until the next replaces it. So a
// PWM sends one for each new duty, and a replayed capture sends a steady level for each edge.
//
// At the time of an edge, the signal already has its new level.
#pragma once

#include "waveforms/clock.h"

#include <stdbool.h>

typedef struct {
    Clock clock;
    int64_t period_ticks; // 0 for a steady level
    int64_t rise_tick;    // it rises at this tick of every period: 0 to period_ticks - 1
    int64_t high_ticks;   // 1 to period_ticks - 1; of a steady signal, its level
} LogicWave;

static inline LogicWave logic_steady(bool level) {
    return (LogicWave){.high_ticks = level};
}

// At `level` for `width_ticks` from `start_tick` of each period; steady if that is never or always.
LogicWave logic_pulses(Clock clock, int64_t period_ticks, int64_t start_tick, int64_t width_ticks,
                       bool level);

static inline bool logic_is_steady(const LogicWave *wave) {
    return wave->period_ticks == 0;
}

LogicWave logic_inverted(const LogicWave *wave);
bool logic_equal(const LogicWave *a, const LogicWave *b);
bool logic_level(const LogicWave *wave, Picoseconds at);

// The first edge later than `after`, in either direction or to `level`. TIME_NEVER when steady.
Picoseconds logic_next_edge(const LogicWave *wave, Picoseconds after);
Picoseconds logic_next_edge_to(const LogicWave *wave, bool level, Picoseconds after);

// Edges to `level` later than `after`, up to and including `until`.
int64_t logic_count_edges(const LogicWave *wave, bool level, Picoseconds after, Picoseconds until);

// A train's edges to `level` are numbered. These give the last one up to and including `until`,
// and the time of a number. The wave must not be steady.
int64_t logic_edge_number(const LogicWave *wave, bool level, Picoseconds until);
Picoseconds logic_edge_time(const LogicWave *wave, bool level, int64_t number);

// The time spent high within [from, to).
double logic_seconds_high(const LogicWave *wave, Picoseconds from, Picoseconds to);

// Spells out the edges of an input, for a peripheral that must see each one.
#pragma once

#include "waveforms/logic.h"

typedef struct {
    LogicWave wave;
    bool level;
    Picoseconds deadline; // the wave's next edge
} EdgeInput;

static inline EdgeInput edge_input_make(const LogicWave *wave, Picoseconds now) {
    return (EdgeInput){*wave, logic_level(wave, now), logic_next_edge(wave, now)};
}

// True when the level changes. A level that arrives at time 0 is not an edge.
static inline bool edge_input_set(EdgeInput *input, const LogicWave *wave, Picoseconds now) {
    const bool before = input->level;
    *input = edge_input_make(wave, now);
    return input->level != before && now > 0;
}

// True when an edge was due.
static inline bool edge_input_wake(EdgeInput *input, Picoseconds now) {
    return input->deadline <= now && edge_input_set(input, &input->wave, now);
}

// An island while each of its waves has one level: its modes, and where its sources pull it.
//
// A state is the capacitor voltages followed by a weight for the sources. That weight is 1 in a
// real state, and makes every step linear, so sums and differences of states can be stepped too.
#pragma once

#include "board/circuit/curve.h"
#include "board/circuit/modes.h"

enum { STATE_MAX = ISLAND_MAX_CAPACITORS + 1 };

// All 0 but for a 1 at `index`, which may lie beyond the state.
static inline void state_unit(double *state, size_t size, size_t index) {
    for (size_t i = 0; i < size; i++) {
        state[i] = i == index;
    }
}

typedef uint64_t Levels; // one bit for each wave

typedef struct {
    Levels levels;
    size_t capacitor_count;
    const Modes *modes;
    const DriveState **states; // [branch], within the island
    double *rest;              // [node], with ground
    double *capacitor_rest;
} Phase;

// `wave_bits` holds each branch's bit in `levels`, or 0.
Phase *phase_create(Arena *memory, ModeCache *cache, const Island *island, const Levels *wave_bits,
                    Levels levels);

// After source voltages have changed.
void phase_update(Phase *phase, const Island *island);

// An ideal branch that disagrees with the others, or NULL. `volts` is by how much.
const Branch *phase_conflict(const Phase *phase, const Island *island, double *volts);

// How much of each mode a state holds.
void phase_excitation(const Phase *phase, const double *state, double *amounts);

// The share of each mode that is gone after this long.
void phase_losses(const Phase *phase, double seconds, double *losses);

// Adds what the capacitors gain to `change`, which may be the state itself.
void phase_step(const Phase *phase, const double *losses, const double *state, double *change);

// An island from its last change on, and a Walk along it from edge to edge. All here is derived
// from the Island, and gives the same bits whatever was asked before.
#pragma once

#include "board/circuit/cycle.h"

typedef enum {
    STRETCH_STEADY,    // no wave: one endless segment
    STRETCH_PERIODIC,  // whole cycles can be skipped
    STRETCH_IRREGULAR, // unrelated waves: every edge is visited
} StretchKind;

// Where a reader last was in an irregular stretch or a long cycle, so that it need not start over.
typedef struct {
    uint64_t serial;
    Picoseconds origin, at; // of its walk
    double *state;
    int64_t cycle;
    size_t index;
} Bookmark;

Bookmark bookmark_create(Arena *arena, const Island *island);

struct Stretch {
    const Island *island;
    uint64_t serial, shape_serial;
    ModeCache mode_cache;
    Arena memory, shape_memory, phase_memory; // by how long they last

    StretchKind kind;
    LogicWave *waves;
    size_t wave_count;
    Levels *wave_bits; // [branch]
    Phase **phases;    // all that occur, unless it is irregular
    size_t phase_count;

    Cycle cycle;
    int64_t first_cycle; // the first that starts after the change
    Picoseconds first_cycle_at;
    double *first_state; // at its start
    bool knows_first_state;
    size_t opening_index; // the segment that the change fell into
    Instant opening_end;

    Bookmark bookmark;
    Picoseconds memory_span; // after this long, no state matters any more; negative until known
};

// The island's stretch, up to date.
Stretch *island_stretch(const Island *island);
void stretch_destroy(Stretch *stretch);

// In an irregular stretch, valid only until the next call or the next step of a walk.
const Phase *stretch_phase(Stretch *stretch, Levels levels);

// Goes through the phases that can occur, for `index` from 0 until it returns NULL. Of an irregular
// stretch with many waves it gives only some, and then stretch_lists_all_phases is false.
const Phase *stretch_listed_phase(Stretch *stretch, size_t index);
bool stretch_lists_all_phases(const Stretch *stretch);

// The longest of any listed phase. `traps_charge` tells whether some mode never decays at all.
double stretch_time_constant(Stretch *stretch, bool *traps_charge);

// The state at the start of a cycle, from `first_cycle` on.
void stretch_cycle_state(Stretch *stretch, int64_t number, double *state);

// The capacitor voltages just before `at`. The result may be the island's own.
void stretch_capacitor_volts(Stretch *stretch, Picoseconds at, double *volts);

typedef struct {
    Stretch *stretch;
    const Phase *phase;
    Instant start, end;
    const Segment *segment; // NULL unless this is a whole segment of a cycle
    int64_t cycle;
    size_t index;
    double state[STATE_MAX]; // at `start`
} Walk;

// Finds the segment that holds `at`. The bookmark may be NULL.
void walk_seek(Walk *walk, Stretch *stretch, Picoseconds at, Bookmark *bookmark);
void walk_next(Walk *walk);

// The whole cycles from here that end by `until`: 0 unless the walk is at the start of one.
int64_t walk_cycles_until(const Walk *walk, Picoseconds until);

// As cycle_advance.
void walk_skip_cycles(Walk *walk, int64_t count, double *sum);

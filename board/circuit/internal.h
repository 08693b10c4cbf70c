// What the files behind circuit.h share.
#pragma once

#include "board/circuit/layout.h"
#include "board/circuit/stretch.h"

// The part of a circuit that no snapshot holds.
typedef struct FrameCache FrameCache;
typedef struct {
    uint64_t last_serial;
    Stretch **stretches;      // [island]
    FrameCache *frame_caches; // a list
    Error passing_fault;      // a conflict that a change at the same instant may yet undo
    CircuitTap *tap;
    void *tap_context;
} CircuitCaches;

typedef struct {
    Error error;
    bool has_suspects; // some island may be in conflict
} CircuitHealth;

struct Circuit {
    Arena *arena;
    Layout layout;
    size_t element_count;
    CircuitCaches *caches;
    CircuitHealth *health;

    Comparator *waiting; // those with a deadline, the earliest first
    ComparatorId comparator_count;
};

// Each of these is called just before an island changes at `at`, later than its last change.
void meters_catch_up(Island *island, Picoseconds at);
void channels_catch_up(Island *island, Picoseconds at);
void guards_catch_up(Island *island, Picoseconds at);

// Called for every change.
void comparators_wake(Circuit *circuit, Island *island, Picoseconds at);

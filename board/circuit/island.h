// The nodes that can affect one another, with their parts and their state at the last change.
//
// Nodes are numbered within the island, and number `node_count` is ground. A part that leads to
// a rail leads to ground instead, with the rail's voltage in series.
#pragma once

#include "board/circuit/circuit.h"

#define ELEMENT_NONE UINT32_MAX // the branch that holds ground at 0 V

// Resistors, switches, sources and drivers alike: v(a) - v(b) = source + ohms × current.
typedef struct {
    uint32_t a, b; // only `b` can be ground
    ElementId element;
    bool has_source; // false where the source voltage is always 0
    Drive drive;
} Branch;

// Its voltage is v(a) - v(b) - rail_volts.
typedef struct {
    uint32_t a, b;
    ElementId element;
    double farads;
    double rail_volts;
} Capacitor;

typedef struct Stretch Stretch;
typedef struct Channel Channel;
typedef struct Comparator Comparator;
typedef struct Guard Guard;

typedef struct {
    size_t node_count, branch_count, capacitor_count;
    NodeId *nodes;
    Branch *branches;
    Capacitor *capacitors;
    bool has_bridging_capacitor, has_bridging_source; // between two nodes that are not rails

    Picoseconds since;       // the last change
    double *capacitor_volts; // just before it
    double vdd_volts;

    // Caches outside the arena are known by these, which no restored snapshot can repeat.
    uint64_t serial;       // new with each change
    uint64_t shape_serial; // new with each change of ohms or waves

    // One node with no capacitor and no wave needs no more than this.
    bool is_constant, is_constant_floating;
    double constant_volts;

    bool may_conflict; // it has several ideal branches, not yet shown to agree
    Stretch **stretch; // the place for its cache, outside the arena

    // Lists of those who must hear of a change.
    Meter *meters;
    Channel *channels;
    Comparator *comparators;
    Guard *guards;
} Island;

static inline double island_source_volts(const Island *island, const DriveState *state) {
    return state->volts + state->vdd_share * island->vdd_volts;
}

// Rounds resistances that no part has to a wire or to an open circuit.
static inline double island_usable_ohms(double ohms) {
    return ohms < 1e-9 ? 0 : ohms > 1e15 ? INFINITY : ohms;
}

// Brings is_constant, constant_volts and may_conflict up to date after a change.
void island_classify(Island *island);

// The most that any node can ever differ between two runs whose capacitors start this far apart.
double island_reach(const Island *island, const double *differences);

// The range that no capacitor's node leaves until the next change. False where none is known.
bool island_hull(const Island *island, double *low_volts, double *high_volts);

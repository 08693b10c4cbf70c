// How a netlist falls apart into islands, and where each node and element went.
//
// A rail is a node that sources alone tie to ground. It separates islands, and is itself a small
// island of one node, so that it can be read and driven like any other.
#pragma once

#include "board/circuit/island.h"

typedef struct {
    Island *island;
    uint32_t index;
} NodePlace;

typedef struct {
    Island *island;  // NULL for an element that has no effect
    Branch *branch;  // NULL for a capacitor
    bool is_flipped; // the element's `a` is the branch's `b`
    bool holds_rail;
} ElementPlace;

typedef struct {
    NodeId node;
    ElementId source; // ties it to an earlier rail
} Rail;

typedef struct {
    const char **node_names;
    Element *elements; // with their present values
    NodePlace *nodes;
    ElementPlace *places;
    Island *islands;
    size_t island_count;
    Rail *rails; // without ground
    size_t rail_count;
    double *rail_volts; // [node]
} Layout;

bool layout_build(Layout *layout, Arena *arena, const Netlist *netlist, Error *error);

// Whether an element of this kind can have this value.
bool layout_check_value(const Element *element, double value, Error *error);

// After the value of a source that holds a rail has changed.
void layout_update_rails(Layout *layout);

// Gives an island the present values of the rails and of all its elements but the drivers.
void layout_update_island(const Layout *layout, Island *island);

// Whether a rail that one of the island's parts leads to has moved since then.
bool layout_is_stale(const Layout *layout, const Island *island);

// The analog side of a board as plain data. Filters, ladders, pins and SPICE lines all end up here.
#pragma once

#include "waveforms/base/memory.h"

#include <stdint.h>

typedef uint32_t NodeId;
typedef uint32_t ElementId;

// Every netlist starts with these two nodes, and with the source between them.
enum { NODE_GROUND, NODE_VDD };
enum { ELEMENT_VDD };
#define NODE_NONE UINT32_MAX

typedef enum {
    ELEMENT_RESISTOR,  // ohms: 0 is a wire, INFINITY is open
    ELEMENT_SWITCH,    // a resistor whose ohms change during a run
    ELEMENT_CAPACITOR, // farads; empty at time 0
    ELEMENT_SOURCE,    // volts at `a` over `b`
    ELEMENT_DRIVER,    // an output on `a`, which is off until it is given a Drive
} ElementKind;

typedef struct {
    ElementKind kind;
    const char *name; // for messages: "brightness.r1", "osd.menu", "R7"
    NodeId a, b;
    double value;
} Element;

typedef struct {
    Arena *arena;
    const char **node_names;
    size_t node_count;
    Element *elements;
    size_t element_count;
} Netlist;

Netlist netlist_create(Arena *arena, double vdd_volts);
NodeId netlist_add_node(Netlist *netlist, const char *name);
ElementId netlist_add(Netlist *netlist, Element element);

// Ignores case. NODE_NONE where there is none.
NodeId netlist_find_node(const Netlist *netlist, const char *name);

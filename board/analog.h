// The passive parts around a chip, as a scenario gives them, and the netlist that they become.
#pragma once

#include "board/circuit/netlist.h"
#include "mcu/chip.h"

typedef struct {
    double ohms, farads;
} FilterStage;

// The pull-up goes from the supply to the pin; then each stage's resistor leads on, with its
// capacitor to ground; the load goes from the last node, which has the filter's name, to ground.
typedef struct {
    const char *name;
    PinId pin;
    double pullup_ohms;  // INFINITY for none
    double supply_volts; // NAN for VDD
    FilterStage *stages;
    size_t stage_count;
    double load_ohms; // INFINITY for none
} Filter;

typedef enum { LADDER_PARALLEL, LADDER_SERIES } LadderWiring;

typedef struct {
    const char *name;
    double ohms;
} LadderKey;

typedef struct {
    const char *name;
    PinId pin;
    double pull_ohms;
    bool pulls_down; // the pull resistor goes to ground and the keys to VDD
    LadderWiring wiring;
    LadderKey *keys;
    size_t key_count;
    double farads;       // at the pin; 0 for none
    double tolerance;    // a share, for the design tools and sweeps; NAN where none was given
    double contact_ohms; // of a closed key
    double leakage_ohms; // of an open key; INFINITY for none
    Picoseconds bounce;
    bool is_button; // one key of 0 Ω with the ladder's own name; pull_ohms may be INFINITY
} Ladder;

// One `circuit` line. A node is a pin, a filter, a ladder, "0", "GND", "VDD" or a new name.
typedef struct {
    ElementKind kind; // resistor, capacitor or source
    const char *name;
    const char *nodes[2];
    double value;
} CircuitLine;

typedef struct {
    double vdd_volts;
    Filter *filters;
    size_t filter_count;
    Ladder *ladders;
    size_t ladder_count;
    CircuitLine *lines;
    size_t line_count;
    double ddc_pullup_ohms;   // on each SDA and SCL; INFINITY for none
    double reset_pullup_ohms; // INFINITY for none
} AnalogBoard;

// The netlist holds a node and a driver for each of the chip's pins, then the parts.
typedef struct {
    const ChipModel *chip;
    const AnalogBoard *board;
    Netlist netlist;
    ElementId **key_switches; // [ladder][key]
} AnalogNetlist;

// An empty board at 5 V, with 4.7k on the DDC lines and on RESET.
AnalogBoard analog_board_default(void);

AnalogNetlist analog_netlist_build(Arena *arena, const ChipModel *chip, const AnalogBoard *board);

static inline NodeId analog_pin_node(PinId pin) {
    return (NodeId)pin + NODE_VDD + 1;
}

static inline ElementId analog_pin_driver(PinId pin) {
    return (ElementId)pin + ELEMENT_VDD + 1;
}

// A pin, a filter, a ladder (its pin), an inner node ("brightness.1") or a `circuit` node.
// The error suggests the nearest name.
bool analog_find_node(const AnalogNetlist *analog, const char *name, NodeId *node, Error *error);

// The two halves of analog_netlist_build, for tools that want one part alone on `pin`.
// The first returns the output node; the second fills one switch for each key.
NodeId filter_wire(Netlist *netlist, const Filter *filter, NodeId pin);
void ladder_wire(Netlist *netlist, const Ladder *ladder, NodeId pin, ElementId *key_switches);

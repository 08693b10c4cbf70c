// Short-hand for the netlists that tests build by hand.
#pragma once

#include "board/circuit/circuit.h"
#include "waveforms/base/random.h"

#define HOUR (3600 * SECOND)

// In the test arena.
Netlist five_volt_netlist(void);

// Nodes are made when first named; "GND" and "VDD" exist.
NodeId net(Netlist *netlist, const char *name);
ElementId wire_part(Netlist *netlist, ElementKind kind, const char *a, const char *b, double value);

#define wire_resistor(netlist, a, b, ohms) wire_part(netlist, ELEMENT_RESISTOR, a, b, ohms)
#define wire_switch(netlist, a, b, ohms) wire_part(netlist, ELEMENT_SWITCH, a, b, ohms)
#define wire_capacitor(netlist, a, b, farads) wire_part(netlist, ELEMENT_CAPACITOR, a, b, farads)
#define wire_source(netlist, a, b, volts) wire_part(netlist, ELEMENT_SOURCE, a, b, volts)
#define wire_driver(netlist, node) wire_part(netlist, ELEMENT_DRIVER, node, "GND", 0)

// In the netlist's arena. Fails the test if the netlist is refused.
Circuit *must_create(const Netlist *netlist);

// With extremes.
VoltSummary meter_window(Circuit *circuit, NodeId node, Picoseconds from, Picoseconds to);

#define assert_summary(...) check_summary(__VA_ARGS__, __FILE__, __LINE__)
void check_summary(VoltSummary actual, VoltSummary expected, double tolerance, const char *file,
                   int line);

// High for the first `high_ticks` of each 256.
LogicWave pwm_wave(int64_t clock_hz, int64_t high_ticks);
Drive open_drain(LogicWave wave, double ohms);
Drive push_pull(LogicWave wave, double ohms);
void set_drive(Circuit *circuit, ElementId driver, Picoseconds at, Drive drive);

// Spread evenly over the decades.
double random_decades(Random *random, double low, double high);

// An open-drain pin "pin" with a pull-up, random stages up to the node "out", and perhaps a load.
ElementId wire_random_filter(Netlist *netlist, Random *random, size_t stage_count);

// Two such filters, the second on "pin2" and "out2", with resistors and capacitors at random
// between their nodes and the rails.
void wire_random_network(Netlist *netlist, Random *random, ElementId drivers[2]);

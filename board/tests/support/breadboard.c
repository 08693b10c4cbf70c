#include "board/tests/support/breadboard.h"

#include "waveforms/tests/support/testing.h"

Netlist five_volt_netlist(void) {
    return netlist_create(test_arena(), 5);
}

NodeId net(Netlist *netlist, const char *name) {
    const NodeId node = netlist_find_node(netlist, name);
    return node != NODE_NONE ? node : netlist_add_node(netlist, name);
}

ElementId wire_part(Netlist *netlist, ElementKind kind, const char *a, const char *b,
                    double value) {
    const char *name = test_format("%c%zu", "RSCVD"[kind], netlist -> element_count);
    const NodeId first = net(netlist, a);
    return netlist_add(netlist, (Element){kind, name, first, net(netlist, b), value});
}

Circuit *must_create(const Netlist *netlist) {
    Error error;
    Circuit *circuit = circuit_create(netlist->arena, netlist, &error);
    assert_ok(circuit != NULL, error);
    return circuit;
}

VoltSummary meter_window(Circuit *circuit, NodeId node, Picoseconds from, Picoseconds to) {
    Meter *meter = circuit_add_meter(circuit, node, true);
    meter_start(meter, from);
    return meter_stop(meter, to);
}

void check_summary(VoltSummary actual, VoltSummary expected, double tolerance, const char *file,
                   int line) {
    check_near(actual.mean, expected.mean, tolerance, "the mean", file, line);
    check_near(actual.min, expected.min, tolerance, "the minimum", file, line);
    check_near(actual.max, expected.max, tolerance, "the maximum", file, line);
}

LogicWave pwm_wave(int64_t clock_hz, int64_t high_ticks) {
    return logic_pulses((Clock){0, clock_hz}, 256, 0, high_ticks, true);
}

Drive open_drain(LogicWave wave, double ohms) {
    return drive_switched(wave, drive_to_ground(ohms), drive_off());
}

Drive push_pull(LogicWave wave, double ohms) {
    return drive_switched(wave, drive_to_ground(ohms), drive_to_vdd(ohms));
}

void set_drive(Circuit *circuit, ElementId driver, Picoseconds at, Drive drive) {
    circuit_set_drive(circuit, driver, at, &drive);
}

double random_decades(Random *random, double low, double high) {
    return exp(random_between(random, log(low), log(high)));
}

ElementId wire_random_filter(Netlist *netlist, Random *random, size_t stage_count) {
    wire_resistor(netlist, "VDD", "pin", random_decades(random, 1e3, 22e3));
    const char *last = "pin";
    for (size_t stage = 1; stage <= stage_count; stage++) {
        const char *next = stage == stage_count ? "out" : test_format("stage%zu", stage);
        wire_resistor(netlist, last, next, random_decades(random, 1e3, 47e3));
        wire_capacitor(netlist, next, "GND", random_decades(random, 1e-9, 100e-9));
        last = next;
    }
    if (random_below(random, 2) == 0) {
        wire_resistor(netlist, "out", "GND", random_decades(random, 22e3, 1e6));
    }
    return wire_driver(netlist, "pin");
}

void wire_random_network(Netlist *netlist, Random *random, ElementId drivers[2]) {
    static const char *const NODES[] = {"pin", "stage1", "out", "pin2", "out2", "VDD", "GND"};
    drivers[0] = wire_random_filter(netlist, random, 2);
    drivers[1] = wire_driver(netlist, "pin2");
    wire_resistor(netlist, "VDD", "pin2", random_decades(random, 1e3, 22e3));
    wire_resistor(netlist, "pin2", "out2", random_decades(random, 1e3, 47e3));
    wire_capacitor(netlist, "out2", "GND", random_decades(random, 1e-9, 100e-9));
    wire_resistor(netlist, "out", "out2", random_decades(random, 1e3, 220e3));
    for (uint64_t extra = random_below(random, 5); extra > 0; extra--) {
        const uint64_t a = random_below(random, COUNT_OF(NODES));
        const uint64_t b = (a + 1 + random_below(random, COUNT_OF(NODES) - 1)) % COUNT_OF(NODES);
        if (random_below(random, 2) == 0) {
            wire_resistor(netlist, NODES[a], NODES[b], random_decades(random, 1e3, 1e6));
        } else {
            wire_capacitor(netlist, NODES[a], NODES[b], random_decades(random, 1e-9, 100e-9));
        }
    }
}

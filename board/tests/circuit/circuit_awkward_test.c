// Awkward circuits give the right answer, or name the node at fault.
#include "board/tests/support/breadboard.h"
#include "waveforms/tests/support/testing.h"

static const char *refusal(const Netlist *netlist) {
    Error error;
    assert_null(circuit_create(test_arena(), netlist, &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    return test_format("%s", error.message);
}

static void unreachable_nodes_are_named(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_resistor(&netlist, "lost", "astray", 1e3);
    wire_capacitor(&netlist, "lost", "astray", 1e-9);
    wire_resistor(&netlist, "lost", "GND", INFINITY);
    assert_contains(refusal(&netlist), "node lost floats");
}

static void impossible_values_are_named(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const ElementId part = wire_resistor(&netlist, "a", "GND", -1);
    assert_contains(refusal(&netlist), "R1: a resistance");
    netlist.elements[part] = (Element){ELEMENT_CAPACITOR, "C9", net(&netlist, "a"), 0, NAN};
    assert_contains(refusal(&netlist), "C9: a capacitance");
    netlist.elements[part] = (Element){ELEMENT_SOURCE, "V9", NODE_VDD, NODE_VDD, 1};
    assert_contains(refusal(&netlist), "both ends of the source V9");
}

// n equal sections from VDD have the slowest rate 4 sin²(π / (4n + 2)) / RC.
static void the_largest_island_is_solved_and_a_larger_refused(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const char *last = "VDD";
    for (int i = 0; i < ISLAND_MAX_CAPACITORS; i++) {
        const char *next = test_format("n%d", i);
        wire_resistor(&netlist, last, next, 1e3);
        wire_capacitor(&netlist, next, "GND", 1e-6);
        last = next;
    }
    Circuit *circuit = must_create(&netlist);
    const double early = 5 - circuit_volts(circuit, net(&netlist, last), 30 * SECOND);
    const double late = 5 - circuit_volts(circuit, net(&netlist, last), 31 * SECOND);
    assert_near(log(early / late), 4e3 * pow(sin(M_PI / (4 * ISLAND_MAX_CAPACITORS + 2)), 2),
                1e-10);
    circuit_destroy(circuit);
    wire_capacitor(&netlist, last, "VDD", 1e-6);
    assert_contains(refusal(&netlist), "around node n0 has 128 nodes, 129 capacitors");
}

static void conflicting_sources_are_named(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_source(&netlist, "ref", "GND", 3);
    const ElementId second = wire_source(&netlist, "VDD", "ref", 2);
    circuit_destroy(must_create(&netlist));
    netlist.elements[second].value = 2.5;
    assert_contains(refusal(&netlist), "in conflict, 500 mV apart");

    netlist = five_volt_netlist();
    wire_resistor(&netlist, "VDD", "short", 0);
    wire_resistor(&netlist, "short", "GND", 0);
    assert_contains(refusal(&netlist), "node short: R1 and R2 are in conflict");
}

static void a_conflict_counts_only_if_it_lasts(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const ElementId up = wire_switch(&netlist, "VDD", "a", 0);
    const ElementId down = wire_switch(&netlist, "a", "GND", INFINITY);
    const ElementId pin = wire_driver(&netlist, "a");
    Circuit *circuit = must_create(&netlist);
    circuit_set_value(circuit, down, SECOND, 0);
    circuit_set_value(circuit, up, SECOND, INFINITY);
    assert_null(circuit_fault(circuit));
    assert_near(circuit_volts(circuit, net(&netlist, "a"), SECOND), 0, 0);
    set_drive(circuit, pin, 2 * SECOND, open_drain(pwm_wave(8000000, 9), 0));
    assert_null(circuit_fault(circuit));
    set_drive(circuit, pin, 3 * SECOND, push_pull(pwm_wave(8000000, 9), 0));
    assert_non_null(circuit_fault(circuit));
    set_drive(circuit, pin, 4 * SECOND, drive_steady(drive_off()));
    assert_contains(circuit_fault(circuit)->message, "at 3 s: node a: S2 and D3 are in conflict");
    circuit_destroy(circuit);
}

static void capacitors_alone_divide_and_hold(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_capacitor(&netlist, "VDD", "a", 1e-6);
    wire_capacitor(&netlist, "a", "b", 2e-6);
    wire_capacitor(&netlist, "b", "GND", 2e-6);
    wire_capacitor(&netlist, "a", "GND", 3e-6);
    Circuit *circuit = must_create(&netlist);
    assert_true(circuit_is_floating(circuit, net(&netlist, "a"), 0));
    assert_near(circuit_volts(circuit, net(&netlist, "a"), HOUR), 1, 1e-14);
    circuit_set_value(circuit, ELEMENT_VDD, HOUR, 4);
    assert_near(circuit_volts(circuit, net(&netlist, "b"), 2 * HOUR), 0.4, 1e-14);
    assert_near(circuit_steady_state(circuit, net(&netlist, "b"), 2 * HOUR).max, 0.4, 1e-14);
    circuit_destroy(circuit);
}

static void a_capacitor_passes_a_step_of_vdd(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_capacitor(&netlist, "VDD", "reset", 1e-6);
    wire_resistor(&netlist, "reset", "GND", 1e6);
    const NodeId reset = net(&netlist, "reset");
    Circuit *circuit = must_create(&netlist);
    assert_near(circuit_volts(circuit, reset, 0), 5, 1e-14);
    circuit_set_value(circuit, ELEMENT_VDD, SECOND, 2);
    assert_near(circuit_volts(circuit, reset, 2 * SECOND), (5 * exp(-1) - 3) * exp(-1), 1e-14);
    circuit_destroy(circuit);
}

static void a_closed_switch_shares_charge_but_not_within_an_instant(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const ElementId feed = wire_switch(&netlist, "VDD", "a", 0);
    const ElementId link = wire_switch(&netlist, "a", "b", INFINITY);
    wire_capacitor(&netlist, "a", "GND", 1e-6);
    wire_capacitor(&netlist, "b", "GND", 4e-6);
    Circuit *circuit = must_create(&netlist);
    circuit_set_value(circuit, link, SECOND, 0);
    assert_near(circuit_volts(circuit, net(&netlist, "b"), SECOND), 5, 1e-14);
    circuit_set_value(circuit, feed, SECOND, INFINITY);
    assert_near(circuit_volts(circuit, net(&netlist, "b"), HOUR), 1, 1e-14);
    circuit_destroy(circuit);
}

static void a_flying_capacitor_keeps_its_charge(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const ElementId top = wire_driver(&netlist, "top");
    const ElementId bottom = wire_driver(&netlist, "bottom");
    wire_capacitor(&netlist, "top", "bottom", 1e-6);
    Circuit *circuit = must_create(&netlist);
    assert_near(circuit_volts(circuit, net(&netlist, "top"), 0), 5, 1e-14);
    set_drive(circuit, top, 0, drive_steady(drive_to_vdd(100)));
    set_drive(circuit, bottom, 0, drive_steady(drive_to_ground(0)));
    set_drive(circuit, top, SECOND, drive_steady(drive_off()));
    set_drive(circuit, bottom, SECOND, drive_steady(drive_off()));
    set_drive(circuit, bottom, HOUR, push_pull(pwm_wave(8000000, 64), 50));
    assert_summary(meter_window(circuit, net(&netlist, "top"), HOUR, 2 * HOUR),
                   (VoltSummary){6.25, 5, 10}, 1e-11);
    circuit_destroy(circuit);
}

// Rounding must not leak from a node that only capacitors hold, in a hundred million periods.
static void trapped_charge_outlasts_an_hour_of_switching(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_resistor(&netlist, "VDD", "pin", 330);
    wire_capacitor(&netlist, "pin", "mid", 1e-9);
    wire_capacitor(&netlist, "mid", "GND", 3e-9);
    const ElementId pin = wire_driver(&netlist, "pin");
    Circuit *circuit = must_create(&netlist);
    set_drive(circuit, pin, 0, open_drain(pwm_wave(8000000, 128), 0));
    const double mean = 1.25 * (16e-6 - 330 * 0.75e-9) / 32e-6;
    assert_summary(circuit_steady_state(circuit, net(&netlist, "mid"), 0),
                   (VoltSummary){mean, 0, 1.25}, 1e-9);
    assert_summary(meter_window(circuit, net(&netlist, "mid"), 0, HOUR),
                   (VoltSummary){mean, 0, 1.25}, 1e-7);
    circuit_destroy(circuit);
}

static void a_source_may_stand_between_two_nodes(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_resistor(&netlist, "VDD", "a", 1e3);
    const ElementId battery = wire_source(&netlist, "a", "b", 2);
    wire_resistor(&netlist, "b", "GND", 2e3);
    wire_source(&netlist, "GND", "negative", 12);
    wire_source(&netlist, "stacked", "negative", 3);
    wire_resistor(&netlist, "stacked", "tap", 1e3);
    wire_resistor(&netlist, "tap", "VDD", 1e3);
    Circuit *circuit = must_create(&netlist);
    assert_near(circuit_volts(circuit, net(&netlist, "a"), 0), 4, 1e-14);
    assert_near(circuit_volts(circuit, net(&netlist, "tap"), 0), -2, 1e-14);
    circuit_set_value(circuit, battery, 1, -1);
    assert_near(circuit_volts(circuit, net(&netlist, "b"), 1), 4, 1e-14);
    circuit_set_value(circuit, battery + 2, 2, 10);
    assert_near(circuit_volts(circuit, net(&netlist, "tap"), 2), -1, 1e-14);
    circuit_destroy(circuit);
}

// Two sections in a row: 1 / (1 + s b + s² a), with the slow root taken so that nothing cancels.
static void check_two_sections(double r1, double c1, double r2, double c2) {
    Netlist netlist = five_volt_netlist();
    wire_resistor(&netlist, "VDD", "mid", r1);
    wire_capacitor(&netlist, "mid", "GND", c1);
    wire_resistor(&netlist, "mid", "out", r2);
    wire_capacitor(&netlist, "out", "GND", c2);
    Circuit *circuit = must_create(&netlist);
    const double a = r1 * c1 * r2 * c2;
    const double b = r1 * c1 + r2 * c2 + r1 * c2;
    const double slow = (b + sqrt(b * b - 4 * a)) / 2;
    const double fast = a / slow;
    for (Picoseconds at = 100; at < HOUR; at *= 3) {
        const double t = time_to_seconds(at);
        const double left = (slow * exp(-t / slow) - fast * exp(-t / fast)) / (slow - fast);
        assert_near(circuit_volts(circuit, net(&netlist, "out"), at), 5 * (1 - left), 1e-11);
    }
    circuit_destroy(circuit);
}

static void nanoseconds_and_minutes_share_an_island(void **state) {
    (void)state;
    check_two_sections(1, 1e-9, 1e6, 100e-6);
    check_two_sections(1e6, 100e-6, 1e3, 1e-12);
    check_two_sections(1e8, 1e-6, 1e-3, 1e-6);
    check_two_sections(1e3, 1e-12, 1e2, 1);
}

// Three equal arms have two equal modes; together they act as one arm of a third the resistance.
static void equal_time_constants_are_no_trouble(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_resistor(&netlist, "VDD", "hub", 1e3);
    const char *arms[] = {"a", "b", "c"};
    for (size_t i = 0; i < COUNT_OF(arms); i++) {
        wire_resistor(&netlist, "hub", arms[i], 3e3);
        wire_capacitor(&netlist, arms[i], "GND", 1e-6);
    }
    Circuit *circuit = must_create(&netlist);
    assert_summary(meter_window(circuit, net(&netlist, "b"), 0, 6 * MILLISECOND),
                   (VoltSummary){5 * exp(-1), 0, 5 * (1 - exp(-1))}, 1e-13);
    circuit_destroy(circuit);
}

// Far more resistances than the cache holds, each of which shortens the time constant.
static void the_cache_may_be_emptied_at_any_time(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const ElementId contact = wire_switch(&netlist, "VDD", "out", INFINITY);
    wire_capacitor(&netlist, "out", "GND", 1e-3);
    Circuit *circuit = must_create(&netlist);
    for (int i = 0; i < 2000; i++) {
        circuit_set_value(circuit, contact, i * MILLISECOND, 1e6 / (i + 1));
    }
    assert_near(circuit_volts(circuit, net(&netlist, "out"), 2 * SECOND),
                5 * (1 - exp(-2000 * 2001 / 2e6)), 1e-11);
    circuit_destroy(circuit);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unreachable_nodes_are_named),
        cmocka_unit_test(impossible_values_are_named),
        cmocka_unit_test(the_largest_island_is_solved_and_a_larger_refused),
        cmocka_unit_test(conflicting_sources_are_named),
        cmocka_unit_test(a_conflict_counts_only_if_it_lasts),
        cmocka_unit_test(capacitors_alone_divide_and_hold),
        cmocka_unit_test(a_capacitor_passes_a_step_of_vdd),
        cmocka_unit_test(a_closed_switch_shares_charge_but_not_within_an_instant),
        cmocka_unit_test(a_flying_capacitor_keeps_its_charge),
        cmocka_unit_test(trapped_charge_outlasts_an_hour_of_switching),
        cmocka_unit_test(a_source_may_stand_between_two_nodes),
        cmocka_unit_test(nanoseconds_and_minutes_share_an_island),
        cmocka_unit_test(equal_time_constants_are_no_trouble),
        cmocka_unit_test(the_cache_may_be_emptied_at_any_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

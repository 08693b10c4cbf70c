// Comparators and limits.
#include "board/tests/support/breadboard.h"
#include "waveforms/tests/support/testing.h"

static LogicWave only_change(Circuit *circuit, Picoseconds at) {
    ComparatorId id;
    LogicWave output = {0};
    LogicWave other;
    assert_int_equal(circuit_deadline(circuit), at);
    assert_true(circuit_next_change(circuit, at, &id, &output));
    assert_false(circuit_next_change(circuit, at, &id, &other));
    return output;
}

static void assert_wave(LogicWave actual, LogicWave expected) {
    assert_true(logic_equal(&actual, &expected));
}

static Circuit *one_pole(double farads, ElementId *pin, NodeId *out) {
    Netlist netlist = five_volt_netlist();
    *pin = wire_driver(&netlist, "out");
    wire_capacitor(&netlist, "out", "GND", farads);
    *out = net(&netlist, "out");
    return must_create(&netlist);
}

static void crossings_are_solved_with_hysteresis(void **state) {
    (void)state;
    ElementId pin;
    NodeId out;
    Circuit *circuit = one_pole(1e-6, &pin, &out);
    set_drive(circuit, pin, 0, drive_steady(drive_to_vdd(1e3)));
    circuit_add_comparator(circuit, out, 0, 2, 0.8);
    assert_wave(only_change(circuit, 0), logic_steady(false));
    assert_wave(only_change(circuit, (Picoseconds)ceil(1e9 * log(5.0 / 3))), logic_steady(true));
    assert_int_equal(circuit_deadline(circuit), TIME_NEVER);

    ComparatorId id;
    LogicWave output;
    set_drive(circuit, pin, SECOND, drive_steady(drive_to_ground(1e3)));
    assert_false(circuit_next_change(circuit, SECOND, &id, &output));
    assert_wave(only_change(circuit, SECOND + (Picoseconds)ceil(1e9 * log(5 / 0.8))),
                logic_steady(false));
    circuit_destroy(circuit);
}

static void a_level_between_the_thresholds_is_kept(void **state) {
    (void)state;
    ElementId pin;
    NodeId out;
    ComparatorId id;
    LogicWave output;
    Circuit *circuit = one_pole(0, &pin, &out);
    circuit_add_comparator(circuit, out, 0, 2, 0.8);
    assert_wave(only_change(circuit, 0), logic_steady(true));
    set_drive(circuit, pin, 1, drive_steady((DriveState){.volts = 0.9}));
    assert_false(circuit_next_change(circuit, 1, &id, &output));
    set_drive(circuit, pin, 2, drive_steady((DriveState){.volts = 0.8}));
    assert_wave(only_change(circuit, 2), logic_steady(false));
    set_drive(circuit, pin, 3, drive_steady((DriveState){.volts = 2}));
    assert_wave(only_change(circuit, 3), logic_steady(true));
    set_drive(circuit, pin, 3, drive_steady((DriveState){.volts = 1.9}));
    assert_wave(only_change(circuit, 3), logic_steady(false));
    circuit_destroy(circuit);
}

static void a_filtered_pin_gives_its_wave(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_resistor(&netlist, "VDD", "pin", 4.7e3);
    wire_resistor(&netlist, "pin", "out", 10e3);
    wire_capacitor(&netlist, "out", "GND", 1e-6);
    const ElementId pin = wire_driver(&netlist, "pin");
    Circuit *circuit = must_create(&netlist);
    const LogicWave wave = pwm_wave(7372801, 77);
    circuit_add_comparator(circuit, net(&netlist, "pin"), 0, 2, 0.8);
    set_drive(circuit, pin, 0, open_drain(wave, 50));
    assert_wave(only_change(circuit, 0), wave);
    assert_int_equal(circuit_deadline(circuit), TIME_NEVER);
    set_drive(circuit, pin, SECOND, drive_switched(wave, drive_off(), drive_to_ground(50)));
    assert_wave(only_change(circuit, SECOND), logic_inverted(&wave));
    circuit_destroy(circuit);
}

// The mean of 2.5 V is reached with a time constant of 100 s and a ripple under a microvolt.
static void a_distant_crossing_costs_one_wake(void **state) {
    (void)state;
    ElementId pin;
    NodeId out;
    Circuit *circuit = one_pole(1e-2, &pin, &out);
    set_drive(circuit, pin, 0, push_pull(pwm_wave(8000000, 128), 1e4));
    circuit_add_comparator(circuit, out, 0, 2, 0.8);
    assert_wave(only_change(circuit, 0), logic_steady(false));
    assert_near(time_to_seconds(circuit_deadline(circuit)), 100 * log(5), 100e-6);
    assert_wave(only_change(circuit, circuit_deadline(circuit)), logic_steady(true));
    assert_int_equal(circuit_deadline(circuit), TIME_NEVER);
    circuit_destroy(circuit);
}

// Between any two moments, a level may change only if the node has passed a threshold.
static void check_comparator(Circuit *circuit, NodeId node, double rise, double fall) {
    Meter *meter = circuit_add_meter(circuit, node, true);
    circuit_add_comparator(circuit, node, 0, rise, fall);
    LogicWave output = only_change(circuit, 0);
    for (Picoseconds at = 0; at < 4 * MILLISECOND;) {
        const bool level = logic_level(&output, at);
        const Picoseconds next =
            time_min(time_min(circuit_deadline(circuit), logic_next_edge(&output, at)),
                     at + 70 * MICROSECOND);
        assert_true(next > at);
        meter_start(meter, at);
        const VoltSummary summary = meter_stop(meter, next - 1);
        assert_true(level ? summary.min > fall - 1e-9 : summary.max < rise + 1e-9);
        ComparatorId id;
        circuit_next_change(circuit, next, &id, &output);
        if (logic_level(&output, next) != level) {
            const double volts = circuit_volts(circuit, node, next);
            assert_true(level ? volts < fall + 1e-4 : volts > rise - 1e-4);
        }
        at = next;
    }
}

static Circuit *random_driven_network(Random *random, Netlist *netlist, ElementId *pins) {
    *netlist = five_volt_netlist();
    wire_random_network(netlist, random, pins);
    Circuit *circuit = must_create(netlist);
    for (size_t i = 0; i < 2; i++) {
        const int64_t hz = random_below(random, 4) == 0 ? 7159091 : 8000000;
        set_drive(circuit, pins[i], 0,
                  open_drain(pwm_wave(hz, 1 + (int64_t)random_below(random, 255)), 100));
    }
    return circuit;
}

static void random_comparators_miss_nothing(void **state) {
    (void)state;
    Random random = random_stream(1, "comparators");
    for (int trial = 0; trial < 300; trial++) {
        Netlist netlist;
        ElementId pins[2];
        Circuit *circuit = random_driven_network(&random, &netlist, pins);
        const double fall = random_between(&random, 0.2, 3.5);
        const double gap = trial % 5 == 0 ? 0 : random_decades(&random, 1e-3, 1.5);
        check_comparator(circuit, net(&netlist, trial % 2 == 0 ? "pin" : "stage1"), fall + gap,
                         fall);
        circuit_destroy(circuit);
    }
}

typedef struct {
    int count;
    Picoseconds at;
    double worst, limit;
} Seen;

static void note_breach(void *context, ElementId driver, LimitKind kind, Picoseconds at,
                        double worst, double limit) {
    (void)driver;
    Seen *seen = (Seen *)context + kind;
    *seen = (Seen){seen->count + 1, at, worst, limit};
}

static void a_breach_is_reported_once_for_each_stretch(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_source(&netlist, "rail", "GND", 12);
    wire_resistor(&netlist, "rail", "pin", 1e3);
    wire_capacitor(&netlist, "pin", "GND", 1e-6);
    const ElementId pin = wire_driver(&netlist, "pin");
    Circuit *circuit = must_create(&netlist);
    Seen seen[3] = {{0}};
    circuit_add_limit(circuit, &(Limit){pin, -0.3, 0.3, 1, 0.02, 0, seen, note_breach});
    circuit_check_limits(circuit, 100 * MICROSECOND);
    assert_int_equal(seen[LIMIT_MAX_VOLTS].count, 0);
    circuit_check_limits(circuit, MILLISECOND);
    assert_near((double)seen[LIMIT_MAX_VOLTS].at, 1e9 * log(12 / 6.7), 2);
    assert_near(seen[LIMIT_MAX_VOLTS].worst, 12 * (1 - exp(-1)), 1e-12);
    assert_near(seen[LIMIT_MAX_VOLTS].limit, 5.3, 1e-12);
    set_drive(circuit, pin, SECOND, drive_steady(drive_to_ground(50)));
    assert_int_equal(seen[LIMIT_MAX_VOLTS].count, 1);
    assert_int_equal(seen[LIMIT_AMPS].count, 0);
    circuit_check_limits(circuit, 2 * SECOND);
    assert_int_equal(seen[LIMIT_AMPS].at, SECOND);
    assert_near(seen[LIMIT_AMPS].worst, 12.0 / 50, 1e-12);
    assert_int_equal(seen[LIMIT_MIN_VOLTS].count, 0);
    circuit_destroy(circuit);
}

static void currents_are_known_on_rails_and_in_ideal_drivers(void **state) {
    (void)state;
    const double ohms[] = {0, 25};
    const char *pulled[] = {"pin", "VDD"};
    for (size_t i = 0; i < 3; i++) {
        Netlist netlist = five_volt_netlist();
        wire_resistor(&netlist, "VDD", "pin", 100);
        const ElementId pin = wire_driver(&netlist, pulled[i / 2]);
        Circuit *circuit = must_create(&netlist);
        Seen seen[3] = {{0}};
        circuit_add_limit(circuit, &(Limit){pin, 0, 0, 1, 0.02, 0, seen, note_breach});
        set_drive(circuit, pin, 7, drive_steady(drive_to_ground(ohms[i > 0])));
        set_drive(circuit, pin, 9, drive_steady(drive_off()));
        circuit_check_limits(circuit, SECOND);
        assert_int_equal(
            seen[LIMIT_AMPS].count + seen[LIMIT_MAX_VOLTS].count + seen[LIMIT_MIN_VOLTS].count, 1);
        assert_int_equal(seen[LIMIT_AMPS].at, 7);
        assert_near(seen[LIMIT_AMPS].worst, 5 / (ohms[i > 0] + (i < 2 ? 100 : 0)), 1e-12);
        circuit_destroy(circuit);
    }
}

// The pin's 50 ohms see the pull-up's share at once, and the capacitor's charge decaying on top.
static void a_brief_current_is_forgiven(void **state) {
    (void)state;
    const struct {
        double pullup_ohms, farads;
        int64_t low_ticks;
        int breaches;
    } cases[] = {{4700, 100e-12, 128, 0}, {4700, 10e-9, 128, 1}, {100, 100e-12, 1, 1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Netlist netlist = five_volt_netlist();
        const ElementId pin = wire_driver(&netlist, "scl");
        const double ohms = cases[i].pullup_ohms;
        wire_capacitor(&netlist, "scl", "GND", cases[i].farads);
        wire_resistor(&netlist, "scl", "VDD", ohms);
        Circuit *circuit = must_create(&netlist);
        Seen seen[3] = {{0}};
        circuit_add_limit(circuit,
                          &(Limit){pin, -1, 6, 0, 0.02, 100 * NANOSECOND, seen, note_breach});
        const LogicWave wave =
            logic_pulses((Clock){0, 16000000}, 256, 0, cases[i].low_ticks, false);
        set_drive(circuit, pin, SECOND, open_drain(wave, 50));
        circuit_check_limits(circuit, HOUR);
        assert_int_equal(seen[LIMIT_AMPS].count, cases[i].breaches);
        if (cases[i].breaches > 0) {
            const double settled = 5 / (ohms + 50);
            const double tau = cases[i].farads * 50 * ohms / (ohms + 50);
            assert_int_equal(seen[LIMIT_AMPS].at, SECOND);
            assert_near(seen[LIMIT_AMPS].worst, settled + (0.1 - settled) * exp(-100e-9 / tau),
                        1e-12);
        }
        circuit_destroy(circuit);
    }
}

// Limits a hair inside and outside what a meter finds show whether a bound ever hides a breach.
static void random_limits_agree_with_meters(void **state) {
    (void)state;
    Random random = random_stream(1, "limits");
    for (int trial = 0; trial < 200; trial++) {
        Netlist netlist;
        ElementId pins[2];
        Circuit *circuit = random_driven_network(&random, &netlist, pins);
        const VoltSummary range = meter_window(circuit, net(&netlist, "pin"), 0, 5 * MILLISECOND);
        const double hair = trial % 2 == 0 ? 1e-6 : -1e-6;
        Seen seen[3] = {{0}};
        circuit_add_limit(circuit, &(Limit){pins[0], range.min + hair, range.max - hair, 0,
                                            INFINITY, 0, seen, note_breach});
        circuit_check_limits(circuit, 5 * MILLISECOND);
        assert_int_equal(seen[LIMIT_MAX_VOLTS].count, hair > 0);
        assert_int_equal(seen[LIMIT_MIN_VOLTS].count, hair > 0);
        assert_near(seen[LIMIT_MAX_VOLTS].worst, hair > 0 ? range.max : 0, 1e-9);
        assert_near(seen[LIMIT_MIN_VOLTS].worst, hair > 0 ? range.min : 0, 1e-9);
        circuit_destroy(circuit);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crossings_are_solved_with_hysteresis),
        cmocka_unit_test(a_level_between_the_thresholds_is_kept),
        cmocka_unit_test(a_filtered_pin_gives_its_wave),
        cmocka_unit_test(a_distant_crossing_costs_one_wake),
        cmocka_unit_test(random_comparators_miss_nothing),
        cmocka_unit_test(a_breach_is_reported_once_for_each_stretch),
        cmocka_unit_test(currents_are_known_on_rails_and_in_ideal_drivers),
        cmocka_unit_test(a_brief_current_is_forgiven),
        cmocka_unit_test(random_limits_agree_with_meters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

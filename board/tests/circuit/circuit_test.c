// The solver against formulas.
#include "board/tests/support/breadboard.h"
#include "waveforms/tests/support/testing.h"

#define PWM_PERIOD (32 * MICROSECOND)

static void drivers_on_one_node_divide(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const ElementId pin = wire_driver(&netlist, "a");
    const ElementId host = wire_driver(&netlist, "a");
    const NodeId a = net(&netlist, "a");
    Circuit *circuit = must_create(&netlist);
    assert_true(circuit_is_floating(circuit, a, 0));
    assert_near(circuit_volts(circuit, a, 0), 5, 0);
    set_drive(circuit, pin, 1, drive_steady(drive_to_vdd(4000)));
    set_drive(circuit, host, 1, drive_steady(drive_to_ground(1000)));
    assert_false(circuit_is_floating(circuit, a, 1));
    assert_near(circuit_volts(circuit, a, 1), 1, 1e-14);
    circuit_set_value(circuit, ELEMENT_VDD, 2, 4);
    assert_near(circuit_volts(circuit, a, 2), 0.8, 1e-14);
    assert_near(circuit_volts(circuit, NODE_VDD, 2), 4, 0);
    assert_near(circuit_volts(circuit, NODE_GROUND, 2), 0, 0);
    set_drive(circuit, host, 3, drive_steady((DriveState){.volts = 2.5}));
    assert_near(circuit_volts(circuit, a, 3), 2.5, 0);
    assert_null(circuit_fault(circuit));
    circuit_destroy(circuit);
}

static void one_pole_follows_its_exponential(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_resistor(&netlist, "VDD", "out", 1e3);
    wire_capacitor(&netlist, "out", "GND", 1e-6);
    const NodeId out = net(&netlist, "out");
    Circuit *circuit = must_create(&netlist);
    assert_near(circuit_volts(circuit, out, 0), 0, 1e-14);
    const VoltSummary window = meter_window(circuit, out, MILLISECOND, 3 * MILLISECOND);
    assert_near(window.min, 5 * (1 - exp(-1)), 1e-13);
    assert_near(window.max, 5 * (1 - exp(-3)), 1e-13);
    assert_near(window.mean, 5 - 2.5 * (exp(-1) - exp(-3)), 1e-13);
    assert_near(circuit_steady_state(circuit, out, 3 * MILLISECOND).mean, 5, 1e-14);
    circuit_destroy(circuit);
}

// One pole behind an open drain at 50 %: it charges through both resistors and empties through one.
static VoltSummary open_drain_formula(double farads) {
    const double half = 16e-6;
    const double rise_tau = 14.7e3 * farads;
    const double fall_tau = 10e3 * farads;
    const double max = 5 * expm1(-half / rise_tau) / expm1(-half / rise_tau - half / fall_tau);
    const double ripple = -max * expm1(-half / fall_tau);
    return (VoltSummary){(5 * half - ripple * (rise_tau - fall_tau)) / (2 * half), max - ripple,
                         max};
}

static Circuit *open_drain_example(double farads, NodeId *out) {
    Netlist netlist = five_volt_netlist();
    wire_resistor(&netlist, "VDD", "pin", 4.7e3);
    wire_resistor(&netlist, "pin", "out", 10e3);
    wire_capacitor(&netlist, "out", "GND", farads);
    const ElementId pin = wire_driver(&netlist, "pin");
    *out = net(&netlist, "out");
    Circuit *circuit = must_create(&netlist);
    set_drive(circuit, pin, 0, open_drain(pwm_wave(8000000, 128), 0));
    return circuit;
}

static void open_drain_output_is_not_duty_times_supply(void **state) {
    (void)state;
    NodeId out;
    Circuit *circuit = open_drain_example(100e-9, &out);
    const VoltSummary steady = circuit_steady_state(circuit, out, 0);
    assert_near(steady.mean, 2.024, 0.0005);
    assert_near(steady.max - steady.min, 0.032, 0.0005);
    assert_summary(steady, open_drain_formula(100e-9), 1e-12);
    circuit_destroy(circuit);
}

static void an_hour_shows_no_drift(void **state) {
    (void)state;
    const double capacitors[] = {1e-12, 100e-9, 5e-3};
    for (size_t i = 0; i < COUNT_OF(capacitors); i++) {
        NodeId out;
        Circuit *circuit = open_drain_example(capacitors[i], &out);
        const VoltSummary expected = open_drain_formula(capacitors[i]);
        assert_summary(meter_window(circuit, out, HOUR, 2 * HOUR), expected, 1e-10);
        assert_near(circuit_volts(circuit, out, 2 * HOUR), expected.min, 1e-10);
        assert_near(circuit_volts(circuit, out, 2 * HOUR + PWM_PERIOD / 2), expected.max, 1e-10);
        circuit_destroy(circuit);
    }
}

// 25.175 MHz has no whole period in picoseconds, and the pole averages over a million periods.
static void an_odd_clock_keeps_its_duty(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const ElementId pin = wire_driver(&netlist, "out");
    wire_capacitor(&netlist, "out", "GND", 1e-3);
    Circuit *circuit = must_create(&netlist);
    set_drive(circuit, pin, 0, push_pull(pwm_wave(25175000, 77), 1e4));
    assert_near(meter_window(circuit, net(&netlist, "out"), HOUR, 2 * HOUR).mean, 5.0 * 77 / 256,
                1e-11);
    circuit_destroy(circuit);
}

// A band-pass of two equal sections: v = 5/√5 (e^-at - e^-bt), with a, b = (3 ∓ √5) / 2RC.
static void a_peak_inside_a_segment_is_found(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    wire_resistor(&netlist, "VDD", "mid", 1e3);
    wire_capacitor(&netlist, "mid", "GND", 1e-6);
    wire_capacitor(&netlist, "mid", "out", 1e-6);
    wire_resistor(&netlist, "out", "GND", 1e3);
    Circuit *circuit = must_create(&netlist);
    const double a = (3 - sqrt(5)) / 2;
    const double b = (3 + sqrt(5)) / 2;
    const double at = log(b / a) / (b - a);
    assert_near(meter_window(circuit, net(&netlist, "out"), 0, HOUR).max,
                sqrt(5) * (exp(-a * at) - exp(-b * at)), 1e-13);
    circuit_destroy(circuit);
}

// Push-pull drivers leave the network linear, so means superpose whatever the waves are.
static void several_waves_superpose(void **state) {
    (void)state;
    const int64_t second_clocks[] = {8000000, 12000000, 7372801};
    for (size_t i = 0; i < COUNT_OF(second_clocks); i++) {
        Netlist netlist = five_volt_netlist();
        const ElementId first = wire_driver(&netlist, "out");
        const ElementId second = wire_driver(&netlist, "out");
        wire_capacitor(&netlist, "out", "GND", 100e-9);
        const NodeId out = net(&netlist, "out");
        const Drive drives[2] = {
            push_pull(pwm_wave(8000000, 64), 10e3),
            push_pull(logic_pulses((Clock){12345, second_clocks[i]}, 256, 31, 192, true), 30e3)};
        double sum = 0;
        for (size_t alone = 0; alone < 2; alone++) {
            Circuit *circuit = must_create(&netlist);
            set_drive(circuit, first, 0, alone ? drive_steady(drives[0].low) : drives[0]);
            set_drive(circuit, second, 0, alone ? drives[1] : drive_steady(drives[1].low));
            sum += circuit_volts(circuit, out, 7654321987);
            circuit_destroy(circuit);
        }
        Circuit *circuit = must_create(&netlist);
        set_drive(circuit, first, 0, drives[0]);
        set_drive(circuit, second, 0, drives[1]);
        assert_near(circuit_volts(circuit, out, 7654321987), sum, 1e-7);
        assert_near(circuit_steady_state(circuit, out, 7654321987).mean,
                    5 * (0.25 * 0.75 + 0.75 * 0.25), 1e-5);
        assert_near(circuit_volts(circuit, out, 7654321987), sum, 1e-7);
        circuit_destroy(circuit);
    }
}

static void a_meter_spans_changes(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const ElementId pin = wire_driver(&netlist, "a");
    Circuit *circuit = must_create(&netlist);
    Meter *meter = circuit_add_meter(circuit, net(&netlist, "a"), true);
    set_drive(circuit, pin, 0, drive_steady((DriveState){.volts = 9}));
    meter_start(meter, SECOND);
    set_drive(circuit, pin, SECOND, drive_steady((DriveState){.volts = 1}));
    set_drive(circuit, pin, 2 * SECOND, drive_steady((DriveState){.volts = -7}));
    set_drive(circuit, pin, 2 * SECOND, push_pull(pwm_wave(8000000, 64), 50));
    set_drive(circuit, pin, 3 * SECOND, drive_steady((DriveState){.volts = 8}));
    assert_summary(meter_stop(meter, 3 * SECOND), (VoltSummary){(1 + 1.25) / 2, 0, 5}, 1e-12);
    meter_start(meter, 4 * SECOND);
    assert_summary(meter_stop(meter, 4 * SECOND), (VoltSummary){8, 8, 8}, 0);
    circuit_destroy(circuit);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(drivers_on_one_node_divide),
        cmocka_unit_test(one_pole_follows_its_exponential),
        cmocka_unit_test(open_drain_output_is_not_duty_times_supply),
        cmocka_unit_test(an_hour_shows_no_drift),
        cmocka_unit_test(an_odd_clock_keeps_its_duty),
        cmocka_unit_test(a_peak_inside_a_segment_is_found),
        cmocka_unit_test(several_waves_superpose),
        cmocka_unit_test(a_meter_spans_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

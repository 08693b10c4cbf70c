// The solver against ngspice, on seeded random circuits.
#include "board/tests/support/breadboard.h"
#include "board/tests/support/ngspice.h"
#include "waveforms/tests/support/testing.h"

enum { SAMPLE_HZ = 125000, FRAME_COUNT = 150 };
#define DURATION (FRAME_COUNT * SECOND / SAMPLE_HZ)
#define LAST_PERIODS (64 * MICROSECOND)

#define assert_agrees(ours, theirs) assert_near(ours, theirs, spice_tolerance(theirs))

static void compare(const Netlist *netlist, const SpiceDrive *drives, size_t drive_count) {
    const NodeId out = netlist_find_node(netlist, "out");
    const double end = time_to_seconds(DURATION);
    const SpiceTrace trace = ngspice_run(&(SpiceRun){netlist, drives, drive_count, out, end, 1e-7});
    Circuit *circuit = must_create(netlist);
    for (size_t i = 0; i < drive_count; i++) {
        set_drive(circuit, drives[i].driver, 0, drives[i].drive);
    }
    Sampler *sampler = circuit_add_sampler(
        circuit, &(SamplerSetup){&out, 1, {0, SAMPLE_HZ}, 1, FRAME_COUNT, SAMPLE_MEAN});
    for (Picoseconds at = 1234567; at < DURATION - LAST_PERIODS; at += 37 * MICROSECOND) {
        assert_agrees(circuit_volts(circuit, out, at),
                      spice_trace_volts(&trace, time_to_seconds(at)));
    }

    const VoltSummary ours = meter_window(circuit, out, DURATION - LAST_PERIODS, DURATION);
    const VoltSummary theirs =
        spice_trace_summary(&trace, end - time_to_seconds(LAST_PERIODS), end);
    assert_agrees(ours.mean, theirs.mean);
    assert_agrees(ours.min, theirs.min);
    assert_agrees(ours.max - ours.min, theirs.max - theirs.min);

    size_t count;
    const double *frames = sampler_take(sampler, DURATION, &count);
    assert_int_equal(count, FRAME_COUNT);
    for (size_t n = 0; n < count; n++) {
        assert_agrees(
            frames[n],
            spice_trace_summary(&trace, (double)n / SAMPLE_HZ, (double)(n + 1) / SAMPLE_HZ).mean);
    }
    circuit_destroy(circuit);
}

static Drive random_drive(Random *random, int64_t clock_hz) {
    const LogicWave wave = pwm_wave(clock_hz, 1 + (int64_t)random_below(random, 255));
    const double ohms = random_decades(random, 10, 300);
    return random_below(random, 3) == 0 ? push_pull(wave, ohms) : open_drain(wave, ohms);
}

static void random_filters_agree(void **state) {
    (void)state;
    Random random = random_stream(1, "filters");
    for (size_t i = 0; i < 15; i++) {
        Netlist netlist = five_volt_netlist();
        const ElementId pin = wire_random_filter(&netlist, &random, 1 + i % 3);
        compare(&netlist, &(SpiceDrive){pin, random_drive(&random, 8000000)}, 1);
    }
}

static void coupled_networks_agree(void **state) {
    (void)state;
    const int64_t second_clocks[] = {8000000, 16000000, 7159091};
    Random random = random_stream(1, "networks");
    for (size_t i = 0; i < 9; i++) {
        Netlist netlist = five_volt_netlist();
        ElementId pins[2];
        wire_random_network(&netlist, &random, pins);
        if (i % 2 == 0) {
            wire_source(&netlist, "battery", "out", 1.5);
            wire_resistor(&netlist, "battery", "pin2", 33e3);
        }
        SpiceDrive drives[2] = {{pins[0], random_drive(&random, 8000000)}};
        drives[1] = (SpiceDrive){pins[1], random_drive(&random, second_clocks[i % 3])};
        compare(&netlist, drives, 2);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_filters_agree),
        cmocka_unit_test(coupled_networks_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

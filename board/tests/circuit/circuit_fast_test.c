// Each fast path against the plain one, on seeded random circuits.
#include "board/circuit/decay.h"
#include "board/circuit/internal.h"
#include "board/circuit/stream.h"
#include "board/tests/support/breadboard.h"
#include "waveforms/tests/support/testing.h"

#include <stdlib.h>
#include <string.h>

enum { CHANGE_COUNT = 8, FRAME_COUNT = 3000, CHANNELS = 2 };

typedef struct {
    Picoseconds at;
    ElementId driver; // or ELEMENT_VDD
    Drive drive;
    double vdd_volts;
} Change;

typedef struct {
    Netlist netlist;
    NodeId nodes[CHANNELS];
    Change changes[CHANGE_COUNT];
    SamplerSetup setup;
} Trial;

static Trial *random_trial(Random *random, int64_t rate, SampleKind kind) {
    static const int64_t CLOCKS[] = {8000000, 8000000, 16000000, 7372800, 8000123, 250000};
    Trial *trial = ARENA_NEW(test_arena(), Trial, 1);
    trial->netlist = five_volt_netlist();
    ElementId pins[2];
    if (random_below(random, 3) == 0) {
        wire_random_network(&trial->netlist, random, pins);
    } else {
        pins[0] = pins[1] =
            wire_random_filter(&trial->netlist, random, 1 + random_below(random, 4));
    }
    trial->nodes[0] = net(&trial->netlist, "out");
    trial->nodes[1] = net(&trial->netlist, "pin");
    const Clock clock = {(Picoseconds)random_below(random, 2) * 5 * MICROSECOND, 3 * rate};
    trial->setup = (SamplerSetup){trial->nodes, CHANNELS, clock, 3, FRAME_COUNT, kind};
    Picoseconds at = 0;
    for (Change *change = trial->changes; change < trial->changes + CHANGE_COUNT; change++) {
        const int64_t duty = random_below(random, 4) == 0 ? 0 : (int64_t)random_below(random, 257);
        const LogicWave wave = pwm_wave(CLOCKS[random_below(random, COUNT_OF(CLOCKS))], duty);
        const ElementId pin = pins[random_below(random, 2)];
        *change = (Change){at, random_below(random, 5) == 0 ? ELEMENT_VDD : pin,
                           open_drain(wave, 50), random_between(random, 3, 6)};
        const double frames = random_below(random, 4) == 0 ? 0.3 : random_between(random, 0, 1100);
        at += time_from_seconds(frames / (double)rate);
        if (random_below(random, 3) == 0) {
            at = clock_time(clock, 3 * (clock_tick_from(clock, at) / 3 + 1));
        }
    }
    return trial;
}

static void apply_changes(const Trial *trial, Circuit *circuit, size_t *next, Picoseconds until) {
    for (; *next < CHANGE_COUNT && trial->changes[*next].at <= until; ++*next) {
        const Change *change = &trial->changes[*next];
        if (change->driver == ELEMENT_VDD) {
            circuit_set_value(circuit, ELEMENT_VDD, change->at, change->vdd_volts);
        } else {
            set_drive(circuit, change->driver, change->at, change->drive);
        }
    }
}

// With `meddler`, frames are taken at odd times, and each step is done, undone and done again.
static double *record(const Trial *trial, Random *meddler) {
    Arena arena = {0};
    Error error;
    Circuit *circuit = circuit_create(&arena, &trial->netlist, &error);
    assert_ok(circuit != NULL, error);
    Sampler *sampler = circuit_add_sampler(circuit, &trial->setup);
    double *frames = ARENA_NEW(test_arena(), double, FRAME_COUNT *CHANNELS);
    size_t next = 0;
    size_t total = 0;
    for (Picoseconds at = 0; sampler_deadline(sampler) != TIME_NEVER;) {
        const Picoseconds deadline = sampler_deadline(sampler);
        size_t count;
        if (meddler != NULL) {
            ArenaSnapshot *snapshot = arena_snapshot(&arena);
            size_t ahead = next;
            set_drive(circuit, (ElementId)trial->netlist.element_count - 1, at,
                      push_pull(pwm_wave(1000000, 3), 9));
            apply_changes(trial, circuit, &ahead, deadline);
            sampler_take(sampler, deadline, &count);
            arena_restore(snapshot);
            free(snapshot);
            const double step =
                random_decades(meddler, 0.2, 2000) * 3 / (double)trial->setup.clock.hz;
            at = time_min(deadline, at + time_from_seconds(step));
        } else {
            at = deadline;
        }
        apply_changes(trial, circuit, &next, at);
        const double *taken = sampler_take(sampler, at, &count);
        memcpy(frames + total * CHANNELS, taken, count * CHANNELS * sizeof *taken);
        total += count;
        circuit_volts(circuit, trial->nodes[0], at);
    }
    assert_int_equal(total, FRAME_COUNT);
    circuit_destroy(circuit);
    arena_release(&arena);
    return frames;
}

// Meters take whole picoseconds, which moves a boundary by up to a picosecond.
static void compare_with_meters(const Trial *trial, const double *frames, double tolerance) {
    const SamplerSetup *setup = &trial->setup;
    const bool extremes = setup->kind == SAMPLE_MIN || setup->kind == SAMPLE_MAX;
    for (size_t channel = 0; channel < CHANNELS; channel++) {
        Circuit *circuit = must_create(&trial->netlist);
        Meter *meter = circuit_add_meter(circuit, trial->nodes[channel], extremes);
        size_t next = 0;
        for (int64_t n = 0; n < FRAME_COUNT; n++) {
            const Picoseconds from = clock_time(setup->clock, 3 * n);
            const Picoseconds to = clock_time(setup->clock, 3 * n + 3);
            apply_changes(trial, circuit, &next, from);
            const double point = circuit_volts(circuit, trial->nodes[channel], from);
            meter_start(meter, from);
            apply_changes(trial, circuit, &next, to);
            const VoltSummary summary = meter_stop(meter, to);
            const double expected[] = {summary.mean, point, summary.min, summary.max};
            assert_near(frames[(size_t)n * CHANNELS + channel], expected[setup->kind], tolerance);
        }
        circuit_destroy(circuit);
    }
}

static void samplers_match_meters_whenever_frames_are_taken(void **state) {
    (void)state;
    const int64_t rates[] = {48000, 44100, 50000, 10000, 1000000, 47993};
    const SampleKind kinds[] = {SAMPLE_MEAN, SAMPLE_POINT, SAMPLE_MEAN, SAMPLE_MIN,
                                SAMPLE_MEAN, SAMPLE_POINT, SAMPLE_MAX};
    Random random = random_stream(1, "samplers");
    for (size_t i = 0; i < COUNT_OF(rates) * COUNT_OF(kinds); i++) {
        const int64_t rate = rates[i % COUNT_OF(rates)];
        Trial *trial = random_trial(&random, rate, kinds[i % COUNT_OF(kinds)]);
        wire_driver(&trial->netlist, "out");
        const double *frames = record(trial, NULL);
        assert_memory_equal(record(trial, &random), frames, sizeof(double[FRAME_COUNT][CHANNELS]));
        compare_with_meters(trial, frames, SECOND % rate == 0 ? 1e-9 : 1e-5);
    }
}

// Far into a stretch, where the table's recurrence has been restarted many times.
static void a_long_recording_does_not_drift(void **state) {
    (void)state;
    Netlist netlist = five_volt_netlist();
    const ElementId pin = wire_driver(&netlist, "out");
    wire_capacitor(&netlist, "out", "GND", 1e-3);
    const NodeId out = net(&netlist, "out");
    const int64_t clocks[] = {8000000, 8000123};
    for (size_t i = 0; i < COUNT_OF(clocks); i++) {
        Circuit *circuit = must_create(&netlist);
        set_drive(circuit, pin, 0, push_pull(pwm_wave(clocks[i], 100), 1e4));
        Sampler *sampler = circuit_add_sampler(
            circuit, &(SamplerSetup){&out, 1, {0, 50000}, 1, 1000000, SAMPLE_MEAN});
        for (Picoseconds at; (at = sampler_deadline(sampler)) != TIME_NEVER;) {
            const double expected = meter_window(circuit, out, at - 20 * MICROSECOND, at).mean;
            size_t count;
            const double *frames = sampler_take(sampler, at, &count);
            assert_near(frames[count - 1], expected, 1e-12);
        }
        circuit_destroy(circuit);
    }
}

// The plain run is cut at every edge, with a steady drive between, so it skips and prunes nothing.
static void skipping_cycles_matches_edge_by_edge(void **state) {
    (void)state;
    Random random = random_stream(1, "cycles");
    for (int trial = 0; trial < 60; trial++) {
        Netlist netlist = five_volt_netlist();
        ElementId pins[2];
        wire_random_network(&netlist, &random, pins);
        const NodeId node = net(&netlist, trial % 2 == 0 ? "out" : "stage1");
        Circuit *fast = must_create(&netlist);
        Circuit *plain = must_create(&netlist);
        Drive drives[2];
        const Picoseconds start = (Picoseconds)random_decades(&random, 1e7, 1e10);
        const Picoseconds end = start + (Picoseconds)random_decades(&random, 1e9, 3e10);
        for (size_t i = 0; i < 2; i++) {
            const int64_t hz = 8000000 / (1 + (int64_t)random_below(&random, 2));
            drives[i] =
                open_drain(pwm_wave(hz, 1 + (int64_t)random_below(&random, 255)), 80 * (double)i);
            set_drive(fast, pins[i], 0, drive_steady(i == 0 ? drives[i].low : drives[i].high));
            set_drive(plain, pins[i], 0, drive_steady(i == 0 ? drives[i].low : drives[i].high));
        }
        Meter *meter = circuit_add_meter(plain, node, true);
        meter_start(meter, start);
        for (Picoseconds at = start; at < end;
             at = time_min(logic_next_edge(&drives[0].wave, at),
                           logic_next_edge(&drives[1].wave, at))) {
            for (size_t i = 0; i < 2; i++) {
                const bool level = logic_level(&drives[i].wave, at);
                set_drive(plain, pins[i], at, drive_steady(level ? drives[i].high : drives[i].low));
            }
        }
        set_drive(fast, pins[0], start, drives[0]);
        set_drive(fast, pins[1], start, drives[1]);
        assert_summary(meter_window(fast, node, start, end), meter_stop(meter, end), 1e-9);
        assert_near(circuit_volts(fast, node, end), circuit_volts(plain, node, end), 1e-10);
        circuit_destroy(fast);
        circuit_destroy(plain);
    }
}

// Setting VDD afresh every millisecond makes the plain run walk through every edge.
static void unrelated_waves_forget_only_what_has_decayed(void **state) {
    (void)state;
    Random random = random_stream(1, "unrelated");
    for (int trial = 0; trial < 6; trial++) {
        Netlist netlist = five_volt_netlist();
        const ElementId pin = wire_random_filter(&netlist, &random, 2);
        const ElementId other = wire_driver(&netlist, "out");
        const NodeId out = net(&netlist, "out");
        Circuit *circuits[2] = {must_create(&netlist), must_create(&netlist)};
        for (size_t i = 0; i < 2; i++) {
            set_drive(circuits[i], pin, 0, open_drain(pwm_wave(8000000, 99), 50));
            set_drive(circuits[i], other, 0, push_pull(pwm_wave(7159091, 30), 2e3));
        }
        for (Picoseconds at = MILLISECOND; at < 400 * MILLISECOND; at += MILLISECOND) {
            circuit_set_value(circuits[1], ELEMENT_VDD, at, 4);
            circuit_set_value(circuits[1], ELEMENT_VDD, at, 5);
            assert_near(circuit_volts(circuits[0], out, at), circuit_volts(circuits[1], out, at),
                        1e-12);
        }
        // Both waves repeat after 256 s.
        const double earlier = circuit_volts(circuits[0], out, HOUR - 256 * SECOND);
        assert_near(circuit_volts(circuits[0], out, HOUR), earlier, 1e-12);
        circuit_destroy(circuits[0]);
        circuit_destroy(circuits[1]);
    }
}

static Circuit *with_long_cycle(const Netlist *netlist, ElementId pin, ElementId other) {
    Circuit *circuit = must_create(netlist);
    set_drive(circuit, pin, 0, open_drain(pwm_wave(8000000, 99), 50));
    set_drive(circuit, other, 0, push_pull(pwm_wave(8100000, 30), 2e3));
    return circuit;
}

// The waves repeat together after 80 and 81 periods. A fresh circuit walks from the cycle's start.
static void readings_within_a_long_cycle_do_not_depend_on_earlier_ones(void **state) {
    (void)state;
    Random random = random_stream(1, "long cycle");
    Netlist netlist = five_volt_netlist();
    const ElementId pin = wire_random_filter(&netlist, &random, 2);
    const ElementId other = wire_driver(&netlist, "out");
    const NodeId out = net(&netlist, "out");
    Circuit *reader = with_long_cycle(&netlist, pin, other);
    for (Picoseconds at = 0; at < 10 * MILLISECOND;
         at += (Picoseconds)random_below(&random, 60 * MICROSECOND)) {
        Circuit *fresh = with_long_cycle(&netlist, pin, other);
        assert_near(circuit_volts(reader, out, at), circuit_volts(fresh, out, at), 0);
        circuit_destroy(fresh);
    }
    circuit_destroy(reader);
}

static void the_exponential_matches_the_c_library(void **state) {
    (void)state;
    Random random = random_stream(1, "exponential");
    for (int i = 0; i < 100000; i++) {
        const double x = random_decades(&random, 1e-9, 199);
        assert_near(decay_left(x) / exp(-x), 1, 5e-16);
        assert_near(decay_mean(x) * x / -expm1(-x), 1, 1e-15);
    }
}

// A node with nothing behind it changes no voltage, but takes an island off the one-node path.
static void one_node_matches_the_general_solution(void **state) {
    (void)state;
    Random random = random_stream(1, "one node");
    Netlist netlist = five_volt_netlist();
    const ElementId first = wire_driver(&netlist, "lone");
    for (int i = 1; i < 6; i++) {
        wire_driver(&netlist, i < 3 ? "lone" : "paired");
    }
    wire_resistor(&netlist, "paired", "stub", 1e3);
    const NodeId lone = net(&netlist, "lone");
    const NodeId paired = net(&netlist, "paired");
    Circuit *circuit = must_create(&netlist);
    for (Picoseconds at = 0; at < 2000; at++) {
        const ElementId driver = first + (ElementId)random_below(&random, 3);
        DriveState drive = {.ohms = random_decades(&random, 1e-3, 1e9)};
        drive.volts = random_between(&random, -5, 5);
        drive.vdd_share = (double)random_below(&random, 2);
        const uint64_t choice = random_below(&random, 4);
        drive.ohms = choice < 2 ? INFINITY : choice == 2 && driver == first ? 0 : drive.ohms;
        set_drive(circuit, driver, at, drive_steady(drive));
        set_drive(circuit, driver + 3, at, drive_steady(drive));
        assert_near(circuit_volts(circuit, lone, at), circuit_volts(circuit, paired, at), 1e-13);
        assert_int_equal(circuit_is_floating(circuit, lone, at),
                         circuit_is_floating(circuit, paired, at));
    }
    circuit_destroy(circuit);
}

static void vector_lanes_give_the_portable_bits(void **state) {
    (void)state;
    Random random = random_stream(1, "lanes");
    double numbers[6 * 40];
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        numbers[i] = random_normal(&random);
    }
    for (size_t count = 0; count < 40; count++) {
        const Mix mix = {numbers + 7, 40, numbers, count % 5, count, 3};
        double vector[3 * 40] = {0};
        double portable[3 * 40] = {0};
        lanes_mix(&mix, vector);
        lanes_mix_portable(&mix, portable);
        assert_memory_equal(vector, portable, sizeof vector);
    }
}

static void vector_streams_give_the_portable_bits(void **state) {
    (void)state;
    Random random = random_stream(1, "streams");
    for (size_t trial = 0; trial < 10; trial++) {
        Netlist netlist = five_volt_netlist();
        const ElementId pin = wire_random_filter(&netlist, &random, 1 + trial / 2);
        Circuit *circuit = must_create(&netlist);
        set_drive(circuit, pin, 0, open_drain(pwm_wave(8000123, 90), 50));
        const NodePlace *place = &circuit->layout.nodes[net(&netlist, "out")];
        const Probe probe = probe_volts(place->index, 1, NULL);
        const Stream *stream = stream_create(test_arena(), island_stretch(place->island), &probe,
                                             1 / 44100.0, trial % 2 == 0);
        double states[LANE_COUNT * 6];
        for (size_t i = 0; i < COUNT_OF(states); i++) {
            states[i] = random_normal(&random);
        }
        double vector[LANE_COUNT * 100];
        double portable[LANE_COUNT * 100];
        stream_run(stream, &(StreamRun){states, 1e-6, 100, vector, true});
        stream_run_portable(stream, &(StreamRun){states, 1e-6, 100, portable, true});
        assert_memory_equal(vector, portable, sizeof vector);
        circuit_destroy(circuit);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(samplers_match_meters_whenever_frames_are_taken),
        cmocka_unit_test(a_long_recording_does_not_drift),
        cmocka_unit_test(skipping_cycles_matches_edge_by_edge),
        cmocka_unit_test(unrelated_waves_forget_only_what_has_decayed),
        cmocka_unit_test(readings_within_a_long_cycle_do_not_depend_on_earlier_ones),
        cmocka_unit_test(the_exponential_matches_the_c_library),
        cmocka_unit_test(one_node_matches_the_general_solution),
        cmocka_unit_test(vector_lanes_give_the_portable_bits),
        cmocka_unit_test(vector_streams_give_the_portable_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

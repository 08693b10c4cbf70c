#include "cosim/library/monsim.h"
#include "cosim/tests/support/program.h"

#include <math.h>
#include <string.h>

#define LIBRARY_DIR BUILD_DIR "/cosim/library"

static monsim *start_stopped_chip(void) {
    monsim_scenario *scenario = monsim_scenario_from_json("{\"duration\": \"10ms\"}");
    monsim_scenario_set(scenario, "mcu", "{\"chip\": \"nt6861\", \"firmware\": \"none\"}");
    monsim_scenario_set(scenario, "board.circuit", "[\"R1 P14 slow 1k\", \"C1 slow 0 1u\"]");
    monsim_scenario_set(scenario, "measure.level", "{\"voltage\": \"slow\", \"at\": \"1ms\"}");
    monsim_error error;
    monsim *sim = monsim_start(scenario, &error);
    monsim_scenario_free(scenario);
    assert_ok(sim != NULL, error);
    return sim;
}

static double volts_of(monsim *sim, const char *signal) {
    monsim_error error;
    double volts = NAN;
    assert_ok(monsim_read_volts(sim, signal, &volts, &error), error);
    return volts;
}

static void a_driven_pin_charges_its_capacitor(void **state) {
    (void)state;
    monsim *sim = start_stopped_chip();
    monsim_error error;
    assert_ok(monsim_drive(sim, "P14", 3, 0, &error), error);
    assert_ok(monsim_run_until(sim, MONSIM_MS, &error), error);
    assert_int_equal(monsim_now(sim), MONSIM_MS);
    assert_near(volts_of(sim, "slow"), 3 * (1 - exp(-1)), 1e-12);
    assert_near(pick_number(parse_json(monsim_result_json(sim)), "measures.level.value"),
                3 * (1 - exp(-1)), 1e-12);
    assert_ok(monsim_drive(sim, "P14", 0, INFINITY, &error), error);
    assert_ok(monsim_run_until(sim, MONSIM_S, &error), error);
    assert_near(volts_of(sim, "slow"), 5, 1e-9); // through the pin's pull-up
    monsim_free(sim);
}

static void errors_are_returned_with_their_cause(void **state) {
    (void)state;
    monsim_error error;
    monsim_scenario *scenario = monsim_scenario_from_file(scratch_path("absent.json"));
    assert_null(monsim_start(scenario, &error));
    assert_contains(error.message, "absent.json");
    assert_null(monsim_start(scenario, NULL));
    monsim_scenario_free(scenario);

    monsim *sim = start_stopped_chip();
    uint32_t value;
    assert_false(monsim_read_volts(sim, "slwo", &(double){0}, &error));
    assert_contains(error.message, "\"slow\"");
    assert_false(monsim_read_register(sim, "DACH14", &value, &error));
    assert_contains(error.message, "DACH13");
    assert_false(monsim_read_memory(sim, "$10000", &value, &error));
    assert_false(monsim_drive(sim, "P14", NAN, 0, &error));
    assert_false(monsim_drive(sim, "GND", 1, 0, &error));
    assert_false(monsim_event(sim, "{\"vga\": \"640x480@61\"}", &error));
    assert_contains(error.message, "640x480@60");
    assert_ok(monsim_run_until(sim, MONSIM_MS, &error), error);
    assert_false(monsim_run_until(sim, 0, &error));
    assert_contains(error.message, "has passed");
    monsim_free(sim);
}

typedef struct {
    size_t count;
    monsim_ps times[16];
    bool levels[16];
} Edges;

static bool note_edge(monsim *sim, bool level, void *user) {
    Edges *edges = user;
    edges->times[edges->count] = monsim_now(sim);
    edges->levels[edges->count++] = level;
    assert_false(monsim_run_until(sim, MONSIM_S, NULL));
    return edges->count < 6;
}

static bool narrow_the_pulse(monsim *sim, void *user) {
    (void)user;
    return monsim_event(sim, "{\"write\": {\"DACH0\": 64}}", NULL);
}

static void callbacks_come_at_their_exact_times(void **state) {
    (void)state;
    monsim *sim = start_stopped_chip();
    monsim_error error;
    Edges edges = {0};
    assert_ok(monsim_on_edge(sim, "DAC0", note_edge, &edges, &error), error);
    assert_ok(monsim_on_time(sim, 40 * MONSIM_US, narrow_the_pulse, NULL, &error), error);
    assert_ok(monsim_run_until(sim, MONSIM_S, &error), error);
    // Periods of 32 µs, high for 128 and, from the period after the write, 64 steps of 125 ns.
    const monsim_ps expected_us[] = {16, 32, 48, 64, 72, 96};
    assert_int_equal(edges.count, 6);
    for (size_t i = 0; i < 6; i++) {
        assert_int_equal(edges.times[i], expected_us[i] * MONSIM_US);
        assert_int_equal(edges.levels[i], i % 2);
    }
    assert_int_equal(monsim_now(sim), 96 * MONSIM_US);
    monsim_free(sim);
}

static void a_snapshot_holds_pending_callbacks_and_knows_its_owner(void **state) {
    (void)state;
    monsim *sim = start_stopped_chip(), *other = start_stopped_chip();
    monsim_error error;
    assert_ok(monsim_on_time(sim, MONSIM_MS, narrow_the_pulse, NULL, &error), error);
    monsim_snapshot *snapshot = monsim_snapshot_take(sim);
    for (int pass = 0; pass < 2; pass++) {
        uint32_t before = 0, after = 0;
        assert_ok(monsim_read_register(sim, "DACH0", &before, &error) &&
                      monsim_run_until(sim, 2 * MONSIM_MS, &error) &&
                      monsim_read_memory(sim, "$18", &after, &error) &&
                      monsim_snapshot_restore(sim, snapshot, &error),
                  error);
        assert_int_equal(before, 128);
        assert_int_equal(after, 64);
    }
    monsim_free(sim);
    assert_false(monsim_snapshot_restore(other, snapshot, &error));
    assert_contains(error.message, "another simulation");
    monsim_snapshot_free(snapshot);
    monsim_free(other);
}

static void only_monsim_symbols_are_exported(void **state) {
    (void)state;
    const char *const listings[] = {"nm -D --defined-only '" LIBRARY_DIR "/libmonsim.so'",
                                    "nm -g --defined-only '" LIBRARY_DIR "/libmonsim.a'"};
    for (size_t i = 0; i < COUNT_OF(listings); i++) {
        // Sanitizers add symbols of their own, which begin with two underscores.
        assert_string_equal(
            shell("%s | awk 'NF == 3 && $3 !~ /^(monsim_|__)/ {print $3}'", listings[i]).out, "");
        assert_contains(shell("%s", listings[i]).out, "monsim_run_until");
    }
}

static void the_c_example_measures_the_line_rate(void **state) {
    (void)state;
    // 31.47 kHz and 60.02 kHz, at 20 kHz a volt.
    assert_string_equal(shell("'" LIBRARY_DIR "/tachometer'").out,
                        "640x480@60: 1.6 V\n1024x768@75: 3.0 V\n");
}

static void the_python_example_tries_each_key(void **state) {
    (void)state;
#ifdef __SANITIZE_ADDRESS__
    skip(); // Python cannot load a sanitized library
#endif
    require_program("python3");
    const ShellResult result =
        shell("python3 '" SOURCE_DIR "/cosim/library/examples/try_keys.py' '" LIBRARY_DIR
              "/libmonsim.so'");
    assert_string_equal(result.err, "");
    assert_contains(result.out, "menu: brightness +0\ndown: brightness -");
    assert_contains(result.out, "up: brightness +");
    assert_null(strstr(result.out, "up: brightness +0"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_driven_pin_charges_its_capacitor),
        cmocka_unit_test(errors_are_returned_with_their_cause),
        cmocka_unit_test(callbacks_come_at_their_exact_times),
        cmocka_unit_test(a_snapshot_holds_pending_callbacks_and_knows_its_owner),
        cmocka_unit_test(only_monsim_symbols_are_exported),
        cmocka_unit_test(the_c_example_measures_the_line_rate),
        cmocka_unit_test(the_python_example_tries_each_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

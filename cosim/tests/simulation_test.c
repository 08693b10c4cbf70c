// How a run is cut up, watched or rewound changes no result by a single bit.
#include "cosim/run.h"
#include "cosim/tests/support/program.h"
#include "waveforms/base/random.h"

#include <stdlib.h>

static const char *const CHIPS[] = {"nt6861", "nt68p61a", "nt6862", "wt6018"};

static Scenario *load_busy_scenario(const char *chip) {
    const char *path = scratch_write_json(
        "busy.json",
        "{'duration': '400ms', 'mcu': {'chip': '%s', 'clock': '8.05MHz'}, 'events': ["
        "{'at': 0, 'vga': '800x600@72'}, {'at': '30ms', 'ddc': {'read': 'edid'}},"
        "{'at': '60ms', 'ddc': {'vcp': 16, 'set': 200}}, {'at': '120ms', 'vdd': 4.8},"
        "{'at': '150ms', 'press': 'down', 'for': '100ms'},"
        "{'at': '300ms', 'vga': {'mode': '640x480@60', 'sync': 'composite', 'jitter': '5ns'}}],"
        "'record': [{'file': 'a.wav', 'signals': ['brightness', 'AD0', 'DAC1']},"
        "{'file': 'a.vcd', 'rate': 1000, 'signals': ['DAC0', 'HSYNCO', 'SDA', 'contrast']}],"
        "'measure': {'mean': {'mean': 'brightness', 'from': '50ms'}, 'ripple': {'ripple': "
        "'contrast', 'from': '390ms'}, 'settle': {'settle': 'brightness', 'within': '50mV'},"
        "'volts': {'voltage': 'brightness'}, 'key': {'mean': 'osd'}, 'duty': {'duty': 'DAC0'},"
        "'edges': {'edges': 'SCL'}, 'lines': {'edges': 'HSYNCO'}, 'h': {'register': 'HCNT'},"
        "'pc': {'cpu': 'pc', 'at': '31.234567ms'}, 'a': {'cpu': 'a'}, 'cycles': {'cpu': 'cycles'},"
        "'ram': {'memory': '$80', 'bytes': 4}}}",
        chip);
    Error error;
    Scenario *scenario = scenario_load(path, NULL, &error);
    assert_ok(scenario != NULL, error);
    return scenario;
}

static const char *result_text(const RunResult *result) {
    RunResult bare = *result;
    bare.file_count = 0;
    cJSON *json = result_to_json(&bare);
    char *printed = cJSON_Print(json);
    const char *text = test_format("%s", printed);
    cJSON_free(printed);
    cJSON_Delete(json);
    return text;
}

static const char *finish(Simulation *simulation) {
    Error error;
    assert_ok(simulation_run_until(simulation, simulation_scenario(simulation)->duration, &error),
              error);
    const RunResult result = result_collect(test_arena(), simulation, false);
    return result_text(&result);
}

static Simulation *start(const Scenario *scenario) {
    Error error;
    Simulation *simulation = simulation_create(scenario, SIMULATION_AS_WRITTEN, &error);
    assert_ok(simulation != NULL, error);
    return simulation;
}

static const char *run_in_one_go(const Scenario *scenario) {
    Simulation *simulation = start(scenario);
    const char *text = finish(simulation);
    simulation_destroy(simulation);
    return text;
}

static void cutting_a_run_changes_nothing(void **state) {
    (void)state;
    Random random = random_stream(1, "cuts");
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        Scenario *scenario = load_busy_scenario(CHIPS[i]);
        Simulation *simulation = start(scenario);
        for (Picoseconds at = 0; at < scenario->duration;
             at += (Picoseconds)random_below(&random, UINT64_C(1) << random_below(&random, 29))) {
            Error error;
            assert_ok(simulation_run_until(simulation, at, &error), error);
            assert_int_equal(simulation_now(simulation), at);
            board_volts(simulation_board(simulation), scenario->measures[0].signal.node);
        }
        assert_string_equal(finish(simulation), run_in_one_go(scenario));
        simulation_destroy(simulation);
        scenario_destroy(scenario);
    }
}

static void recording_changes_nothing(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        Scenario *scenario = load_busy_scenario(CHIPS[i]);
        Error error;
        Run *run = run_start(scenario, &(RunOptions){.folder = scratch_path("out")}, &error);
        assert_ok(run != NULL && run_execute(run, &error), error);
        assert_int_equal(run_result(run)->file_count, 2);
        assert_string_equal(result_text(run_result(run)), run_in_one_go(scenario));
        run_destroy(run);
        scenario_destroy(scenario);
    }
}

static void a_snapshot_replays_the_same_future(void **state) {
    (void)state;
    const Picoseconds moments[] = {0, 33 * MILLISECOND + 7, 151 * MILLISECOND, 333 * MILLISECOND};
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        Scenario *scenario = load_busy_scenario(CHIPS[i]);
        Simulation *simulation = start(scenario);
        ArenaSnapshot *snapshots[COUNT_OF(moments)];
        for (size_t k = 0; k < COUNT_OF(moments); k++) {
            Error error;
            assert_ok(simulation_run_until(simulation, moments[k], &error), error);
            snapshots[k] = simulation_snapshot(simulation);
        }
        const char *expected = finish(simulation);
        for (size_t k = 0; k < COUNT_OF(moments); k++) {
            const size_t which = (k * 3 + 2) % COUNT_OF(moments);
            arena_restore(snapshots[which]);
            free(snapshots[which]);
            assert_int_equal(simulation_now(simulation), moments[which]);
            assert_string_equal(finish(simulation), expected);
        }
        simulation_destroy(simulation);
        scenario_destroy(scenario);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cutting_a_run_changes_nothing),
        cmocka_unit_test(recording_changes_nothing),
        cmocka_unit_test(a_snapshot_replays_the_same_future),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Threads share the scenario, with its firmware and its recordings, and read later points
// themselves.
#include "cosim/sweep/runner.h"
#include "cosim/sweep/statistics.h"
#include "cosim/tests/support/program.h"

static SweepRunner *create(const char *vary, size_t samples) {
    scratch_write_text("knob.csv", "time,knob\n0,1\n0.001,2\n0.002,7\n");
    SweepAxis *axis = ARENA_NEW(test_arena(), SweepAxis, 1);
    const SweepRequest request = {
        .path = scratch_write_json(
            "s.json",
            "{'duration':'25ms', 'mcu':{'chip':'nt6861'},"
            "'events':[{'at':0,'vga':'640x480@60'}, {'at':0,'drive':'AD1','file':'knob.csv'},"
            " {'at':'5ms','press':'up','for':'5ms'}, {'at':'21ms','ddc':{'address':80,'read':2}}],"
            "'measure':{'level':{'mean':'brightness'}, 'keys':{'mean':'osd'}}}"),
        .axes = axis,
        .axis_count = 1,
        .boards = BOARD_SAMPLE,
        .sample_count = samples};
    Error error;
    assert_ok(sweep_axis_parse(test_arena(), vary, axis, &error), error);
    SweepRunner *runner = sweep_runner_create(&request, &error);
    assert_ok(runner != NULL, error);
    return runner;
}

static const Sweep *execute(SweepRunner *runner, SweepOptions options) {
    Error error;
    assert_ok(sweep_runner_execute(runner, &options, &error), error);
    return sweep_runner_sweep(runner);
}

static void many_threads_give_the_bits_of_one(void **state) {
    (void)state;
    SweepRunner *runners[] = {create("seed=1..36", 2), create("seed=1..36", 2)};
    const Sweep *many = execute(runners[0], (SweepOptions){.jobs = 5});
    const Sweep *one = execute(runners[1], (SweepOptions){.jobs = 1});
    assert_int_equal(sweep_yield(many, sweep_all_runs(many)).runs, 72);
    assert_memory_equal(many->values, one->values, 72 * 2 * sizeof(double));
    assert_int_equal(sweep_finding_count(many, FINDING_PIN_OVERVOLTAGE), 72);
    assert_int_equal(many->findings[FINDING_PIN_OVERVOLTAGE].run, 0);
    sweep_runner_destroy(runners[0]);
    sweep_runner_destroy(runners[1]);
}

static bool until_some_are_done(void *context, size_t done, size_t total) {
    (void)context, (void)total;
    return done < 3;
}

static void stopping_keeps_the_runs_that_are_done(void **state) {
    (void)state;
    SweepRunner *runner = create("seed=1", SWEEP_RUN_LIMIT);
    const Sweep *sweep =
        execute(runner, (SweepOptions){.jobs = 3, .progress = until_some_are_done});
    const Spread spread = sweep_spread(sweep, 0, sweep_all_runs(sweep));
    assert_in_range(spread.count, 3, SWEEP_RUN_LIMIT - 1);
    assert_true(spread.min > 0);
    sweep_runner_destroy(runner);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(many_threads_give_the_bits_of_one),
        cmocka_unit_test(stopping_keeps_the_runs_that_are_done),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

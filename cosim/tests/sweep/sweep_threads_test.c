// Threads share the scenario, with its firmware and its recordings, and read later points
// themselves.
#include "cosim/sweep/runner.h"
#include "cosim/sweep/statistics.h"
#include "cosim/tests/support/program.h"

#include <time.h>

static SweepRunner *create(const char *vary, size_t samples, size_t jobs) {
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
        .sample_count = samples,
        .jobs = jobs};
    Error error;
    assert_ok(sweep_axis_parse(test_arena(), vary, axis, &error), error);
    SweepRunner *runner = sweep_runner_create(&request, &error);
    assert_ok(runner != NULL, error);
    return runner;
}

static const Sweep *execute(SweepRunner *runner, PoolProgress progress) {
    Error error;
    assert_ok(sweep_runner_execute(runner, WHOLE_SWEEP, progress, &error), error);
    return sweep_runner_sweep(runner);
}

static void many_threads_give_the_bits_of_one(void **state) {
    (void)state;
    SweepRunner *runners[] = {create("seed=1..36", 2, 5), create("seed=1..36", 2, 1)};
    const Sweep *many = execute(runners[0], (PoolProgress){NULL, NULL});
    const Sweep *one = execute(runners[1], (PoolProgress){NULL, NULL});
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
    SweepRunner *runner = create("seed=1", SWEEP_RUN_LIMIT, 3);
    const Sweep *sweep = execute(runner, (PoolProgress){until_some_are_done, NULL});
    const Spread spread = sweep_spread(sweep, 0, sweep_all_runs(sweep));
    assert_in_range(spread.count, 3, SWEEP_RUN_LIMIT - 1);
    assert_true(spread.min > 0);
    sweep_runner_destroy(runner);
}

static bool fail_from_seven(void *context, PoolTask task, Error *error) {
    (void)context;
    if (task.number == 7) { // let later ones fail first
        nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    }
    return task.number < 7 || error_input(error, "task %zu", task.number);
}

static void the_lowest_failure_is_reported(void **state) {
    (void)state;
    Error error;
    assert_false(
        pool_run(&(PoolJob){.task_count = 100, .threads = 4, .work = fail_from_seven}, &error));
    assert_string_equal(error.message, "task 7");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(many_threads_give_the_bits_of_one),
        cmocka_unit_test(stopping_keeps_the_runs_that_are_done),
        cmocka_unit_test(the_lowest_failure_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Going backwards must give exactly what going forwards gave, on every chip.
#include "cosim/debug/debugger.h"

#include "waveforms/base/random.h"
#include "waveforms/tests/support/testing.h"

#include <string.h>

static const char *const CHIPS[] = {"nt6861", "nt68p61a", "nt6862", "wt6018", "nt6616"};

typedef struct {
    Scenario *scenario;
    Debugger *debugger;
    Error error;
} Bench;

static Bench start(const char *chip) {
    Bench bench = {0};
    const char *text =
        test_format("{\"duration\": \"1s\", \"mcu\": {\"chip\": \"%s\"}, \"events\": [%s]}", chip,
                    strcmp(chip, "nt6616") == 0 ? "" : "{\"at\": 0, \"vga\": \"640x480@60\"}");
    assert_ok((bench.scenario = scenario_parse(text, "s.json", NULL, &bench.error)), bench.error);
    assert_ok((bench.debugger = debugger_create(bench.scenario, &bench.error)), bench.error);
    return bench;
}

static void finish(Bench *bench) {
    debugger_destroy(bench->debugger);
    scenario_destroy(bench->scenario);
}

static StopReason run(Bench *bench, Goal goal) {
    Stop stop;
    assert_ok(debugger_run(bench->debugger, goal, &stop, &bench->error), bench->error);
    return stop.reason;
}

typedef struct {
    Moment moment;
    uint64_t digest; // of the registers, the RAM, the calls and every pin's voltage
} Mark;

static Mark mark(const Bench *bench) {
    History *history = bench->debugger->history;
    Chip *chip = debugger_chip(bench->debugger);
    const CpuState state = chip->model->ops->cpu_state(chip);
    uint64_t digest =
        state.pc + ((uint64_t)state.cycles << 16) + history_trail(history)->calls.count;
    for (size_t i = 0; i < CPU_REGISTER_LIMIT; i++) {
        digest = digest * 1000003 + state.registers[i];
    }
    for (uint32_t address = 0; address < 0x200; address++) {
        digest = digest * 1000003 + chip->model->ops->peek(chip, address);
    }
    history_begin_aside(history);
    for (size_t pin = 0; pin < chip->model->pin_count; pin++) {
        const double volts =
            board_volts(simulation_board(history_simulation(history)), analog_pin_node((PinId)pin));
        uint64_t bits = 0;
        memcpy(&bits, &volts, sizeof bits);
        digest = digest * 1000003 + bits;
    }
    history_end_aside(history);
    return (Mark){history_now(history), digest};
}

static void check_mark(const Bench *bench, Mark expected) {
    const Mark found = mark(bench);
    assert_int_equal(found.moment, expected.moment);
    assert_int_equal(found.digest, expected.digest);
}

static void meddle(Bench *bench, Random *random) {
    static const char *const EVENTS[] = {"{\"vdd\": \"4.9V\"}",
                                         "{\"reset\": \"100us\"}",
                                         "{\"vga\": \"800x600@72\"}",
                                         "{\"press\": \"up\", \"for\": \"9ms\"}",
                                         "{\"ddc\": {\"read\": \"edid\"}}",
                                         "{\"drive\": \"AD1\", \"volts\": 2, \"r\": 100}"};
    static const uint8_t VALUES[] = {1, 2};
    const Chip *chip = debugger_chip(bench->debugger);
    Change change = {.kind = (ChangeKind)random_below(random, 3)};
    if (change.kind == CHANGE_EVENT) {
        const char *text = EVENTS[random_below(random, chip->model->sync ? COUNT_OF(EVENTS) : 2)];
        assert_ok(scenario_read_event(bench->scenario, text, debugger_now(bench->debugger),
                                      &change.event, &bench->error),
                  bench->error);
    } else if (change.kind == CHANGE_CPU) {
        change.cpu = chip->model->ops->cpu_state(chip);
        change.cpu.registers[0] ^= 1;
    } else {
        change.memory.address = (uint32_t)random_below(random, 0xB0);
        change.memory.values = (Bytes){VALUES, sizeof VALUES};
    }
    assert_ok(history_change(bench->debugger->history, change, &bench->error), bench->error);
}

static void any_moment_comes_back_with_what_was_done_by_hand(void **state) {
    (void)state;
    for (size_t chip = 0; chip < COUNT_OF(CHIPS); chip++) {
        Bench bench = start(CHIPS[chip]);
        bench.debugger->passes_findings = true;
        Random random = random_stream(chip, "walk");
        Mark marks[40];
        for (size_t i = 0; i < COUNT_OF(marks); i++) {
            const Picoseconds length = 1 + (Picoseconds)random_below(&random, 4 * MILLISECOND);
            const bool steps = random_below(&random, 2) && debugger_cpu_is_running(bench.debugger);
            run(&bench,
                steps ? (Goal){.kind = GOAL_STEP, .count = 1 + length % 9}
                      : (Goal){.kind = GOAL_TIME, .time = debugger_now(bench.debugger) + length});
            meddle(&bench, &random);
            marks[i] = mark(&bench);
        }
        for (size_t visit = 0; visit < 30; visit++) {
            const Mark target = marks[random_below(&random, COUNT_OF(marks))];
            assert_ok(history_go_to(bench.debugger->history, target.moment, &bench.error),
                      bench.error);
            check_mark(&bench, target);
        }
        finish(&bench);
    }
}

static void steps_back_retrace_the_steps(void **state) {
    (void)state;
    for (size_t chip = 0; chip < COUNT_OF(CHIPS); chip++) {
        Bench bench = start(CHIPS[chip]);
        // Across a snapshot, and on the monitor chips an interrupt.
        run(&bench, (Goal){.kind = GOAL_TIME, .time = 20 * MILLISECOND - 10 * MICROSECOND});
        Mark marks[50];
        for (size_t i = 0; i < COUNT_OF(marks); i++) {
            assert_int_equal(run(&bench, (Goal){.kind = GOAL_STEP, .count = 1}), STOP_ARRIVED);
            marks[i] = mark(&bench);
        }
        for (size_t i = COUNT_OF(marks) - 1; i-- > 0;) {
            Stop stop;
            assert_ok(debugger_step_back(bench.debugger, 1, &stop, &bench.error), bench.error);
            check_mark(&bench, marks[i]);
        }
        finish(&bench);
    }
}

static void a_run_backwards_stops_where_the_run_forwards_did(void **state) {
    (void)state;
    for (size_t chip = 0; chip < COUNT_OF(CHIPS); chip++) {
        Bench bench = start(CHIPS[chip]);
        // A rare value, so that the hits lie several snapshots apart or close together.
        Checkpoint watch = {.triggers = ON_STORE, .first = 0, .last = 0xBF};
        assert_ok(expression_parse("value == 2", bench.scenario->chip, NULL, &watch.condition,
                                   &bench.error),
                  bench.error);
        assert_non_null(debugger_add(bench.debugger, &watch, &bench.error));
        Mark marks[12];
        for (size_t i = 0; i < COUNT_OF(marks); i++) {
            assert_int_equal(run(&bench, (Goal){.kind = GOAL_NONE}), STOP_WATCHPOINT);
            marks[i] = mark(&bench);
        }
        Stop stop;
        for (size_t i = COUNT_OF(marks) - 1; i-- > 0;) {
            assert_ok(debugger_run_back(bench.debugger, &stop, &bench.error), bench.error);
            check_mark(&bench, marks[i]);
        }
        assert_ok(debugger_run_back(bench.debugger, &stop, &bench.error), bench.error);
        assert_int_equal(stop.reason, STOP_START);
        finish(&bench);
    }
}

static void snapshots_thin_out_and_the_distant_past_stays_in_reach(void **state) {
    (void)state;
    Bench bench = start("nt6861");
    run(&bench, (Goal){.kind = GOAL_TIME, .time = 33 * MILLISECOND});
    const Mark early = mark(&bench);
    run(&bench, (Goal){.kind = GOAL_TIME, .time = 3 * SNAPSHOT_LIMIT * SNAPSHOT_STEP});
    assert_int_equal(history_snapshot_count(bench.debugger->history), SNAPSHOT_LIMIT);
    assert_ok(history_go_to(bench.debugger->history, early.moment, &bench.error), bench.error);
    check_mark(&bench, early);
    finish(&bench);
}

static bool always(void) {
    return true;
}

static void an_interrupt_ends_a_run_early(void **state) {
    (void)state;
    Bench bench = start("wt6018");
    bench.debugger->is_interrupted = always;
    assert_int_equal(run(&bench, (Goal){.kind = GOAL_NONE}), STOP_INTERRUPTED);
    assert_true(debugger_now(bench.debugger) <= SNAPSHOT_STEP);
    finish(&bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_moment_comes_back_with_what_was_done_by_hand),
        cmocka_unit_test(steps_back_retrace_the_steps),
        cmocka_unit_test(a_run_backwards_stops_where_the_run_forwards_did),
        cmocka_unit_test(snapshots_thin_out_and_the_distant_past_stays_in_reach),
        cmocka_unit_test(an_interrupt_ends_a_run_early),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

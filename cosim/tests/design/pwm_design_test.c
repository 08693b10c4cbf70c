#include "cosim/design/pwm/pwm_trial.h"
#include "cosim/tests/support/program.h"
#include "mcu/chips/catalog.h"
#include "waveforms/base/random.h"

static void assert_standard(double value, const double *series, size_t count) {
    const double digits = value / pow(10, floor(log10(value) + 1e-9));
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        found |= fabs(digits - series[i]) < 1e-9;
    }
    assert_true(found);
}

static void the_pasted_filter_meets_its_limits_in_a_run(void **state) {
    (void)state;
    static const double E12_DIGITS[] = {1, 1.5, 2.2, 3.3, 4.7, 6.8, 1.2, 1.8, 2.7, 3.9, 5.6, 8.2};
    const cJSON *design = monsim_json(0, "pwm design --supply 12V --load 1M --ripple 2mV "
                                         "--settle 10ms --range 0.5V:9V --inl 5");
    assert_int_equal(pick_count(design, "stages"), 2);
    assert_int_equal(pick_count(design, "codes"), 256);
    assert_true(pick_number(design, "inl") <= 5);
    assert_standard(pick_number(design, "pullup"), E12_DIGITS, 12);
    for (int i = 0; i < 2; i++) {
        assert_standard(pick_number(design, test_format("stages[%d].r", i)), E12_DIGITS, 12);
        assert_standard(pick_number(design, test_format("stages[%d].c", i)), E12_DIGITS, 6);
    }
    const cJSON *run = run_scenario(
        0,
        "{'duration': '200ms', 'mcu': {'chip': 'nt6861', 'firmware': 'none'},"
        " 'board': {'filters': {%s}},"
        " 'events': [{'at': '50ms', 'write': {'DACH0': 0}}, {'at': '100ms', 'write': {'DACH0': "
        "255}}],"
        " 'measure': {"
        "   'ripple': {'ripple': 'out', 'from': '49ms', 'to': '50ms', 'expect': ['0.1mV', '2mV']},"
        "   'low': {'voltage': 'out', 'at': '100ms', 'expect': [0, 0.5]},"
        "   'high': {'mean': 'out', 'from': '190ms', 'expect': [9, 12]},"
        "   'rise': {'settle': 'out', 'from': '100ms', 'within': %.6f, 'expect': ['1ms', "
        "'10ms']}}}",
        pick_text(design, "scenario"), pick_number(design, "step") / 2);
    assert_int_equal(pick_count(run, "findings"), 0);
}

static void it_takes_the_fewest_stages_and_keeps_what_is_given(void **state) {
    (void)state;
    const cJSON *design = monsim_json(0, "pwm design --ripple 20mV --settle 100ms --pullup 3k");
    assert_int_equal(pick_count(design, "stages"), 1);
    assert_near(pick_number(design, "pullup"), 3000, 0);
    design =
        monsim_json(0, "pwm design --chip wt6018 --pin DAC9 --ripple 1mV --settle 50ms --stages 2");
    assert_int_equal(pick_count(design, "stages"), 2);
    assert_true(cJSON_IsNull(pick(design, "pullup")));
}

static void a_conflict_names_its_limits_and_what_is_reachable(void **state) {
    (void)state;
    const char *const flags = "pwm design --stages 1 --inl 30 --settle 10ms";
    const cJSON *result = monsim_json(1, "%s --ripple 1mV", flags);
    assert_int_equal(pick_count(result, "conflict"), 2);
    assert_string_equal(pick_text(result, "conflict[0]"), "ripple");
    assert_string_equal(pick_text(result, "conflict[1]"), "settle");
    // One pole has a ripple of span × period / 4τ and settles in τ ln 510: 25 mV for 5 V in 10 ms.
    // A small pull-up gives away a tenth of the span.
    const double ripple = pick_number(result, "reachable[0].best");
    assert_near(ripple, 23.7e-3, 1.3e-3);
    assert_near(pick_number(result, "reachable[1].best"), 0.237, 0.013);
    monsim_json(0, "%s --ripple %.9f", flags, ripple * 1.0001);

    // Below 4 mA, the pull-up is over 1150 Ω, and with 100 Ω that is 256 × 1150 / 4 MΩ = 0.07
    // steps.
    result = monsim_json(1, "pwm design --stages 1 --ripple 1V --settle 1s --inl 0.05");
    assert_contains(pick_text(result, "message"),
                    "non-linearity at most 0.05 steps and pin current");
    result = monsim_json(1, "pwm design --stages 1 --ripple 1V --settle 1s --range 1:6");
    assert_contains(pick_text(result, "message"), "out of reach: highest output at least 6 V");
    result = monsim_json(1, "pwm design --chip nt6862 --supply 12V --ripple 1V --settle 1s");
    assert_string_equal(pick_text(result, "conflict[0]"), "pin_voltage");
}

static PwmSetup plain_setup(void) {
    PwmSetup setup = {.chip = chip_find("nt6861", &(Error){0}), .board = analog_board_default()};
    setup.options = chip_default_options(setup.chip);
    setup.board.filters = ARENA_NEW(test_arena(), Filter, 1);
    setup.board.filters[0] =
        (Filter){"out", chip_pwm_pin(setup.chip, 0), 4700, NAN, NULL, 0, 470e3};
    setup.board.filter_count = 1;
    return setup;
}

static PwmChoice random_choice(Random *random, const PwmTrials *trials, uint16_t stage_count) {
    PwmChoice choice = {.stage_count = stage_count};
    for (size_t slot = 0; slot < resistor_slot(stage_count); slot++) {
        choice.places[slot] = (uint16_t)random_below(random, pwm_slot_values(trials, slot).count);
    }
    return choice;
}

// Limits a little easier than what some filter does can be met, so the search must meet them.
static void it_finds_a_filter_wherever_one_is_known(void **state) {
    (void)state;
    const PwmSetup setup = plain_setup();
    PwmGoal goal = {.resistors = E12, .capacitors = E6};
    PwmTrials *trials = pwm_trials_create(test_arena(), &setup, &goal);
    Random random = random_stream(1, "designs");
    for (int number = 0; number < 9; number++) {
        const PwmChoice choice = random_choice(&random, trials, (uint16_t)(1 + number % 3));
        const PwmSetup known = pwm_trial_setup(trials, test_arena(), &choice);
        PwmAnalysis analysis;
        Error error;
        assert_ok(pwm_analyse(&known, &analysis, &error), error);
        for (PwmFigure figure = 0; figure < FIGURE_COUNT; figure++) {
            const double value = pwm_figure(&analysis, figure);
            // The search's short cuts give what all 256 codes give.
            assert_near(pwm_trial_figure(trials, &choice, figure), value, 0.002 * value + 1e-8);
            goal.limits[figure] = PWM_FIGURES[figure].is_least ? value * 0.99 : value * 1.05;
        }
        goal.limits[FIGURE_RIPPLE] = fmax(goal.limits[FIGURE_RIPPLE], 1e-6);
        goal.stage_count = choice.stage_count;
        PwmDesign design;
        assert_ok(pwm_design(test_arena(), &setup, &goal, &design, &error), error);
        assert_true(design.passed);
    }
    pwm_trials_destroy(trials);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pasted_filter_meets_its_limits_in_a_run),
        cmocka_unit_test(it_takes_the_fewest_stages_and_keeps_what_is_given),
        cmocka_unit_test(a_conflict_names_its_limits_and_what_is_reachable),
        cmocka_unit_test(it_finds_a_filter_wherever_one_is_known),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Every event and measure, end to end, on circuits simple enough to work out by hand.
#include "cosim/tests/support/program.h"

#include <math.h>

#define STOPPED_CHIP "'mcu': {'chip': 'nt6861', 'firmware': 'none'}"

static double value_of(const cJSON *result, const char *name) {
    return pick_number(result, test_format("measures.%s.value", name));
}

static void an_open_drain_filter_is_not_duty_times_supply(void **state) {
    (void)state;
    const cJSON *result = run_scenario(
        0, "{'duration': '64ms', 'mcu': {'chip': 'nt6861', 'firmware': 'none', 'r_on': 0},"
           "'board': {'filters': {'out': {'pin': 'DAC0', 'pullup': '4k7',"
           "  'stages': [{'r': '10k', 'c': '100n'}]}}},"
           "'measure': {'mean': {'mean': 'out', 'from': '32ms'}, 'min': {'min': 'out', 'from': "
           "'32ms'}, 'max': {'max': 'out', 'from': '32ms'}, 'ripple': {'ripple': 'out', 'from': "
           "'32ms'}, 'end': {'voltage': 'out'}, 'start': {'voltage': 'out', 'at': 0},"
           "'settle': {'settle': 'out', 'within': '20mV'}}}");
    const double half = 16e-6, up = 14700 * 100e-9, down = 10000 * 100e-9;
    const double a = exp(-half / up), b = exp(-half / down);
    const double top = 5 * (1 - a) / (1 - a * b), bottom = top * b;
    const double mean = (5 * half - (top - bottom) * (up - down)) / (2 * half);
    assert_near(mean, 2.024, 0.0005);
    assert_near(value_of(result, "mean"), mean, 1e-9);
    assert_near(value_of(result, "max"), top, 1e-9);
    assert_near(value_of(result, "min"), bottom, 1e-9);
    assert_near(value_of(result, "ripple"), top - bottom, 1e-9);
    assert_near(value_of(result, "end"), bottom, 1e-9);
    assert_near(value_of(result, "start"), 0, 0);
    const double tau = 2 / (1 / up + 1 / down);
    assert_near(value_of(result, "settle"), tau * log(mean / 0.02), half);
    assert_string_equal(pick_text(result, "measures.settle.unit"), "s");
}

static void a_bare_pwm_pin_shows_its_logic(void **state) {
    (void)state;
    const cJSON *result = run_scenario(
        0, "{'duration': '32ms', " STOPPED_CHIP ", 'events': [{'at': 0, 'write': {'DACH3': 192}}],"
           "'measure': {'hz': {'frequency': 'DAC3'}, 'duty': {'duty': 'dac3', 'expect': 0.75},"
           "'edges': {'edges': 'DAC3'}, 'code': {'register': 'DACH3', 'at': 0}}}");
    assert_near(value_of(result, "hz"), 31250, 1e-9);
    assert_near(value_of(result, "duty"), 0.75, 1e-12);
    assert_near(value_of(result, "edges"), 2000, 0);
    assert_near(value_of(result, "code"), 192, 0);
}

// With the capacitor empty the pin rises to 5 V / 5.7 only, which is no logic high.
static void a_pin_behind_a_stiff_filter_shows_its_duty(void **state) {
    (void)state;
    static const int CODES[] = {1, 64, 255};
    for (size_t i = 0; i < COUNT_OF(CODES); i++) {
        const cJSON *result = run_scenario(
            0,
            "{'duration': '50ms', " STOPPED_CHIP ", 'board': {'filters': {'f': {'pin': 'DAC0',"
            "'pullup': '4k7', 'stages': [{'r': '1k', 'c': '1u'}]}}},"
            "'events': [{'at': 0, 'write': {'DACH0': %d}}],"
            "'measure': {'duty': {'duty': 'DAC0'}, 'hz': {'frequency': 'DAC0'}}}",
            CODES[i]);
        assert_near(value_of(result, "duty"), CODES[i] / 256.0, 1e-9);
        assert_near(value_of(result, "hz"), 31250, 1e-6);
    }
}

static void driving_vdd_changes_the_supply(void **state) {
    (void)state;
    scratch_write_text("dip.csv", "time,vdd\n0,5\n0.001,3.5\n0.002,4.8\n0.003,4.8\n");
    const cJSON *result = run_scenario(
        0, "{'duration': '40ms', 'mcu': {'chip': 'nt68p61a', 'firmware': 'none'}, 'events': ["
           "{'at': 0, 'drive': 'VDD', 'file': 'dip.csv', 'channel': 'vdd'},"
           "{'at': '30ms', 'drive': 'VDD', 'volts': 3.9}], 'measure': {"
           "'resets': {'resets': 'low-voltage'}, 'pin': {'voltage': 'P14', 'at': '20ms'}}}");
    assert_near(value_of(result, "resets"), 2, 0);
    assert_near(value_of(result, "pin"), 4.8, 1e-6);
}

static void a_window_holds_the_events_at_its_start_only(void **state) {
    (void)state;
    const cJSON *result = run_scenario(
        0,
        "{'duration': '4ms', " STOPPED_CHIP ", 'events': ["
        "{'at': 0, 'drive': 'P14', 'volts': 4}, {'at': '1ms', 'drive': 'P14', 'volts': 1},"
        "{'at': '2ms', 'drive': 'P14', 'volts': 0}, {'at': '2ms', 'reset': '1ms'},"
        "{'at': '3ms', 'drive': 'P14', 'volts': 0, 'r': '22k'}, {'at': '4ms', 'vdd': 4.6}],"
        "'measure': {'min': {'min': 'P14', 'from': '1ms', 'to': '2ms'},"
        "'max': {'max': 'P14', 'from': '1ms', 'to': '2ms'}, 'first': {'max': 'P14', 'to': '1ms'},"
        "'at': {'voltage': 'P14', 'at': '2ms'}, 'divided': {'voltage': 'P14'},"
        "'before': {'resets': 'any', 'to': '2ms'}, 'after': {'resets': 'pin', 'from': '2ms'},"
        "'edges': {'edges': 'RESET', 'from': '2ms'}}}");
    assert_near(value_of(result, "min"), 1, 1e-12);
    assert_near(value_of(result, "max"), 1, 1e-12);
    assert_near(value_of(result, "first"), 4, 1e-12);
    assert_near(value_of(result, "at"), 0, 1e-12);
    assert_near(value_of(result, "divided"), 4.6 / 2, 1e-12); // against the pin's 22k
    assert_near(value_of(result, "before"), 0, 0);
    assert_near(value_of(result, "after"), 1, 0);
    assert_near(value_of(result, "edges"), 2, 0);
}

static const cJSON *press_keys(const char *ladder, const char *measures) {
    return run_scenario(
        0,
        "{'duration': '60ms', " STOPPED_CHIP ", 'board': {'ladders': {'osd': {'pin': 'AD0', %s,"
        "'keys': [{'name': 'a', 'r': '5k'}, {'name': 'b', 'r': '15k'}]}}},"
        "'events': [{'at': 0, 'write': {'ENDAC': '$BF'}}, {'at': '10ms', 'press': 'b', 'for': "
        "'30ms'}, {'at': '30ms', 'press': 'a', 'for': '20ms'}], 'measure': {%s}}",
        ladder, measures);
}

static void ladders_divide_as_they_are_wired(void **state) {
    (void)state;
    const char *measures = "'idle': {'voltage': 'osd', 'at': '5ms'}, 'b': {'voltage': 'AD0', 'at': "
                           "'20ms'}, 'both': {'voltage': 'P10', 'at': '35ms'}";
    const struct {
        const char *ladder;
        double idle, b, both;
    } cases[] = {
        {"'pullup': '10k'", 5, 5 * 15 / 25.0, 5 * 3.75 / 13.75},
        {"'pullup': '10k', 'wiring': 'series'", 5, 5 * 20 / 30.0, 5 * 5 / 15.0},
        {"'pulldown': '10k'", 0, 5 * 10 / 25.0, 5 * 10 / 13.75},
        {"'pullup': '10k', 'contact': '5k'", 5, 5 * 20 / 30.0, 2},
        {"'pullup': '10k', 'leakage': '45k'", 5 / (1 + 10 / 50.0 + 10 / 60.0),
         5 / (1 + 10 / 50.0 + 10 / 15.0), 5 * 3.75 / 13.75},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const cJSON *result = press_keys(cases[i].ladder, measures);
        assert_near(value_of(result, "idle"), cases[i].idle, 1e-9);
        assert_near(value_of(result, "b"), cases[i].b, 1e-9);
        assert_near(value_of(result, "both"), cases[i].both, 1e-9);
    }
}

static void a_key_bounces_for_its_bounce_time_only(void **state) {
    (void)state;
    const char *measures =
        "'during': {'mean': 'osd', 'from': '10ms', 'to': '12ms'},"
        "'after': {'ripple': 'osd', 'from': '12ms', 'to': '30ms'},"
        "'release': {'min': 'osd', 'from': '50.1ms'}, 'rest': {'min': 'osd', 'from': '52.001ms'}";
    const cJSON *result = press_keys("'pullup': '10k'", measures);
    assert_near(value_of(result, "during"), 4, 0.9); // between 3 V closed and 5 V open
    assert_near(value_of(result, "after"), 0, 1e-12);
    assert_near(value_of(result, "release"), 5 / 3.0, 1e-9);
    assert_near(value_of(result, "rest"), 5, 1e-9);
    result = press_keys("'pullup': '10k', 'bounce': 0", measures);
    assert_near(value_of(result, "during"), 3, 1e-9);
    assert_near(value_of(result, "release"), 5, 1e-9);
}

static size_t convert_with_key(const char *ohms, const char *press_at) {
    const cJSON *result = run_scenario(
        0,
        "{'duration': '20ms', " STOPPED_CHIP ", 'board': {'ladders': {'osd': {'pin': 'AD0',"
        "'pullup': '10k', 'c': '10n', 'keys': {'a': '%s'}}}}, 'events': [{'at': '%s', 'press': "
        "'a', 'for': '1s'}, {'at': 0, 'write': {'ENDAC': '$BF'}},"
        "{'at': '10ms', 'write': {'AD0REG': 0}}]}",
        ohms, press_at);
    if (pick_count(result, "findings") > 0) {
        assert_string_equal(pick_text(result, "findings[0].code"), "adc-nonlinear");
    }
    return pick_count(result, "findings");
}

static void only_a_held_key_outside_the_linear_range_is_a_finding(void **state) {
    (void)state;
    assert_int_equal(convert_with_key("10k", "1ms"), 0);
    assert_int_equal(convert_with_key("1k", "1ms"), 1);
    assert_int_equal(convert_with_key("0", "1ms"), 1);
    assert_int_equal(convert_with_key("1k", "15ms"), 0);   // idle
    assert_int_equal(convert_with_key("1k", "10.1ms"), 0); // on its way
}

static void pins_are_held_to_their_limits(void **state) {
    (void)state;
    const struct {
        const char *filter, *code, *message;
    } cases[] = {
        {"'pin': 'DAC0', 'pullup': '10k', 'supply': 15", "pin-overvoltage", "DAC0"},
        {"'pin': 'DAC0', 'pullup': '1k', 'supply': 11", "pin-overcurrent", "4 mA"},
        {"'pin': 'DAC0'", "floating-pin", "no pull-up"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const cJSON *result = run_scenario(0,
                                           "{'duration': '10ms', " STOPPED_CHIP ", 'board': "
                                           "{'filters': {'f': {%s, 'stages': [{'r': '100k', 'c': "
                                           "'10n'}]}}}}",
                                           cases[i].filter);
        assert_int_equal(pick_count(result, "findings"), 1);
        assert_string_equal(pick_text(result, "findings[0].code"), cases[i].code);
        assert_contains(pick_text(result, "findings[0].message"), cases[i].message);
    }
}

static void a_capacitor_on_reset_delays_the_start(void **state) {
    (void)state;
    // The line's 10k replaces the board's pull-up and works against the pin's own 50k.
    const cJSON *result = run_scenario(
        0, "{'duration': '10ms', 'mcu': {'chip': 'nt6861'}, 'board': {'circuit': "
           "['R1 RESET VDD 10k', 'C1 RESET 0 1u IC=0']}, 'measure': {'volts': {'voltage': 'RESET'},"
           "'early': {'written': 'IEX', 'at': '1ms'}, 'late': {'written': 'IEX'}}}");
    assert_near(value_of(result, "volts"), 5 * 50 / 60.0 * (1 - exp(-0.01 / (500 / 60.0 * 1e-3))),
                1e-9);
    assert_near(value_of(result, "early"), 0, 0);
    assert_true(value_of(result, "late") > 0);
}

static void a_missed_expectation_exits_with_1(void **state) {
    (void)state;
    const cJSON *result = run_scenario(1, "{'duration': '1ms', " STOPPED_CHIP ", 'measure': {"
                                          "'good': {'register': 'DACH0', 'expect': 128},"
                                          "'bad': {'voltage': 'SDA', 'expect': ['0V', '4.9V']}}}");
    assert_false(pick_bool(result, "passed"));
    assert_true(pick_bool(result, "measures.good.passed"));
    assert_false(pick_bool(result, "measures.bad.passed"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_open_drain_filter_is_not_duty_times_supply),
        cmocka_unit_test(a_bare_pwm_pin_shows_its_logic),
        cmocka_unit_test(a_pin_behind_a_stiff_filter_shows_its_duty),
        cmocka_unit_test(driving_vdd_changes_the_supply),
        cmocka_unit_test(a_window_holds_the_events_at_its_start_only),
        cmocka_unit_test(ladders_divide_as_they_are_wired),
        cmocka_unit_test(a_key_bounces_for_its_bounce_time_only),
        cmocka_unit_test(only_a_held_key_outside_the_linear_range_is_a_finding),
        cmocka_unit_test(pins_are_held_to_their_limits),
        cmocka_unit_test(a_capacitor_on_reset_delays_the_start),
        cmocka_unit_test(a_missed_expectation_exits_with_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// `monsim ladder check` against dividers and exponentials worked out here.
#include "cosim/tests/support/program.h"

#include <math.h>

#define THREE_KEYS "--pullup 10k --key menu=5k1 --key down=9k1 --key up=18k"
#define check(status, ...) monsim_json(status, "ladder check " __VA_ARGS__)

static double divider(double lower, double upper) {
    return 5 * lower / (lower + upper);
}

static double parallel(double a, double b) {
    return a * b / (a + b);
}

// The lower resistance that puts the pin at this many of 64 steps.
static double ohms_at(double steps, double upper) {
    return upper * steps / (64 - steps);
}

static void assert_triple(const cJSON *root, const char *path, double a, double b, double c) {
    const double expected[] = {a, b, c};
    for (size_t i = 0; i < 3; i++) {
        assert_near(pick_number(root, test_format("%s[%zu]", path, i)), expected[i],
                    1e-6 * (1 + expected[i]));
    }
}

static void levels_margin_and_codes_follow_the_divider(void **state) {
    (void)state;
    const cJSON *result = check(0, "--chip nt6861 " THREE_KEYS " --tolerance 5%%");
    assert_triple(result, "keys[0].volts", divider(4845, 10500), divider(5100, 10000),
                  divider(5355, 9500));
    assert_triple(result, "keys[0].codes", 19, 21, 23); // 20.2 - 0.5, 21.6 and 23.07 + 0.5 steps
    assert_near(pick_number(result, "margin"),
                (divider(8645, 10500) - divider(5355, 9500)) * 64 / 5, 1e-9);
    assert_int_equal(pick_integer(result, "pullup"), 10000);
    assert_int_equal(pick_count(result, "findings"), 0);
    assert_triple(check(0, "--chip nt6861 " THREE_KEYS " --adc-error 2"), "keys[0].codes", 18, 21,
                  25);
    assert_triple(check(0, "--chip nt6862 " THREE_KEYS), "keys[0].codes", 21, 23, 26);
    assert_triple(check(0, "--chip wt6018 " THREE_KEYS " --adc-error 0"), "keys[0].codes", 5, 5, 5);
}

static void wiring_and_the_pins_pullup_count(void **state) {
    (void)state;
    const char *keys = "--chip nt6861 --key a=6k8 --key b=6k8 --wiring series --tolerance 0";
    assert_near(pick_number(check(0, "%s --pullup 10k", keys), "keys[1].volts[1]"),
                divider(13600, 10000), 1e-9);
    assert_near(pick_number(check(0, "%s --pullup 10k --adc-pullup", keys), "keys[0].volts[1]"),
                divider(6800, parallel(10000, 22000)), 1e-9);
    const cJSON *down = check(0, "%s --pulldown 10k --adc-pullup --full-range", keys);
    assert_near(pick_number(down, "ladders[0].idle.volts[1]"), divider(10000, 22000), 1e-9);
    assert_near(pick_number(down, "keys[0].volts[1]"), divider(10000, parallel(6800, 22000)), 1e-9);
}

static void overlaps_and_the_linear_range_fail(void **state) {
    (void)state;
    const cJSON *close = check(1, "--chip nt6861 --pullup 10k --key a=9k1 --key b=10k");
    assert_string_equal(pick_text(close, "findings[0].code"), "keys-overlap");
    assert_true(pick_number(close, "margin") < 0);
    const cJSON *low = check(1, "--chip nt6861 --pullup 10k --key a=4k3");
    assert_string_equal(pick_text(low, "findings[0].code"), "adc-nonlinear");
    assert_true(pick_bool(check(0, "--chip nt6861 --pullup 10k --key a=4k3 --tolerance 0"),
                          "keys[0].linear")); // 1.503 V
    assert_false(
        pick_bool(check(0, "--chip nt6861 --pullup 10k --key a=0 --full-range"), "keys[0].linear"));
    assert_contains(
        pick_text(check(1, "--chip wt6018 --pullup 1k --key a=1M"), "findings[0].message"), "idle");
}

static void one_set_of_windows_must_suit_every_chip(void **state) {
    (void)state;
    // 3.00 V is code 38 on the mask part and 40 on the OTP part; 3.25 V is 41 and 43.
    const char *ladder = "--pullup 14k --key a=21k --key b=26k --tolerance 0 --adc-error 0";
    const cJSON *both = check(0, "--chip nt6861 --chip nt68p61a %s", ladder);
    assert_triple(both, "keys[0].codes", 38, 38, 40);
    assert_triple(both, "keys[1].chips.nt68p61a.codes", 43, 43, 43);
    ladder = "--pullup 14k --key a=21k --key b=24k --tolerance 0 --adc-error 0";
    check(0, "--chip nt6861 %s", ladder);
    check(0, "--chip nt68p61a %s", ladder);
    check(1, "--chip nt6861 --chip nt68p61a %s", ladder);
}

static void two_keys_together_can_read_as_a_third(void **state) {
    (void)state;
    const cJSON *result = check(0, "--chip nt6861 " THREE_KEYS);
    assert_int_equal(pick_count(result, "pairs"), 3);
    assert_near(pick_number(result, "pairs[2].volts[1]"), divider(parallel(9100, 18000), 10000),
                1e-9);
    assert_string_equal(pick_text(result, "pairs[2].third_key"), "menu");
    assert_true(cJSON_IsNull(pick(result, "pairs[0].reads_as")));
    const cJSON *chain = check(0, "--chip nt6861 --pullup 10k --key a=5k1 --key b=4k --key c=9k "
                                  "--wiring series");
    assert_string_equal(pick_text(chain, "pairs[2].reads_as"), "b");
}

static void contact_and_leakage_limits_are_where_a_window_ends(void **state) {
    (void)state;
    const cJSON *result = check(0, "--chip nt6861 " THREE_KEYS);
    const double menu_top = pick_number(result, "keys[0].window[1]");
    assert_near(pick_number(result, "keys[0].max_contact"), ohms_at(menu_top + 0.5, 9500) - 5355,
                0.01);
    const double up_top = pick_number(result, "keys[2].window[1]");
    assert_near(pick_number(result, "keys[0].self_press"), ohms_at(up_top + 1.5, 10500) - 4845,
                0.1);
    // Sooner than that, a leaking menu drags another key out of its window.
    double least = 0;
    for (int key = 1; key <= 2; key++) {
        const double bottom = pick_number(result, test_format("keys[%d].window[0]", key));
        const double ohms = 0.95 * pick_number(result, test_format("keys[%d].ohms", key));
        least = fmax(least, 1 / (1 / ohms_at(bottom + 0.5, 10500) - 1 / ohms) - 4845);
    }
    assert_near(pick_number(result, "keys[0].min_leakage"), least, 0.1);
}

static void crossings_take_the_time_of_an_exponential(void **state) {
    (void)state;
    const cJSON *result = check(0, "--chip nt6861 " THREE_KEYS " --c 1u --bounce 5ms");
    const double low = pick_number(result, "keys[2].window[0]");
    const double high = pick_number(result, "keys[2].window[1]") + 1;
    const double rest = 64 * 5100.0 / 15100;
    assert_string_equal(pick_text(result, "keys[0].release[0].key"), "down");
    assert_string_equal(pick_text(result, "keys[0].press[0].key"), "up");
    assert_int_equal(pick_count(result, "keys[2].release"), 0);
    assert_near(pick_number(result, "keys[0].release[1].time"),
                10e-3 * log((64 - low) / (64 - high)), 1e-8);
    assert_near(pick_number(result, "keys[0].press[0].time"),
                parallel(5100, 10000) * 1e-6 * log((high - rest) / (low - rest)), 1e-8);
    const double longest = 10.5e-3 * log((64.5 - low) / (63.5 - high));
    assert_near(pick_number(result, "keys[0].release[1].longest"), longest, 1e-8);
    assert_near(pick_number(result, "debounce"), longest + 5e-3 + 375e-6, 1e-8);
}

static void a_measured_voltage_is_explained(void **state) {
    (void)state;
    const cJSON *result =
        check(0, "--chip nt6861 " THREE_KEYS " --measured 2.5V --firmware builtin");
    assert_string_equal(pick_text(result, "measured.reads_as"), "down");
    assert_triple(result, "measured.if_held[0].contact", 9500 - 5355, 10000 - 5100, 10500 - 4845);
    assert_string_equal(pick_text(result, "measured.if_held[0].cause"), "worn");
    assert_string_equal(pick_text(result, "measured.if_held[1].cause"), "healthy");
    assert_string_equal(pick_text(result, "measured.if_held[2].cause"), "beyond");
    assert_int_equal(pick_integer(result, "firmware[0].measured"), 2);
    const char *text =
        monsim("ladder check --chip nt6861 " THREE_KEYS " --measured 5V --held UP").out;
    assert_contains(text, "5 V reads as no key");
    assert_contains(text, "it does not close");
}

static void the_firmware_is_pressed_at_the_corners(void **state) {
    (void)state;
    const cJSON *good = check(0, "--chip nt6861 --chip nt68p61a --chip nt6862 --pullup 10k --key "
                                 "up=18k --key menu=5k1 --tolerance 1%% --firmware builtin");
    assert_int_equal(pick_integer(good, "firmware[2].presses[0].keys_high.decoded"), 3);
    // The built-in window of down ends at code 34; 11k gives 33 nominally and 35 at a corner.
    const char *ladder = "--chip nt6861 --pullup 10k --key menu=5k1 --key down=11k";
    const cJSON *bad = check(1, "%s --firmware builtin", ladder);
    assert_string_equal(pick_text(bad, "findings[0].code"), "firmware-mismatch");
    assert_int_equal(pick_integer(bad, "firmware[0].presses[1].nominal.decoded"), 2);
    assert_int_equal(pick_integer(bad, "firmware[0].presses[1].keys_high.decoded"), 0);
    check(0, "%s --firmware builtin --patch", ladder);
    check(1, "%s --firmware builtin --patch --expect menu=7", ladder);
}

static void a_slow_release_fires_another_key(void **state) {
    (void)state;
    const cJSON *result =
        check(1, "--chip nt6861 " THREE_KEYS " --c 10u --firmware builtin --patch");
    assert_int_equal(pick_integer(result, "firmware[0].presses[0].nominal.stray"), 3);
    assert_true(pick_number(result, "debounce") > 0.1);
}

static void a_scenario_gives_the_board_and_flags_override_it(void **state) {
    (void)state;
    const char *path = scratch_write_json(
        "two.json",
        "{'duration':'1s','mcu':{'chip':'nt6861'},'tolerances':{'resistors':'2%%'},"
        "'board':{'circuit':['R1 AD0 0 100k'],'ladders':{"
        "'osd':{'pin':'AD0','pullup':'10k','keys':{'menu':'5k6','up':'18k'}},"
        "'more':{'pin':'AD1','pulldown':'10k','tolerance':'1%%','keys':{'x':'10k'}}}}}");
    const cJSON *result = check(0, "%s", path);
    assert_near(pick_number(result, "keys[0].volts[0]"), divider(parallel(5488, 100e3), 10200),
                1e-9);
    assert_near(pick_number(result, "keys[2].volts[2]"), divider(10100, 9900), 1e-9);
    result = check(0, "%s --ladder more --chip wt6018 --key X=30k --key y=5k --vdd 4V", path);
    assert_near(pick_number(result, "keys[0].volts[1]"), 1, 1e-9);
    assert_int_equal(pick_count(result, "keys"), 2);
    assert_refused(monsim("ladder check %s --key a=1k", path), "choose with --ladder");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(levels_margin_and_codes_follow_the_divider),
        cmocka_unit_test(wiring_and_the_pins_pullup_count),
        cmocka_unit_test(overlaps_and_the_linear_range_fail),
        cmocka_unit_test(one_set_of_windows_must_suit_every_chip),
        cmocka_unit_test(two_keys_together_can_read_as_a_third),
        cmocka_unit_test(contact_and_leakage_limits_are_where_a_window_ends),
        cmocka_unit_test(crossings_take_the_time_of_an_exponential),
        cmocka_unit_test(a_measured_voltage_is_explained),
        cmocka_unit_test(the_firmware_is_pressed_at_the_corners),
        cmocka_unit_test(a_slow_release_fires_another_key),
        cmocka_unit_test(a_scenario_gives_the_board_and_flags_override_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

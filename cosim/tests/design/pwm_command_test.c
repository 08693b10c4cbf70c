#include "cosim/tests/support/program.h"
#include "cosim/tests/support/wav_volts.h"

#include <math.h>
#include <string.h>

#define IDEAL "pwm --pullup 4k7 --supply 5V --stage 10k:100n --r-on 0"

static const double PERIOD = 32e-6, CHARGING = 14.7e3 * 100e-9, EMPTYING = 10e3 * 100e-9;

typedef struct {
    double mean, ripple;
} Level;

// One pole that charges towards 5 V with one time constant, and empties with another.
static Level ideal_level(int code) {
    const double high = PERIOD * code / 256, low = PERIOD - high;
    const double a = exp(-high / CHARGING), b = exp(-low / EMPTYING);
    const double top = 5 * (1 - a) / (1 - a * b), bottom = top * b;
    return (Level){(5 * high + (top - bottom) * (EMPTYING - CHARGING)) / PERIOD, top - bottom};
}

static double mean_of(const cJSON *result, int code) {
    return pick_number(result, test_format("codes[%d].mean", code));
}

static void every_figure_follows_from_the_formulas_for_one_pole(void **state) {
    (void)state;
    const cJSON *result = monsim_json(0, IDEAL);
    assert_int_equal(pick_count(result, "codes"), 256);
    const double top = ideal_level(255).mean, step = top / 255;
    double inl = 0, ripple = 0;
    for (int code = 0; code < 256; code++) {
        const cJSON *entry = pick(result, test_format("codes[%d]", code));
        const Level level = ideal_level(code);
        assert_int_equal(pick_integer(entry, "code"), code);
        assert_near(pick_number(entry, "mean"), level.mean, 1e-8);
        assert_near(pick_number(entry, "ripple"), level.ripple, 1e-8);
        inl = fmax(inl, fabs(level.mean / step - code));
        ripple = fmax(ripple, level.ripple);
    }
    assert_near(mean_of(result, 128), 2.024, 0.0005);
    assert_near(pick_number(result, "inl"), inl, 1e-6);
    assert_near(pick_number(result, "ripple"), ripple, 1e-8);
    assert_near(pick_number(result, "step"), step, 1e-9);
    assert_near(pick_number(result, "least_step"), ideal_level(1).mean, 1e-8);
    assert_near(pick_number(result, "largest_step"), top - ideal_level(254).mean, 1e-8);
    // Half a step is 1/510 of the way.
    const double rising = 1 / (255.0 / 256 / CHARGING + 1.0 / 256 / EMPTYING);
    assert_near(pick_number(result, "rise"), rising * log(510), 2e-6);
    assert_near(pick_number(result, "fall"), EMPTYING * log(510), 2e-6);
    // The pull-up's current, and the full capacitor's through 10k.
    assert_near(pick_number(result, "pin.current"), 5 / 4.7e3 + top / 10e3, 1e-7);
    assert_near(pick_number(result, "pin.volts[1]"), 5 - (5 - top) * 4.7 / 14.7, 2e-4);
}

static void less_ripple_is_shown_with_what_it_costs_in_settling(void **state) {
    (void)state;
    const ShellResult shown = monsim("pwm --pullup 4k7 --stage 24k:1u --r-on 0");
    assert_contains(shown.out, "Mean ");
    assert_contains(shown.out, "Ripple         1.52");
    assert_contains(shown.out, "rise 178.8 ms, fall 149.6 ms"); // ln 510 × 28.7 ms and × 24 ms
    const cJSON *slow = monsim_json(0, "pwm --pullup 4k7 --stage 1M:1000u --r-on 0");
    assert_near(pick_number(slow, "fall"), 1000 * log(510), 1e-3);
}

static void each_chip_brings_its_rate_its_pins_and_its_lowest_code(void **state) {
    (void)state;
    const cJSON *result = monsim_json(0, "pwm --chip wt6018 --pin DA8 --stage 100k:100n");
    assert_false(pick_bool(result, "pin.open_drain"));
    assert_near(pick_number(result, "frequency"), 62500, 0);
    assert_int_equal(pick_integer(result, "first_code"), 1);
    assert_near(mean_of(result, 0), 0, 1e-9);
    assert_near(mean_of(result, 128), 5 / (1 + 100250.0 / 100080), 1e-5);
    assert_near(pick_number(result, "step"), (mean_of(result, 255) - mean_of(result, 1)) / 254,
                1e-9);

    result = monsim_json(0, "pwm --chip nt6861 --clock 4MHz --vdd 4.5 --pullup 10k --stage 1k:1n");
    assert_near(pick_number(result, "frequency"), 15625, 0);
    assert_near(mean_of(result, 0), 4.5 * 100 / 10100, 1e-9);
}

static void a_pin_past_its_limits_is_a_finding(void **state) {
    (void)state;
    assert_int_equal(pick_count(monsim_json(0, IDEAL " --strict"), "findings"), 0);
    const cJSON *result = monsim_json(0, "pwm --pullup 1k --supply 12V --stage 100k:1u");
    assert_string_equal(pick_text(result, "findings[0].code"), "pin-overcurrent");
    // The pull-up is harmless here, but a step down empties the capacitor through the pin.
    result = monsim_json(1, "pwm --pullup 10k --stage 100:1u --strict");
    assert_near(pick_number(result, "pin.current"), pick_number(result, "high") / 200, 0.5e-3);
    result = monsim_json(1, "pwm --chip wt6018 --pullup 10k --supply 12V --stage 47k:1u --strict");
    assert_contains(pick_text(result, "findings[0].message"), "allows -300 mV to 10.5 V");
}

static void it_gives_the_code_for_a_voltage(void **state) {
    (void)state;
    const cJSON *result =
        monsim_json(0, IDEAL " --volts %.6f --volts 0", ideal_level(77).mean + 0.005);
    assert_int_equal(pick_integer(result, "wanted[0].code"), 77);
    assert_int_equal(pick_integer(result, "wanted[1].code"), 0);
    assert_false(pick_bool(monsim_json(1, IDEAL " --volts 5.5"), "wanted[0].reached"));
}

static const char JOINED[] =
    "{'duration': '160ms', 'mcu': {'chip': 'nt6861', 'firmware': 'none'},"
    " 'board': {'filters': {"
    "    'a': {'pin': 'DAC0', 'pullup': '4k7', 'stages': [{'r': '10k', 'c': '47n'}]},"
    "    'b': {'pin': 'DAC1', 'pullup': '10k', 'supply': '12V',"
    "          'stages': [{'r': '22k', 'c': '22n'}, {'r': '10k', 'c': '10n'}]}},"
    "  'circuit': ['R1 a b 100k', 'R2 b bias 220k', 'V1 bias 0 3']},"
    " 'events': [{'at': 0, 'write': {'DACH0': 40, 'DACH1': 0}},"
    "            {'at': '31.999ms', 'write': {'DACH1': 255}},"
    "            {'at': '95.999ms', 'write': {'DACH1': 0}}],"
    " 'measure': {'high': {'mean': 'b', 'from': '92.8ms', 'to': '96ms'},"
    "             'rise': {'settle': 'b', 'within': %.9f, 'from': '32ms', 'to': '96ms'},"
    "             'fall': {'settle': 'b', 'within': %.9f, 'from': '96ms'}}}";

static void a_scenario_gives_what_the_emulated_chip_does_on_that_board(void **state) {
    (void)state;
    scratch_write_json("joined.json", JOINED, 1.0, 1.0);
    assert_refused(monsim("pwm joined.json"), "pick one with --filter (a and b)");
    assert_refused(monsim("pwm joined.json --filter c"), "unknown filter \"c\"");
    assert_contains(monsim("pwm joined.json --filter B").out, "stay at code 128");
    const cJSON *result = monsim_json(0, "pwm joined.json --filter b --others 40");
    const double half_step = pick_number(result, "step") / 2;
    const cJSON *run = run_scenario(0, JOINED, half_step, half_step);
    assert_near(mean_of(result, 255), pick_number(run, "measures.high.value"), 1e-7);
    assert_near(pick_number(result, "rise"), pick_number(run, "measures.rise.value"), 1e-6);
    assert_near(pick_number(result, "fall"), pick_number(run, "measures.fall.value"), 1e-6);

    result = monsim_json(0, "pwm joined.json --filter a --set 'board.circuit=[]' --stage 10k:100n "
                            "--r-on 0");
    assert_near(mean_of(result, 100), ideal_level(100).mean, 1e-8);
}

static void the_tables_build_and_straighten_the_curve(void **state) {
    (void)state;
    require_program("cl65");
    assert_int_equal(monsim(IDEAL " --filter '2 */ V-size' --table t.s").status, 0);
    assert_int_equal(monsim(IDEAL " --filter '2 */ V-size' --table t.h").status, 0);
    scratch_write_text("t.c", "#include \"t.h\"\n#include <stdio.h>\n"
                              "int main(void) { fwrite(n2____v_size_linear, 1, 256, stdout); }\n");
    assert_int_equal(shell("cl65 -t none -o t.bin t.s && cc -o t t.c && ./t | cmp - t.bin").status,
                     0);
    const unsigned char *table = (unsigned char *)read_whole_file(scratch_path("t.bin"), NULL);
    const double top = ideal_level(255).mean, largest_step = top - ideal_level(254).mean;
    for (int setting = 0; setting < 256; setting++) {
        assert_near(ideal_level(table[setting]).mean, top * setting / 255, largest_step / 2);
    }
}

static void the_previews_show_a_step_and_a_ramp(void **state) {
    (void)state;
    size_t count;
    monsim_json(0, IDEAL " --wav step.wav --codes 192:0 --duration 64ms --rate 31250");
    const double *volts = wav_volts("step.wav", &count);
    assert_int_equal(count, 2000);
    assert_near(volts[0], ideal_level(192).mean, 1e-5);
    assert_near(volts[99], ideal_level(192).mean, 1e-5);
    assert_near(volts[150] / volts[120], exp(-30 * PERIOD / EMPTYING), 1e-5);
    assert_near(volts[1999], ideal_level(192).mean, 1e-5);

    // Each code has 500 samples, and has settled by its last.
    monsim_json(0, IDEAL " --wav ramp.wav --shape ramp --duration 4.096s --rate 31250");
    volts = wav_volts("ramp.wav", &count);
    assert_int_equal(count, 256 * 500);
    for (int code = 0; code < 256; code++) {
        assert_near(volts[500 * code + 499], ideal_level(code).mean, 1e-5);
    }
    monsim_json(0, IDEAL " --wav line.wav --shape linearised --duration 4.096s --rate 31250");
    assert_near(wav_volts("line.wav", &count)[500 * 128 + 499], 4.971 * 128 / 255, 0.012);
}

static void the_plot_has_its_four_panels_and_keeps_names_as_text(void **state) {
    (void)state;
    monsim_json(0, IDEAL " --filter '<b>&' --plot p.svg");
    const char *svg = read_whole_file(scratch_path("p.svg"), NULL);
    const char *const parts[] = {"&#60;b&#62;&#38;", "Transfer curve", "Non-linearity", "Ripple",
                                 "6.235 ms down"};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        assert_contains(svg, parts[i]);
    }
}

static void impossible_and_wrongly_typed_values_are_refused(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"--stage 10k:100n", "--pullup is missing"},
        {"--pullup 4k7", "--stage is missing"},
        {"--pullup 4k7 --stage 10k", "is not R:C"},
        {"--pullup 4k7 --stage 100nF:10k", "--stage 100nF:10k (R:C)"},
        {"--pullup 4k7 --stage 10k:-1n", "cannot be negative"},
        {"--pullup 4k7 --stage 10k:100", "out of range"},
        {"--pullup 4k7 --stage 1M:1", "more than a day"},
        {"--pullup 5V --stage 10k:100n", "--pullup"},
        {"--pullup 0 --r-on 0 --stage 10k:100n", "in conflict"},
        {"--pullup 4k7 --stage 10k:100n --load 0", "moves the output by less than"},
        {"--pullup 4k7 --stage 10k:100n --supply lots", "--supply"},
        {"--pullup 4k7 --stage 10k:100n --chip 6502", "has no PWM"},
        {"--pullup 4k7 --stage 10k:100n --pin SDA", "no PWM output"},
        {"--pullup 4k7 --stage 10k:100n --chip nt6862 --pin DAC13", "has no pin \"DAC13\""},
        {"--pullup 4k7 --stage 10k:100n --filter vdd", "already the name"},
        {"--pullup 4k7 --stage 10k:100n --shape ramp", "needs --wav"},
        {"--pullup 4k7 --stage 10k:100n --wav a.wav --codes 0:256", "from 0 to 255"},
        {"--pullup 4k7 --stage 10k:100n --wav a.wav --duration 9000s", "a preview can have"},
        {"--pullup 4k7 --stage 10k:100n --plot a.png", "must end in .svg"},
        {"--chip wt6018 --pin DAC8 --supply 12V --stage 10k:1u", "needs --pullup"},
        {"design --ripple 1mV --settle 10", "--settle"},
        {"design --ripple 0 --settle 10ms", "--ripple"},
        {"design --ripple 1mV --settle 0", "must be above 0"},
        {"design --ripple 1mV --settle 10ms --range 4:1", "is not LOW:HIGH"},
        {"design --ripple 1mV --settle 10ms --series E7", "--series"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_refused(monsim("pwm %s", CASES[i][0]), CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_figure_follows_from_the_formulas_for_one_pole),
        cmocka_unit_test(less_ripple_is_shown_with_what_it_costs_in_settling),
        cmocka_unit_test(each_chip_brings_its_rate_its_pins_and_its_lowest_code),
        cmocka_unit_test(a_pin_past_its_limits_is_a_finding),
        cmocka_unit_test(it_gives_the_code_for_a_voltage),
        cmocka_unit_test(a_scenario_gives_what_the_emulated_chip_does_on_that_board),
        cmocka_unit_test(the_tables_build_and_straighten_the_curve),
        cmocka_unit_test(the_previews_show_a_step_and_a_ramp),
        cmocka_unit_test(the_plot_has_its_four_panels_and_keeps_names_as_text),
        cmocka_unit_test(impossible_and_wrongly_typed_values_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

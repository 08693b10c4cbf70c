#include "cosim/tests/support/program.h"

#include <stdio.h>

// 31.25 kHz at 100 samples a period: H is low for 12 of them, and "v" is 4 V for 25, else -1 V.
static void write_source(void) {
    FILE *file = fopen(scratch_path("in.csv"), "w");
    fputs("Time (ns),H,v (V)\n", file);
    for (int n = 0; n < 5000; n++) {
        fprintf(file, "%d,%d,%d\n", 320 * n, n % 100 >= 12, n % 100 < 25 ? 4 : -1);
    }
    fclose(file);
}

static void the_summary_has_each_channels_figures(void **state) {
    (void)state;
    write_source();
    const cJSON *result = monsim_json(0, "wave in.csv");
    assert_string_equal(pick_text(result, "format"), "csv");
    assert_near(pick_number(result, "duration"), 1.6e-3, 0);
    assert_string_equal(pick_text(result, "channels[1].name"), "v");
    assert_near(pick_number(result, "channels[1].min"), -1, 0);
    assert_near(pick_number(result, "channels[1].max"), 4, 0);
    assert_near(pick_number(result, "channels[1].mean"), 0.25, 1e-12);
    assert_near(pick_number(result, "channels[0].duty"), 0.88, 1e-12);
    assert_contains(monsim("wave in.csv --channel V").out, "31.25 kHz");
}

static void every_format_converts_to_every_other(void **state) {
    (void)state;
    write_source();
    const char *const formats[] = {"wav", "vcd", "csv", "sr", "bin"};
    for (size_t i = 0; i < 25; i++) {
        const char *first = formats[i / 5], *second = formats[i % 5];
        if (i % 5 == 0) {
            monsim_json(0, "wave in.csv --to a.%s", first);
        }
        const cJSON *written = monsim_json(0, "wave a.%s %s --to b.%s", first,
                                           i / 5 == 4 ? "--rate 3125000" : "", second);
        const char *flags =
            i % 5 == 4 ? test_format("--rate %.0f", pick_number(written, "output.rate")) : "";
        const cJSON *result = monsim_json(0, "wave b.%s %s", second, flags);
        assert_near(pick_number(result, "duration"), 1.6e-3, 0.33e-6);
        assert_near(pick_number(result, "channels[0].frequency"), 31250, 0.5);
        assert_near(pick_number(result, "channels[0].duty"), 0.88, 0.002);
        assert_near(pick_number(result, "channels[1].duty"), 0.25, 0.002);
        assert_near(pick_number(result, "channels[1].max"),
                    i / 5 < 4 && i % 5 < 4 ? 4
                    : i % 5 == 0           ? 5
                                           : 1,
                    1e-6);
    }
}

static void sigrok_opens_our_session_and_it_is_reproducible(void **state) {
    (void)state;
    require_program("sigrok-cli");
    write_source();
    monsim_json(0, "wave in.csv --to one.sr");
    assert_int_equal(
        shell("TZ=JST-9 " MONSIM " wave in.csv --to two.sr && cmp one.sr two.sr").status, 0);
    assert_contains(shell("sigrok-cli -i one.sr -P pwm:data=H").out, "88.0");
    assert_contains(shell("sigrok-cli -i one.sr -O analog").out, "v: -1.0");
    assert_contains(shell("sigrok-cli -i one.sr --show").out, "Samplerate: 3125000");
}

static void losses_are_reported(void **state) {
    (void)state;
    write_source();
    assert_contains(monsim("wave in.csv --to c.wav --to-full-scale 4.5").err,
                    "4400 samples were clipped");
    assert_contains(monsim("wave in.csv --to c.wav --to-rate 48k").err, "raise --to-rate");
}

static void bad_requests_are_refused(void **state) {
    (void)state;
    write_source();
    assert_refused(monsim("wave in.csv --to in.csv"), "overwrite an input");
    assert_refused(monsim("wave in.csv --to x.doc"), ".vcd");
    assert_refused(monsim("wave in.csv --to x.flac"), "655350");
    assert_refused(monsim("wave in.csv --channel 3"), "H and v");
    assert_refused(monsim("wave in.csv --logic"), "needs --to");
    assert_refused(monsim("wave missing.wav"), "missing.wav");
    const char *const formats[] = {"wav", "vcd", "csv", "bin"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        assert_int_equal(
            shell("ulimit -f 1; " MONSIM " wave in.csv --to small/x.%s >/dev/null", formats[i])
                .status,
            3);
        assert_int_not_equal(shell("test -e small").status, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_summary_has_each_channels_figures),
        cmocka_unit_test(every_format_converts_to_every_other),
        cmocka_unit_test(sigrok_opens_our_session_and_it_is_reproducible),
        cmocka_unit_test(losses_are_reported),
        cmocka_unit_test(bad_requests_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

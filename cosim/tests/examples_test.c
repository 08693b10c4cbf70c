// The scenarios that ship with the product, and the firmware projects that users start from.
#include "cosim/tests/support/firmware_trial.h"
#include "scenarios/firmware/builtin.h"

#include <glob.h>
#include <string.h>

#define EXAMPLES SOURCE_DIR "/scenarios/"

static void assert_passes(const char *path, const char *options) {
    const ShellResult run = monsim("run '%s' --strict --out out %s", path, options);
    if (run.status != 0) {
        fail_msg("%s %s:\n%s%s", path, options, run.out, run.err);
    }
}

static void every_example_passes_strictly(void **state) {
    (void)state;
    glob_t found;
    assert_int_equal(glob(EXAMPLES "*.json", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        if (strstr(strrchr(found.gl_pathv[i], '/'), "schema") == NULL) {
            assert_passes(found.gl_pathv[i], "");
        }
    }
    globfree(&found);
}

static void the_common_examples_pass(void **state) {
    static const char *const NAMES[] = {"key_ladder",     "pwm_step",       "mode_change",
                                        "wav_replay",     "edid_read",      "dpms",
                                        "composite_sync", "settings_memory"};
    for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++) {
        assert_passes(test_format(EXAMPLES "%s.json", NAMES[i]),
                      test_format("--set mcu.chip=%s", (const char *)*state));
    }
}

static void the_recording_can_be_made_again(void **state) {
    (void)state;
    assert_passes(EXAMPLES "record_sync.json", "");
    assert_int_equal(shell("cmp out/sync_640x480_75.wav '" EXAMPLES "sync_640x480_75.wav'").status,
                     0);
}

// With 12 V, 10k, 47k and 1M, a register of 132 gives 5.3 V.
static void the_first_scenario_of_the_manual_passes(void **state) {
    (void)state;
    Trial trial = {
        .chip = "nt6861",
        .board = "'filters':{'brightness':{'pin':'DAC0','pullup':'10k','supply':'12V',"
                 "'stages':[{'r':'47k','c':'100n'}],'load':'1M'}},"
                 "'ladders':{'osd':{'pin':'AD0','pullup':'10k','wiring':'parallel','c':'10n',"
                 "'keys':{'menu':'5k1','down':'9k1','up':'18k'}}}",
    };
    trial_event(&trial, 0, "'vga':'640x480@60'");
    trial_event(&trial, 100, "'ddc':{'read':'edid'}");
    trial_event(&trial, 200, "'press':'up','for':'150ms'");
    trial_measure(&trial, 100, "'register':'VCNT','expect':[2085,2086]");
    trial_measure(&trial, 600, "'mean':'brightness','from':'550ms','expect':['5V','7V']");
    trial_run(&trial);
}

static void board14_changes_a_dac_each_frame(void **state) {
    const char *chip = *state;
    const cJSON *result = monsim_json(
        0,
        "run '" BUILD_DIR "/scenarios/bench/board14_%s.json' --strict --out out --set duration=1s "
        "--set 'measure.frames.expect=[74,76]'",
        chip);
    assert_string_equal(pick_text(result, "chip"), chip);
    assert_string_equal(pick_text(result, "files[0]"), "dac.wav");
}

static void make_builds_the_embedded_image_from_the_embedded_sources(void **state) {
    const char *chip = *state;
    BuiltinFirmware builtin;
    require_program("make");
    assert_true(builtin_firmware_find(chip, &builtin));
    assert_int_equal(shell("mkdir %s", chip).status, 0);
    for (size_t i = 0; i < builtin.source_count; i++) {
        scratch_write_text(test_format("%s/%s", chip, builtin.sources[i].name),
                           builtin.sources[i].text);
    }
    const ShellResult made = shell("MAKEFLAGS= make -s -C %s", chip);
    assert_string_equal(made.err, "");
    size_t size = 0;
    const char *image = read_whole_file(scratch_path(test_format("%s/firmware.bin", chip)), &size);
    assert_int_equal(size, builtin.image_size);
    assert_memory_equal(image, builtin.image, size);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_example_passes_strictly),
        ON_EVERY_CHIP(the_common_examples_pass),
        cmocka_unit_test(the_recording_can_be_made_again),
        cmocka_unit_test(the_first_scenario_of_the_manual_passes),
        ON_EVERY_CHIP(board14_changes_a_dac_each_frame),
        ON_EVERY_CHIP(make_builds_the_embedded_image_from_the_embedded_sources),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

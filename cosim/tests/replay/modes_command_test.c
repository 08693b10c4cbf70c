#include "cosim/tests/support/program.h"

#include <math.h>
#include <string.h>

static const cJSON *mode_named(const cJSON *result, const char *name) {
    const cJSON *mode = NULL;
    cJSON_ArrayForEach(mode, pick(result, "modes")) {
        if (strcmp(pick_text(mode, "name"), name) == 0) {
            return mode;
        }
    }
    return NULL;
}

static bool collide(const cJSON *result, const char *a, const char *b) {
    const cJSON *pair = NULL;
    cJSON_ArrayForEach(pair, pick(result, "collisions")) {
        if (strcmp(pair->child->valuestring, a) == 0 &&
            strcmp(pair->child->next->valuestring, b) == 0) {
            return true;
        }
    }
    return false;
}

static void windows_follow_from_the_datasheet(void **state) {
    (void)state;
    // 31,468.75 Hz for 8.192 ms is 257.8 lines, and 16.683 ms is 2,085.4 steps of 8 µs.
    const cJSON *result = monsim_json(0, "modes --chip nt6861 --clock-tolerance 6%%");
    const cJSON *mode = mode_named(result, "640x480@60");
    assert_int_equal(pick_integer(mode, "hcnt[0]"), 243);
    assert_int_equal(pick_integer(mode, "hcnt[1]"), 275);
    assert_int_equal(pick_integer(mode, "vcnt[0]"), 1960);
    assert_int_equal(pick_integer(mode, "vcnt[1]"), 2211);
    assert_int_equal(pick_integer(mode, "lines[1]"), 525);
    assert_null(mode_named(result, "720x576i@50"));

    mode = mode_named(monsim_json(0, "modes --chip wt6018 --all"), "2560x1600@85");
    assert_true(pick_bool(mode, "overflows") && !pick_bool(mode, "in_range"));
    // 32 pixels at 268.5 MHz last 119 ns, and the glitch filter takes out what is under 125 ns.
    mode = mode_named(monsim_json(0, "modes --chip nt6861 --all"), "2560x1600@60rb");
    assert_false(pick_bool(mode, "in_range"));
}

typedef struct {
    const char *chip, *firmware, *flags, *write, *h_window;
} Counting;

// Readings at many moments meet the counters in many phases.
static void read_counters(const Counting *counting, const char *mode, int clock_hz,
                          double ranges[2][2]) {
    const char *measures = "";
    enum { READINGS = 24 };
    for (int i = 0; i < 2 * READINGS; i++) {
        measures = test_format("%s'm%d': {'register': '%s', 'at': '%dms'},", measures, i,
                               i % 2 == 0 ? "HCNT" : "VCNT", 120 + 37 * (i / 2));
    }
    const cJSON *result =
        run_scenario(0,
                     "{'duration': '1s', 'mcu': {'chip': '%s', 'firmware': '%s', 'clock': %d}, "
                     "'events': [%s {'at': 0, 'vga': '%s'}], 'measure': {%s}}",
                     counting->chip, counting->firmware, clock_hz, counting->write, mode, measures);
    for (int i = 0; i < 2 * READINGS; i++) {
        const double value = pick_number(result, test_format("measures.m%d.value", i));
        ranges[i % 2][0] = fmin(ranges[i % 2][0], value);
        ranges[i % 2][1] = fmax(ranges[i % 2][1], value);
    }
}

static void the_emulated_counters_stay_within_the_windows_and_reach_their_ends(void **state) {
    (void)state;
    static const Counting COUNTINGS[] = {
        {"nt6861", "none", "", "{'at': 0, 'write': {'MDCON': '0x0B'}},", "hcnt"},
        {"nt68p61a", "none", "", "", "lines"},
        {"nt6862", "none", "", "{'at': 0, 'write': {'SYNCON': '0xF9'}},", "hcnt"},
        {"nt6862", "none", "--gate 2", "{'at': 0, 'write': {'SYNCON': '0xFB'}},", "hcnt"},
        {"wt6018", "builtin", "", "", "hcnt"},
    };
    static const char *const MODES[] = {"640x480@60", "640x480@75", "1024x768i@87", "1600x1200@85"};
    for (size_t i = 0; i < COUNT_OF(COUNTINGS) * COUNT_OF(MODES); i++) {
        const Counting *counting = &COUNTINGS[i / COUNT_OF(MODES)];
        const char *mode = MODES[i % COUNT_OF(MODES)];
        const cJSON *windows =
            pick(monsim_json(0, "modes --chip %s %s --mode %s --clock-tolerance 6%%",
                             counting->chip, counting->flags, mode),
                 "modes[0]");
        double ranges[2][2] = {{INFINITY, 0}, {INFINITY, 0}};
        read_counters(counting, mode, 7520000, ranges);
        read_counters(counting, mode, 8480000, ranges);
        for (int counter = 0; counter < 2; counter++) {
            const char *key = counter == 0 ? counting->h_window : "vcnt";
            assert_near(ranges[counter][0] - pick_number(windows, test_format("%s[0]", key)), 0.5,
                        0.5);
            assert_near(pick_number(windows, test_format("%s[1]", key)) - ranges[counter][1], 0.5,
                        0.5);
        }
    }
}

static void modes_that_read_the_same_collide(void **state) {
    (void)state;
    const cJSON *result = monsim_json(0, "modes --chip wt6018");
    assert_true(collide(result, "720x400@70", "640x400@70"));
    assert_false(collide(result, "640x400@70", "640x350@70"));
    assert_false(collide(result, "640x480@72", "640x480@75"));
    assert_true(collide(monsim_json(0, "modes --chip wt6018 --clock-tolerance 6%%"), "640x480@72",
                        "640x480@75"));
    assert_false(collide(monsim_json(0, "modes --chip nt6861 --clock-tolerance 6%%"), "640x480@72",
                         "640x480@75"));
    assert_true(collide(monsim_json(0, "modes --chip nt6861 --clock-tolerance 6%% --no-line-count"),
                        "640x480@72", "640x480@75"));
}

static void the_tables_assemble_and_compile_to_the_windows(void **state) {
    (void)state;
    require_program("cl65");
    const char *command =
        "modes --chip nt6861 --mode 640x480@60 --mode 800x600@72 --clock-tolerance 0";
    monsim_json(0, "%s --table windows.s", command);
    monsim_json(0, "%s --table windows.h", command);
    scratch_write_text(
        "use.c",
        "#include \"windows.h\"\nconst ModeWindow *first(void) { return mode_windows; }\n");
    assert_int_equal(shell("cl65 -t none -o windows.bin windows.s && cl65 -t none -c use.c").status,
                     0);
    size_t size = 0;
    const char *bytes = read_whole_file(scratch_path("windows.bin"), &size);
    assert_int_equal(size, 2 * 13);
    assert_memory_equal(bytes, "\x01\x01\x02\x01\x25\x08\x26\x08\x0d\x02\x0d\x02\x00", 13);
    assert_int_equal(bytes[25], 3);
    assert_contains(read_whole_file(scratch_path("windows.h"), NULL),
                    "{  257,  258, 2085, 2086,  525,  525, 0}");
    assert_refused(monsim("%s --table windows.txt", command), ".inc");
}

static void modes_that_a_firmware_does_not_know_are_listed(void **state) {
    (void)state;
    const cJSON *result = monsim_json(1, "modes --chip nt6861 --firmware builtin --mode 640x480@60 "
                                         "--mode gtf:800x600@140 --mode 800x600@75");
    assert_int_equal(pick_count(result, "unrecognised"), 1);
    assert_string_equal(pick_text(result, "unrecognised[0]"), "gtf:800x600@140");
    assert_true(pick_number(result, "modes[0].recognised_after") < 0.4);
    assert_int_not_equal(pick_integer(result, "modes[0].firmware_mode"),
                         pick_integer(result, "modes[2].firmware_mode"));
    assert_refused(monsim("modes --chip nt6861 --firmware none"), "--mode-at");
}

static void a_mode_given_twice_does_not_collide_with_itself(void **state) {
    (void)state;
    const cJSON *result = monsim_json(0, "modes --chip nt6861 --mode 640x480@60 --modeline "
                                         "'25.18 640 656 752 800 480 490 492 525 -hsync -vsync'");
    assert_string_equal(pick_text(result, "modes[1].name"), "640x480@60");
    assert_int_equal(cJSON_GetArraySize(pick(result, "collisions")), 0);
}

static void the_built_in_firmware_knows_all_that_its_edid_advertises(void **state) {
    (void)state;
    run_scenario(0, "{'duration': '100ms', 'mcu': {'chip': 'nt6861'}, 'events': [{'at': '30ms', "
                    "'ddc': {'read': 'edid', 'save': 'edid.bin'}}]}");
    const cJSON *result =
        monsim_json(0, "modes --chip nt6861 --edid out/edid.bin --firmware builtin");
    assert_true(pick_bool(result, "passed"));
    assert_int_not_equal(pick_integer(mode_named(result, "640x480@60"), "firmware_mode"), 0);
    assert_null(mode_named(result, "1920x1440@75"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(windows_follow_from_the_datasheet),
        cmocka_unit_test(the_emulated_counters_stay_within_the_windows_and_reach_their_ends),
        cmocka_unit_test(modes_that_read_the_same_collide),
        cmocka_unit_test(the_tables_assemble_and_compile_to_the_windows),
        cmocka_unit_test(modes_that_a_firmware_does_not_know_are_listed),
        cmocka_unit_test(a_mode_given_twice_does_not_collide_with_itself),
        cmocka_unit_test(the_built_in_firmware_knows_all_that_its_edid_advertises),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

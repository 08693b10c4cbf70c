// `monsim ladder design`, the files that both commands write, and what they refuse.
#include "cosim/tests/support/program.h"

#include <string.h>

#define design(status, ...) monsim_json(status, "ladder design " __VA_ARGS__)

static void a_design_passes_its_own_check(void **state) {
    (void)state;
    static const char *const CASES[] = {
        "--chip nt6861 --keys 8 --series E96 --tolerance 1%",
        "--chip nt6862 --keys 7 --series E96 --wiring series --pulldown free",
        "--chip nt68p61a --keys 4 --pullup 10k --adc-pullup --contact 200 --leakage 2M --c 10n",
        "--chip wt6018 --keys 9 --pins 2 --values '0 1k 2k2 4k7 10k 22k 47k'",
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const cJSON *made = design(0, "%s --save made.json", CASES[i]);
        const cJSON *checked = monsim_json(0, "ladder check made.json");
        assert_true(pick_bool(made, "optimal"));
        assert_true(cJSON_Compare(pick(made, "keys"), pick(checked, "keys"), true));
    }
}

static void one_set_of_resistors_suits_two_chips(void **state) {
    (void)state;
    design(0, "--chip nt6861 --chip nt68p61a --keys 5 --series E96 --save both.json");
    const cJSON *result =
        monsim_json(0, "ladder check both.json --chip nt68p61a --chip nt6861 --patch");
    assert_int_equal(pick_count(result, "firmware"), 2);
}

static void ties_go_to_the_usual_pull_resistor(void **state) {
    (void)state;
    // Each ratio is there three times over.
    const cJSON *result = design(0, "--chip nt6861 --keys 1 --values 470,1k,4k7,10k,47k,100k "
                                    "--tolerance 1%%");
    assert_int_equal(pick_integer(result, "pullup"), 10000);
    assert_int_equal(pick_integer(result, "keys[0].ohms"), 4700);
}

static void kept_resistors_stay(void **state) {
    (void)state;
    const cJSON *result =
        design(0, "'" SOURCE_DIR "/scenarios/key_ladder.json' --keep all --keys 4");
    assert_int_equal(pick_integer(result, "pullup"), 10000);
    assert_int_equal(pick_integer(result, "keys[1].ohms"), 9100);
    assert_int_equal(pick_integer(result, "keys[3].ohms"), 13000); // mid-way from down to up
    // Two close keys set the margin; the third still keeps as far away as the linear range lets it.
    result = design(0, "--chip nt6861 --keys a,b,c --keep a=5k1 --keep b=6k8 --pullup 10k "
                       "--tolerance 1%%");
    assert_int_equal(pick_integer(result, "keys[2].ohms"), 22000);
}

static void the_rest_of_the_board_counts(void **state) {
    (void)state;
    const char *path =
        scratch_write_json("loaded.json", "{'duration':'1s','mcu':{'chip':'nt6861'},"
                                          "'board':{'circuit':['R1 AD0 VDD 20k','R2 AD1 0 47k']}}");
    // 20k beside 20k is a 10k pull-up.
    const char *flags = "--keys 4 --tolerance 0";
    assert_near(pick_number(design(0, "%s %s --pullup 20k", path, flags), "margin"),
                pick_number(design(0, "--chip nt6861 %s --pullup 10k", flags), "margin"), 1e-9);
    design(0, "%s --keys 8 --pins 2 --pulldown free", path);
    assert_refused(monsim("ladder design %s --keys 2 --set 'board.circuit[0]=V1 AD0 0 2'", path),
                   "no key can move it");
}

static void keys_spread_over_pins(void **state) {
    (void)state;
    const cJSON *two = design(0, "--chip nt6861 --keys 7 --pins 2");
    assert_string_equal(pick_text(two, "keys[3].pin"), "AD0");
    assert_string_equal(pick_text(two, "keys[4].pin"), "AD1");
    assert_near(pick_number(two, "margin"),
                pick_number(design(0, "--chip nt6861 --keys 4"), "margin"), 1e-9);
}

static void an_impossible_ladder_comes_with_what_would_work(void **state) {
    (void)state;
    const cJSON *result = design(1, "--chip nt6861 --keys 8");
    assert_false(pick_bool(result, "passed"));
    assert_contains(pick_text(result, "findings[0].message"), "at most");
    const int keys = (int)pick_integer(result, "would_work.keys");
    design(0, "--chip nt6861 --keys %d", keys);
    design(1, "--chip nt6861 --keys %d", keys + 1);
    design(0, "--chip nt6861 --keys 8 --tolerance %g", pick_number(result, "would_work.tolerance"));
    assert_int_equal(pick_integer(result, "would_work.pins"), 2);
    // 16 codes cannot hold 16 keys and idle.
    assert_true(cJSON_IsNull(
        pick(design(1, "--chip wt6018 --keys 16 --wiring series"), "would_work.tolerance")));
}

#define ODD_NAMES "--keys '*/ #error,a\\,<b>&\"?\?/'"

static void the_c_header_decodes_as_the_windows_say(void **state) {
    (void)state;
    require_program("cc");
    const cJSON *result = design(0, "--chip nt6861 " ODD_NAMES " --table keys.h");
    scratch_write_text("decode.c", "#include <stdio.h>\n#include \"keys.h\"\n#include \"keys.h\"\n"
                                   "int main(void) { int i; for (i = 0; i < 64; i++) "
                                   "putchar('0' + ad0_key(i)); return 0; }\n");
    const ShellResult run = shell("cc -std=c89 -pedantic -Wall -Werror decode.c && ./a.out");
    char expected[65] = {0};
    memset(expected, '0', 64);
    for (int key = 0; key < 3; key++) {
        const int64_t high = pick_integer(result, test_format("keys[%d].window[1]", key));
        for (int64_t code = pick_integer(result, test_format("keys[%d].window[0]", key));
             code <= high; code++) {
            expected[code] = (char)('1' + key);
        }
    }
    assert_string_equal(run.out, expected);
}

static void names_stay_text_in_the_plot_and_the_include_file(void **state) {
    (void)state;
    require_program("python3");
    design(0, "--chip nt6861 " ODD_NAMES " --pins 2 --plot keys.svg --table keys.inc");
    assert_int_equal(shell("ca65 keys.inc -o keys.o").status, 0);
    const char *text = shell("python3 -c \"import xml.etree.ElementTree as T; "
                             "print(*T.parse('keys.svg').getroot().itertext())\"")
                           .out;
    assert_contains(text, "<b>&\"?\?/");
    assert_contains(text, "AD1: ");
}

static void wrong_values_get_a_clear_error(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"check", "give a scenario, or --chip"},
        {"check --chip nt6816 --pullup 10k --key a=1k", "nt6861"},
        {"check --chip 6502 --pullup 10k --key a=1k", "6502 has no ADC"},
        {"check --chip nt6861 --chip wt6018", "no thresholds suit both"},
        {"check --chip nt6861 --key a=1k", "--pullup R or --pulldown R"},
        {"check --chip nt6861 --pullup 10k", "--key NAME=R"},
        {"check --chip nt6861 --pullup 0 --key a=1k", "--pullup: 0 Ω is out of range"},
        {"check --chip nt6861 --pullup 10nF --key a=1k", "--pullup: "},
        {"check --chip nt6861 --pullup 1k --pulldown 1k", "a ladder has one of them"},
        {"check --chip nt6861 --pullup 10k --key 4k7", "is not NAME=R"},
        {"check --chip nt6861 --pullup 10k --key =4k7", "a key's name"},
        {"check --chip nt6861 --pullup 10k --key a=-1k", "--key a: -1 kΩ is impossible"},
        {"check --chip nt6861 --pullup 10k --key a=1k --key A=2k", "given twice"},
        {"check --chip nt6861 --pullup 10k --key a=1k --tolerance 5", "did you mean 5%?"},
        {"check --chip nt6861 --pullup 10k --key a=1k --wiring serial", "\"series\""},
        {"check --chip nt6861 --pullup 10k --key a=1k --pin SDA", "no ADC input"},
        {"check --chip nt6861 --pullup 10k --key a=1k --measured 12V", "--measured: 12 V"},
        {"check --chip nt6861 --pullup 10k --key a=1k --patch", "needs --firmware"},
        {"check --chip nt6861 --pullup 10k --key a=1k --firmware absent.bin", "absent.bin"},
        {"design --chip nt6861", "--keys"},
        {"design --chip nt6861 --keys 0", "--keys"},
        {"design --chip nt6861 --keys 2.5", "--keys"},
        {"design --chip nt6861 --keys 3 --series E25", "E24"},
        {"design --chip nt6861 --keys 3 --values 1k,abc", "abc"},
        {"design --chip nt6861 --keys 3 --pins 3", "only 2"},
        {"design --chip nt6861 --keys menu,up --keep meun=1k", "did you mean \"menu\"?"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_refused(monsim("ladder %s", CASES[i][0]), CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_design_passes_its_own_check),
        cmocka_unit_test(one_set_of_resistors_suits_two_chips),
        cmocka_unit_test(ties_go_to_the_usual_pull_resistor),
        cmocka_unit_test(kept_resistors_stay),
        cmocka_unit_test(the_rest_of_the_board_counts),
        cmocka_unit_test(keys_spread_over_pins),
        cmocka_unit_test(an_impossible_ladder_comes_with_what_would_work),
        cmocka_unit_test(the_c_header_decodes_as_the_windows_say),
        cmocka_unit_test(names_stay_text_in_the_plot_and_the_include_file),
        cmocka_unit_test(wrong_values_get_a_clear_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

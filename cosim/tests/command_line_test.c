// What all commands share: options, help, JSON, colour and exit statuses.
#include "cosim/tests/support/program.h"

#include <stdlib.h>
#include <string.h>

static const char *const *command_names(size_t *count) {
    char *lines = shell("basename -s .c '%s'/cosim/cli/commands/*.c", SOURCE_DIR).out;
    const char **names = NULL;
    for (const char *name = strtok(lines, "\n"); name != NULL; name = strtok(NULL, "\n")) {
        ARENA_APPEND(test_arena(), names, *count, name);
    }
    assert_true(*count >= 5);
    return names;
}

static void every_command_has_help_with_an_example(void **state) {
    (void)state;
    size_t count = 0;
    const char *const *names = command_names(&count);
    const char *overview = monsim("--help").out;
    for (size_t i = 0; i < count; i++) {
        const ShellResult help = monsim("%s --help", names[i]);
        assert_int_equal(help.status, 0);
        const char *examples = strstr(help.out, "Examples:");
        assert_non_null(examples);
        assert_contains(examples, test_format("monsim %s", names[i]));
        assert_contains(overview, test_format("\n  %s ", names[i]));
        assert_string_equal(monsim("help %s", names[i]).out, help.out);
    }
}

static void bad_usage_says_what_was_meant(void **state) {
    (void)state;
    assert_refused(monsim("rnu a.json"), "unknown command \"rnu\"; did you mean \"run\"?");
    assert_refused(monsim("run a.json --strcit"), "did you mean \"--strict\"?");
    assert_refused(monsim("run a.json -out x"), "did you mean \"--out\"?");
    assert_refused(monsim("run a.json --out"), "--out: needs a value");
    assert_refused(monsim("run a.json --out --strict"), "--out: needs a value");
    assert_refused(monsim("run a.json --out a --out=b"), "--out: is given twice");
    assert_refused(monsim("run a.json --strict=1"), "--strict: takes no value");
    assert_refused(monsim("run a.json --seed -1"), "--seed: ");
    assert_refused(monsim("run"), "an argument is missing: monsim run SCENARIO...");
    assert_refused(monsim("init a b"), "unexpected argument \"b\"");
    assert_refused(monsim("list pins --chip=nt6681"), "--chip: unknown chip");
    assert_refused(monsim("check -- --json"), "--json: ");
    const ShellResult bare = shell(MONSIM);
    assert_int_equal(bare.status, 2);
    assert_contains(bare.out, "Usage:");
}

static void a_failure_under_json_is_one_object(void **state) {
    (void)state;
    assert_contains(pick_text(monsim_json(2, "run absent.json"), "error"), "absent.json");
    assert_contains(pick_text(monsim_json(2, "run --nonsense"), "error"), "--nonsense");
    assert_contains(monsim("--version").out, pick_text(monsim_json(0, "--version"), "version"));
}

static void a_failed_write_to_standard_output_is_status_3(void **state) {
    (void)state;
    const ShellResult result = monsim("list chips >/dev/full");
    assert_int_equal(result.status, 3);
    assert_contains(result.err, "standard output");
    assert_int_equal(monsim("list modes --json >/dev/full").status, 3);
}

static void tables_line_up_and_users_text_is_harmless(void **state) {
    (void)state;
    scratch_write_json("s.json", "{'title':'a\\u001b[2Jb', 'duration':'1ms', 'mcu':{'chip':'6502'},"
                                 "'measure':{'größe':{'cpu':'cycles'}, '明るさ':{'cpu':'cycles'}, "
                                 "'abcdefgh':{'cpu':'cycles'}}}");
    const char *out = monsim("run s.json").out;
    assert_null(strchr(out, '\033'));
    assert_contains(out, "a?[2Jb");
    assert_contains(out, "\n  größe     cpu");
    assert_contains(out, "\n  明るさ    cpu");
    assert_contains(out, "\n  abcdefgh  cpu");
}

static void colour_is_for_terminals_without_no_color(void **state) {
    (void)state;
    require_program("script");
    const char *in_terminal = "script -qec \"" MONSIM " list chips\" /dev/null";
    assert_contains(shell("TERM=xterm NO_COLOR= %s", in_terminal).out, "\033[1m");
    const char *plain = shell("TERM=xterm NO_COLOR=1 %s", in_terminal).out;
    assert_contains(plain, "nt6861");
    assert_null(strchr(plain, '\033'));
}

static void the_man_page_is_clean_and_has_every_command(void **state) {
    (void)state;
    require_program("groff");
    const ShellResult page = monsim("help --man | groff -man -ww -Tutf8 -P-cbou");
    assert_string_equal(page.err, "");
    assert_contains(page.out, "--junit FILE");
    size_t count = 0;
    const char *const *names = command_names(&count);
    for (size_t i = 0; i < count; i++) {
        assert_contains(page.out, test_format("   monsim %s ", names[i]));
    }
}

static const char *completions(const char *words) {
    return shell(MONSIM " help --bash-completion >completion && bash -c 'source ./completion;"
                        "COMP_WORDS=(monsim %s); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _monsim; "
                        "echo ${COMPREPLY[*]}'",
                 words)
        .out;
}

static void bash_completes_commands_options_values_and_files(void **state) {
    (void)state;
    scratch_write_text("zebra.json", "");
    assert_string_equal(completions("ini"), "init\n");
    assert_string_equal(completions("run --ju"), "--junit\n");
    assert_string_equal(completions("run --strict ze"), "zebra.json\n");
    assert_string_equal(completions("init --chip wt"), "wt6018\n");
    assert_string_equal(completions("init --chip = wt"), "wt6018\n");
    assert_string_equal(completions("list reg"), "registers\n");
    assert_string_equal(completions("run --seed ze"), "\n");
}

static void list_shows_what_scenarios_can_name(void **state) {
    (void)state;
    assert_string_equal(pick_text(monsim_json(0, "list"), "chips[0].name"), "nt6861");
    assert_contains(monsim("list pins --chip NT6862").out, "DAC12");
    assert_contains(monsim("list registers").out, "$18      DACH0");
    assert_contains(monsim("list labels --chip wt6018").out, " edid\n");
    assert_contains(monsim("list modes | grep 640x480@60").out, "31.469 -");
    assert_string_equal(pick_text(monsim_json(0, "list findings"), "findings[0].code"),
                        "watchdog-reset");
    assert_refused(monsim("list pnis"), "did you mean \"pins\"?");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_command_has_help_with_an_example),
        cmocka_unit_test(bad_usage_says_what_was_meant),
        cmocka_unit_test(a_failure_under_json_is_one_object),
        cmocka_unit_test(a_failed_write_to_standard_output_is_status_3),
        cmocka_unit_test(tables_line_up_and_users_text_is_harmless),
        cmocka_unit_test(colour_is_for_terminals_without_no_color),
        cmocka_unit_test(the_man_page_is_clean_and_has_every_command),
        cmocka_unit_test(bash_completes_commands_options_values_and_files),
        cmocka_unit_test(list_shows_what_scenarios_can_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

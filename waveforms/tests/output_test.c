#include "waveforms/base/output.h"
#include "waveforms/tests/support/testing.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static void start(Outputs *outputs, const char *name, const char *text) {
    Error error;
    FILE *stream = outputs_open(outputs, scratch_path(name), &error);
    assert_ok(stream != NULL, error);
    fputs(text, stream);
}

static void files_appear_together_and_only_on_commit(void **state) {
    (void)state;
    shell("mkdir set && printf old > set/a && chmod 640 set/a");
    Outputs *outputs = outputs_create();
    start(outputs, "set/a", "new");
    start(outputs, "set/deep/b", "bee");
    assert_string_equal(shell("cat set/a; ls set/deep").out, "old");
    Error error;
    assert_ok(outputs_commit(outputs, &error), error);
    outputs_destroy(outputs);
    assert_string_equal(shell("cat set/a set/deep/b; ls -A set; stat -c %%a set/a").out,
                        "newbeea\ndeep\n640\n");
}

static void giving_up_leaves_no_file_and_no_folder(void **state) {
    (void)state;
    Outputs *outputs = outputs_create();
    start(outputs, "never/made/c", "text");
    outputs_destroy(outputs);
    assert_int_not_equal(access(scratch_path("never"), F_OK), 0);
}

static void a_kill_leaves_the_earlier_output(void **state) {
    (void)state;
    shell("mkdir killed && printf old > killed/a");
    const pid_t child = fork();
    if (child == 0) {
        start(outputs_create(), "killed/a", test_format("%100000s", "half"));
        raise(SIGKILL);
    }
    int status = 0;
    assert_true(waitpid(child, &status, 0) == child && WIFSIGNALED(status));
    assert_string_equal(shell("cat killed/*").out, "old");
}

static void one_failed_write_commits_nothing(void **state) {
    (void)state;
    shell("mkdir full && printf old > full/a && printf old > full/b");
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, before.rlim_max});
    Outputs *outputs = outputs_create();
    start(outputs, "full/a", "fits");
    start(outputs, "full/b", test_format("%100000s", "does not"));
    Error error;
    const bool committed = outputs_commit(outputs, &error);
    outputs_destroy(outputs);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_true(!committed && error.kind == ERROR_OUTPUT);
    assert_contains(error.message, "full/b");
    assert_string_equal(shell("cat full/*; ls -A full").out, "oldolda\nb\n");
}

static void no_name_of_an_input_can_be_written(void **state) {
    (void)state;
    Outputs *outputs = outputs_create();
    outputs_protect(outputs, scratch_write_text("input", "precious"));
    shell("ln input hard && ln -s input soft");
    const char *const names[] = {"input", "./input", "hard", "soft", "fresh/../input"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        Error error;
        assert_null(outputs_open(outputs, scratch_path(names[i]), &error));
        assert_contains(error.message, "overwrite an input");
    }
    outputs_destroy(outputs);
}

static void a_scenario_stays_in_its_folder(void **state) {
    (void)state;
    shell("mkdir -p jail outside && touch outside/f && ln -s ../outside jail/door && ln -s "
          "../outside/f jail/f");
    Outputs *outputs = outputs_create();
    const char *const names[] = {"../x",   scratch_path("x"), "a/../../x",
                                 "door/x", "door/new/x",      "f"};
    Error error;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_null(outputs_open_inside(outputs, scratch_path("jail"), names[i], &error));
        assert_contains(error.message, "outside the output folder");
    }
    assert_non_null(outputs_open_inside(outputs, scratch_path("jail"), "sub/a..b", &error));
    assert_null(outputs_open_inside(outputs, scratch_path("jail"), "sub/./a..b", &error));
    assert_contains(error.message, "two outputs");
    outputs_destroy(outputs);
    assert_string_equal(shell("ls outside").out, "f\n");
}

static void a_file_in_place_of_a_folder_is_an_output_error(void **state) {
    (void)state;
    scratch_write_text("plain", "");
    Outputs *outputs = outputs_create();
    Error error;
    assert_null(outputs_open(outputs, scratch_path("plain/x"), &error));
    assert_int_equal(error.kind, ERROR_OUTPUT);
    outputs_destroy(outputs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_appear_together_and_only_on_commit),
        cmocka_unit_test(giving_up_leaves_no_file_and_no_folder),
        cmocka_unit_test(a_kill_leaves_the_earlier_output),
        cmocka_unit_test(one_failed_write_commits_nothing),
        cmocka_unit_test(no_name_of_an_input_can_be_written),
        cmocka_unit_test(a_scenario_stays_in_its_folder),
        cmocka_unit_test(a_file_in_place_of_a_folder_is_an_output_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

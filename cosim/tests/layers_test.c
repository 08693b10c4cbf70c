// The rules of docs/architecture.md that a search can check.
#include "waveforms/tests/support/testing.h"

static void assert_nowhere(const char *pattern, const char *places) {
    const ShellResult result = shell("cd '" SOURCE_DIR "' && grep -rnE --include='*.[ch]' "
                                     "--exclude-dir=tests '%s' %s",
                                     pattern, places);
    assert_string_equal(result.out, "");
    assert_int_equal(result.status, 1); // it searched, and found nothing
}

static void includes_point_one_way(void **state) {
    (void)state;
    assert_nowhere("#include \"(mcu|board|cosim|scenarios)/", "waveforms");
    assert_nowhere("#include \"(board|cosim|scenarios)/", "mcu");
    assert_nowhere("#include \"(cosim|scenarios)/", "board");
    assert_nowhere("#include \"cosim/cli/", "--exclude-dir=cli --exclude-dir=bench cosim");
}

static void reading_a_scenario_needs_no_simulation_and_no_tool(void **state) {
    (void)state;
    assert_nowhere("#include \"cosim/(sim|record|run|result)[/.]",
                   "cosim/scenario cosim/sync cosim/format cosim/plot");
    assert_nowhere("#include \"cosim/(debug|design|library|replay|report|spice|sweep)/",
                   "cosim/scenario cosim/sync cosim/format cosim/plot cosim/sim cosim/record");
}

static void chips_and_parts_know_no_files_and_no_json(void **state) {
    (void)state;
    assert_nowhere("cJSON|\\b(fopen|open|file_read|text_read)\\(", "mcu board");
}

static void only_the_command_line_prints_or_exits(void **state) {
    (void)state;
    assert_nowhere("\\b(stdout|stderr)\\b|\\b(printf|puts|exit)\\([^ ]*\\);",
                   "--exclude-dir=cli --exclude-dir=bench --exclude-dir=examples "
                   "waveforms mcu board cosim");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(includes_point_one_way),
        cmocka_unit_test(reading_a_scenario_needs_no_simulation_and_no_tool),
        cmocka_unit_test(chips_and_parts_know_no_files_and_no_json),
        cmocka_unit_test(only_the_command_line_prints_or_exits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Stands in for libFuzzer in ordinary builds: feeds a target each case kept in a folder.
#include "waveforms/tests/fuzz/fuzz.h"
#include "waveforms/tests/support/testing.h"

#include <glob.h>

static void kept_cases_pass(void **folder) {
    glob_t cases;
    assert_int_equal(glob(test_format("%s/*", (const char *)*folder), 0, NULL, &cases), 0);
    for (size_t i = 0; i < cases.gl_pathc; i++) {
        size_t size = 0;
        const char *contents = read_whole_file(cases.gl_pathv[i], &size);
        // An exact copy, so that reading past the end is seen.
        assert_int_equal(LLVMFuzzerTestOneInput(arena_copy(test_arena(), contents, size, 1), size),
                         0);
    }
    globfree(&cases);
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(kept_cases_pass, argv[argc - 1])};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

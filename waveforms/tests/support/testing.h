// What every test includes: cmocka, and helpers for numbers, files and other programs.
// Returned text lives until the test program ends.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "waveforms/base/memory.h"

// cmocka does not declare that a failed assertion never returns, which misleads the analyser.
#ifdef __clang_analyzer__
#include <stdlib.h>
#undef assert_true
#undef assert_false
#undef assert_non_null
#undef fail
#undef skip
#define assert_true(condition) ((condition) ? (void)0 : abort())
#define assert_false(condition) assert_true(!(condition))
#define assert_non_null(pointer) assert_true((pointer) != NULL)
#define fail() abort()
#define skip() abort()
#endif

#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

// For calls that take an Error: shows its message when the call fails.
#define assert_ok(call, error) ((call) ? (void)0 : fail_with((error).message, __FILE__, __LINE__))
_Noreturn void fail_with(const char *message, const char *file, int line);

void check_near(double actual, double expected, double tolerance, const char *expression,
                const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);

Arena *test_arena(void);
#define test_format(...) arena_format(test_arena(), __VA_ARGS__)

// A path inside a folder that is removed when the program ends.
const char *scratch_path(const char *name);
const char *scratch_write(const char *name, const void *bytes, size_t size);
const char *scratch_write_text(const char *name, const char *text);

// The whole file with a NUL after it. `size` may be NULL.
char *read_whole_file(const char *path, size_t *size);

// A path inside the public test data. Skips the test, saying so, where that is absent.
const char *data_path(const char *name);

// Skips the test, saying so, where the program is not installed.
void require_program(const char *name);

typedef struct {
    int status; // 128 + the signal, if one ended it
    char *out;
    char *err;
} ShellResult;

// Runs a command line in the scratch folder.
ShellResult shell(const char *format, ...) PRINTF_LIKE(1);

// Fails the test, showing all that was printed, unless the exit status is 0. Gives standard output.
#define assert_succeeds(result) check_succeeds(result, __FILE__, __LINE__)
const char *check_succeeds(ShellResult result, const char *file, int line);

// In lower case, as JSON results give bytes.
const char *hex_text(const uint8_t *bytes, size_t size);

#include "waveforms/tests/support/testing.h"

#include <ftw.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

void check_near(double actual, double expected, double tolerance, const char *expression,
                const char *file, int line) {
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%s is %.12g, not %.12g within %.3g\n", expression, actual, expected,
                    tolerance);
        _fail(file, line);
    }
}

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (text == NULL || strstr(text, part) == NULL) {
        print_error("\"%s\" is not in: %s\n", part, text != NULL ? text : "(null)");
        _fail(file, line);
    }
}

void fail_with(const char *message, const char *file, int line) {
    print_error("%s\n", message);
    _fail(file, line);
    abort();
}

Arena *test_arena(void) {
    static Arena arena;
    return &arena;
}

static char scratch_folder[512];

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_scratch(void) {
    nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name) {
    if (scratch_folder[0] == '\0') {
        const char *parent = getenv("TMPDIR");
        snprintf(scratch_folder, sizeof scratch_folder, "%s/monsim-test-XXXXXX",
                 parent != NULL ? parent : "/tmp");
        assert_non_null(mkdtemp(scratch_folder));
        atexit(remove_scratch);
    }
    return test_format("%s/%s", scratch_folder, name);
}

const char *scratch_write(const char *name, const void *bytes, size_t size) {
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}

const char *scratch_write_text(const char *name, const char *text) {
    return scratch_write(name, text, strlen(text));
}

char *read_whole_file(const char *path, size_t *size) {
    struct stat status;
    FILE *file = fopen(path, "rb");
    if (file == NULL || fstat(fileno(file), &status) != 0) {
        fail_msg("cannot read %s", path);
        abort();
    }
    char *contents = ARENA_NEW(test_arena(), char, (size_t)status.st_size + 1);
    const size_t length = fread(contents, 1, (size_t)status.st_size, file);
    fclose(file);
    if (size != NULL) {
        *size = length;
    }
    return contents;
}

const char *data_path(const char *name) {
    const char *path = test_format("%s/%s", DATA_DIR, name);
    if (access(path, R_OK) != 0) {
        print_message("skipped: the public test data has no %s\n", name);
        skip();
    }
    return path;
}

void require_program(const char *name) {
    if (shell("command -v '%s'", name).status != 0) {
        print_message("skipped: %s is not installed\n", name);
        skip();
    }
}

ShellResult shell(const char *format, ...) {
    char command[16384];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(command, sizeof command, format, arguments);
    va_end(arguments);
    assert_in_range(length, 1, sizeof command - 1);
    const int status = system(
        test_format("cd '%s' && (%s\n) </dev/null >.stdout 2>.stderr", scratch_path(""), command));
    return (ShellResult){
        .status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
        .out = read_whole_file(scratch_path(".stdout"), NULL),
        .err = read_whole_file(scratch_path(".stderr"), NULL),
    };
}

const char *check_succeeds(ShellResult result, const char *file, int line) {
    if (result.status != 0) {
        fail_with(test_format("exit status %d\n%s%s", result.status, result.err, result.out), file,
                  line);
    }
    return result.out;
}

const char *hex_text(const uint8_t *bytes, size_t size) {
    char *text = ARENA_NEW(test_arena(), char, 2 * size + 1);
    for (size_t i = 0; i < size; i++) {
        snprintf(text + 2 * i, 3, "%02x", bytes[i]);
    }
    return text;
}

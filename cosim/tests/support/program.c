#include "cosim/tests/support/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const cJSON *parse_json(const char *text) {
    static cJSON *kept; // keeps every result reachable, for the leak checker
    cJSON *value = cJSON_ParseWithOpts(text, NULL, true);
    if (value == NULL) {
        fail_msg("not JSON: %.2000s", text);
    }
    kept = kept != NULL ? kept : cJSON_CreateArray();
    cJSON_AddItemToArray(kept, value);
    return value;
}

const cJSON *monsim_json(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *line = arena_format_list(test_arena(), format, arguments);
    va_end(arguments);
    const ShellResult result = monsim("%s --json", line);
    if (result.status != status) {
        fprintf(stderr, "%.8000s%.8000s", result.err, result.out);
        fail_msg("monsim %s: exit status %d, not %d", line, result.status, status);
    }
    return parse_json(result.out);
}

void check_refused(ShellResult result, const char *message, const char *file, int line) {
    check_contains(result.err, message, file, line);
    _assert_int_equal((LargestIntegralType)result.status, 2, file, line);
}

static const char *write_json(const char *name, char *text) {
    for (char *at = strchr(text, '\''); at != NULL; at = strchr(at, '\'')) {
        *at = '"';
    }
    return scratch_write_text(name, text);
}

const char *scratch_write_json(const char *name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *path = write_json(name, arena_format_list(test_arena(), format, arguments));
    va_end(arguments);
    return path;
}

const cJSON *run_scenario(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_json("scenario.json", arena_format_list(test_arena(), format, arguments));
    va_end(arguments);
    return monsim_json(status, "run scenario.json --out out");
}

const cJSON *pick(const cJSON *root, const char *path) {
    while (*path != '\0' && root != NULL) {
        path += *path == '.';
        const size_t length = *path == '[' ? strcspn(path, "]") + 1 : strcspn(path, ".[");
        const char *step = test_format("%.*s", (int)length, path);
        root = *path == '[' ? cJSON_GetArrayItem(root, (int)strtol(step + 1, NULL, 10))
                            : cJSON_GetObjectItemCaseSensitive(root, step);
        path += strlen(step);
    }
    return root;
}

static const cJSON *pick_typed(const cJSON *root, const char *path, int types, const char *noun) {
    const cJSON *value = pick(root, path);
    if (value == NULL || (value->type & types) == 0) {
        fail_msg("%s is not %s in %.900s", path, noun, cJSON_PrintUnformatted(root));
    }
    return value;
}

double pick_number(const cJSON *root, const char *path) {
    return pick_typed(root, path, cJSON_Number | cJSON_Raw, "a number")->valuedouble;
}

int64_t pick_integer(const cJSON *root, const char *path) {
    const double number = pick_number(root, path);
    assert_true(number == (double)(int64_t)number);
    return (int64_t)number;
}

const char *pick_text(const cJSON *root, const char *path) {
    return pick_typed(root, path, cJSON_String, "text")->valuestring;
}

bool pick_bool(const cJSON *root, const char *path) {
    return cJSON_IsTrue(pick_typed(root, path, cJSON_True | cJSON_False, "true or false"));
}

size_t pick_count(const cJSON *root, const char *path) {
    return (size_t)cJSON_GetArraySize(pick_typed(root, path, cJSON_Array | cJSON_Object, "a list"));
}

// The output folder appears once the signal is being caught.
ShellResult monsim_interrupted(const char *folder, const char *arguments) {
    return shell(
        "(until test -d %s; do sleep 0.05; done; kill -INT $(cat pid); kill -INT $(cat pid)) &"
        "sh -c 'echo $$ >pid; exec \"$0\" %s --out %s' " MONSIM,
        folder, arguments, folder);
}

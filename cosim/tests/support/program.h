// Runs the built monsim in the scratch folder, and picks values from its JSON. What is returned
// lives until the test program ends.
#pragma once

#include "waveforms/tests/support/testing.h"

#include <cJSON.h>

#define MONSIM "'" BUILD_DIR "/monsim'"

// The arguments are a piece of a shell command line.
#define monsim(...) shell(MONSIM " %s", test_format(__VA_ARGS__))

// Adds --out, and presses Ctrl-C once the run has begun.
ShellResult monsim_interrupted(const char *folder, const char *arguments);

// Adds --json, checks the exit status, and parses standard output.
const cJSON *monsim_json(int status, const char *format, ...) PRINTF_LIKE(2);

// Checks for exit status 2, and for `message` within standard error.
#define assert_refused(result, message) check_refused(result, message, __FILE__, __LINE__)
void check_refused(ShellResult result, const char *message, const char *file, int line);

// Writes JSON to the scratch folder, with each ' turned into ", and returns the path.
const char *scratch_write_json(const char *name, const char *format, ...) PRINTF_LIKE(2);

// Runs a scenario, written as for scratch_write_json, with its outputs in scratch_path("out").
const cJSON *run_scenario(int status, const char *format, ...) PRINTF_LIKE(2);

// Fails the test unless the text is one JSON value and nothing else.
const cJSON *parse_json(const char *text);

// A path reads like "measures.level.value" or "ddc[0].bytes". `pick` gives NULL where there is no
// such value; the others fail the test, as they do for a value of another type.
const cJSON *pick(const cJSON *root, const char *path);
double pick_number(const cJSON *root, const char *path);
int64_t pick_integer(const cJSON *root, const char *path);
const char *pick_text(const cJSON *root, const char *path);
bool pick_bool(const cJSON *root, const char *path);
size_t pick_count(const cJSON *root, const char *path);

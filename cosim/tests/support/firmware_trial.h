// Builds a scenario for the built-in firmware piece by piece, and runs it. JSON is written with '
// for ", and times are in milliseconds.
#pragma once

#include "cosim/tests/support/program.h"

enum { MONITOR_CHIP_COUNT = 4 };
extern const char *const MONITOR_CHIPS[MONITOR_CHIP_COUNT];

// Runs `test` once for each chip, whose name it gets from *state.
#define CHIP_TEST(test, index, chip)                                                               \
    { #test " on " chip, test, NULL, NULL, (void *)MONITOR_CHIPS[index] }
#define ON_EVERY_CHIP(test)                                                                        \
    CHIP_TEST(test, 0, "nt6861"), CHIP_TEST(test, 1, "nt68p61a"), CHIP_TEST(test, 2, "nt6862"),    \
        CHIP_TEST(test, 3, "wt6018")

// Every text but `chip` may be left NULL.
typedef struct {
    const char *chip;
    const char *mcu;             // further members of `mcu`
    const char *board;           // the members of `board`
    const char *allowed_finding; // the one code that the stimulus is known to cause
    const char *events, *measures;
    int measure_count;
    double end_ms;
    const cJSON *result;
} Trial;

// `verb` is the event's members other than `at`.
void trial_event(Trial *trial, double ms, const char *verb, ...) PRINTF_LIKE(3);

// Each returns the measure's number, for trial_value.
int trial_measure(Trial *trial, double ms, const char *members, ...) PRINTF_LIKE(3);
int trial_expect_memory(Trial *trial, double ms, const char *label, int value);
int trial_expect_dac(Trial *trial, double ms, int channel, int value);

// Runs until the last measure or `end_ms`. Fails the test on a missed expectation, a failed DDC
// request or a finding.
void trial_run(Trial *trial);

double trial_value(const Trial *trial, int measure);

// Where a label of the chip's built-in firmware points in its image.
const uint8_t *builtin_bytes_at(const char *chip, const char *label);

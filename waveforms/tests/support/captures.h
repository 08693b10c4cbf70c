// Captures read whole, for tests to look at.
#pragma once

#include "waveforms/read/capture.h"
#include "waveforms/tests/support/testing.h"

typedef struct {
    CaptureInfo info;
    size_t rows;
    Picoseconds *times;
    double **values; // values[channel][row]
} Loaded;

// Every channel. Fails the test on an error.
Loaded load_capture(const char *path, CaptureOptions options);

// The message that reading the whole file ends with. Fails the test if there is none.
const char *load_failure(const char *path, CaptureOptions options);

// What a channel holds at a time.
double loaded_value(const Loaded *loaded, size_t channel, Picoseconds at);

// For fuzzers: reads the bytes as a capture, finds its edges, and aborts where a promise is broken.
void exercise_capture(const uint8_t *data, size_t size, CaptureOptions options);

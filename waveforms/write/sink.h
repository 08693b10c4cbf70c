// A buffer in front of a stream, with number formats that are quick and know no locale.
#pragma once

#include "waveforms/base/error.h"
#include "waveforms/clock.h"

#include <stddef.h>
#include <stdio.h>

// Set `stream` and zero the rest.
typedef struct {
    FILE *stream;
    int failure; // the errno of the first write that failed
    size_t used;
    char buffer[1 << 16];
} Sink;

void sink_bytes(Sink *sink, const void *bytes, size_t size);
void sink_text(Sink *sink, const char *text);
void sink_integer(Sink *sink, uint64_t value);

// Nine significant digits, without trailing zeros. Whole numbers keep all their digits.
void sink_decimal(Sink *sink, double value);

// Exact. `time` is not negative.
void sink_seconds(Sink *sink, Picoseconds time);

bool sink_check(const Sink *sink, Error *error);
bool sink_flush(Sink *sink, Error *error);

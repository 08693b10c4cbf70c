// Writes a value change dump. Give every signal's value at time 0, then changes in time order.
// Times round to the timescale; of a signal's changes within one step only the last is kept, and
// only if it differs. A failed write shows in vcd_writer_finish.
#pragma once

#include "waveforms/base/error.h"
#include "waveforms/clock.h"

#include <stddef.h>
#include <stdio.h>

typedef struct {
    const char *name; // white space and a leading "$", which VCD cannot carry, become "_"
    bool real;        // otherwise a wire
} VcdSignal;

typedef struct VcdWriter VcdWriter;

// `timescale` is any time from 1 ps on.
VcdWriter *vcd_writer_create(FILE *stream, const VcdSignal *signals, size_t count,
                             Picoseconds timescale);

// A wire is high for any value but 0.
void vcd_write(VcdWriter *writer, Picoseconds at, size_t signal, double value);

// Whether a write has failed, so that a long run can stop early.
bool vcd_writer_check(const VcdWriter *writer, Error *error);

// Marks `end` as the last time of the dump.
bool vcd_writer_finish(VcdWriter *writer, Picoseconds end, Error *error);
void vcd_writer_destroy(VcdWriter *writer);

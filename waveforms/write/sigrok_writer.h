// Writes a sigrok session (version 2), which PulseView opens. It lists logic before analog
// channels.
#pragma once

#include "waveforms/read/capture.h"

#include <stdio.h>

#define SIGROK_ANALOG_LIMIT 64

typedef struct SigrokWriter SigrokWriter;

// `channels` must outlive the writer.
SigrokWriter *sigrok_writer_create(const CaptureChannel *channels, size_t count, int64_t rate,
                                   Error *error);

// Adds `repeats` equal samples, with one value for every channel.
bool sigrok_write(SigrokWriter *writer, const double *values, int64_t repeats, Error *error);

// Packs the archive into `stream`, which is empty and seekable.
bool sigrok_writer_finish(SigrokWriter *writer, FILE *stream, Error *error);
void sigrok_writer_destroy(SigrokWriter *writer);

// Packs the logic channels' values into a unit, the first into the lowest bit, and returns its
// size.
size_t logic_unit_pack(const CaptureChannel *channels, const double *values, size_t count,
                       uint8_t unit[CAPTURE_SELECTION_LIMIT / 8]);

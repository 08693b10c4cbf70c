// Copies a capture into another format. Each value holds until the next, also where the rate
// changes; nothing is filtered.
#pragma once

#include "waveforms/edges/edges.h"
#include "waveforms/write/audio_writer.h"

#define CONVERT_VALUE_LIMIT INT64_C(100000000000) // samples times channels

// Zero has each chosen to suit the capture.
typedef struct {
    const char *path; // its extension picks the format
    const size_t *channels;
    size_t channel_count;
    bool slice; // turns volts into logic, by `edges`
    EdgeOptions edges;
    int64_t rate;
    bool has_encoding;
    AudioEncoding encoding;
    double full_scale;
    Picoseconds timescale;
} ConvertOptions;

// What was chosen; 0 where the format has no such thing.
typedef struct {
    int64_t rate, samples;
    double full_scale;
    Picoseconds timescale;
    size_t unit_size; // of raw logic
    uint64_t clipped; // samples beyond the full scale
    bool too_slow;    // the shortest pulse is shorter than a sample or a time step
} ConvertReport;

// `stream` is empty and seekable. Errors name the file.
bool capture_convert(Capture *capture, const ConvertOptions *options, FILE *stream,
                     ConvertReport *report, Error *error);

// Every output format behind one interface, for converting captures.
#pragma once

#include "waveforms/base/memory.h"
#include "waveforms/read/capture.h"
#include "waveforms/write/audio_writer.h"

typedef struct {
    const char *extension;
    const CaptureChannel *channels;
    size_t channel_count;
    Picoseconds duration;
    int64_t rate, samples; // of a sampled format
    AudioEncoding encoding;
    double full_scale;
    Picoseconds timescale;
} TargetLayout;

// Set the first two and zero the rest.
typedef struct {
    TargetLayout layout;
    FILE *stream;
    Arena arena;
    void *writer;
    double *frames; // audio waiting to be written
    size_t frame_count;
    uint64_t clipped;
} Target;

typedef struct {
    const char *name;
    bool sampled; // `write` takes the number of samples that the values last, not their time
    bool logic_only;
    bool (*begin)(Target *target, Error *error);
    bool (*write)(Target *target, const double *values, int64_t time_or_samples, Error *error);
    bool (*finish)(Target *target, Error *error);
    void (*release)(void *writer); // after a failure too
} TargetFormat;

// By the extension of `path`.
const TargetFormat *target_format(const char *path, Error *error);

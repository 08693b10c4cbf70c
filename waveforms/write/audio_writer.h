// Writes volts to WAV, or to another format of libsndfile. A sample is volts / full_scale; the full
// scale and the channel names go in the file's comment, where the capture reader finds them.
//
//     AudioWriter *writer = audio_writer_create(stream, &layout, &error);
//     audio_write(writer, volts, frames, &error);     any number of times
//     audio_writer_finish(writer, &error);
//     audio_writer_destroy(writer);                   before the stream is closed
//
// Errors give the cause; the caller adds the file's name.
#pragma once

#include "waveforms/base/error.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define AUDIO_CHANNEL_LIMIT 1024
#define AUDIO_RATE_LIMIT INT32_MAX

typedef enum { AUDIO_FLOAT, AUDIO_PCM16, AUDIO_PCM24 } AudioEncoding;

// "float", "pcm16" or "pcm24".
bool audio_encoding_parse(const char *word, AudioEncoding *encoding, Error *error);

typedef struct {
    const char *extension;  // "flac", "aiff", ...; NULL for WAV
    AudioEncoding encoding; // a format without floats takes the best that it has
    int64_t rate;
    size_t channel_count;
    const char *const *names; // may be NULL
    double full_scale;
    int64_t frames; // how many will follow, at most: a WAV past 4 GiB must be begun as RF64
} AudioLayout;

bool audio_extension_known(const char *extension);

// Whether such a file can be written, without writing it.
bool audio_layout_check(const AudioLayout *layout, Error *error);

typedef struct AudioWriter AudioWriter;

// `stream` is empty and seekable.
AudioWriter *audio_writer_create(FILE *stream, const AudioLayout *layout, Error *error);

// `volts` holds `frames` frames, each with one value for every channel.
bool audio_write(AudioWriter *writer, const double *volts, size_t frames, Error *error);

bool audio_writer_finish(AudioWriter *writer, Error *error);
void audio_writer_destroy(AudioWriter *writer);

// Samples beyond the full scale, which were written as full scale.
typedef struct {
    uint64_t count;
    int64_t first_frame;
    double peak_volts; // the one furthest from 0
} AudioClipping;

AudioClipping audio_writer_clipping(const AudioWriter *writer, size_t channel);

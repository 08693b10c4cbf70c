// What the reader of each format shares with capture.c. Their errors leave out the file's name.
#pragma once

#include "waveforms/base/memory.h"
#include "waveforms/read/capture.h"

#include <stdio.h>

#define HINT_PARTIAL "--partial reads what is there"
#define HINT_RATE "give the sample rate with --rate"

typedef struct {
    // Fills in capture->info and capture->state.
    bool (*open)(Capture *capture, Error *error);
    // Goes back to time 0; capture->chosen is new.
    bool (*rewind)(Capture *capture, Error *error);
    // Fills capture->values, and perhaps capture->times. The block comes empty and without times.
    bool (*read)(Capture *capture, CaptureBlock *block, Error *error);
    // May be NULL. Called after a failed `open` too, if that has set a state.
    void (*close)(void *state);
} Reader;

struct Capture {
    Arena arena;
    FILE *file;
    uint64_t file_size;
    CaptureOptions options;
    CaptureInfo info;
    const char **long_names; // NULL, or a second name for each channel

    const Reader *reader;
    void *state;

    Arena buffers;
    size_t *chosen;
    size_t chosen_count;
    bool only_logic; // among the chosen
    double **values; // CAPTURE_BLOCK_ROWS for each chosen channel
    Picoseconds times[CAPTURE_BLOCK_ROWS];
    int64_t position; // the rows handed out so far
};

extern const Reader AUDIO_READER, RAW_READER, SIGROK_READER, TABLE_READER, VCD_READER;

// Sets the rate, unless the options replace it, and the duration. `rate` is 0 where unknown.
bool reader_set_length(Capture *capture, double rate, int64_t samples, Error *error);

// A copy of `name` that is safe to print; the channel's number if it is NULL or empty.
const char *reader_channel_name(Capture *capture, const char *name, size_t channel);

void reader_note(Capture *capture, const char *sentence);

// Under the option `partial` this is a note, and otherwise an error.
bool reader_truncated(Capture *capture, const char *evidence, Error *error);

// Refuses NaN and absurd values in the `rows` just put in capture->values.
bool reader_check_finite(const Capture *capture, size_t rows, Error *error);

// How many of `total` evenly spaced rows go in the next block.
size_t reader_next_rows(const Capture *capture, int64_t total);

uint64_t little_endian(const uint8_t *bytes, size_t size);

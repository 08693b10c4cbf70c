// One streaming reader for every signal file: audio, sigrok, VCD, tables and raw logic bytes.
//
//     Capture *capture = capture_open(path, &options, &error);
//     capture_start(capture, channels, count, &error);      as often as wanted: it also rewinds
//     while (capture_read(capture, &block, &error) && block.count > 0) { ... }
//     capture_close(capture);
//
// Time 0 is the first sample. Errors name the file, and the flag that helps where there is one.
// For edges see waveforms/edges/edges.h, and for a voltage to replay waveforms/read/tape.h.
#pragma once

#include "waveforms/base/error.h"
#include "waveforms/clock.h"

#include <stddef.h>

#define CAPTURE_CHANNEL_LIMIT 65536  // in a file
#define CAPTURE_SELECTION_LIMIT 1024 // read at once
#define CAPTURE_BLOCK_ROWS 2048      // in a block, at most
#define CAPTURE_RATE_LIMIT 1e12
#define CAPTURE_VALUE_LIMIT 1e30
#define DEFAULT_FULL_SCALE 16.0
#define DEFAULT_LOGIC_VOLTS 5.0

typedef enum {
    CAPTURE_AUTO, // by content; raw logic by its extension, or because a rate is given
    CAPTURE_AUDIO,
    CAPTURE_SIGROK,
    CAPTURE_VCD,
    CAPTURE_TABLE,
    CAPTURE_RAW,
} CaptureFormat;

// "auto", "audio" (or "wav"), "sr", "vcd", "csv" or "raw".
bool capture_format_parse(const char *word, CaptureFormat *format, Error *error);

// Zero leaves each to the file.
typedef struct {
    CaptureFormat format;
    double rate;       // samples a second; replaces the time base (not a VCD's own)
    double full_scale; // the volts of an audio sample of 1.0; on a tape, also of a logic 1
    size_t unit_size;  // bytes in a sample of raw logic (default 1)
    bool partial;      // read as much as there is of a truncated file
} CaptureOptions;

typedef struct {
    const char *name; // the channel's number where the file gives no name
    bool logic;       // its values are 0 and 1; all others are in volts
} CaptureChannel;

typedef struct {
    const char *path;
    const char *format; // "wav", "flac", ..., "sr", "vcd", "csv" or "raw"
    const CaptureChannel *channels;
    size_t channel_count;
    double rate;          // samples a second; 0 where rows are not evenly spaced
    Picoseconds tick;     // where there is no rate: the grid that the times lie on, if known
    double start_seconds; // what the file's own time axis reads at time 0
    double full_scale;    // 0 unless the file is audio
    bool stepwise;        // a voltage jumps at its row; otherwise it was sampled on its way there
    Picoseconds duration; // final once the capture has been read to its end
    const char *note;     // NULL, or a sentence on what had to be assumed or left out
} CaptureInfo;

// Consecutive rows, valid until the next read. Each value holds until the next row. When only
// logic channels are read, rows in which none of them changes may be left out.
typedef struct {
    size_t count;                // 0 at the end
    const double *const *values; // values[k][row] for the k-th chosen channel; always finite
    const Picoseconds *times;    // never falling. If NULL, the row is sample first + row at `rate`
    int64_t first;
    double rate;
} CaptureBlock;

typedef struct Capture Capture;

// `options` may be NULL.
Capture *capture_open(const char *path, const CaptureOptions *options, Error *error);
void capture_close(Capture *capture);

// Lives as long as the capture.
const CaptureInfo *capture_info(const Capture *capture);

// By name, ignoring case; failing that by number, from 1. `*channel` counts from 0.
bool capture_find_channel(const Capture *capture, const char *name, size_t *channel, Error *error);

// Chooses the channels to read, and goes back to time 0. NULL chooses the first `count`.
bool capture_start(Capture *capture, const size_t *channels, size_t count, Error *error);

bool capture_read(Capture *capture, CaptureBlock *block, Error *error);

// floor(sample / rate), as clock_time gives it; TIME_NEVER past TIME_LIMIT.
Picoseconds sample_time(double rate, int64_t sample);

static inline Picoseconds capture_row_time(const CaptureBlock *block, size_t row) {
    return block->times != NULL ? block->times[row]
                                : sample_time(block->rate, block->first + (int64_t)row);
}

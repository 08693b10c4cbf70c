// Makes captures of generated sync in the scratch folder, as instruments would record them.
#pragma once

#include "board/video/vga_signal.h"
#include "waveforms/tests/support/testing.h"

typedef struct {
    Picoseconds length;
    VgaSignal signal;
} SyncScene;

// One channel: it is at `first_level`, and changes at each of `edges`.
typedef struct {
    bool first_level;
    Picoseconds *edges;
    size_t count;
} SyncTrace;

// H and V, then any other channels.
typedef struct {
    SyncTrace traces[8];
    size_t trace_count;
    Picoseconds duration;
} SyncRecording;

VgaSignal signal_of(const char *mode);
SyncRecording record_scenes(const SyncScene *scenes, size_t count);
SyncRecording record_signal(VgaSignal signal, Picoseconds length);

// High during the picture from `left` to `right`, which are shares of its width.
SyncTrace picture_trace(const VideoMode *mode, double left, double right, Picoseconds length);

// Each sample is the mean over its time; a high level is 1.
double *trace_samples(const SyncTrace *trace, int64_t rate, size_t count);

typedef struct {
    int64_t rate;
    double volts;       // of a high level; negative for an inverting input
    double noise_volts; // RMS
    double coupling_hz; // 0 for DC
} Digitiser;

// The extension picks the format: wav, flac and csv are analog; sr, vcd and raw are logic.
// Returns the path.
const char *write_capture(const char *name, const SyncRecording *recording, Digitiser digitiser);

// record_signal, then write_capture.
const char *capture_of(const char *file, VgaSignal signal, Picoseconds length, Digitiser digitiser);

const char *write_volts(const char *name, double *const *channels, size_t channel_count,
                        size_t frames, int64_t rate);

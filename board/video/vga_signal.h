// What a graphics card sends on the two sync lines: a generated mode, a recording, or nothing.
// It is read-only while it plays. `(VgaSignal){.kind = VGA_MODE, .mode = *mode}` is a plain mode.
#pragma once

#include "board/video/video_mode.h"
#include "waveforms/base/spool.h"
#include "waveforms/clock.h"

typedef enum { SYNC_H, SYNC_V, SYNC_LINE_COUNT } SyncLine;

// Composite sync goes out on the H line with H's polarity, and the V line rests.
typedef enum {
    SYNC_SEPARATE,
    SYNC_OR,        // no H pulses during V
    SYNC_XOR,       // H is inverted during V
    SYNC_SERRATED,  // a gap before each line of V keeps the leading edges in step
    SYNC_EQUALISED, // television's: serrated each half line, with narrow pulses before and after
    SYNC_KIND_COUNT,
} SyncKind;

// Numbered as the built-in firmware's `power`. Stand-by has no H, suspend no V, and off neither.
typedef enum { DPMS_ON, DPMS_STANDBY, DPMS_SUSPEND, DPMS_OFF, DPMS_STATE_COUNT } DpmsState;

typedef enum {
    PULSE_MISSING,
    PULSE_EXTRA,
    PULSE_LONG,
    PULSE_SHORT,
    PULSE_FAULT_COUNT,
} PulseFaultKind;

// As scenarios and results spell them.
extern const char *const SYNC_LINE_NAMES[SYNC_LINE_COUNT];
extern const char *const SYNC_KIND_NAMES[SYNC_KIND_COUNT];
extern const char *const DPMS_STATE_NAMES[DPMS_STATE_COUNT];
extern const char *const PULSE_FAULT_NAMES[PULSE_FAULT_COUNT];

// It strikes the first pulse that starts at `after` or later. An extra pulse comes at `after`
// itself, or in the middle of the gap where it would touch a regular one.
typedef struct {
    Picoseconds after; // from the start of the signal
    SyncLine line;
    PulseFaultKind kind;
    int64_t count;     // of missing pulses in a row
    Picoseconds width; // of an extra, long or short pulse
} PulseFault;

// The levels of both lines from `at` on.
typedef struct {
    Picoseconds at;
    bool high[SYNC_LINE_COUNT];
} SyncStep;

// A stretch of tape that plays again: in place of step `end` comes step `first`.
typedef struct {
    uint64_t first, end;
    Picoseconds from, length; // on the tape
    uint64_t repeats;         // 0 for no loop
} SyncLoop;
#define LOOP_FOR_EVER UINT64_MAX

enum { TAPE_LEAD_IN, TAPE_TAIL, TAPE_LOOP_COUNT };

// At its end the lines keep their levels.
typedef struct {
    const Spool *steps; // of SyncStep, the first at time 0
    bool has_line[SYNC_LINE_COUNT];
    SyncLoop loops[TAPE_LOOP_COUNT]; // the first ends no later than the second
} SyncTape;

typedef enum { VGA_OFF, VGA_MODE, VGA_TAPE } VgaSignalKind;

typedef struct VgaSignal VgaSignal;
struct VgaSignal {
    VgaSignalKind kind; // VGA_OFF lets go of both lines

    VideoMode mode; // starts with the first pixel of the picture
    SyncKind sync;
    DpmsState dpms;
    Picoseconds jitter;       // RMS displacement of each line; at most vga_jitter_limit
    const PulseFault *faults; // in order of time
    size_t fault_count;

    SyncTape tape;
};

// More would let pulses overtake each other.
Picoseconds vga_jitter_limit(const VideoMode *mode);

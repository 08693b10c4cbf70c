// Video timings: the table of standard modes, the GTF and CVT formulas, and X11 modelines.
// A VideoMode is plain data that can be copied.
#pragma once

#include "waveforms/base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef enum {
    VIDEO_DMT,
    VIDEO_IBM,
    VIDEO_APPLE,
    VIDEO_TV,
    VIDEO_GTF,
    VIDEO_CVT,
    VIDEO_CUSTOM, // a modeline, or an EDID's detailed timing
} VideoStandard;

// In pixels, or in lines of one field. Borders count as part of the porches.
typedef struct {
    int32_t active, front, sync, back;
    bool positive;
} VideoAxis;

typedef struct {
    char name[40]; // "640x480@60", "1024x768i@87", "cvt:1920x1080@60rb"
    VideoStandard standard;
    uint8_t dmt_id;  // 0 for none
    bool interlaced; // each field is then half a line longer than `v` adds up to
    int64_t pixel_hz;
    VideoAxis h, v;
} VideoMode;

enum {
    VIDEO_SIZE_MIN = 64, // of the formulas' pictures, in pixels or lines
    VIDEO_SIZE_MAX = 16384,
    VIDEO_TOTAL_MAX = 65535,
    VIDEO_RATE_MIN_HZ = 1,
    VIDEO_RATE_MAX_HZ = 1000,
    VIDEO_LINE_RATE_MAX_HZ = 2000000,
};

static inline int32_t video_axis_total(const VideoAxis *axis) {
    return axis->active + axis->front + axis->sync + axis->back;
}

// H periods for each V period: 408.5 for a field of 1024x768i.
static inline double video_mode_lines(const VideoMode *mode) {
    return video_axis_total(&mode->v) + (mode->interlaced ? 0.5 : 0);
}

static inline double video_mode_h_hz(const VideoMode *mode) {
    return (double)mode->pixel_hz / video_axis_total(&mode->h);
}

static inline double video_mode_v_hz(const VideoMode *mode) {
    return video_mode_h_hz(mode) / video_mode_lines(mode);
}

static inline double video_mode_h_sync_seconds(const VideoMode *mode) {
    return mode->h.sync / (double)mode->pixel_hz;
}

static inline double video_mode_v_sync_seconds(const VideoMode *mode) {
    return mode->v.sync / video_mode_h_hz(mode);
}

// Of the whole picture, both fields.
static inline int32_t video_mode_height(const VideoMode *mode) {
    return mode->v.active * (mode->interlaced ? 2 : 1);
}

// "DMT", "IBM", "Apple", "TV", "GTF", "CVT" or "custom".
const char *video_standard_name(VideoStandard standard);

// The table: IBM, DMT, Apple, then TV.
size_t video_mode_count(void);
const VideoMode *video_mode_at(size_t index);

// Each NULL where the table has none. The name's letter case does not matter.
const VideoMode *video_mode_named(const char *name);
const VideoMode *video_mode_dmt(unsigned id);

// What a mode's name says.
typedef struct {
    int32_t width, height;
    double rate_hz; // fields a second, when interlaced
    bool interlaced;
    bool reduced; // reduced blanking, which GTF does not have
} VideoFormat;

bool video_mode_gtf(VideoFormat format, VideoMode *mode, Error *error);
bool video_mode_cvt(VideoFormat format, VideoMode *mode, Error *error);

// Whatever a user may type for a mode: a name in the table, "dmt:0x10", "gtf:1024x768@100" or
// "cvt:1920x1080@60rb". The error suggests what was meant.
bool video_mode_parse(const char *text, VideoMode *mode, Error *error);

// [Modeline] ["name"] MHz, four H numbers, four V numbers, then flags.
bool video_modeline_parse(const char *text, VideoMode *mode, Error *error);

// Whether the numbers make a signal: pulses and gaps that exist, and rates within the limits above.
bool video_mode_check(const VideoMode *mode, Error *error);

// Names a mode after a format, as `prefix` + WIDTHxHEIGHT[i]@RATE[rb].
void video_mode_set_name(VideoMode *mode, const char *prefix, VideoFormat format);

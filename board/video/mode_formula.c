// GTF with its default curve, and CVT through libxcvt.
#include "board/video/video_mode.h"

#include <libxcvt/libxcvt.h>
#include <math.h>
#include <stdlib.h>

enum { CELL_PIXELS = 8, SYNC_PERCENT = 8, GTF_FRONT_LINES = 1, GTF_SYNC_LINES = 3 };
enum { REDUCED_SYNC_PIXELS = 32, SYNC_LINES_15_BY_9 = 7, CVT_CLOCK_STEP_HZ = 250000 };
static const double GTF_RETRACE_SECONDS = 550e-6;    // V sync and back porch
static const double GTF_OFFSET_PERCENT = 30;         // C'
static const double GTF_GRADIENT_PERCENT_HZ = 300e3; // M'

static bool check_format(VideoFormat format, Error *error) {
    if (format.width < VIDEO_SIZE_MIN || format.width > VIDEO_SIZE_MAX ||
        format.height < VIDEO_SIZE_MIN || format.height > VIDEO_SIZE_MAX) {
        return error_input(error, "width and height must be from %d to %d", VIDEO_SIZE_MIN,
                           VIDEO_SIZE_MAX);
    }
    if (!(format.rate_hz >= VIDEO_RATE_MIN_HZ && format.rate_hz <= VIDEO_RATE_MAX_HZ)) {
        return error_input(error, "the rate must be from %d to %d Hz", VIDEO_RATE_MIN_HZ,
                           VIDEO_RATE_MAX_HZ);
    }
    return true;
}

static int32_t round_to(double value, int32_t step) {
    return (int32_t)lround(value / step) * step;
}

bool video_mode_gtf(VideoFormat format, VideoMode *mode, Error *error) {
    if (!check_format(format, error)) {
        return false;
    }
    if (format.reduced) {
        return error_input(error, "GTF has no reduced blanking; CVT has");
    }
    const int32_t lines = round_to(format.height / (format.interlaced ? 2.0 : 1.0), 1);
    const double picture_lines = lines + GTF_FRONT_LINES + (format.interlaced ? 0.5 : 0);
    const double line_estimate = (1 / format.rate_hz - GTF_RETRACE_SECONDS) / picture_lines;
    const int32_t retrace_lines = round_to(GTF_RETRACE_SECONDS / line_estimate, 1);
    const double h_hz = (picture_lines + retrace_lines) * format.rate_hz;

    const double blank_percent = GTF_OFFSET_PERCENT - GTF_GRADIENT_PERCENT_HZ / h_hz;
    const int32_t width = round_to(format.width, CELL_PIXELS);
    const int32_t blank = round_to(width * blank_percent / (100 - blank_percent), 2 * CELL_PIXELS);
    const int32_t sync = round_to((width + blank) * SYNC_PERCENT / 100.0, CELL_PIXELS);
    if (blank < sync) {
        return error_input(error, "GTF leaves no room for an H pulse at so low a line rate");
    }
    // Below about 20 kHz the formula's pulse begins inside the picture. Only its width shows.
    const int32_t front = blank / 2 > sync ? blank / 2 - sync : 0;
    *mode = (VideoMode){
        .standard = VIDEO_GTF,
        .pixel_hz = llround((width + blank) * h_hz / 1000) * 1000,
        .h = {width, front, sync, blank - front - sync, false},
        .v = {lines, GTF_FRONT_LINES, GTF_SYNC_LINES, retrace_lines - GTF_SYNC_LINES, true},
        .interlaced = format.interlaced,
    };
    video_mode_set_name(mode, "gtf:", format);
    return video_mode_check(mode, error);
}

// libxcvt's totals are the standard's, but it places the H pulse a little differently.
static VideoAxis cvt_line(VideoFormat format, int32_t total) {
    const int32_t cells = (format.width + CELL_PIXELS - 1) / CELL_PIXELS;
    const int32_t back = (total - cells * CELL_PIXELS) / 2;
    const int32_t sync = format.reduced ? REDUCED_SYNC_PIXELS
                                        : total * SYNC_PERCENT / 100 / CELL_PIXELS * CELL_PIXELS;
    const int32_t front = total - format.width - sync - back;
    return (VideoAxis){format.width, front, sync, back, format.reduced};
}

// The V pulse's length tells the aspect ratio; libxcvt misses 15:9 in most sizes.
static VideoAxis cvt_field(VideoFormat format, const struct libxcvt_mode_info *info) {
    const int32_t fields = format.interlaced ? 2 : 1;
    const int32_t lines = format.height / fields;
    const int32_t front = info->vsync_start - (int32_t)info->vdisplay;
    const int32_t sync = format.width * 9 == format.height * 15
                             ? SYNC_LINES_15_BY_9
                             : info->vsync_end - info->vsync_start;
    return (VideoAxis){lines, front, sync, info->vtotal / fields - lines - front - sync,
                       !format.reduced};
}

bool video_mode_cvt(VideoFormat format, VideoMode *mode, Error *error) {
    if (!check_format(format, error)) {
        return false;
    }
    // libxcvt takes an interlaced mode's frame rate, and keeps its totals in 16 bits.
    const double frame_hz = format.rate_hz / (format.interlaced ? 2 : 1);
    if (format.height * frame_hz > VIDEO_LINE_RATE_MAX_HZ) {
        return error_input(error, "the line rate is over %d Hz", VIDEO_LINE_RATE_MAX_HZ);
    }
    struct libxcvt_mode_info *info = libxcvt_gen_mode_info(
        format.width, format.height, (float)frame_hz, format.reduced, format.interlaced);
    if (info == NULL) {
        abort();
    }
    *mode = (VideoMode){
        .standard = VIDEO_CVT,
        .interlaced = format.interlaced,
        .pixel_hz = (int64_t)info->dot_clock * 1000,
        .h = cvt_line(format, info->htotal),
        .v = cvt_field(format, info),
    };
    free(info);
    if (format.reduced) { // here libxcvt's clock can be a step below the standard's
        const double hz = format.rate_hz * video_mode_lines(mode) * video_axis_total(&mode->h);
        mode->pixel_hz = (int64_t)hz / CVT_CLOCK_STEP_HZ * CVT_CLOCK_STEP_HZ;
    }
    video_mode_set_name(mode, "cvt:", format);
    return video_mode_check(mode, error);
}

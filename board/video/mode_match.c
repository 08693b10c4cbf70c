#include "board/video/mode_match.h"

#include "waveforms/quantity.h"

#include <math.h>
#include <string.h>

typedef struct {
    int32_t width, height;
} Size;

// Common sizes that no mode in the table has.
static const Size OTHER_SIZES[] = {{512, 384},   {1024, 576},  {1024, 600},  {1152, 900},
                                   {1440, 1080}, {1600, 1024}, {2048, 1536}, {2560, 1440}};

static const double LEAST_PICTURE_SHARE = 0.8; // of a formula's lines
static const double POLARITY_DISTANCE = 0.005; // counts like this share of a rate
static const double RATE_RANK_WEIGHT = 20;     // against a pulse width's share

typedef struct {
    Arena *arena;
    const SyncTiming *timing;
    VideoMode *modes;
    size_t count;
} Matches;

static double share_off(double value, double nominal) {
    return fabs(value / nominal - 1);
}

// CTA-861 lets a progressive TV mode have 262 or 263 lines, or 312 to 314, as home computers do.
static bool lines_match(const SyncTiming *timing, const VideoMode *mode) {
    const bool loose = mode->standard == VIDEO_TV && !mode->interlaced;
    const int spare_lines = !loose ? 0 : video_mode_v_hz(mode) < 55 ? 2 : 1;
    for (int spare = 0; spare <= spare_lines; spare++) {
        if (fabs(timing->lines - video_mode_lines(mode) - spare) <= timing->lines_error) {
            return true;
        }
    }
    return false;
}

static bool h_polarity_differs(const SyncTiming *timing, const VideoMode *mode) {
    return !timing->composite && !timing->h_polarity_unknown &&
           timing->h_positive != mode->h.positive;
}

static bool v_polarity_differs(const SyncTiming *timing, const VideoMode *mode) {
    return !timing->composite && timing->v_positive != mode->v.positive;
}

static int wrong_polarities(const SyncTiming *timing, const VideoMode *mode) {
    return h_polarity_differs(timing, mode) + v_polarity_differs(timing, mode);
}

static bool mode_matches(const SyncTiming *timing, const VideoMode *mode) {
    return share_off(timing->h_hz, video_mode_h_hz(mode)) <= MODE_RATE_TOLERANCE &&
           lines_match(timing, mode) && wrong_polarities(timing, mode) == 0;
}

static bool is_computed(const VideoMode *mode) {
    return mode->standard == VIDEO_GTF || mode->standard == VIDEO_CVT;
}

// Rounded, so that modes with the same sync keep the table's order whatever the noise.
static double misfit(const SyncTiming *timing, const VideoMode *mode) {
    const double h_hz = round(video_mode_h_hz(mode));
    const double h_share = (double)mode->h.sync / video_axis_total(&mode->h);
    return RATE_RANK_WEIGHT * share_off(timing->h_hz, h_hz) +
           share_off(timing->h_sync_seconds * timing->h_hz, h_share) +
           share_off(timing->v_sync_seconds * timing->h_hz, mode->v.sync) +
           POLARITY_DISTANCE * (timing->h_positive != mode->h.positive);
}

static bool ranks_before(const SyncTiming *timing, const VideoMode *a, const VideoMode *b) {
    return is_computed(a) != is_computed(b) ? is_computed(b)
                                            : misfit(timing, a) < misfit(timing, b);
}

// Many DMT modes are CVT's timings, and are listed once.
static bool is_listed(const Matches *matches, const VideoMode *mode) {
    for (size_t i = 0; i < matches->count; i++) {
        const VideoMode *other = &matches->modes[i];
        if (other->pixel_hz == mode->pixel_hz && other->h.active == mode->h.active &&
            other->v.active == mode->v.active &&
            video_axis_total(&other->h) == video_axis_total(&mode->h)) {
            return true;
        }
    }
    return false;
}

static void add_ranked(Matches *matches, const VideoMode *mode) {
    ARENA_APPEND(matches->arena, matches->modes, matches->count, *mode);
    size_t place = matches->count - 1;
    for (; place > 0 && ranks_before(matches->timing, mode, &matches->modes[place - 1]); place--) {
        matches->modes[place] = matches->modes[place - 1];
    }
    matches->modes[place] = *mode;
}

static void consider(Matches *matches, const VideoMode *mode) {
    if (mode_matches(matches->timing, mode) && !is_listed(matches, mode)) {
        add_ranked(matches, mode);
    }
}

// A formula is asked for a whole rate. CVT rounds its clock down, so it may have been the next one.
static void consider_formula(Matches *matches, VideoFormat format,
                             bool (*formula)(VideoFormat, VideoMode *, Error *)) {
    const double v_hz = matches->timing->h_hz / matches->timing->lines;
    VideoMode lower, upper;
    Error unused;
    format.rate_hz = floor(v_hz);
    const bool has_lower = formula(format, &lower, &unused);
    format.rate_hz++;
    if (has_lower && formula(format, &upper, &unused)) {
        consider(matches,
                 v_hz - video_mode_v_hz(&lower) < video_mode_v_hz(&upper) - v_hz ? &lower : &upper);
    }
}

static void consider_size(Matches *matches, Size size) {
    const double lines = matches->timing->lines;
    const bool interlaced = lround(2 * lines) % 2 == 1;
    const double share = size.height / (interlaced ? 2 * lines : lines);
    if (share >= LEAST_PICTURE_SHARE && share < 1) {
        VideoFormat format = {size.width, size.height, .interlaced = interlaced};
        consider_formula(matches, format, video_mode_gtf);
        consider_formula(matches, format, video_mode_cvt);
        format.reduced = true;
        consider_formula(matches, format, video_mode_cvt);
    }
}

VideoMode *modes_matching(Arena *arena, const SyncTiming *timing, size_t *count) {
    Matches matches = {arena, timing, NULL, 0};
    for (size_t i = 0; i < video_mode_count(); i++) {
        consider(&matches, video_mode_at(i));
    }
    Size previous = {0};
    for (size_t i = 0; i < video_mode_count(); i++) {
        const VideoMode *mode = video_mode_at(i);
        const Size size = {mode->h.active, video_mode_height(mode)};
        if (mode->standard != VIDEO_TV && memcmp(&size, &previous, sizeof size) != 0) {
            consider_size(&matches, size);
        }
        previous = size;
    }
    for (size_t i = 0; i < COUNT_OF(OTHER_SIZES); i++) {
        consider_size(&matches, OTHER_SIZES[i]);
    }
    *count = matches.count;
    return matches.modes;
}

VideoMode *modes_possible(Arena *arena, const SyncTiming *timing, size_t *count) {
    Matches matches = {arena, timing, NULL, 0};
    for (size_t i = 0; i < video_mode_count(); i++) {
        const VideoMode *mode = video_mode_at(i);
        if (share_off(timing->h_hz, video_mode_h_hz(mode)) <= MODE_RATE_TOLERANCE &&
            timing->lines <= video_mode_lines(mode) + mode->v.sync &&
            !h_polarity_differs(timing, mode) &&
            (timing->v_sync_seconds == 0 || !v_polarity_differs(timing, mode))) {
            add_ranked(&matches, mode);
        }
    }
    *count = matches.count;
    return matches.modes;
}

const VideoMode *mode_nearest(const SyncTiming *timing) {
    const VideoMode *nearest = video_mode_at(0);
    double least = INFINITY;
    for (size_t i = 0; i < video_mode_count(); i++) {
        const VideoMode *mode = video_mode_at(i);
        const double distance = fabs(log(timing->h_hz / video_mode_h_hz(mode))) +
                                fabs(log(timing->lines / video_mode_lines(mode))) +
                                POLARITY_DISTANCE * wrong_polarities(timing, mode);
        if (distance < least) {
            nearest = mode;
            least = distance;
        }
    }
    return nearest;
}

const char *mode_differences(Arena *arena, const SyncTiming *timing, const VideoMode *mode) {
    const char *text = "";
    const double off = timing->h_hz / video_mode_h_hz(mode) - 1;
    if (fabs(off) > MODE_RATE_TOLERANCE) {
        text =
            arena_format(arena, ", H is %s %% %s", decimal_text(round(fabs(off) * 1000) / 10).text,
                         off > 0 ? "faster" : "slower");
    }
    if (!lines_match(timing, mode)) {
        text = arena_format(arena, "%s, %s lines instead of %s", text,
                            decimal_text(round(timing->lines * 100) / 100).text,
                            decimal_text(video_mode_lines(mode)).text);
    }
    if (h_polarity_differs(timing, mode)) {
        text = arena_format(arena, "%s, H has the other polarity", text);
    }
    if (v_polarity_differs(timing, mode)) {
        text = arena_format(arena, "%s, V has the other polarity", text);
    }
    return *text == '\0' ? text : text + strlen(", ");
}

// Modes as people type them: names and modelines.
#include "board/video/video_mode.h"

#include "waveforms/base/ascii.h"
#include "waveforms/base/memory.h"
#include "waveforms/base/names.h"
#include "waveforms/quantity.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { NAME_LIMIT = 64, WORD_LIMIT = 32, SIZE_DIGITS = 6, RATES_LISTED = 16 };
static const double PIXEL_HZ_MAX = 1e11;
static const double RATE_SLACK_HZ = 1; // 640x480@72 runs at 72.8 Hz, and Windows calls it 73

static const char SPACES[] = " \t\r\n";

static bool check_axis(const VideoAxis *axis, const char *name, Error *error) {
    if (axis->active < 1 || axis->front < 0 || axis->sync < 1 || axis->back < 0) {
        return error_input(error, "the %s timing needs a picture, then a sync pulse, in its total",
                           name);
    }
    if (video_axis_total(axis) > VIDEO_TOTAL_MAX) {
        return error_input(error, "the %s total is over %d", name, VIDEO_TOTAL_MAX);
    }
    if (2 * axis->sync >= video_axis_total(axis)) {
        return error_input(error, "the %s pulse fills half of its period or more", name);
    }
    return true;
}

bool video_mode_check(const VideoMode *mode, Error *error) {
    if (!check_axis(&mode->h, "horizontal", error) || !check_axis(&mode->v, "vertical", error)) {
        return false;
    }
    if (video_mode_h_hz(mode) > VIDEO_LINE_RATE_MAX_HZ) {
        return error_input(error, "the line rate is over %d Hz", VIDEO_LINE_RATE_MAX_HZ);
    }
    const double v_hz = video_mode_v_hz(mode);
    if (v_hz < VIDEO_RATE_MIN_HZ || v_hz > VIDEO_RATE_MAX_HZ) {
        return error_input(error, "the frame rate comes to %s; it must be from %d to %d Hz",
                           quantity_text(v_hz, UNIT_HERTZ).text, VIDEO_RATE_MIN_HZ,
                           VIDEO_RATE_MAX_HZ);
    }
    return true;
}

void video_mode_set_name(VideoMode *mode, const char *prefix, VideoFormat format) {
    snprintf(mode->name, sizeof mode->name, "%.4s%ux%u%s@%.8s%s", prefix,
             (unsigned)(uint16_t)format.width, (unsigned)(uint16_t)format.height,
             format.interlaced ? "i" : "", decimal_text(round(format.rate_hz * 1000) / 1000).text,
             format.reduced ? "rb" : "");
}

static bool read_size(const char **text, int32_t *size) {
    const size_t digits = digit_span(*text);
    if (digits == 0 || digits > SIZE_DIGITS) {
        return false;
    }
    *size = 0;
    for (size_t i = 0; i < digits; i++) {
        *size = *size * 10 + (*(*text)++ - '0');
    }
    return true;
}

// The rate is 0 where the name stops before its "@".
static bool read_format(const char *text, VideoFormat *format) {
    *format = (VideoFormat){0};
    if (!read_size(&text, &format->width) || !(names_skip(&text, "x") || names_skip(&text, "×")) ||
        !read_size(&text, &format->height)) {
        return false;
    }
    format->interlaced = names_skip(&text, "i");
    if (names_skip(&text, "@")) {
        format->rate_hz = decimal_parse(text, &text);
        names_skip(&text, "Hz");
        format->reduced = names_skip(&text, "rb");
    }
    return *text == '\0';
}

// The table's mode for a rate that is not quite the nominal one, or for a name without the "rb" of
// the only mode that it can mean.
static const VideoMode *closest_in_table(VideoFormat wanted) {
    const VideoMode *best = NULL;
    double best_distance = INFINITY;
    for (size_t i = 0; i < video_mode_count(); i++) {
        const VideoMode *mode = video_mode_at(i);
        VideoFormat format;
        read_format(mode->name, &format);
        const double off_hz = fabs(video_mode_v_hz(mode) - wanted.rate_hz);
        const double distance = off_hz + (format.reduced == wanted.reduced ? 0 : RATE_SLACK_HZ);
        if (format.width == wanted.width && format.height == wanted.height &&
            format.interlaced == wanted.interlaced && (format.reduced || !wanted.reduced) &&
            off_hz < RATE_SLACK_HZ && distance < best_distance) {
            best = mode;
            best_distance = distance;
        }
    }
    return best;
}

static bool refuse_format(const char *text, VideoFormat format, Error *error) {
    const char *names[RATES_LISTED];
    size_t count = 0;
    for (size_t i = 0; i < video_mode_count() && count < COUNT_OF(names); i++) {
        const VideoMode *mode = video_mode_at(i);
        if (mode->h.active == format.width && video_mode_height(mode) == format.height) {
            names[count++] = mode->name;
        }
    }
    char list[320] = "no mode";
    if (count > 0) {
        names_list(list, sizeof list, names, count);
    }
    error_set(error, ERROR_INPUT,
              "unknown mode \"%s\" (at that size there is %s; \"cvt:%s%s\" computes a timing)",
              text, list, text, format.rate_hz == 0 ? "@60" : "");
    return false;
}

static bool parse_dmt(const char *text, VideoMode *mode, Error *error) {
    int64_t id = 0;
    if (!integer_parse(text, &id, error)) {
        return error_at(error, "the DMT id");
    }
    const VideoMode *found = id > 0 && id <= UINT8_MAX ? video_mode_dmt((unsigned)id) : NULL;
    if (found == NULL) {
        return error_input(error, "there is no DMT mode %s (the ids are 0x01 to 0x58)", text);
    }
    *mode = *found;
    return true;
}

bool video_mode_parse(const char *text, VideoMode *mode, Error *error) {
    char name[NAME_LIMIT] = "";
    size_t length = 0;
    for (const char *c = text; *c != '\0' && length + 1 < sizeof name; c++) {
        if (strchr(SPACES, *c) == NULL) {
            name[length++] = (char)(*c == ',' ? '.' : *c);
        }
    }
    const char *rest = name;
    if (names_skip(&rest, "dmt:")) {
        return parse_dmt(rest, mode, error);
    }
    const bool gtf = names_skip(&rest, "gtf:");
    const bool cvt = !gtf && names_skip(&rest, "cvt:");
    VideoFormat format;
    if (length + 1 == sizeof name || !read_format(rest, &format)) {
        return error_input(error,
                           "unknown mode \"%.60s\" (modes look like 640x480@60, 1024x768i@87, "
                           "dmt:0x10, gtf:1024x768@100 or cvt:1920x1080@60rb)",
                           text);
    }
    if (gtf || cvt) {
        return (gtf ? video_mode_gtf : video_mode_cvt)(format, mode, error) ||
               error_at(error, "mode \"%s\"", name);
    }
    const VideoMode *found = video_mode_named(name);
    found = found != NULL ? found : closest_in_table(format);
    if (found == NULL) {
        return refuse_format(name, format, error);
    }
    *mode = *found;
    return true;
}

// False at the end of the text or at a comment. A word that is too long is cut and marked.
static bool next_word(const char **text, char word[WORD_LIMIT]) {
    *text += strspn(*text, SPACES);
    if (**text == '\0' || **text == '#') {
        return false;
    }
    const char *closing = **text == '"' ? strchr(*text + 1, '"') : NULL;
    const size_t length = closing != NULL ? (size_t)(closing - *text) + 1 : strcspn(*text, SPACES);
    const bool fits = length < WORD_LIMIT;
    snprintf(word, WORD_LIMIT, "%.*s%s", fits ? (int)length : WORD_LIMIT - 4, *text,
             fits ? "" : "...");
    *text += length;
    return true;
}

static bool word_to_number(char *word, double *number) {
    char *comma = strchr(word, ',');
    if (comma != NULL) {
        *comma = '.';
    }
    const char *end = word;
    *number = decimal_parse(word, &end);
    return end != word && *end == '\0';
}

static bool read_clock(const char **text, int64_t *pixel_hz, Error *error) {
    char word[WORD_LIMIT] = "";
    bool more = next_word(text, word);
    if (more && names_equal(word, "Modeline")) {
        more = next_word(text, word);
    }
    double megahertz = 0;
    if (more && !word_to_number(word, &megahertz)) { // the mode's name
        more = next_word(text, word);
    }
    if (!more || !word_to_number(word, &megahertz) ||
        !(megahertz * 1e6 >= 1 && megahertz * 1e6 <= PIXEL_HZ_MAX)) {
        return error_input(error, "a modeline starts with its pixel clock in MHz, as in "
                                  "\"25.175 640 656 752 800 480 490 492 525 -hsync -vsync\"");
    }
    *pixel_hz = llround(megahertz * 1e6);
    return true;
}

static bool read_axis(const char **text, const char *name, VideoAxis *axis, Error *error) {
    static const char *const PARTS[] = {"size", "sync start", "sync end", "total"};
    int32_t marks[COUNT_OF(PARTS)] = {0};
    for (size_t i = 0; i < COUNT_OF(PARTS); i++) {
        char word[WORD_LIMIT];
        const char *rest = word;
        if (!next_word(text, word)) {
            return error_input(error, "the modeline ends before its %s %s", name, PARTS[i]);
        }
        if (!read_size(&rest, &marks[i]) || *rest != '\0' || marks[i] > VIDEO_TOTAL_MAX) {
            return error_input(error, "the %s %s is \"%s\", not a whole number up to %d", name,
                               PARTS[i], word, VIDEO_TOTAL_MAX);
        }
        if (i > 0 && marks[i] < marks[i - 1]) {
            return error_input(error, "the %s %s (%d) is below the %s (%d)", name, PARTS[i],
                               marks[i], PARTS[i - 1], marks[i - 1]);
        }
    }
    *axis =
        (VideoAxis){marks[0], marks[1] - marks[0], marks[2] - marks[1], marks[3] - marks[2], false};
    return true;
}

static bool read_flags(const char *text, VideoMode *mode, bool *double_scan, Error *error) {
    enum { H_PLUS, H_MINUS, V_PLUS, V_MINUS, INTERLACE, DOUBLE_SCAN };
    static const char *const FLAGS[] = {"+hsync", "-hsync",    "+vsync",
                                        "-vsync", "interlace", "doublescan"};
    bool given[COUNT_OF(FLAGS)] = {false};
    char word[WORD_LIMIT];
    while (next_word(&text, word)) {
        size_t flag = 0;
        if (names_equal(word, "composite") || names_equal(word + 1, "csync")) {
            return error_input(error, "leave out the flag \"%s\" and set \"sync\" to \"composite\"",
                               word);
        }
        if (!names_choose(word, FLAGS, COUNT_OF(FLAGS), "modeline flag", &flag, error)) {
            return false;
        }
        given[flag] = true;
    }
    if ((given[H_PLUS] && given[H_MINUS]) || (given[V_PLUS] && given[V_MINUS])) {
        return error_input(error, "the modeline gives one sync both polarities");
    }
    mode->h.positive = given[H_PLUS];
    mode->v.positive = given[V_PLUS];
    mode->interlaced = given[INTERLACE];
    *double_scan = given[DOUBLE_SCAN];
    return true;
}

// A modeline counts the lines of a frame, and an interlaced frame always has an odd total.
static VideoAxis lines_of_a_field(VideoAxis frame, bool interlaced, bool double_scan) {
    const int32_t times = double_scan ? 2 : 1;
    const int32_t fields = interlaced ? 2 : 1;
    VideoAxis field = {
        .active = frame.active * times / fields,
        .front = frame.front * times / fields,
        .sync = (frame.sync * times + fields - 1) / fields,
        .positive = frame.positive,
    };
    field.back = video_axis_total(&frame) * times / fields - video_axis_total(&field);
    return field;
}

bool video_modeline_parse(const char *text, VideoMode *mode, Error *error) {
    *mode = (VideoMode){.standard = VIDEO_CUSTOM};
    bool double_scan = false;
    if (!read_clock(&text, &mode->pixel_hz, error) ||
        !read_axis(&text, "horizontal", &mode->h, error) ||
        !read_axis(&text, "vertical", &mode->v, error) ||
        !read_flags(text, mode, &double_scan, error)) {
        return false;
    }
    VideoFormat format = {mode->h.active, mode->v.active, .interlaced = mode->interlaced};
    mode->v = lines_of_a_field(mode->v, mode->interlaced, double_scan);
    if (!video_mode_check(mode, error)) {
        return false;
    }
    format.rate_hz = round(video_mode_v_hz(mode));
    video_mode_set_name(mode, "", format);
    return true;
}

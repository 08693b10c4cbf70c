#include "waveforms/base/ascii.h"
#include "waveforms/base/lanes.h"
#include "waveforms/base/names.h"
#include "waveforms/base/text.h"
#include "waveforms/quantity.h"
#include "waveforms/read/reader.h"
#include "waveforms/read/sniff.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { NAME_LIMIT = 500 };

bool capture_format_parse(const char *word, CaptureFormat *format, Error *error) {
    static const char *const names[] = {"auto", "audio", "sr", "vcd", "csv", "raw"};
    size_t index = CAPTURE_AUDIO;
    const bool known = names_equal(word, "wav") ||
                       names_choose(word, names, COUNT_OF(names), "format", &index, error);
    *format = (CaptureFormat)index;
    return known;
}

Picoseconds sample_time(double rate, int64_t sample) {
    if (!((double)sample <= rate * time_to_seconds(TIME_LIMIT))) {
        return TIME_NEVER;
    }
    if (rate == (double)(int64_t)rate) {
        return clock_time((Clock){.hz = (int64_t)rate}, sample);
    }
    // Such a rate is the rounded inverse of a round period, which must not come out 1 ps short.
    return (Picoseconds)llroundl((long double)sample * SECOND / rate);
}

uint64_t little_endian(const uint8_t *bytes, size_t size) {
    uint64_t value = 0;
    while (size-- > 0) {
        value = value << 8 | bytes[size];
    }
    return value;
}

bool reader_set_length(Capture *capture, double rate, int64_t samples, Error *error) {
    CaptureInfo *info = &capture->info;
    info->rate = capture->options.rate > 0 ? capture->options.rate : rate;
    if (!(info->rate > 0)) {
        return error_input(error, "it has no time base; " HINT_RATE);
    }
    if (info->rate > CAPTURE_RATE_LIMIT) {
        return error_input(error, "its sample rate is above the limit of 1 THz; " HINT_RATE);
    }
    if (samples <= 0) {
        return error_input(error, "it holds no samples");
    }
    info->duration = sample_time(info->rate, samples);
    return info->duration <= TIME_LIMIT ||
           error_input(error, "at %s it lasts longer than the limit of %" PRId64 " s; " HINT_RATE,
                       quantity_text(info->rate, UNIT_HERTZ).text, TIME_LIMIT / SECOND);
}

const char *reader_channel_name(Capture *capture, const char *name, size_t channel) {
    char raw[NAME_LIMIT];
    size_t length = 0;
    for (; name != NULL && name[length] != '\0' && length < sizeof raw; length++) {
        raw[length] = (char)((unsigned char)name[length] < ' ' ? ' ' : name[length]);
    }
    Error unused;
    char *text = text_decode(&capture->arena, (Bytes){(const uint8_t *)raw, length}, &unused);
    text = text != NULL ? text_trim(text) : NULL;
    return text != NULL && *text != '\0' ? text : arena_format(&capture->arena, "%zu", channel + 1);
}

void reader_note(Capture *capture, const char *sentence) {
    const char *earlier = capture->info.note;
    if (earlier == NULL) {
        capture->info.note = arena_format(&capture->arena, "%s", sentence);
    } else if (strstr(earlier, sentence) == NULL) {
        capture->info.note = arena_format(&capture->arena, "%s; %s", earlier, sentence);
    }
}

bool reader_truncated(Capture *capture, const char *evidence, Error *error) {
    if (!capture->options.partial) {
        return error_input(error, "the file is truncated: %s; " HINT_PARTIAL, evidence);
    }
    reader_note(capture, arena_format(&capture->arena, "the file is truncated: %s", evidence));
    return true;
}

bool reader_check_finite(const Capture *capture, size_t rows, Error *error) {
    for (size_t k = 0; k < capture->chosen_count && rows > 0; k++) {
        const double *values = capture->values[k];
        const Extent extent = extent_of(values, rows);
        if (!isnan(extent.sum) && fmax(extent.max, -extent.min) <= CAPTURE_VALUE_LIMIT) {
            continue;
        }
        size_t row = 0;
        while (fabs(values[row]) <= CAPTURE_VALUE_LIMIT) {
            row++;
        }
        const int64_t sample = capture->position + (int64_t)row;
        return error_input(error, "sample %" PRId64 " of channel %s, at %s, is %s", sample,
                           capture->info.channels[capture->chosen[k]].name,
                           time_text(sample_time(capture->info.rate, sample)).text,
                           isnan(values[row]) ? "NaN, not a finite number"
                                              : "infinite or beyond 1e30, not a finite voltage");
    }
    return true;
}

size_t reader_next_rows(const Capture *capture, int64_t total) {
    const int64_t left = total - capture->position;
    return left < CAPTURE_BLOCK_ROWS ? (size_t)left : CAPTURE_BLOCK_ROWS;
}

static bool open_reader(Capture *capture, Error *error) {
    static const Reader *const readers[] = {[CAPTURE_AUDIO] = &AUDIO_READER,
                                            [CAPTURE_SIGROK] = &SIGROK_READER,
                                            [CAPTURE_VCD] = &VCD_READER,
                                            [CAPTURE_TABLE] = &TABLE_READER,
                                            [CAPTURE_RAW] = &RAW_READER};
    const CaptureOptions *options = &capture->options;
    if (!(options->rate >= 0 && options->rate <= CAPTURE_RATE_LIMIT)) {
        return error_input(error, "the sample rate must be above 0 and at most 1 THz");
    }
    if (!(options->full_scale >= 0 && options->full_scale <= 1e12)) {
        return error_input(error, "the full scale must be above 0 and at most 1e12 V");
    }
    if (capture->file_size == 0) {
        return error_input(error, "the file is empty");
    }
    CaptureFormat format = options->format;
    if (format == CAPTURE_AUTO &&
        !sniff_format(capture->file, capture->info.path, options->rate > 0, &format, error)) {
        return false;
    }
    rewind(capture->file);
    capture->reader = readers[format];
    return capture->reader->open(capture, error);
}

Capture *capture_open(const char *path, const CaptureOptions *options, Error *error) {
    Capture *capture = memory_allocate(1, sizeof *capture);
    capture->options = options != NULL ? *options : (CaptureOptions){0};
    capture->info.path = arena_format(&capture->arena, "%s", path);
    capture->file = file_open(path, &capture->file_size, error);
    if (capture->file != NULL) {
        if (open_reader(capture, error)) {
            return capture;
        }
        error_prefix(error, "%s", path);
    }
    capture_close(capture);
    return NULL;
}

void capture_close(Capture *capture) {
    if (capture == NULL) {
        return;
    }
    if (capture->state != NULL && capture->reader->close != NULL) {
        capture->reader->close(capture->state);
    }
    if (capture->file != NULL) {
        fclose(capture->file);
    }
    arena_release(&capture->buffers);
    arena_release(&capture->arena);
    free(capture);
}

const CaptureInfo *capture_info(const Capture *capture) {
    return &capture->info;
}

// Instruments write "CH 1" and "CH1" for the same thing.
static bool loosely_equal(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, " _");
        b += strspn(b, " _");
        if (*a == '\0' || !names_equal((char[]){*a, '\0'}, (char[]){*b, '\0'})) {
            return *a == *b;
        }
    }
}

static bool answers_to(const Capture *capture, size_t channel, const char *name, int leniency) {
    const char *own = capture->info.channels[channel].name;
    switch (leniency) {
    case 0:
        return strcmp(own, name) == 0;
    case 1:
        return names_equal(own, name);
    case 2:
        return capture->long_names != NULL && names_equal(capture->long_names[channel], name);
    default:
        return loosely_equal(own, name);
    }
}

bool capture_find_channel(const Capture *capture, const char *name, size_t *channel, Error *error) {
    const CaptureInfo *info = &capture->info;
    for (int leniency = 0; leniency < 4; leniency++) {
        for (*channel = 0; *channel < info->channel_count; ++*channel) {
            if (answers_to(capture, *channel, name, leniency)) {
                return true;
            }
        }
    }
    *channel = (size_t)strtoull(name, NULL, 10) - 1;
    if (name[digit_span(name)] == '\0' && *channel < info->channel_count) {
        return true;
    }
    const char **names = memory_allocate(info->channel_count, sizeof *names);
    for (size_t i = 0; i < info->channel_count; i++) {
        names[i] = info->channels[i].name;
    }
    names_choose(name, names, info->channel_count, "channel", channel, error);
    free(names);
    return error_at(error, "%s", info->path);
}

bool capture_start(Capture *capture, const size_t *channels, size_t count, Error *error) {
    const CaptureInfo *info = &capture->info;
    if (count == 0 || count > CAPTURE_SELECTION_LIMIT) {
        return error_input(error, "%s: 1 to %d channels can be read at once, not %zu", info->path,
                           CAPTURE_SELECTION_LIMIT, count);
    }
    arena_release(&capture->buffers);
    capture->chosen = ARENA_NEW(&capture->buffers, size_t, count);
    capture->values = ARENA_NEW(&capture->buffers, double *, count);
    capture->chosen_count = 0;
    capture->only_logic = true;
    capture->position = 0;
    for (size_t k = 0; k < count; k++) {
        const size_t channel = channels != NULL ? channels[k] : k;
        if (channel >= info->channel_count) {
            return error_input(error, "%s: it has no channel %zu", info->path, channel + 1);
        }
        capture->chosen[k] = channel;
        capture->values[k] = ARENA_NEW(&capture->buffers, double, CAPTURE_BLOCK_ROWS);
        capture->only_logic = capture->only_logic && info->channels[channel].logic;
    }
    capture->chosen_count = count;
    return capture->reader->rewind(capture, error) || error_at(error, "%s", info->path);
}

bool capture_read(Capture *capture, CaptureBlock *block, Error *error) {
    *block = (CaptureBlock){.values = (const double *const *)capture->values,
                            .first = capture->position,
                            .rate = capture->info.rate};
    if (capture->chosen_count > 0 && !capture->reader->read(capture, block, error)) {
        return error_at(error, "%s", capture->info.path);
    }
    capture->position += (int64_t)block->count;
    return true;
}

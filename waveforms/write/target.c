#include "waveforms/write/target.h"

#include "waveforms/base/names.h"
#include "waveforms/base/path.h"
#include "waveforms/read/sniff.h"
#include "waveforms/write/csv_writer.h"
#include "waveforms/write/sigrok_writer.h"
#include "waveforms/write/sink.h"
#include "waveforms/write/vcd_writer.h"

#include <stdlib.h>

enum { WAITING_FRAMES = 1024 };

static const char **channel_names(Target *target) {
    const char **names = ARENA_NEW(&target->arena, const char *, target->layout.channel_count);
    for (size_t i = 0; i < target->layout.channel_count; i++) {
        names[i] = target->layout.channels[i].name;
    }
    return names;
}

static bool audio_begin(Target *target, Error *error) {
    const TargetLayout *layout = &target->layout;
    const AudioLayout audio = {.extension = layout->extension,
                               .encoding = layout->encoding,
                               .rate = layout->rate,
                               .channel_count = layout->channel_count,
                               .names = channel_names(target),
                               .full_scale = layout->full_scale,
                               .frames = layout->samples};
    target->frames = ARENA_NEW(&target->arena, double, WAITING_FRAMES * layout->channel_count);
    target->writer = audio_writer_create(target->stream, &audio, error);
    return target->writer != NULL;
}

static bool audio_flush(Target *target, Error *error) {
    const size_t count = target->frame_count;
    target->frame_count = 0;
    return audio_write(target->writer, target->frames, count, error);
}

static bool audio_add(Target *target, const double *values, int64_t samples, Error *error) {
    const TargetLayout *layout = &target->layout;
    for (; samples > 0; samples--) {
        double *frame = target->frames + target->frame_count++ * layout->channel_count;
        for (size_t i = 0; i < layout->channel_count; i++) {
            frame[i] = layout->channels[i].logic ? values[i] * DEFAULT_LOGIC_VOLTS : values[i];
        }
        if (target->frame_count == WAITING_FRAMES && !audio_flush(target, error)) {
            return false;
        }
    }
    return true;
}

static bool audio_finish(Target *target, Error *error) {
    const bool ok = audio_flush(target, error) && audio_writer_finish(target->writer, error);
    for (size_t i = 0; i < target->layout.channel_count; i++) {
        target->clipped += audio_writer_clipping(target->writer, i).count;
    }
    return ok;
}

static void audio_release(void *writer) {
    audio_writer_destroy(writer);
}

static bool sigrok_begin(Target *target, Error *error) {
    const TargetLayout *layout = &target->layout;
    target->writer =
        sigrok_writer_create(layout->channels, layout->channel_count, layout->rate, error);
    return target->writer != NULL;
}

static bool sigrok_add(Target *target, const double *values, int64_t samples, Error *error) {
    return sigrok_write(target->writer, values, samples, error);
}

static bool sigrok_finish(Target *target, Error *error) {
    return sigrok_writer_finish(target->writer, target->stream, error);
}

static void sigrok_release(void *writer) {
    sigrok_writer_destroy(writer);
}

static bool raw_begin(Target *target, Error *error) {
    (void)error;
    Sink *sink = memory_allocate(1, sizeof *sink);
    sink->stream = target->stream;
    target->writer = sink;
    return true;
}

static bool raw_add(Target *target, const double *values, int64_t samples, Error *error) {
    uint8_t unit[CAPTURE_SELECTION_LIMIT / 8];
    const size_t size =
        logic_unit_pack(target->layout.channels, values, target->layout.channel_count, unit);
    for (; samples > 0 && sink_check(target->writer, error); samples--) {
        sink_bytes(target->writer, unit, size);
    }
    return samples == 0;
}

static bool raw_finish(Target *target, Error *error) {
    return sink_flush(target->writer, error);
}

static bool vcd_begin(Target *target, Error *error) {
    const TargetLayout *layout = &target->layout;
    VcdSignal *signals = ARENA_NEW(&target->arena, VcdSignal, layout->channel_count);
    for (size_t i = 0; i < layout->channel_count; i++) {
        signals[i] = (VcdSignal){layout->channels[i].name, !layout->channels[i].logic};
    }
    target->writer =
        vcd_writer_create(target->stream, signals, layout->channel_count, layout->timescale);
    return vcd_writer_check(target->writer, error);
}

static bool vcd_add(Target *target, const double *values, int64_t time, Error *error) {
    for (size_t i = 0; i < target->layout.channel_count; i++) {
        vcd_write(target->writer, time, i, values[i]);
    }
    return vcd_writer_check(target->writer, error);
}

static bool vcd_finish(Target *target, Error *error) {
    return vcd_writer_finish(target->writer, target->layout.duration, error);
}

static void vcd_release(void *writer) {
    vcd_writer_destroy(writer);
}

static bool csv_begin(Target *target, Error *error) {
    (void)error;
    target->writer =
        csv_writer_create(target->stream, channel_names(target), target->layout.channel_count);
    return true;
}

static bool csv_add(Target *target, const double *values, int64_t time, Error *error) {
    return csv_write_row(target->writer, time, values, error);
}

static bool csv_finish(Target *target, Error *error) {
    return csv_writer_finish(target->writer, error);
}

static void csv_release(void *writer) {
    csv_writer_destroy(writer);
}

const TargetFormat *target_format(const char *path, Error *error) {
    static const TargetFormat audio = {"audio",   true,         false,        audio_begin,
                                       audio_add, audio_finish, audio_release};
    static const TargetFormat raw = {"raw", true, true, raw_begin, raw_add, raw_finish, free};
    static const TargetFormat others[] = {
        {"sr", true, false, sigrok_begin, sigrok_add, sigrok_finish, sigrok_release},
        {"vcd", false, false, vcd_begin, vcd_add, vcd_finish, vcd_release},
        {"csv", false, false, csv_begin, csv_add, csv_finish, csv_release},
    };
    const char *extension = path_extension(path);
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        if (names_equal(extension, others[i].name)) {
            return &others[i];
        }
    }
    if (audio_extension_known(extension) || raw_extension_known(extension)) {
        return raw_extension_known(extension) ? &raw : &audio;
    }
    error_set(error, ERROR_INPUT,
              "%s: the extension must name a format: .wav, .vcd, .csv, .sr, .bin (raw logic), "
              ".flac, .aiff, .au, .caf, .w64, .rf64, .mat or .ogg",
              path);
    return NULL;
}

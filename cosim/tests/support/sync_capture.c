#include "cosim/tests/support/sync_capture.h"

#include "board/video/sync_generator.h"
#include "waveforms/base/random.h"
#include "waveforms/write/audio_writer.h"
#include "waveforms/write/csv_writer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

static const char *const CHANNEL_NAMES[] = {"A", "B", "C", "D", "E", "F", "G", "I"};

VgaSignal signal_of(const char *mode) {
    VgaSignal signal = {.kind = VGA_MODE};
    Error error;
    assert_ok(video_mode_parse(mode, &signal.mode, &error), error);
    return signal;
}

static void set_level(SyncTrace *trace, Picoseconds at, bool level) {
    if (at == 0) {
        trace->first_level = level;
    } else if (level != (trace->first_level == (trace->count % 2 == 0))) {
        ARENA_APPEND(test_arena(), trace->edges, trace->count, at);
    }
}

SyncRecording record_scenes(const SyncScene *scenes, size_t count) {
    SyncRecording recording = {.trace_count = SYNC_LINE_COUNT};
    for (size_t i = 0; i < count; i++) {
        const Picoseconds start = recording.duration;
        recording.duration += scenes[i].length;
        SyncGenerator generator = sync_generator_start(&scenes[i].signal, start, i);
        for (SyncLine line = 0; line < SYNC_LINE_COUNT; line++) {
            for (Picoseconds now = start; now < recording.duration;) {
                const SyncSpan span = sync_generator_span(&generator, line, now);
                set_level(&recording.traces[line], now, logic_level(&span.wave, now));
                now = time_min(span.until, logic_next_edge(&span.wave, now));
            }
        }
    }
    return recording;
}

SyncRecording record_signal(VgaSignal signal, Picoseconds length) {
    return record_scenes(&(SyncScene){length, signal}, 1);
}

SyncTrace picture_trace(const VideoMode *mode, double left, double right, Picoseconds length) {
    const Clock pixels = {0, mode->pixel_hz};
    const int64_t total = video_axis_total(&mode->h);
    SyncTrace trace = {0};
    for (int64_t line = 0; clock_time(pixels, (line + 1) * total) < length; line++) {
        if (line % video_axis_total(&mode->v) < mode->v.active) {
            set_level(&trace, clock_time(pixels, line * total + llround(left * mode->h.active)),
                      true);
            set_level(&trace, clock_time(pixels, line * total + llround(right * mode->h.active)),
                      false);
        }
    }
    return trace;
}

double *trace_samples(const SyncTrace *trace, int64_t rate, size_t count) {
    double *samples = ARENA_NEW(test_arena(), double, count);
    bool level = trace->first_level;
    size_t edge = 0;
    for (size_t i = 0; i < count; i++) {
        samples[i] = level;
        for (; edge < trace->count; edge++, level = !level) {
            const double rest =
                (double)(i + 1) - time_to_seconds(trace->edges[edge]) * (double)rate;
            if (rest <= 0) {
                break;
            }
            samples[i] += level ? -rest : rest;
        }
    }
    return samples;
}

const char *write_volts(const char *name, double *const *channels, size_t channel_count,
                        size_t frames, int64_t rate) {
    const char *path = scratch_path(name), *extension = strrchr(name, '.') + 1;
    FILE *stream = fopen(path, "w+b");
    double *rows = memory_allocate(frames * channel_count, sizeof *rows);
    for (size_t i = 0; i < frames * channel_count; i++) {
        rows[i] = channels[i % channel_count][i / channel_count];
    }
    Error error;
    if (strcmp(extension, "csv") == 0) {
        CsvWriter *writer = csv_writer_create(stream, CHANNEL_NAMES, channel_count);
        for (size_t i = 0; i < frames; i++) {
            assert_ok(csv_write_row(writer, clock_time((Clock){0, rate}, (int64_t)i),
                                    rows + i * channel_count, &error),
                      error);
        }
        assert_ok(csv_writer_finish(writer, &error), error);
        csv_writer_destroy(writer);
    } else {
        const AudioLayout layout = {extension,     AUDIO_PCM16, rate,           channel_count,
                                    CHANNEL_NAMES, 16,          (int64_t)frames};
        AudioWriter *writer = audio_writer_create(stream, &layout, &error);
        assert_ok(writer != NULL && audio_write(writer, rows, frames, &error) &&
                      audio_writer_finish(writer, &error),
                  error);
        audio_writer_destroy(writer);
    }
    free(rows);
    fclose(stream);
    return path;
}

static const char *write_analog(const char *name, const SyncRecording *recording, size_t frames,
                                Digitiser digitiser) {
    double *channels[COUNT_OF(recording->traces)];
    Random random = random_stream(frames, name);
    const double leak = -expm1(-2 * M_PI * digitiser.coupling_hz / (double)digitiser.rate);
    for (size_t k = 0; k < recording->trace_count; k++) {
        double *samples = channels[k] =
            trace_samples(&recording->traces[k], digitiser.rate, frames);
        double charge = digitiser.coupling_hz > 0 ? samples[0] : 0;
        for (size_t i = 0; i < frames; i++) {
            charge += leak * (samples[i] - charge);
            samples[i] = digitiser.volts * (samples[i] - charge) +
                         digitiser.noise_volts * random_normal(&random);
        }
    }
    return write_volts(name, channels, recording->trace_count, frames, digitiser.rate);
}

static uint8_t *logic_samples(const SyncRecording *recording, size_t frames, int64_t rate) {
    uint8_t *bytes = ARENA_NEW(test_arena(), uint8_t, frames);
    for (size_t k = 0; k < recording->trace_count; k++) {
        const SyncTrace *trace = &recording->traces[k];
        size_t i = 0;
        for (size_t edge = 0; edge <= trace->count; edge++) {
            const size_t end = edge < trace->count
                                   ? (size_t)clock_tick_from((Clock){0, rate}, trace->edges[edge])
                                   : frames;
            for (; i < end && i < frames; i++) {
                bytes[i] |= (uint8_t)((trace->first_level == (edge % 2 == 0)) << k);
            }
        }
    }
    return bytes;
}

static const char *write_sigrok(const char *name, const uint8_t *bytes, size_t frames,
                                int64_t rate) {
    const char *metadata = test_format(
        "[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate=%lld Hz\nunitsize=1\n",
        (long long)rate);
    for (size_t k = 0; k < COUNT_OF(CHANNEL_NAMES); k++) {
        metadata = test_format("%sprobe%zu=%s\n", metadata, k + 1, CHANNEL_NAMES[k]);
    }
    zip_t *zip = zip_open(scratch_path(name), ZIP_CREATE | ZIP_TRUNCATE, NULL);
    assert_non_null(zip);
    zip_file_add(zip, "version", zip_source_buffer(zip, "2", 1, 0), 0);
    zip_file_add(zip, "metadata", zip_source_buffer(zip, metadata, strlen(metadata), 0), 0);
    zip_file_add(zip, "logic-1-1", zip_source_buffer(zip, bytes, frames, 0), 0);
    zip_set_file_compression(zip, 2, ZIP_CM_DEFLATE, 1);
    assert_int_equal(zip_close(zip), 0);
    return scratch_path(name);
}

static const char *write_vcd(const char *name, const SyncRecording *recording) {
    FILE *stream = fopen(scratch_path(name), "w");
    fputs("$timescale 1 ns $end\n", stream);
    for (size_t k = 0; k < recording->trace_count; k++) {
        fprintf(stream, "$var wire 1 %s %s $end\n", CHANNEL_NAMES[k], CHANNEL_NAMES[k]);
    }
    fputs("$enddefinitions $end\n#0\n", stream);
    for (size_t k = 0; k < recording->trace_count; k++) {
        fprintf(stream, "%d%s\n", recording->traces[k].first_level, CHANNEL_NAMES[k]);
    }
    size_t taken[COUNT_OF(recording->traces)] = {0};
    for (Picoseconds at = 0; at < recording->duration;) {
        size_t next = SIZE_MAX;
        at = recording->duration;
        for (size_t k = 0; k < recording->trace_count; k++) {
            if (taken[k] < recording->traces[k].count &&
                recording->traces[k].edges[taken[k]] < at) {
                at = recording->traces[k].edges[taken[k]];
                next = k;
            }
        }
        fprintf(stream, "#%lld\n", (long long)(at / NANOSECOND));
        if (next != SIZE_MAX) {
            fprintf(stream, "%d%s\n",
                    recording->traces[next].first_level == (taken[next]++ % 2 == 1),
                    CHANNEL_NAMES[next]);
        }
    }
    fclose(stream);
    return scratch_path(name);
}

const char *write_capture(const char *name, const SyncRecording *recording, Digitiser digitiser) {
    const char *extension = strrchr(name, '.') + 1;
    if (strcmp(extension, "vcd") == 0) {
        return write_vcd(name, recording);
    }
    const size_t frames = (size_t)clock_tick_from((Clock){0, digitiser.rate}, recording->duration);
    if (strcmp(extension, "raw") == 0) {
        return scratch_write(name, logic_samples(recording, frames, digitiser.rate), frames);
    }
    if (strcmp(extension, "sr") == 0) {
        return write_sigrok(name, logic_samples(recording, frames, digitiser.rate), frames,
                            digitiser.rate);
    }
    return write_analog(name, recording, frames, digitiser);
}

const char *capture_of(const char *file, VgaSignal signal, Picoseconds length,
                       Digitiser digitiser) {
    const SyncRecording recording = record_signal(signal, length);
    return write_capture(file, &recording, digitiser);
}

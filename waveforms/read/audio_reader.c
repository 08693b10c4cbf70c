// Everything that libsndfile reads.
#include "waveforms/base/audio_file.h"
#include "waveforms/read/audio_length.h"
#include "waveforms/read/reader.h"
#include "waveforms/write/audio_comment.h"

#include <inttypes.h>
#include <string.h>

enum { STAGE_SAMPLES = 1 << 16 };

typedef struct {
    AudioFile file;
    SF_INFO info;
    bool shorts; // 16-bit samples are staged as they are, which is the quick path
    void *stage;
    size_t capacity, staged, used; // in frames
    int64_t frames;                // staged so far
} AudioState;

static const char *format_name(int format) {
    const int major = format & SF_FORMAT_TYPEMASK;
    SF_FORMAT_INFO info = {.format = major};
    if (major == SF_FORMAT_RF64 || major == SF_FORMAT_OGG || major == SF_FORMAT_MPEG) {
        return major == SF_FORMAT_RF64 ? "wav" : major == SF_FORMAT_OGG ? "ogg" : "mp3";
    }
    for (int i = 0;; i++) {
        info.format = i;
        if (sf_command(NULL, SFC_GET_FORMAT_MAJOR, &info, sizeof info) != 0) {
            return "audio";
        }
        if (info.format == major) {
            return info.extension;
        }
    }
}

static void describe_channels(Capture *capture, const AudioState *state) {
    CaptureInfo *info = &capture->info;
    const size_t count = (size_t)state->info.channels;
    const char **names = ARENA_NEW(&capture->arena, const char *, count);
    const char *comment = sf_get_string(state->file.handle, SF_STR_COMMENT);
    info->full_scale = DEFAULT_FULL_SCALE;
    audio_comment_parse(&capture->arena, comment != NULL ? comment : "", &info->full_scale, names,
                        count);
    if (capture->options.full_scale > 0) {
        info->full_scale = capture->options.full_scale;
    }
    CaptureChannel *channels = ARENA_NEW(&capture->arena, CaptureChannel, count);
    for (size_t i = 0; i < count; i++) {
        channels[i].name = reader_channel_name(capture, names[i], i);
    }
    info->channels = channels;
    info->channel_count = count;
    info->format = format_name(state->info.format);
}

static bool check_length(Capture *capture, Error *error) {
    const uint64_t declared = audio_declared_end(capture->file);
    const uint64_t size = capture->file_size;
    if (declared == 0 || (declared <= size && size - declared <= UINT32_MAX)) {
        return true;
    }
    const char *evidence = arena_format(
        &capture->arena, "its header declares %" PRIu64 " bytes, but it has %" PRIu64 "%s",
        declared, size, declared < size ? " (a plain WAV header cannot count past 4 GiB)" : "");
    return reader_truncated(capture, evidence, error);
}

static bool open_handle(AudioState *state, Error *error) {
    state->info = (SF_INFO){0};
    return audio_file_open(&state->file, SFM_READ, &state->info) ||
           error_input(error, "it is not audio, or its header is damaged or truncated (%s)",
                       audio_file_problem(&state->file));
}

static bool audio_open(Capture *capture, Error *error) {
    AudioState *state = ARENA_NEW(&capture->arena, AudioState, 1);
    capture->state = state;
    state->file.stream = capture->file;
    if (!check_length(capture, error) || !open_handle(state, error)) {
        return false;
    }
    describe_channels(capture, state);
    const size_t channels = capture->info.channel_count;
    state->shorts = (state->info.format & SF_FORMAT_SUBMASK) == SF_FORMAT_PCM_16;
    state->capacity = (STAGE_SAMPLES / CAPTURE_BLOCK_ROWS / channels + 1) * CAPTURE_BLOCK_ROWS;
    state->stage = arena_allocate(&capture->arena, state->capacity * channels,
                                  state->shorts ? sizeof(short) : sizeof(double));
    const bool length_known = state->info.frames != SF_COUNT_MAX;
    return reader_set_length(capture, state->info.samplerate, length_known ? state->info.frames : 1,
                             error);
}

// Not every format can seek, but each can be opened again.
static bool audio_rewind(Capture *capture, Error *error) {
    AudioState *state = capture->state;
    if (state->frames == 0 && state->file.handle != NULL) {
        return true;
    }
    state->staged = state->used = 0;
    state->frames = 0;
    sf_close(state->file.handle);
    return open_handle(state, error) &&
           ((size_t)state->info.channels == capture->info.channel_count ||
            error_input(error, "the file changed while it was read"));
}

static bool finish(Capture *capture, const AudioState *state, Error *error) {
    const bool estimated = state->info.frames == SF_COUNT_MAX ||
                           (state->info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG;
    if (!estimated && state->frames < state->info.frames) {
        const char *evidence = arena_format(
            &capture->arena, "it declares %" PRId64 " frames, but only %" PRId64 " can be read",
            (int64_t)state->info.frames, state->frames);
        if (!reader_truncated(capture, evidence, error)) {
            return false;
        }
    }
    return reader_set_length(capture, state->info.samplerate, state->frames, error);
}

static bool refill(Capture *capture, AudioState *state, Error *error) {
    const sf_count_t wanted = (sf_count_t)state->capacity;
    const sf_count_t got = state->shorts
                               ? sf_readf_short(state->file.handle, state->stage, wanted)
                               : sf_readf_double(state->file.handle, state->stage, wanted);
    state->used = 0;
    state->staged = got > 0 ? (size_t)got : 0;
    state->frames += (int64_t)state->staged;
    return got == wanted || finish(capture, state, error);
}

// Takes one channel of stereo, four frames at a time, and returns how many rows are done.
static size_t scale_stereo(double *out, const short *in, size_t rows, double gain) {
    typedef int32_t Frames __attribute__((vector_size(16)));
    typedef uint32_t Bits __attribute__((vector_size(16)));
    typedef double Volts __attribute__((vector_size(32)));
    const int to_top = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 16 : 0;
    size_t row = 0;
    for (; row + 4 < rows; row += 4) {
        Bits bits;
        memcpy(&bits, in + 2 * row, sizeof bits);
        const Volts volts = __builtin_convertvector((Frames)(bits << to_top) >> 16, Volts) * gain;
        out[row] = volts[0];
        out[row + 1] = volts[1];
        out[row + 2] = volts[2];
        out[row + 3] = volts[3];
    }
    return row;
}

static void take_channel(const Capture *capture, size_t channel, size_t rows, double *out) {
    const AudioState *state = capture->state;
    const size_t stride = capture->info.channel_count;
    const size_t first = state->used * stride + channel;
    const double gain = capture->info.full_scale;
    if (!state->shorts) {
        const double *in = (const double *)state->stage + first;
        for (size_t row = 0; row < rows; row++) {
            out[row] = in[row * stride] * gain;
        }
        return;
    }
    const short *in = (const short *)state->stage + first;
    const double step = gain / 0x1p15;
    for (size_t row = stride == 2 ? scale_stereo(out, in, rows, step) : 0; row < rows; row++) {
        out[row] = in[row * stride] * step;
    }
}

static bool audio_read(Capture *capture, CaptureBlock *block, Error *error) {
    AudioState *state = capture->state;
    if (state->used == state->staged && !refill(capture, state, error)) {
        return false;
    }
    block->count = reader_next_rows(capture, state->frames);
    for (size_t k = 0; k < capture->chosen_count; k++) {
        take_channel(capture, capture->chosen[k], block->count, capture->values[k]);
    }
    state->used += block->count;
    return state->shorts || reader_check_finite(capture, block->count, error);
}

static void audio_close(void *opaque) {
    const AudioState *state = opaque;
    if (state->file.handle != NULL) {
        sf_close(state->file.handle);
    }
}

const Reader AUDIO_READER = {audio_open, audio_rewind, audio_read, audio_close};

#include "waveforms/write/audio_writer.h"

#include "waveforms/base/audio_file.h"
#include "waveforms/base/lanes.h"
#include "waveforms/base/names.h"
#include "waveforms/write/audio_comment.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { BLOCK_SAMPLES = 1 << 15, HEADER_ROOM = 1 << 16 };

typedef struct {
    const char *extension;
    int format; // with a subtype where the format has only one
    int64_t rate_limit;
    size_t channel_limit;
    int64_t byte_limit;
} Container;

static const Container CONTAINERS[] = {
    {"wav", SF_FORMAT_WAV, AUDIO_RATE_LIMIT, AUDIO_CHANNEL_LIMIT, INT64_MAX},
    {"rf64", SF_FORMAT_RF64, AUDIO_RATE_LIMIT, AUDIO_CHANNEL_LIMIT, INT64_MAX},
    {"w64", SF_FORMAT_W64, AUDIO_RATE_LIMIT, AUDIO_CHANNEL_LIMIT, INT64_MAX},
    {"caf", SF_FORMAT_CAF, AUDIO_RATE_LIMIT, AUDIO_CHANNEL_LIMIT, INT64_MAX},
    {"aiff", SF_FORMAT_AIFF, (1 << 30) - 1, AUDIO_CHANNEL_LIMIT, INT32_MAX},
    {"aif", SF_FORMAT_AIFF, (1 << 30) - 1, AUDIO_CHANNEL_LIMIT, INT32_MAX},
    {"au", SF_FORMAT_AU, AUDIO_RATE_LIMIT, AUDIO_CHANNEL_LIMIT, INT32_MAX},
    {"snd", SF_FORMAT_AU, AUDIO_RATE_LIMIT, AUDIO_CHANNEL_LIMIT, INT32_MAX},
    {"mat", SF_FORMAT_MAT4, AUDIO_RATE_LIMIT, AUDIO_CHANNEL_LIMIT, INT32_MAX},
    {"flac", SF_FORMAT_FLAC, 655350, 8, INT64_MAX},
    {"ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS, 200000, 255, INT64_MAX},
};

struct AudioWriter {
    AudioFile audio;
    int subtype;
    size_t channel_count;
    double full_scale;
    int64_t frames, frame_limit;
    AudioClipping *clipping;
    double clipped[BLOCK_SAMPLES];
    union {
        float floats[BLOCK_SAMPLES];
        short shorts[BLOCK_SAMPLES];
        int ints[BLOCK_SAMPLES];
    } block;
};

bool audio_encoding_parse(const char *word, AudioEncoding *encoding, Error *error) {
    static const char *const names[] = {"float", "pcm16", "pcm24"};
    size_t index = 0;
    const bool known = names_choose(word, names, COUNT_OF(names), "encoding", &index, error);
    *encoding = (AudioEncoding)index;
    return known;
}

static const Container *find_container(const char *extension) {
    for (size_t i = 0; i < COUNT_OF(CONTAINERS); i++) {
        if (extension == NULL || names_equal(extension, CONTAINERS[i].extension)) {
            return &CONTAINERS[i];
        }
    }
    return NULL;
}

bool audio_extension_known(const char *extension) {
    return find_container(extension) != NULL;
}

static int64_t frame_bytes(const AudioLayout *layout) {
    static const int64_t sample_bytes[] = {[AUDIO_FLOAT] = 4, [AUDIO_PCM16] = 2, [AUDIO_PCM24] = 3};
    return (int64_t)layout->channel_count * sample_bytes[layout->encoding];
}

static int64_t frames_within(const AudioLayout *layout, int64_t bytes) {
    return (bytes - HEADER_ROOM) / frame_bytes(layout);
}

bool audio_layout_check(const AudioLayout *layout, Error *error) {
    const Container *container = find_container(layout->extension);
    if (container == NULL) {
        return error_input(error, "\".%s\" is not an audio format", layout->extension);
    }
    const char *name = container->extension;
    if (layout->rate < 1 || layout->rate > container->rate_limit) {
        return error_input(error, "a .%s file takes rates from 1 to %" PRId64 " Hz, not %" PRId64,
                           name, container->rate_limit, layout->rate);
    }
    if (container->format == SF_FORMAT_FLAC && layout->rate > 65535 && layout->rate % 10 != 0) {
        return error_input(error,
                           "above 65535 Hz, the rate of a .flac file must be a multiple of 10");
    }
    if (layout->channel_count < 1 || layout->channel_count > container->channel_limit) {
        return error_input(error, "a .%s file takes 1 to %zu channels, not %zu", name,
                           container->channel_limit, layout->channel_count);
    }
    if (!(layout->full_scale >= 1e-12 && layout->full_scale <= 1e12)) {
        return error_input(error, "full_scale must be a voltage above 0, from 1 pV to 1e12 V");
    }
    return layout->frames <= frames_within(layout, container->byte_limit) ||
           error_input(error, "the recording is too long for a .%s file", name);
}

static int choose_format(const AudioLayout *layout) {
    static const int subtypes[] = {[AUDIO_FLOAT] = SF_FORMAT_FLOAT,
                                   [AUDIO_PCM16] = SF_FORMAT_PCM_16,
                                   [AUDIO_PCM24] = SF_FORMAT_PCM_24};
    int format = find_container(layout->extension)->format;
    if (format == SF_FORMAT_WAV && layout->frames > frames_within(layout, UINT32_MAX)) {
        format = SF_FORMAT_RF64;
    }
    if ((format & SF_FORMAT_SUBMASK) != 0) {
        return format;
    }
    const SF_INFO wanted = {.samplerate = (int)layout->rate,
                            .channels = (int)layout->channel_count,
                            .format = format | subtypes[layout->encoding]};
    if (sf_format_check(&wanted)) {
        return wanted.format;
    }
    return format | (layout->encoding == AUDIO_FLOAT ? SF_FORMAT_PCM_24 : SF_FORMAT_FLOAT);
}

static bool refuse(const AudioWriter *writer, Error *error) {
    return error_output(error, "cannot write it: %s", audio_file_problem(&writer->audio));
}

AudioWriter *audio_writer_create(FILE *stream, const AudioLayout *layout, Error *error) {
    if (!audio_layout_check(layout, error)) {
        return NULL;
    }
    SF_INFO info = {.samplerate = (int)layout->rate,
                    .channels = (int)layout->channel_count,
                    .format = choose_format(layout)};
    const int major = info.format & SF_FORMAT_TYPEMASK;
    AudioWriter *writer = memory_allocate(1, sizeof *writer);
    writer->audio.stream = stream;
    writer->subtype = info.format & SF_FORMAT_SUBMASK;
    writer->channel_count = layout->channel_count;
    writer->full_scale = layout->full_scale;
    writer->frame_limit = major == SF_FORMAT_WAV ? frames_within(layout, UINT32_MAX) : INT64_MAX;
    writer->clipping = memory_allocate(layout->channel_count, sizeof *writer->clipping);
    if (!audio_file_open(&writer->audio, SFM_WRITE, &info)) {
        refuse(writer, error);
        audio_writer_destroy(writer);
        return NULL;
    }
    // A PEAK chunk holds the time of day. RF64 has none, and gains one when asked to drop it.
    if (major != SF_FORMAT_RF64) {
        sf_command(writer->audio.handle, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    }
    char comment[AUDIO_COMMENT_SIZE];
    audio_comment_format(comment, layout->full_scale, layout->names, layout->channel_count);
    sf_set_string(writer->audio.handle, SF_STR_COMMENT, comment);
    return writer;
}

static const double *clip(AudioWriter *writer, const double *volts, size_t count) {
    const double limit = writer->full_scale;
    const Extent extent = extent_of(volts, count);
    if (extent.min >= -limit && extent.max <= limit && !isnan(extent.sum)) {
        return volts;
    }
    for (size_t i = 0; i < count; i++) {
        writer->clipped[i] = isnan(volts[i]) ? 0 : fmax(-limit, fmin(limit, volts[i]));
        // A rail at exactly full scale may come out of a solver one rounding error above it.
        if (fabs(volts[i]) <= limit * (1 + 1e-9)) {
            continue;
        }
        AudioClipping *clipping = &writer->clipping[i % writer->channel_count];
        if (clipping->count++ == 0) {
            clipping->first_frame = writer->frames + (int64_t)(i / writer->channel_count);
        }
        if (fabs(volts[i]) > fabs(clipping->peak_volts)) {
            clipping->peak_volts = volts[i];
        }
    }
    return writer->clipped;
}

static void make_floats(float *restrict out, const double *restrict volts, size_t count,
                        double gain) {
    size_t i = 0;
    for (; i + 8 <= count; i += 8) { // a fixed count, which the compiler turns into vector code
        for (size_t k = 0; k < 8; k++) {
            out[i + k] = (float)(volts[i + k] * gain);
        }
    }
    for (; i < count; i++) {
        out[i] = (float)(volts[i] * gain);
    }
}

// Rounds to the nearest step. The positive side is one step short of full scale.
static inline int quantise(double steps, int limit) {
    const int rounded = (int)(steps + (limit + 0.5)) - limit;
    return rounded < limit ? rounded : limit - 1;
}

static sf_count_t write_block(AudioWriter *writer, const double *volts, size_t count) {
    const double gain = 1 / writer->full_scale;
    if (writer->subtype == SF_FORMAT_PCM_16) {
        for (size_t i = 0; i < count; i++) {
            writer->block.shorts[i] = (short)quantise(volts[i] * (gain * 0x1p15), 1 << 15);
        }
        return sf_write_short(writer->audio.handle, writer->block.shorts, (sf_count_t)count);
    }
    if (writer->subtype == SF_FORMAT_PCM_24) {
        for (size_t i = 0; i < count; i++) {
            writer->block.ints[i] = quantise(volts[i] * (gain * 0x1p23), 1 << 23) * 256;
        }
        return sf_write_int(writer->audio.handle, writer->block.ints, (sf_count_t)count);
    }
    make_floats(writer->block.floats, volts, count, gain);
    return sf_write_float(writer->audio.handle, writer->block.floats, (sf_count_t)count);
}

bool audio_write(AudioWriter *writer, const double *volts, size_t frames, Error *error) {
    if ((int64_t)frames > writer->frame_limit - writer->frames) {
        return error_output(error, "the recording is longer than announced, and passes 4 GiB");
    }
    const size_t block_frames = BLOCK_SAMPLES / writer->channel_count;
    while (frames > 0) {
        const size_t taken = frames < block_frames ? frames : block_frames;
        const size_t count = taken * writer->channel_count;
        if (write_block(writer, clip(writer, volts, count), count) != (sf_count_t)count ||
            writer->audio.failure != 0) {
            return refuse(writer, error);
        }
        writer->frames += (int64_t)taken;
        volts += count;
        frames -= taken;
    }
    return true;
}

bool audio_writer_finish(AudioWriter *writer, Error *error) {
    const int status = sf_close(writer->audio.handle);
    writer->audio.handle = NULL;
    if (writer->audio.failure == 0 && fflush(writer->audio.stream) != 0) {
        writer->audio.failure = errno;
    }
    if (writer->audio.failure != 0) {
        return refuse(writer, error);
    }
    return status == 0 || error_output(error, "cannot write it: %s", sf_error_number(status));
}

void audio_writer_destroy(AudioWriter *writer) {
    if (writer == NULL) {
        return;
    }
    if (writer->audio.handle != NULL) {
        sf_close(writer->audio.handle);
    }
    free(writer->clipping);
    free(writer);
}

AudioClipping audio_writer_clipping(const AudioWriter *writer, size_t channel) {
    return writer->clipping[channel];
}

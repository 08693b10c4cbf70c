// sigrok sessions: a zip archive with the metadata, the logic units and the floats of each analog
// channel. Version 1 keeps a stream in one member, version 2 in chunks NAME-1, NAME-2 and so on.
#include "waveforms/base/text.h"
#include "waveforms/read/logic_units.h"
#include "waveforms/read/sigrok_metadata.h"

#include "waveforms/libzip.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define UNPACKED_LIMIT (UINT64_C(256) << 30)
enum { METADATA_LIMIT = 1 << 20, MEMBER_LIMIT = 1 << 20 };

typedef struct {
    zip_uint64_t index, size;
} Member;

typedef struct {
    zip_t *archive;
    Member *members;
    size_t member_count, opened;
    uint64_t size, left; // `left` is what remains of the open member
    zip_file_t *file;
} Stream;

typedef struct {
    zip_t *archive;
    Stream logic;
    LogicUnits *units;
    Stream *analog; // one for each channel
    size_t channel_count;
    int64_t samples;
} SigrokState;

static void stream_close_member(Stream *stream) {
    if (stream->file != NULL) {
        zip_fclose(stream->file);
        stream->file = NULL;
    }
}

static void stream_rewind(Stream *stream) {
    stream_close_member(stream);
    stream->opened = 0;
    stream->left = 0;
}

static bool damaged(const Stream *stream, zip_error_t *problem, Error *error) {
    const char *name = zip_get_name(stream->archive, stream->members[stream->opened - 1].index, 0);
    return error_input(error, "its member \"%.80s\" is damaged or truncated (%s)", name,
                       zip_error_code_zip(problem) != 0 ? zip_error_strerror(problem)
                                                        : "its size is not as declared");
}

static bool stream_read(void *source, uint8_t *bytes, size_t size, Error *error) {
    Stream *stream = source;
    while (size > 0) {
        if (stream->file == NULL) {
            const Member *member = &stream->members[stream->opened++];
            stream->left = member->size;
            stream->file = zip_fopen_index(stream->archive, member->index, 0);
        }
        if (stream->file == NULL) {
            return damaged(stream, zip_get_error(stream->archive), error);
        }
        const size_t taken = size < stream->left ? size : (size_t)stream->left;
        stream->left -= taken;
        uint8_t beyond = 0; // libzip checks the CRC on the read that meets the end
        if (zip_fread(stream->file, bytes, taken) != (zip_int64_t)taken ||
            (stream->left == 0 && zip_fread(stream->file, &beyond, 1) != 0)) {
            return damaged(stream, zip_file_get_error(stream->file), error);
        }
        if (stream->left == 0) {
            stream_close_member(stream);
        }
        bytes += taken;
        size -= taken;
    }
    return true;
}

static bool stream_add(Arena *arena, Stream *stream, const char *name) {
    zip_stat_t status;
    if (zip_stat(stream->archive, name, 0, &status) != 0) {
        return false;
    }
    const uint64_t size = status.size <= UNPACKED_LIMIT ? status.size : UNPACKED_LIMIT + 1;
    ARENA_APPEND(arena, stream->members, stream->member_count, (Member){status.index, size});
    stream->size += size;
    return true;
}

static bool stream_find(Capture *capture, Stream *stream, const char *name, Error *error) {
    stream->archive = ((SigrokState *)capture->state)->archive;
    if (stream_add(&capture->arena, stream, name)) {
        return true;
    }
    char chunk[300];
    do {
        snprintf(chunk, sizeof chunk, "%.250s-%zu", name, stream->member_count + 1);
    } while (stream_add(&capture->arena, stream, chunk));
    bool gap = false;
    for (size_t later = 2; later < 100 && !gap; later++) {
        char other[sizeof chunk];
        snprintf(other, sizeof other, "%.250s-%zu", name, stream->member_count + later);
        gap = zip_name_locate(stream->archive, other, 0) >= 0;
    }
    return !gap || reader_truncated(
                       capture, arena_format(&capture->arena, "\"%s\" is missing", chunk), error);
}

static char *read_text(Capture *capture, const char *name, Error *error) {
    Stream stream = {.archive = ((SigrokState *)capture->state)->archive};
    if (!stream_add(&capture->arena, &stream, name) || stream.size > METADATA_LIMIT) {
        error_set(error, ERROR_INPUT,
                  "this zip archive is not a sigrok session: it has no \"%s\"%s", name,
                  stream.size > 0 ? " within the limit of 1 MiB" : "");
        return NULL;
    }
    uint8_t *bytes = arena_allocate(&capture->arena, (size_t)stream.size, 1);
    const bool ok = stream_read(&stream, bytes, (size_t)stream.size, error);
    stream_close_member(&stream);
    return ok ? text_decode(&capture->arena, (Bytes){bytes, (size_t)stream.size}, error) : NULL;
}

static bool open_archive(Capture *capture, SigrokState *state, Error *error) {
    if (!on_demand_load(ZIP_SONAME, error)) {
        return false;
    }
    int code = 0;
    state->archive = zip_open(capture->info.path, ZIP_RDONLY, &code);
    if (state->archive == NULL) {
        return error_input(error, "it is truncated, or not a sigrok session: its zip directory is "
                                  "missing or damaged (\"zip -FF\" may rebuild it)");
    }
    if (zip_get_num_entries(state->archive, 0) > MEMBER_LIMIT) {
        return error_input(error, "it has more members than the limit of %d", MEMBER_LIMIT);
    }
    if (zip_name_locate(state->archive, "version", 0) < 0) {
        return true;
    }
    const char *version = read_text(capture, "version", error);
    return version != NULL &&
           (strtol(version, NULL, 10) == 1 || strtol(version, NULL, 10) == 2 ||
            error_input(error, "only versions 1 and 2 of the sigrok format are known"));
}

// Streams may differ a little in length; what all of them have is read.
static bool take_length(Capture *capture, const Stream *stream, size_t sample_size, Error *error) {
    SigrokState *state = capture->state;
    const int64_t samples = (int64_t)(stream->size / sample_size);
    if (state->samples != 0 && samples != state->samples) {
        reader_note(capture, "its channels differ in length, and the shortest sets the duration");
    }
    state->samples = state->samples == 0 || samples < state->samples ? samples : state->samples;
    return stream->size % sample_size == 0 ||
           reader_truncated(capture, "it ends inside a sample", error);
}

static bool find_channels(Capture *capture, const SigrokMetadata *metadata, Error *error) {
    SigrokState *state = capture->state;
    Arena *arena = &capture->arena;
    CaptureChannel *channels = ARENA_NEW(arena, CaptureChannel, metadata->channel_count);
    size_t *bits = ARENA_NEW(arena, size_t, metadata->channel_count);
    state->analog = ARENA_NEW(arena, Stream, metadata->channel_count);
    uint64_t unpacked = state->logic.size;
    for (size_t i = 0; i < metadata->channel_count; i++) {
        const SigrokChannel *channel = &metadata->channels[i];
        const size_t place = state->channel_count;
        const bool repeated =
            i > 0 && channel[-1].number == channel->number && channel[-1].logic == channel->logic;
        Stream analog = {0};
        if (!channel->logic && !repeated &&
            !stream_find(capture, &analog, arena_format(arena, "analog-1-%zu", channel->number),
                         error)) {
            return false;
        }
        const Stream *stream = channel->logic ? &state->logic : &analog;
        const size_t sample_size = channel->logic ? metadata->unit_size : sizeof(float);
        if (repeated || stream->size < sample_size) {
            continue;
        }
        unpacked += analog.size;
        if (unpacked > UNPACKED_LIMIT) {
            return error_input(error, "it unpacks to more than the limit of 256 GiB");
        }
        if (!take_length(capture, stream, sample_size, error)) {
            return false;
        }
        channels[place] =
            (CaptureChannel){reader_channel_name(capture, channel->name, place), channel->logic};
        bits[place] = channel->number - 1;
        state->analog[state->channel_count++] = analog;
    }
    capture->info.channels = channels;
    capture->info.channel_count = state->channel_count;
    state->units = logic_units_create(capture, metadata->unit_size, state->samples, bits,
                                      stream_read, &state->logic);
    return true;
}

static bool sigrok_open(Capture *capture, Error *error) {
    SigrokState *state = ARENA_NEW(&capture->arena, SigrokState, 1);
    capture->state = state;
    capture->info.format = "sr";
    char *text = open_archive(capture, state, error) ? read_text(capture, "metadata", error) : NULL;
    SigrokMetadata metadata;
    if (text == NULL) {
        return false;
    }
    if (!sigrok_metadata_parse(&capture->arena, text, &metadata, error)) {
        return error_at(error, "metadata");
    }
    return (metadata.logic_member == NULL ||
            stream_find(capture, &state->logic, metadata.logic_member, error)) &&
           find_channels(capture, &metadata, error) &&
           reader_set_length(capture, metadata.rate, state->samples, error);
}

static void rewind_streams(SigrokState *state) {
    stream_rewind(&state->logic);
    for (size_t i = 0; i < state->channel_count; i++) {
        stream_rewind(&state->analog[i]);
    }
}

static bool sigrok_rewind(Capture *capture, Error *error) {
    (void)error;
    SigrokState *state = capture->state;
    rewind_streams(state);
    logic_units_rewind(state->units);
    return true;
}

static bool read_analog(Capture *capture, size_t k, size_t rows, Error *error) {
    SigrokState *state = capture->state;
    for (size_t earlier = 0; earlier < k; earlier++) {
        if (capture->chosen[earlier] == capture->chosen[k]) {
            memcpy(capture->values[k], capture->values[earlier], rows * sizeof(double));
            return true;
        }
    }
    float floats[CAPTURE_BLOCK_ROWS] = {0};
    if (!stream_read(&state->analog[capture->chosen[k]], (uint8_t *)floats, rows * sizeof(float),
                     error)) {
        return false;
    }
    for (size_t row = 0; row < rows; row++) {
        capture->values[k][row] = floats[row];
    }
    return true;
}

static bool sigrok_read(Capture *capture, CaptureBlock *block, Error *error) {
    SigrokState *state = capture->state;
    if (capture->only_logic) {
        return logic_units_read_changes(state->units, block, error);
    }
    block->count = reader_next_rows(capture, state->samples);
    bool any_logic = false;
    for (size_t k = 0; k < capture->chosen_count; k++) {
        if (capture->info.channels[capture->chosen[k]].logic) {
            any_logic = true;
        } else if (!read_analog(capture, k, block->count, error)) {
            return false;
        }
    }
    return (!any_logic || logic_units_read_all(state->units, block->count, error)) &&
           reader_check_finite(capture, block->count, error);
}

static void sigrok_close(void *opaque) {
    SigrokState *state = opaque;
    rewind_streams(state);
    if (state->archive != NULL) {
        zip_discard(state->archive);
    }
}

const Reader SIGROK_READER = {sigrok_open, sigrok_rewind, sigrok_read, sigrok_close};

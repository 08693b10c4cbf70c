#include "waveforms/write/sigrok_writer.h"

#include "waveforms/base/memory.h"
#include "waveforms/base/spool.h"
#include "waveforms/libzip.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_DOS_DATE = 1 << 5 | 1, QUICK_DEFLATE = 3 };

// libzip pulls each member whole, so they wait in spools of bytes.
typedef struct {
    const char *name;
    Spool *bytes;
    uint64_t position;
} Member;

enum { VERSION, METADATA, LOGIC, FIRST_ANALOG };

struct SigrokWriter {
    Arena arena;
    const CaptureChannel *channels;
    size_t channel_count, logic_count, member_count;
    Member members[FIRST_ANALOG + SIGROK_ANALOG_LIMIT];
    FILE *stream;
    int failure; // the errno of a failed write
};

size_t logic_unit_pack(const CaptureChannel *channels, const double *values, size_t count,
                       uint8_t unit[CAPTURE_SELECTION_LIMIT / 8]) {
    size_t bit = 0;
    for (size_t i = 0; i < count; i++) {
        if (channels[i].logic) {
            unit[bit / 8] =
                (uint8_t)((bit % 8 > 0 ? unit[bit / 8] : 0) | (values[i] != 0) << bit % 8);
            bit++;
        }
    }
    return (bit + 7) / 8;
}

static bool append_text(Member *member, const char *text, Error *error) {
    return spool_append(member->bytes, text, strlen(text), error);
}

static bool append_channel(SigrokWriter *writer, const CaptureChannel *channel, size_t number,
                           Error *error) {
    Member *metadata = &writer->members[METADATA];
    const char *key = channel->logic ? "probe" : "analog";
    bool ok = append_text(metadata, arena_format(&writer->arena, "%s%zu=", key, number), error);
    for (const char *c = channel->name; ok && *c != '\0'; c++) {
        ok = append_text(metadata, *c == '\\' ? "\\\\" : (char[]){*c, '\0'}, error);
    }
    return ok && append_text(metadata, "\n", error);
}

static bool write_metadata(SigrokWriter *writer, int64_t rate, Error *error) {
    Arena *arena = &writer->arena;
    const size_t probes = writer->logic_count;
    const char *logic = arena_format(arena, "capturefile=logic-1\ntotal probes=%zu\nunitsize=%zu\n",
                                     probes, (probes + 7) / 8);
    const char *head =
        arena_format(arena,
                     "[global]\nsigrok version=0.5.2\n\n[device 1]\n%ssamplerate=%" PRId64 " Hz\n"
                     "total analog=%zu\n",
                     probes > 0 ? logic : "", rate, writer->channel_count - probes);
    bool ok = append_text(&writer->members[VERSION], "2", error) &&
              append_text(&writer->members[METADATA], head, error);
    size_t numbers[] = {probes, 0};
    for (size_t i = 0; ok && i < writer->channel_count; i++) {
        const CaptureChannel *channel = &writer->channels[i];
        ok = append_channel(writer, channel, ++numbers[channel->logic], error);
    }
    return ok;
}

SigrokWriter *sigrok_writer_create(const CaptureChannel *channels, size_t count, int64_t rate,
                                   Error *error) {
    if (!on_demand_load(ZIP_SONAME, error)) {
        return NULL;
    }
    size_t logic_count = 0;
    for (size_t i = 0; i < count; i++) {
        logic_count += channels[i].logic;
    }
    if (count - logic_count > SIGROK_ANALOG_LIMIT) {
        error_set(error, ERROR_INPUT, "a .sr file takes at most %d analog channels",
                  SIGROK_ANALOG_LIMIT);
        return NULL;
    }
    SigrokWriter *writer = memory_allocate(1, sizeof *writer);
    writer->channels = channels;
    writer->channel_count = count;
    writer->logic_count = logic_count;
    writer->member_count = FIRST_ANALOG + count - logic_count;
    for (size_t i = 0; i < writer->member_count; i++) {
        static const char *const names[] = {"version", "metadata", "logic-1-1"};
        writer->members[i].name = i < FIRST_ANALOG
                                      ? names[i]
                                      : arena_format(&writer->arena, "analog-1-%zu-1",
                                                     logic_count + 1 + i - FIRST_ANALOG);
        writer->members[i].bytes = spool_create(1);
    }
    if (!write_metadata(writer, rate, error)) {
        sigrok_writer_destroy(writer);
        return NULL;
    }
    return writer;
}

static bool append_repeated(Member *member, const void *sample, size_t size, int64_t repeats,
                            Error *error) {
    uint8_t run[4096];
    const int64_t room = (int64_t)(sizeof run / size);
    for (int64_t i = 0; i < room && i < repeats; i++) {
        memcpy(run + (size_t)i * size, sample, size);
    }
    bool ok = true;
    for (; ok && repeats > 0; repeats -= room) {
        ok = spool_append(member->bytes, run, (size_t)(repeats < room ? repeats : room) * size,
                          error);
    }
    return ok;
}

bool sigrok_write(SigrokWriter *writer, const double *values, int64_t repeats, Error *error) {
    uint8_t unit[CAPTURE_SELECTION_LIMIT / 8];
    const size_t size = logic_unit_pack(writer->channels, values, writer->channel_count, unit);
    bool ok = size == 0 || append_repeated(&writer->members[LOGIC], unit, size, repeats, error);
    Member *member = &writer->members[FIRST_ANALOG];
    for (size_t i = 0; ok && i < writer->channel_count; i++) {
        if (!writer->channels[i].logic) {
            ok = append_repeated(member++, &(float){(float)values[i]}, sizeof(float), repeats,
                                 error);
        }
    }
    return ok;
}

static zip_int64_t serve_member(void *context, void *data, zip_uint64_t size,
                                zip_source_cmd_t command) {
    Member *member = context;
    switch (command) {
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_READABLE;
    case ZIP_SOURCE_STAT:
        zip_stat_init(data);
        ((zip_stat_t *)data)->size = spool_count(member->bytes);
        ((zip_stat_t *)data)->valid = ZIP_STAT_SIZE;
        return sizeof(zip_stat_t);
    case ZIP_SOURCE_READ:
        size = spool_copy(member->bytes, member->position, (size_t)size, data);
        member->position += size;
        return (zip_int64_t)size;
    default:
        member->position = 0;
        return 0;
    }
}

static zip_int64_t checked(SigrokWriter *writer, bool ok, zip_int64_t result) {
    writer->failure = ok ? writer->failure : errno;
    return ok ? result : -1;
}

// The archive as libzip sees it: empty at first, and written through our stream.
static zip_int64_t serve_archive(void *context, void *data, zip_uint64_t size,
                                 zip_source_cmd_t command) {
    SigrokWriter *writer = context;
    const zip_source_args_seek_t *seek = data;
    switch (command) {
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_WRITABLE;
    case ZIP_SOURCE_STAT:
        zip_stat_init(data);
        ((zip_stat_t *)data)->valid = ZIP_STAT_SIZE;
        return sizeof(zip_stat_t);
    case ZIP_SOURCE_WRITE:
        return checked(writer, fwrite(data, 1, (size_t)size, writer->stream) == size,
                       (zip_int64_t)size);
    case ZIP_SOURCE_SEEK_WRITE:
        return checked(writer, fseeko(writer->stream, seek->offset, seek->whence) == 0, 0);
    case ZIP_SOURCE_TELL_WRITE:
        return ftello(writer->stream);
    case ZIP_SOURCE_COMMIT_WRITE:
        return checked(writer, fflush(writer->stream) == 0, 0);
    case ZIP_SOURCE_ERROR:
        memcpy(data, (int[]){ZIP_ER_WRITE, writer->failure}, 2 * sizeof(int));
        return 2 * sizeof(int);
    default:
        return 0;
    }
}

static bool add_member(zip_t *archive, Member *member) {
    zip_source_t *source = zip_source_function(archive, serve_member, member);
    const zip_int64_t index = source != NULL ? zip_file_add(archive, member->name, source, 0) : -1;
    if (index < 0) {
        zip_source_free(source);
        return false;
    }
    // A fixed date, so that equal conversions give equal bytes.
    return zip_file_set_dostime(archive, (zip_uint64_t)index, 0, FIRST_DOS_DATE, 0) == 0 &&
           zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_DEFLATE, QUICK_DEFLATE) ==
               0;
}

bool sigrok_writer_finish(SigrokWriter *writer, FILE *stream, Error *error) {
    writer->stream = stream;
    zip_source_t *source = zip_source_function_create(serve_archive, writer, NULL);
    zip_t *archive = zip_open_from_source(source, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    if (archive == NULL) {
        zip_source_free(source);
        return error_output(error, "cannot start a zip archive");
    }
    bool ok = true;
    for (size_t i = 0; ok && i < writer->member_count; i++) {
        ok = spool_count(writer->members[i].bytes) == 0 || add_member(archive, &writer->members[i]);
    }
    if (ok && zip_close(archive) == 0) {
        return true;
    }
    error_set(error, ERROR_OUTPUT, "cannot write it: %s", zip_strerror(archive));
    zip_discard(archive);
    return false;
}

void sigrok_writer_destroy(SigrokWriter *writer) {
    if (writer == NULL) {
        return;
    }
    for (size_t i = 0; i < writer->member_count; i++) {
        spool_destroy(writer->members[i].bytes);
    }
    arena_release(&writer->arena);
    free(writer);
}

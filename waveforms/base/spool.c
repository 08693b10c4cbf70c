#include "waveforms/base/spool.h"

#include "waveforms/base/memory.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TAIL_BYTES = 1 << 18 };

// The first `stored` records are in the file, and the rest in `tail`.
struct Spool {
    size_t record_size;
    FILE *file;
    uint64_t stored;
    unsigned char *tail;
    size_t tail_count, tail_capacity;
};

static const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder != NULL && *folder != '\0' ? folder : "/tmp";
}

static bool refuse(Error *error) {
    return error_output(error, "cannot write a temporary file in %s: %s (TMPDIR picks the folder)",
                        temporary_folder(), strerror(errno));
}

FILE *temporary_file(Error *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/monsim-XXXXXX", temporary_folder());
    const int descriptor = mkstemp(path);
    if (descriptor < 0) {
        refuse(error);
        return NULL;
    }
    unlink(path);
    return fdopen(descriptor, "w+b");
}

Spool *spool_create(size_t record_size) {
    Spool *spool = memory_allocate(1, sizeof *spool);
    spool->record_size = record_size;
    spool->tail_capacity = TAIL_BYTES / record_size;
    spool->tail = memory_resize(NULL, spool->tail_capacity, record_size);
    return spool;
}

void spool_destroy(Spool *spool) {
    if (spool == NULL) {
        return;
    }
    if (spool->file != NULL) {
        fclose(spool->file);
    }
    free(spool->tail);
    free(spool);
}

static bool store_tail(Spool *spool, Error *error) {
    if (spool->file == NULL) {
        spool->file = temporary_file(error);
    }
    if (spool->file == NULL) {
        return false;
    }
    const size_t size = spool->tail_count * spool->record_size;
    for (size_t done = 0; done < size;) {
        const ssize_t written = pwrite(fileno(spool->file), spool->tail + done, size - done,
                                       (off_t)(spool->stored * spool->record_size + done));
        if (written <= 0) {
            return refuse(error);
        }
        done += (size_t)written;
    }
    spool->stored += spool->tail_count;
    spool->tail_count = 0;
    return true;
}

bool spool_append(Spool *spool, const void *records, size_t count, Error *error) {
    const unsigned char *next = records;
    while (count > 0) {
        if (spool->tail_count == spool->tail_capacity && !store_tail(spool, error)) {
            return false;
        }
        const size_t room = spool->tail_capacity - spool->tail_count;
        const size_t taken = count < room ? count : room;
        memcpy(spool->tail + spool->tail_count * spool->record_size, next,
               taken * spool->record_size);
        spool->tail_count += taken;
        next += taken * spool->record_size;
        count -= taken;
    }
    return true;
}

uint64_t spool_count(const Spool *spool) {
    return spool->stored + spool->tail_count;
}

void spool_truncate(Spool *spool, uint64_t count) {
    if (count < spool->stored) {
        spool->stored = count;
    }
    if (count < spool_count(spool)) {
        spool->tail_count = (size_t)(count - spool->stored);
    }
}

static size_t at_most(size_t count, uint64_t first, uint64_t end) {
    return first >= end ? 0 : end - first < count ? (size_t)(end - first) : count;
}

size_t spool_copy(const Spool *spool, uint64_t first, size_t count, void *records) {
    const size_t from_file = at_most(count, first, spool->stored);
    const size_t size = from_file * spool->record_size;
    if (size > 0 && pread(fileno(spool->file), records, size,
                          (off_t)(first * spool->record_size)) != (ssize_t)size) {
        abort(); // our own unnamed file is gone: as fatal as running out of memory
    }
    const size_t from_tail = at_most(count - from_file, first + from_file, spool_count(spool));
    if (from_tail > 0) {
        memcpy((unsigned char *)records + size,
               spool->tail + (first + from_file - spool->stored) * spool->record_size,
               from_tail * spool->record_size);
    }
    return from_file + from_tail;
}

// Loads whole pages of records, so that reading backwards is as quick as reading forwards.
static void load_page(SpoolReader *reader, uint64_t index) {
    const Spool *spool = reader->spool;
    const size_t page = sizeof reader->buffer / spool->record_size;
    reader->first = index - index % page;
    reader->count = spool_copy(spool, reader->first, at_most(page, reader->first, spool->stored),
                               reader->buffer);
}

const void *spool_read(SpoolReader *reader, uint64_t index) {
    const Spool *spool = reader->spool;
    if (index >= spool->stored) {
        const uint64_t place = index - spool->stored;
        return place < spool->tail_count ? spool->tail + place * spool->record_size : NULL;
    }
    if (index - reader->first >= reader->count) {
        load_page(reader, index);
    }
    return reader->buffer + (index - reader->first) * spool->record_size;
}

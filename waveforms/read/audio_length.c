#include "waveforms/read/audio_length.h"

#include "waveforms/read/reader.h"

#include <string.h>

enum { CHUNK_LIMIT = 1000 };

typedef struct {
    const char *magic, *samples; // the first letters of the file, and of the chunk of samples
    uint64_t first_chunk;
    size_t id_size, length_size, alignment;
    bool big_endian, length_counts_header;
} Chunking;

static const Chunking CHUNKINGS[] = {
    {"RIFF", "data", 12, 4, 4, 2, false, false}, {"RF64", "data", 12, 4, 4, 2, false, false},
    {"RIFX", "data", 12, 4, 4, 2, true, false},  {"FORM", "SSND", 12, 4, 4, 2, true, false},
    {"riff", "data", 40, 16, 8, 8, false, true}, {"caff", "data", 8, 4, 8, 1, true, false},
};

static uint64_t number_at(const uint8_t *bytes, size_t size, bool big_endian) {
    const uint64_t value = little_endian(bytes, size);
    return big_endian ? __builtin_bswap64(value) >> (64 - 8 * size) : value;
}

// What programs put in a header that they cannot come back to.
static bool is_placeholder(uint64_t length) {
    return length == UINT32_MAX || length > INT64_MAX / 2 ||
           (length >= 0x7FFFEF00 && length <= 0x80000000);
}

static uint64_t find_samples_end(FILE *file, const Chunking *chunking, const uint8_t *head) {
    const size_t header_size = chunking->id_size + chunking->length_size;
    uint64_t offset = chunking->first_chunk;
    uint8_t header[24];
    for (int i = 0; i < CHUNK_LIMIT && fseeko(file, (off_t)offset, SEEK_SET) == 0 &&
                    fread(header, 1, header_size, file) == header_size;
         i++) {
        const bool samples = memcmp(header, chunking->samples, 4) == 0;
        const uint64_t length = samples && memcmp(head, "RF64", 4) == 0
                                    ? little_endian(head + 28, 8)
                                    : number_at(header + chunking->id_size, chunking->length_size,
                                                chunking->big_endian);
        if (is_placeholder(length)) {
            return 0;
        }
        offset += length + (chunking->length_counts_header ? 0 : header_size);
        if (samples) {
            return offset;
        }
        offset += (0 - offset) % chunking->alignment;
    }
    return 0;
}

uint64_t audio_declared_end(FILE *file) {
    uint8_t head[36];
    rewind(file);
    if (fread(head, 1, sizeof head, file) != sizeof head) {
        return 0;
    }
    if (memcmp(head, ".snd", 4) == 0) {
        const uint64_t length = number_at(head + 8, 4, true);
        return is_placeholder(length) ? 0 : number_at(head + 4, 4, true) + length;
    }
    for (size_t i = 0; i < COUNT_OF(CHUNKINGS); i++) {
        if (memcmp(head, CHUNKINGS[i].magic, 4) == 0) {
            return find_samples_end(file, &CHUNKINGS[i], head);
        }
    }
    return 0;
}

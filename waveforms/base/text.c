#include "waveforms/base/text.h"

#include "waveforms/base/utf8.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    CHUNK_SIZE = 1 << 16,
    MOST_GROWTH = 3, // one Windows-1252 byte can need three in UTF-8
    LONGEST_SEQUENCE = 4,
    END_OF_FILE_MARK = 0x1A, // left by DOS editors
    BYTE_ORDER_MARK = 0xFEFF,
    NOT_A_CHARACTER = 0x110000,
};

typedef struct {
    size_t unit; // bytes in a code unit; 0 until the first bytes have been seen
    bool big_endian;
    bool after_return;
    bool failed;
    uint32_t culprit;
} Decoder;

// Without a mark, wide text shows itself by the zero bytes of its ASCII characters.
static bool looks_wide(Bytes bytes, size_t unit, bool big_endian) {
    const size_t units = (bytes.size < 512 ? bytes.size : 512) / unit;
    size_t narrow = 0;
    for (size_t i = 0; i < units; i++) {
        bool fits = true;
        for (size_t k = 0; k < unit; k++) {
            const bool lowest = k == (big_endian ? unit - 1 : 0);
            fits = fits && (bytes.data[i * unit + k] != 0) == lowest;
        }
        narrow += fits;
    }
    return 2 * narrow > units;
}

static Decoder detect_encoding(Bytes bytes) {
    static const struct {
        const char *mark;
        size_t unit;
        bool big_endian;
    } wide[] = {{"\xFF\xFE\0\0", 4, false},
                {"\0\0\xFE\xFF", 4, true},
                {"\xFF\xFE", 2, false},
                {"\xFE\xFF", 2, true}};
    for (size_t i = 0; i < 2 * COUNT_OF(wide); i++) {
        const size_t k = i % COUNT_OF(wide);
        const size_t unit = wide[k].unit;
        if (i == k ? bytes.size >= unit && memcmp(bytes.data, wide[k].mark, unit) == 0
                   : looks_wide(bytes, unit, wide[k].big_endian)) {
            return (Decoder){.unit = unit, .big_endian = wide[k].big_endian};
        }
    }
    return (Decoder){.unit = 1};
}

static uint32_t from_windows_1252(uint8_t byte) {
    static const uint16_t from_0x80[32] = {
        0x20AC, 0x81,   0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0x8D,   0x017D, 0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x9D,   0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

static bool is_character(uint32_t code) {
    return code < NOT_A_CHARACTER && (code < 0xD800 || code > 0xDFFF);
}

// A byte that starts no valid UTF-8 sequence is Windows-1252, so no look ahead is needed.
static size_t read_narrow(const uint8_t *in, size_t size, uint32_t *code) {
    const Utf8Character character = utf8_decode_bytes(in, size);
    *code = character.code != UTF8_INVALID ? character.code : from_windows_1252(in[0]);
    return character.length;
}

static uint32_t read_unit(const Decoder *decoder, const uint8_t *in) {
    uint32_t value = 0;
    for (size_t k = 0; k < decoder->unit; k++) {
        value = value << 8 | in[decoder->big_endian ? k : decoder->unit - 1 - k];
    }
    return value;
}

static size_t read_wide(const Decoder *decoder, const uint8_t *in, size_t size, uint32_t *code) {
    if (size < decoder->unit) {
        *code = NOT_A_CHARACTER;
        return size;
    }
    *code = read_unit(decoder, in);
    if (decoder->unit == 2 && (*code & 0xFC00) == 0xD800 && size >= 4) {
        const uint32_t second = read_unit(decoder, in + 2);
        if ((second & 0xFC00) == 0xDC00) {
            *code = 0x10000 + ((*code & 0x3FF) << 10) + (second & 0x3FF);
            return 4;
        }
    }
    return decoder->unit;
}

static char *put_utf8(char *out, uint32_t code) {
    static const uint32_t lead[] = {0x00, 0xC0, 0xE0, 0xF0};
    const int extra = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(lead[extra] | code >> 6 * extra);
    for (int k = extra - 1; k >= 0; k--) {
        *out++ = (char)(0x80 | (code >> 6 * k & 0x3F));
    }
    return out;
}

static char *put_character(Decoder *decoder, char *out, uint32_t code) {
    const bool second_half = code == '\n' && decoder->after_return;
    decoder->after_return = code == '\r';
    if (second_half || code == BYTE_ORDER_MARK || code == END_OF_FILE_MARK) {
        return out;
    }
    if (!is_character(code) || code < '\t' || (code > '\r' && code < ' ' && code != '\033')) {
        decoder->failed = true;
        decoder->culprit = code;
        return out;
    }
    return put_utf8(out, code == '\r' ? '\n' : code);
}

typedef int8_t Block __attribute__((vector_size(16)));

// Copies a whole block, and returns how many of its first bytes needed no decoding.
static size_t copy_plain(char *out, const uint8_t *in) {
    Block block;
    memcpy(&block, in, sizeof block);
    memcpy(out, &block, sizeof block);
    const Block special = (block < ' ') & (block != '\n') & (block != '\t');
    uint64_t halves[2];
    memcpy(halves, &special, sizeof halves);
    if ((halves[0] | halves[1]) == 0) {
        return sizeof block;
    }
    size_t plain = 0;
    while (special[plain] == 0) {
        plain++;
    }
    return plain;
}

// Returns the bytes used. Unless they are the `last`, a few stay behind for the next call.
static size_t decode(Decoder *decoder, Bytes bytes, bool last, char **output) {
    if (decoder->unit == 0) {
        *decoder = detect_encoding(bytes);
    }
    char *out = *output;
    size_t used = 0;
    while (bytes.size - used >= (last ? 1 : LONGEST_SEQUENCE) && !decoder->failed) {
        const uint8_t *in = bytes.data + used;
        const size_t left = bytes.size - used;
        const bool quick = decoder->unit == 1 && left >= sizeof(Block) && !decoder->after_return;
        const size_t plain = quick ? copy_plain(out, in) : 0;
        if (plain > 0) {
            used += plain;
            out += plain;
            continue;
        }
        uint32_t code = 0;
        used +=
            decoder->unit == 1 ? read_narrow(in, left, &code) : read_wide(decoder, in, left, &code);
        out = put_character(decoder, out, code);
    }
    *output = out;
    return used;
}

static bool refuse(const Decoder *decoder, uint64_t line, Error *error) {
    if (is_character(decoder->culprit)) {
        return error_input(error, "line %" PRIu64 ": this is not text (it holds the byte 0x%02X)",
                           line, (unsigned)decoder->culprit);
    }
    return error_input(error, "line %" PRIu64 ": the UTF-%zu text is damaged or cut short", line,
                       8 * decoder->unit);
}

char *text_decode(Arena *arena, Bytes bytes, Error *error) {
    char *text = arena_allocate(arena, MOST_GROWTH * bytes.size + 1, 1);
    char *end = text;
    Decoder decoder = {0};
    decode(&decoder, bytes, true, &end);
    *end = '\0';
    if (!decoder.failed) {
        return text;
    }
    uint64_t line = 1;
    for (const char *c = text; c < end; c++) {
        line += *c == '\n';
    }
    refuse(&decoder, line, error);
    return NULL;
}

FILE *file_open(const char *path, uint64_t *size, Error *error) {
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode)) {
        error_set(error, ERROR_INPUT, "%s: this is a %s, not a file", path,
                  S_ISDIR(status.st_mode) ? "folder" : "device or pipe");
        return NULL;
    }
    FILE *file = exists ? fopen(path, "rbe") : NULL;
    if (file == NULL) {
        error_set(error, ERROR_INPUT, "%s: cannot read it: %s", path, strerror(errno));
        return NULL;
    }
    *size = (uint64_t)status.st_size;
    return file;
}

bool file_read(Arena *arena, const char *path, size_t limit, Bytes *bytes, Error *error) {
    uint64_t size = 0;
    FILE *file = file_open(path, &size, error);
    if (file == NULL) {
        return false;
    }
    if (size > limit) {
        fclose(file);
        return error_input(error, "%s: too large: it has %" PRIu64 " bytes, and the limit is %zu",
                           path, size, limit);
    }
    // The kernel's files, such as a connector's EDID under /sys, claim to be empty.
    const size_t room = size > 0 ? (size_t)size : limit < CHUNK_SIZE ? limit : CHUNK_SIZE;
    uint8_t *data = arena_allocate(arena, room + 1, 1);
    *bytes = (Bytes){data, fread(data, 1, room, file)};
    const bool has_more = size == 0 && fgetc(file) != EOF;
    const int failure = ferror(file) ? errno : has_more ? EFBIG : 0;
    fclose(file);
    return failure == 0 || error_input(error, "%s: cannot read it: %s", path, strerror(failure));
}

char *text_read(Arena *arena, const char *path, size_t limit, Error *error) {
    Bytes bytes;
    if (!file_read(arena, path, limit, &bytes, error)) {
        return NULL;
    }
    char *text = text_decode(arena, bytes, error);
    if (text == NULL) {
        error_prefix(error, "%s", path);
    }
    return text;
}

char *text_next_line(char **rest) {
    char *line = *rest;
    if (line == NULL || *line == '\0') {
        return NULL;
    }
    char *end = line + strcspn(line, "\n");
    *rest = *end == '\0' ? end : end + 1;
    *end = '\0';
    return line;
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static bool is_no_break_space(const char *text) {
    return text[0] == '\xC2' && text[1] == '\xA0';
}

char *text_trim(char *text) {
    while (is_space(*text) || is_no_break_space(text)) {
        text += is_space(*text) ? 1 : 2;
    }
    char *end = text + strlen(text);
    while (end > text && (is_space(end[-1]) || (end - text >= 2 && is_no_break_space(end - 2)))) {
        end -= is_space(end[-1]) ? 1 : 2;
    }
    *end = '\0';
    return text;
}

struct TextStream {
    FILE *file;
    Decoder decoder;
    bool exhausted;
    uint64_t lines;
    char *text; // decoded; from `start` to `end` it has not been handed out yet
    size_t start, end, capacity;
    size_t raw_size;
    uint8_t raw[CHUNK_SIZE];
};

TextStream *text_stream_create(FILE *file) {
    TextStream *stream = memory_allocate(1, sizeof *stream);
    stream->file = file;
    stream->capacity = (MOST_GROWTH + 1) * CHUNK_SIZE;
    stream->text = memory_allocate(stream->capacity, 1);
    return stream;
}

void text_stream_destroy(TextStream *stream) {
    if (stream != NULL) {
        free(stream->text);
        free(stream);
    }
}

static bool refill(TextStream *stream, Error *error) {
    if (stream->decoder.failed) {
        return refuse(&stream->decoder, stream->lines + 1, error);
    }
    const size_t kept = stream->end - stream->start;
    if (kept > TEXT_LINE_LIMIT) {
        return error_input(error, "line %" PRIu64 ": longer than the limit of %d MiB",
                           stream->lines + 1, TEXT_LINE_LIMIT >> 20);
    }
    memmove(stream->text, stream->text + stream->start, kept);
    if (kept + MOST_GROWTH * CHUNK_SIZE >= stream->capacity) {
        stream->capacity *= 2;
        stream->text = memory_resize(stream->text, stream->capacity, 1);
    }
    stream->raw_size +=
        fread(stream->raw + stream->raw_size, 1, CHUNK_SIZE - stream->raw_size, stream->file);
    if (ferror(stream->file)) {
        return error_input(error, "cannot read it: %s", strerror(errno));
    }
    const bool last = stream->raw_size < CHUNK_SIZE;
    char *end = stream->text + kept;
    const size_t used =
        decode(&stream->decoder, (Bytes){stream->raw, stream->raw_size}, last, &end);
    stream->raw_size -= used;
    memmove(stream->raw, stream->raw + used, stream->raw_size);
    stream->start = 0;
    stream->end = (size_t)(end - stream->text);
    stream->exhausted = last && !stream->decoder.failed;
    return true;
}

bool text_stream_next(TextStream *stream, TextLine *line, Error *error) {
    size_t searched = 0;
    for (;;) {
        char *text = stream->text + stream->start;
        const size_t available = stream->end - stream->start;
        const char *end = memchr(text + searched, '\n', available - searched);
        if (end == NULL && stream->exhausted && available == 0) {
            *line = (TextLine){.number = stream->lines};
            return true;
        }
        if (end != NULL || stream->exhausted) {
            const size_t length = end != NULL ? (size_t)(end - text) : available;
            text[length] = '\0';
            stream->start += length + (end != NULL);
            *line = (TextLine){text, length, ++stream->lines, end != NULL};
            return true;
        }
        searched = available;
        if (!refill(stream, error)) {
            return false;
        }
    }
}

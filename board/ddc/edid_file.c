// Finds the EDID in a file.
#include "board/ddc/edid.h"

#include "board/ddc/hex_dump.h"
#include "mcu/image/firmware.h"
#include "waveforms/base/ascii.h"

#include <stdlib.h>
#include <string.h>

enum { VERSION_AT = 18 };

// Samples and programs hold the header by chance, so past the start the rest must fit too.
static bool find_in_image(Arena *arena, Bytes image, Bytes *edid) {
    for (size_t at = 0; at + EDID_BLOCK_SIZE <= image.size; at++) {
        const uint8_t *block = image.data + at;
        if (edid_has_header(block) &&
            (at == 0 ||
             (block[VERSION_AT] == 1 && block[EDID_BLOCK_SIZE - 1] == edid_checksum(block)))) {
            *edid = edid_trim((Bytes){block, image.size - at});
            edid->data = arena_copy(arena, edid->data, edid->size, 1);
            return true;
        }
    }
    return false;
}

static bool fail_without_header(Error *error) {
    return error_input(error, "no EDID here: the header 00 FF FF FF FF FF FF 00 is missing");
}

static bool is_record_file(const char *text) {
    text += strspn(text, " \t\n");
    return (text[0] == ':' || text[0] == 'S') && hex_digit_span(text + 1) >= 9;
}

static bool find_in_records(Arena *arena, Arena *scratch, Bytes file, Bytes *edid, Error *error) {
    RomLayout layout = {.cell_count = 0x10000, .cell_bytes = 1};
    Firmware image;
    if (!firmware_parse(scratch, file, layout, FIRMWARE_NO_ADDRESS, &image, error)) {
        return false;
    }
    return find_in_image(arena, (Bytes){image.bytes, layout.cell_count}, edid) ||
           fail_without_header(error);
}

static size_t find_header(const HexDump *dump) {
    for (size_t at = 0; at + EDID_HEADER_SIZE <= dump->size; at++) {
        if (edid_has_header(dump->bytes + at)) {
            return at;
        }
    }
    return dump->size;
}

// hexdump and od print little-endian words unless told otherwise.
static void swap_pairs(HexDump *dump) {
    for (size_t at = 0; at + 1 < dump->size; at += 2) {
        uint8_t first = dump->bytes[at];
        dump->bytes[at] = dump->bytes[at + 1];
        dump->bytes[at + 1] = first;
    }
}

static size_t row_size(const HexDump *dump, size_t at) {
    size_t end = at;
    while (end < dump->size && dump->lines[end] == dump->lines[at]) {
        end++;
    }
    return end - at;
}

// The first row's size, unless the next two agree on another.
static size_t usual_row_size(const HexDump *dump, size_t start) {
    size_t first = row_size(dump, start), second = row_size(dump, start + first);
    return second > 0 && second == row_size(dump, start + first + second) ? second : first;
}

static bool fail_as_short(const HexDump *dump, size_t start, Error *error) {
    size_t usual = usual_row_size(dump, start);
    size_t at = start;
    while (at + usual < dump->size && row_size(dump, at) == usual) {
        at += usual;
    }
    return error_input(error,
                       "line %u: the EDID from line %u breaks off here, or has a mistyped byte; "
                       "%zu of its %d bytes are there",
                       dump->lines[at], dump->lines[start], dump->size - start, EDID_BLOCK_SIZE);
}

// With more hex after it, a row that lost a byte still leaves a whole block. One odd row among
// even ones gives it away.
static bool check_rows(const HexDump *dump, size_t start, Error *error) {
    const uint8_t *block = dump->bytes + start;
    size_t usual = usual_row_size(dump, start), odd_count = 0, odd_at = 0;
    for (size_t at = start, size = row_size(dump, at); at + size < start + EDID_BLOCK_SIZE;
         at += size, size = row_size(dump, at)) {
        odd_count += size != usual;
        odd_at = size != usual ? at : odd_at;
    }
    return odd_count != 1 || block[EDID_BLOCK_SIZE - 1] == edid_checksum(block) ||
           error_input(error,
                       "line %u: a byte is missing, extra or mistyped: the other rows have %zu",
                       dump->lines[odd_at], usual);
}

static bool find_in_dump(Arena *arena, HexDump dump, Bytes *edid, bool *begun, Error *error) {
    size_t start = find_header(&dump);
    if (start == dump.size) {
        swap_pairs(&dump);
        start = find_header(&dump);
    }
    if (start == dump.size) {
        return fail_without_header(error);
    }
    *begun = true;
    if (dump.size - start < EDID_BLOCK_SIZE) {
        return fail_as_short(&dump, start, error);
    }
    return check_rows(&dump, start, error) &&
           find_in_image(arena, (Bytes){dump.bytes + start, dump.size - start}, edid);
}

// Every word that is a byte in this radix. One before a colon is an offset.
static Bytes read_number_list(Arena *scratch, const char *text, int radix) {
    uint8_t *bytes = ARENA_NEW(scratch, uint8_t, strlen(text) / 2 + 1);
    size_t size = 0;
    while (*text != '\0') {
        size_t length = 0;
        while (is_digit(text[length]) || is_letter(text[length])) {
            length++;
        }
        char *end = NULL;
        const long value = length > 0 ? strtol(text, &end, radix) : 0;
        if (end == text + length && *end != ':' && value <= UINT8_MAX) {
            bytes[size++] = (uint8_t)value;
        }
        text += length + (length == 0);
    }
    return (Bytes){bytes, size};
}

// Scripts print decimal, and Arduino sketches hex with no leading zero. Such numbers have no
// fixed width that would show a lost byte, so the checksum must be right.
static bool find_in_number_list(Arena *arena, Arena *scratch, const char *text, Bytes *edid) {
    static const int RADIXES[] = {10, 16};
    for (size_t i = 0; i < COUNT_OF(RADIXES); i++) {
        if (find_in_image(arena, read_number_list(scratch, text, RADIXES[i]), edid) &&
            edid->data[EDID_BLOCK_SIZE - 1] == edid_checksum(edid->data)) {
            return true;
        }
    }
    return false;
}

static bool find(Arena *arena, Arena *scratch, Bytes file, Bytes *edid, bool *begun, Error *error) {
    *begun = find_in_image(arena, file, edid);
    if (*begun) {
        return true;
    }
    if (file.size >= EDID_HEADER_SIZE && edid_has_header(file.data)) {
        *begun = true;
        return error_input(error, "the EDID is cut short: %zu of its %d bytes are there", file.size,
                           EDID_BLOCK_SIZE);
    }
    char *text = text_decode(scratch, file, error);
    if (text == NULL) {
        return fail_without_header(error);
    }
    if (is_record_file(text)) {
        *begun = true;
        return find_in_records(arena, scratch, file, edid, error);
    }
    if (find_in_dump(arena, hex_dump_read(scratch, arena_format(scratch, "%s", text)), edid, begun,
                     error)) {
        return true;
    }
    if (*begun) {
        return false;
    }
    *begun = find_in_number_list(arena, scratch, text, edid);
    return *begun;
}

bool edid_parse(Arena *arena, Bytes file, Bytes *edid, bool *begun, Error *error) {
    Arena scratch = {0};
    bool ignored;
    bool ok = find(arena, &scratch, file, edid, begun != NULL ? begun : &ignored, error);
    arena_release(&scratch);
    return ok;
}

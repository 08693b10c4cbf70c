#include "mcu/image/firmware.h"

#include "mcu/image/records.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { ERASED = 0xFF, MAGIC_SIZE = 4, SHORTEST_RECORD = 10, SURELY_TEXT_SIZE = 24 };

typedef struct {
    Firmware *firmware;
    bool *given; // for each byte
} Loader;

static size_t rom_bytes(RomLayout layout) {
    return (size_t)layout.cell_count * layout.cell_bytes;
}

static uint32_t last_cell(RomLayout layout) {
    return layout.first_cell + layout.cell_count - 1;
}

static bool check_whole_cells(RomLayout layout, size_t size, Error *error) {
    if (size % layout.cell_bytes != 0) {
        return error_input(error, "%zu bytes are not a whole number of %d-bit words", size,
                           8 * layout.cell_bytes);
    }
    return true;
}

bool firmware_patch(Firmware *firmware, uint32_t address, Bytes bytes, Error *error) {
    const RomLayout layout = firmware->layout;
    if (!check_whole_cells(layout, bytes.size, error)) {
        return false;
    }
    const size_t cells = bytes.size / layout.cell_bytes;
    if (address < layout.first_cell ||
        address + (uint64_t)cells > last_cell(layout) + UINT64_C(1)) {
        return error_input(error,
                           "%zu bytes at $%04X do not fit in the ROM, which is $%04X to $%04X",
                           bytes.size, address, layout.first_cell, last_cell(layout));
    }
    const size_t first = address - layout.first_cell;
    for (size_t i = 0; i < bytes.size; i++) {
        firmware->bytes[first * layout.cell_bytes + i] = bytes.data[i];
        firmware->present[first + i / layout.cell_bytes] = true;
    }
    return true;
}

static bool load_raw(Firmware *firmware, Bytes file, int64_t address, Error *error) {
    const RomLayout layout = firmware->layout;
    if (file.size > rom_bytes(layout)) {
        return error_input(error,
                           "the image has %zu bytes, but the ROM holds only %zu ($%04X to $%04X)",
                           file.size, rom_bytes(layout), layout.first_cell, last_cell(layout));
    }
    if (address == FIRMWARE_NO_ADDRESS) {
        const size_t spare_cells = layout.cell_count - file.size / layout.cell_bytes;
        address = layout.first_cell + (int64_t)(layout.ends_at_top ? spare_cells : 0);
    }
    if (address < 0 || address > UINT32_MAX) {
        return error_input(error, "%" PRId64 " is no address", address);
    }
    return firmware_patch(firmware, (uint32_t)address, file, error);
}

// Records may overlap where they agree.
static bool take_record(void *context, uint64_t address, Bytes data, Error *error) {
    const Loader *loader = context;
    const RomLayout layout = loader->firmware->layout;
    for (size_t i = 0; i < data.size; i++) {
        const uint64_t cell = (address + i) / layout.cell_bytes;
        if (cell < layout.first_cell || cell > last_cell(layout)) {
            return error_input(error, "$%04" PRIX64 " is outside the ROM, which is $%04X to $%04X",
                               cell, layout.first_cell, last_cell(layout));
        }
        const uint64_t index = address + i - (uint64_t)layout.first_cell * layout.cell_bytes;
        uint8_t *byte = &loader->firmware->bytes[index];
        if (loader->given[index] && *byte != data.data[i]) {
            return error_input(
                error, "records overlap: $%04" PRIX64 " gets $%02X here, and got $%02X before",
                cell, data.data[i], *byte);
        }
        *byte = data.data[i];
        loader->given[index] = true;
        loader->firmware->present[cell - layout.first_cell] = true;
    }
    return true;
}

static bool check_loaded(const Loader *loader, Error *error) {
    const RomLayout layout = loader->firmware->layout;
    bool has_data = false;
    for (size_t i = 0; i < rom_bytes(layout); i++) {
        const size_t cell = i / layout.cell_bytes;
        if (loader->firmware->present[cell] && !loader->given[i]) {
            return error_input(error, "the records give only half of the word at $%04zX",
                               layout.first_cell + cell);
        }
        has_data |= loader->given[i];
    }
    return has_data || error_input(error, "the records hold no data");
}

static bool load_records(Firmware *firmware, char *text, int64_t address, Error *error) {
    if (address != FIRMWARE_NO_ADDRESS) {
        return error_input(
            error, "\"address\" is for a raw binary; these records carry their own addresses");
    }
    Loader loader = {firmware, memory_allocate(rom_bytes(firmware->layout), sizeof(bool))};
    const bool loaded = records_parse(text, (RecordSink){&loader, take_record}, error) &&
                        check_loaded(&loader, error);
    free(loader.given);
    return loaded;
}

static bool is_text_byte(uint8_t byte) {
    return (byte >= ' ' && byte <= '~') || byte == '\t' || byte == '\r' || byte == '\n';
}

// Up to the first byte that plain text would not have.
static Bytes text_head(Bytes file) {
    Bytes head = {file.data, 0};
    while (head.size < file.size && is_text_byte(file.data[head.size])) {
        head.size++;
    }
    return head;
}

// The file as text, if it is one of records. Neither a transfer's padding nor a cut through a wide
// character may make it pass for a raw binary.
static char *decode_records(Arena *scratch, Bytes file) {
    const Bytes parts[] = {file, {file.data, file.size & ~(size_t)3}, text_head(file)};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        Error not_text;
        char *text = i == 0 || parts[i].size >= SHORTEST_RECORD
                         ? text_decode(scratch, parts[i], &not_text)
                         : NULL;
        if (text) {
            return records_recognise(text) ? text : NULL;
        }
    }
    return NULL;
}

// A raw binary can be anything, but these files are never one.
static bool check_not_lookalike(Bytes file, Error *error) {
    static const struct {
        const char *magic, *message;
    } KINDS[] = {
        {"Uzna", "an object file of ca65; link it with ld65 first"},
        {"\177ELF", "an ELF file; convert it with objcopy -O binary first"},
        {"PK\3\4", "a ZIP archive; unpack it first"},
    };
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        if (file.size > MAGIC_SIZE && memcmp(file.data, KINDS[i].magic, MAGIC_SIZE) == 0) {
            return error_input(error, "this is %s", KINDS[i].message);
        }
    }
    if (file.size >= SURELY_TEXT_SIZE && text_head(file).size == file.size &&
        memchr(file.data, '\n', file.size)) {
        return error_input(error, "this is text, but neither Intel HEX nor S-records; source code "
                                  "must be assembled first");
    }
    return true;
}

bool firmware_parse(Arena *arena, Bytes file, RomLayout layout, int64_t address, Firmware *firmware,
                    Error *error) {
    if (file.size == 0) {
        return error_input(error, "the image is empty");
    }
    *firmware = (Firmware){.layout = layout,
                           .bytes = ARENA_NEW(arena, uint8_t, rom_bytes(layout)),
                           .present = ARENA_NEW(arena, bool, layout.cell_count)};
    memset(firmware->bytes, ERASED, rom_bytes(layout));
    Arena scratch = {0};
    char *text = decode_records(&scratch, file);
    const bool loaded =
        text ? load_records(firmware, text, address, error)
             : check_not_lookalike(file, error) && load_raw(firmware, file, address, error);
    arena_release(&scratch);
    return loaded;
}

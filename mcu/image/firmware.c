#include "mcu/image/firmware.h"

#include "mcu/image/records.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { ERASED = 0xFF };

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

// The file as text, if it is one of records. Bytes that no text has, such as a transfer's padding,
// must not make it pass for a raw binary, so one that starts with a record is read up to them.
static char *decode_records(Arena *scratch, Bytes file) {
    Error not_text;
    char *text = text_decode(scratch, file, &not_text);
    if (!text) {
        Bytes head = {file.data, 0};
        while (head.size < file.size && is_text_byte(file.data[head.size])) {
            head.size++;
        }
        text = text_decode(scratch, head, &not_text);
    }
    return text && records_recognise(text) ? text : NULL;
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
    const bool loaded = text ? load_records(firmware, text, address, error)
                             : load_raw(firmware, file, address, error);
    arena_release(&scratch);
    return loaded;
}

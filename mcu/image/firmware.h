// A firmware image with its labels, parsed from bytes that the caller has read.
#pragma once

#include "waveforms/base/text.h"

// Where a chip keeps its program. Addresses count cells: bytes on a 6502, words on the NT6616.
typedef struct {
    uint32_t first_cell;
    uint32_t cell_count;
    uint8_t cell_bytes; // a wider cell is big-endian
    bool ends_at_top; // a raw image with no address ends at the last cell, else starts at the first
} RomLayout;

typedef struct {
    const char *name;
    uint32_t address;
    bool is_data; // it names a cell of a data space that lies apart from the code
} Label;

typedef struct {
    RomLayout layout;
    uint8_t *bytes; // the whole layout; $FF where the image gave nothing
    bool *present;  // for each cell, whether the image gave it
    Label *labels;  // in order of address
    size_t label_count;
    size_t data_label_count; // these follow the others in `labels`, in order of address too
} Firmware;

enum { FIRMWARE_NO_ADDRESS = -1, FIRMWARE_LABEL_LIMIT = 1000000 };

// Raw binary, Intel HEX or S-records, told apart by content. `address` places a raw binary.
// Errors name the line or address, not the file.
bool firmware_parse(Arena *arena, Bytes file, RomLayout layout, int64_t address, Firmware *firmware,
                    Error *error);

// The text of an `ld65 -Ln` file, in which "al D:0020 .name" is a data label.
bool firmware_parse_labels(Arena *arena, const char *text, Firmware *firmware, Error *error);

// Failing the exact name, takes a C name ("_main" for "main"), then any letter case. The error
// suggests the nearest label.
bool firmware_find_label(const Firmware *firmware, const char *name, uint32_t *address,
                         Error *error);

// The last label at or before `address`, or NULL.
const Label *firmware_label_before(const Firmware *firmware, uint32_t address);

// The data label at exactly `address`, or NULL.
const Label *firmware_data_label(const Firmware *firmware, uint32_t address);

// Writes "$C012", or "$C012 (main+2)" where a label lies shortly before. `firmware` may be NULL.
void firmware_describe_address(const Firmware *firmware, uint32_t address, char *text, size_t size);

// `address` lies within the layout.
static inline uint32_t firmware_cell(const Firmware *firmware, uint32_t address) {
    const RomLayout layout = firmware->layout;
    const uint8_t *bytes = firmware->bytes + (address - layout.first_cell) * layout.cell_bytes;
    return layout.cell_bytes == 1 ? bytes[0] : (uint32_t)bytes[0] << 8 | bytes[1];
}

// Writes over the image, from cell `address` on.
bool firmware_patch(Firmware *firmware, uint32_t address, Bytes bytes, Error *error);

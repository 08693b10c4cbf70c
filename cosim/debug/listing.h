// An image as source text that assembles back to the same bytes: with ca65 for a 6502, and with
// `monsim asm` for the NT6616.
#pragma once

#include "cosim/debug/code_map.h"

typedef struct {
    uint32_t address;
    uint32_t cells;
    CellKind kind;
    const char *label; // or NULL
    const char *text;  // an instruction or a directive
} ListingLine;

typedef struct {
    CodeMap map;
    Firmware named;     // the firmware, with the listing's labels
    ListingLine *lines; // from the image's first cell to its last
    size_t line_count;
    size_t image_cells, code_cells;
} Listing;

// It lives in the arena.
Listing listing_make(Arena *arena, const ChipModel *model, const Firmware *firmware,
                     const CodeHints *hints);

// Optional: writes whatever goes in front of a line. `line` is NULL for one that holds no cells.
typedef struct {
    const void *context;
    void (*write)(const void *context, const ListingLine *line, FILE *stream);
} ListingMargin;

void listing_write(const Listing *listing, const ListingMargin *margin, FILE *stream);

// "byte" or "word".
static inline const char *rom_cell_name(const ChipModel *model) {
    return model->rom.cell_bytes == 1 ? "byte" : "word";
}

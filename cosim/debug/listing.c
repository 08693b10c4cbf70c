#include "cosim/debug/listing.h"

#include "cosim/debug/listing_labels.h"
#include "mcu/disassembly.h"

#include <stdlib.h>
#include <string.h>

enum { ROW_BYTES = 8, ZERO_PAGE_END = 0x100, LONGEST_BRANCH = 129 };

// A label can stand on a line only where one can begin. ca65 must also know one in the zero page
// before its first use, or it would choose the longer form of the instruction.
static bool stands_in_image(const Listing *listing, const Label *label) {
    const MappedCell *cell = code_map_cell(&listing->map, label->address);
    return !label->is_data && cell != NULL && cell->kind != CELL_OPERAND &&
           !(listing->map.model->cpu->code_is_data && label->address < ZERO_PAGE_END);
}

static const char *label_at(const Listing *listing, uint32_t address) {
    const Label *label = firmware_label_before(&listing->named, address);
    return label != NULL && label->address == address && stands_in_image(listing, label)
               ? label->name
               : NULL;
}

static const char *data_text(Arena *arena, const Listing *listing, const ListingLine *line) {
    const ChipModel *model = listing->map.model;
    char text[8 + 4 * ROW_BYTES + 1];
    int length = snprintf(text, sizeof text, ".%s", rom_cell_name(model));
    for (uint32_t i = 0; i < line->cells; i++) {
        length +=
            snprintf(text + length, sizeof text - (size_t)length, "%c$%0*X", i ? ',' : ' ',
                     2 * model->rom.cell_bytes, firmware_cell(&listing->named, line->address + i));
    }
    return arena_format(arena, "%s", text);
}

static bool continues_data(const Listing *listing, uint32_t address) {
    const MappedCell *cell = code_map_cell(&listing->map, address);
    return cell != NULL && cell->kind == CELL_DATA && label_at(listing, address) == NULL;
}

static uint32_t fill_length(const Listing *listing, uint32_t address) {
    const uint32_t value = firmware_cell(&listing->named, address);
    uint32_t length = 1;
    while (continues_data(listing, address + length) &&
           firmware_cell(&listing->named, address + length) == value) {
        length++;
    }
    return length;
}

static void list_data(Arena *arena, const Listing *listing, ListingLine *line) {
    const int cell_bytes = listing->named.layout.cell_bytes;
    line->cells = fill_length(listing, line->address);
    if (line->cells >= SHORTEST_FILL) {
        line->text =
            arena_format(arena, "%s %u,$%0*X", cell_bytes == 1 ? ".res" : ".fill", line->cells,
                         2 * cell_bytes, firmware_cell(&listing->named, line->address));
        return;
    }
    line->cells = 1;
    while (line->cells < (uint32_t)(ROW_BYTES / cell_bytes) &&
           continues_data(listing, line->address + line->cells) &&
           fill_length(listing, line->address + line->cells) < SHORTEST_FILL) {
        line->cells++;
    }
    line->text = data_text(arena, listing, line);
}

static void list_instruction(Arena *arena, const Listing *listing, ListingLine *line) {
    const ChipModel *model = listing->map.model;
    const CpuInstruction instruction = disassemble_image(model, &listing->named, line->address);
    line->cells = instruction.cells;
    // ca65 has no way to write a branch that wraps around the ends of memory.
    const bool wraps = model->cpu->code_is_data && instruction.flow == CPU_FLOW_BRANCH &&
                       llabs(instruction.target - line->address) > LONGEST_BRANCH;
    line->text =
        wraps ? data_text(arena, listing, line) : arena_format(arena, "%s", instruction.text);
}

static void list_vector(Arena *arena, const Listing *listing, ListingLine *line) {
    const CpuEntry entry = {.address = line->address, .is_vector = true};
    const uint32_t target = (uint32_t)code_map_entry_target(&listing->map, &entry);
    const char *label = label_at(listing, target);
    line->cells = 2;
    line->text = label != NULL ? arena_format(arena, ".addr %s", label)
                               : arena_format(arena, ".addr $%04X", target);
}

Listing listing_make(Arena *arena, const ChipModel *model, const Firmware *firmware,
                     const CodeHints *hints) {
    Listing listing = {.map = code_map_make(arena, model, firmware, hints)};
    listing.named = listing_labels_make(arena, &listing.map);
    const RomLayout layout = firmware->layout;
    for (uint32_t address = layout.first_cell; address < layout.first_cell + layout.cell_count;) {
        const MappedCell *cell = code_map_cell(&listing.map, address);
        if (cell == NULL) {
            address++;
            continue;
        }
        ListingLine line = {
            .address = address, .kind = cell->kind, .label = label_at(&listing, address)};
        (cell->kind == CELL_INSTRUCTION ? list_instruction
         : cell->kind == CELL_VECTOR    ? list_vector
                                        : list_data)(arena, &listing, &line);
        ARENA_APPEND(arena, listing.lines, listing.line_count, line);
        listing.image_cells += line.cells;
        listing.code_cells += line.kind == CELL_INSTRUCTION ? line.cells : 0;
        address += line.cells;
    }
    return listing;
}

// --- Writing

typedef struct {
    const Listing *listing;
    const ListingMargin *margin;
    FILE *stream;
} Page;

static FILE *begin_line(const Page *page, const ListingLine *line) {
    if (page->margin != NULL) {
        page->margin->write(page->margin->context, line, page->stream);
    }
    return page->stream;
}

static void write_heading(const Page *page) {
    const Listing *listing = page->listing;
    const ChipModel *model = listing->map.model;
    fprintf(begin_line(page, NULL), "; %s: %zu %ss, of which %zu are code\n", model->name,
            listing->image_cells, rom_cell_name(model), listing->code_cells);
    for (size_t i = 0; i < model->cpu->entry_count; i++) {
        const CpuEntry *entry = &model->cpu->entries[i];
        const int64_t target = code_map_entry_target(&listing->map, entry);
        const MappedCell *cell = code_map_cell(&listing->map, target);
        fprintf(begin_line(page, NULL), "; %s: ", entry->name);
        if (target == CPU_NO_ADDRESS) {
            fprintf(page->stream, "the image has no vector at $%04X\n", entry->address);
        } else {
            fprintf(page->stream, "$%04X%s\n", (uint32_t)target,
                    cell != NULL && cell->kind == CELL_INSTRUCTION ? "" : ", which holds no code");
        }
    }
    fputc('\n', page->stream);
}

static void write_equates(const Page *page) {
    const ChipModel *model = page->listing->map.model;
    const Firmware *named = &page->listing->named;
    for (const RegisterInfo *info = model->registers;
         model->register_count > 0 && info < model->registers + model->register_count; info++) {
        if (info->address != REGISTER_DERIVED) {
            fprintf(begin_line(page, NULL), "%-23s = $%02X\n", info->name, (uint32_t)info->address);
        }
    }
    for (size_t i = 0; i < named->label_count + named->data_label_count; i++) {
        const Label *label = &named->labels[i];
        if (!stands_in_image(page->listing, label)) {
            fprintf(begin_line(page, NULL), "%-23s = $%02X\n", label->name, label->address);
        }
    }
}

static void write_comment(const Page *page, const ListingLine *line) {
    const Firmware *image = &page->listing->named;
    const CpuModel *cpu = page->listing->map.model->cpu;
    fprintf(page->stream, "; %04X", line->address);
    if (line->kind == CELL_INSTRUCTION) {
        for (uint32_t i = 0; i < line->cells; i++) {
            fprintf(page->stream, "%s%0*X", i == 0 ? "  " : " ", 2 * image->layout.cell_bytes,
                    firmware_cell(image, line->address + i));
        }
    } else if (line->kind == CELL_VECTOR) {
        for (size_t i = 0; i < cpu->entry_count; i++) {
            if (cpu->entries[i].address == line->address) {
                fprintf(page->stream, "  %s vector", cpu->entries[i].name);
            }
        }
    } else if (image->layout.cell_bytes == 1 && line->cells <= ROW_BYTES) {
        fputs("  ", page->stream);
        for (uint32_t i = 0; i < line->cells; i++) {
            const uint32_t code = firmware_cell(image, line->address + i);
            fputc(code > ' ' && code <= '~' ? (int)code : '.', page->stream);
        }
    }
    fputc('\n', page->stream);
}

// ca65's `.org` only numbers the bytes, so there a gap must be filled.
static void write_gap(const Page *page, const ListingLine *previous, const ListingLine *line) {
    const uint32_t gap = previous != NULL ? line->address - previous->address - previous->cells : 0;
    if (previous != NULL && gap == 0) {
        return;
    }
    fputc('\n', page->stream);
    if (previous != NULL && page->listing->map.model->cpu->code_is_data) {
        fprintf(begin_line(page, NULL), "        .res %u,$FF ; not in the image\n", gap);
    } else {
        fprintf(begin_line(page, NULL), "        .org $%04X\n", line->address);
    }
}

void listing_write(const Listing *listing, const ListingMargin *margin, FILE *stream) {
    const Page page = {listing, margin, stream};
    write_heading(&page);
    write_equates(&page);
    for (size_t i = 0; i < listing->line_count; i++) {
        const ListingLine *line = &listing->lines[i], *previous = i > 0 ? line - 1 : NULL;
        const MappedCell *cell = code_map_cell(&listing->map, line->address);
        write_gap(&page, previous, line);
        if (previous != NULL &&
            (previous->kind != line->kind || cell->reference == REFERENCE_CALL)) {
            fputc('\n', stream);
        }
        if (line->label != NULL) {
            fprintf(begin_line(&page, NULL), "%s:\n", line->label);
        }
        fprintf(begin_line(&page, line), "        %-38s ", line->text);
        write_comment(&page, line);
    }
}

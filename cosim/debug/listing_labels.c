#include "cosim/debug/listing_labels.h"

#include "cosim/debug/cpu_text.h"
#include "waveforms/base/ascii.h"
#include "waveforms/base/names.h"

#include <stdlib.h>
#include <string.h>

enum { NAME_LIMIT = 60 }; // with a suffix, it still fits into CpuInstruction.text

static const char *entry_name(const CodeMap *map, uint32_t address) {
    const CpuModel *cpu = map->model->cpu;
    for (size_t i = 0; i < cpu->entry_count; i++) {
        if (code_map_entry_target(map, &cpu->entries[i]) == address) {
            return cpu->entries[i].name;
        }
    }
    return NULL;
}

// Empty where the address needs no label.
static CpuText wanted_name(const CodeMap *map, uint32_t address) {
    static const char *const STEMS[] = {
        [REFERENCE_DATA] = "dat", [REFERENCE_JUMP] = "loc", [REFERENCE_CALL] = "sub"};
    const Label *label = firmware_label_before(map->firmware, address);
    const MappedCell *cell = code_map_cell(map, address);
    CpuText name = {""};
    if (label != NULL && label->address == address) {
        name = code_place_text(map->firmware, address);
    }
    if (name.text[0] != '\0' || cell == NULL) {
        return name;
    }
    const char *entry = cell->kind == CELL_INSTRUCTION ? entry_name(map, address) : NULL;
    if (entry != NULL) {
        uint32_t elsewhere = 0;
        Error unknown;
        const bool is_taken = firmware_find_label(map->firmware, entry, &elsewhere, &unknown);
        snprintf(name.text, sizeof name.text, "%s%s", entry, is_taken ? "_entry" : "");
    } else if (cell->reference != REFERENCE_NONE) {
        snprintf(name.text, sizeof name.text, "%s_%04X", STEMS[cell->reference], address);
    }
    return name;
}

static const char *identifier(Arena *arena, const char *name) {
    static const char ALLOWED[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    char *text = arena_format(arena, "%s%.*s", is_digit(*name) ? "_" : "", NAME_LIMIT, name);
    for (char *at = text; *(at += strspn(at, ALLOWED)) != '\0';) {
        *at = '_';
    }
    return text;
}

// The mnemonics are those that the CPU's own disassembler gives for each first byte.
static bool is_mnemonic(const CpuModel *cpu, const char *name) {
    enum { LONGEST = 5 };
    for (unsigned first = 0; first <= UINT8_MAX && strlen(name) <= LONGEST; first++) {
        const uint8_t bytes[CPU_INSTRUCTION_BYTE_LIMIT] = {(uint8_t)first};
        CpuInstruction instruction = cpu->disassemble(0, bytes, sizeof bytes, NULL);
        instruction.text[strcspn(instruction.text, " ")] = '\0';
        if (names_equal(instruction.text, name)) {
            return true;
        }
    }
    return false;
}

static bool is_reserved(const ChipModel *model, const char *name) {
    // ca65 keeps several single letters for registers and address sizes.
    return strlen(name) == 1 || is_mnemonic(model->cpu, name) ||
           chip_register_named(model, name) != NULL;
}

static int compare_names(const void *left, const void *right) {
    const Label *a = *(Label *const *)left, *b = *(Label *const *)right;
    const char *x = a->name, *y = b->name;
    for (; *x != '\0' && (*x | ' ') == (*y | ' '); x++) {
        y++;
    }
    const int order = (*x | ' ') - (*y | ' ');
    return order != 0 ? order : a < b ? -1 : a > b;
}

static void add_suffix(Arena *arena, Label *label) {
    label->name = arena_format(arena, "%s_%04X", label->name, label->address);
}

// A suffix can make a new pair, so this goes on until there is none.
static void part_namesakes(Arena *arena, Label *labels, size_t count) {
    Label **sorted = memory_allocate(count + 1, sizeof *sorted);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = &labels[i];
    }
    for (bool renamed = true; renamed;) {
        renamed = false;
        qsort(sorted, count, sizeof *sorted, compare_names);
        for (size_t i = count; i-- > 1;) {
            if (names_equal(sorted[i]->name, sorted[i - 1]->name)) {
                add_suffix(arena, sorted[i]);
                renamed = true;
            }
        }
    }
    free(sorted);
}

static void add_label(Arena *arena, const ChipModel *model, Firmware *named, Label label) {
    label.name = identifier(arena, label.name);
    if (is_reserved(model, label.name)) {
        add_suffix(arena, &label);
    }
    named->labels[named->label_count + named->data_label_count] = label;
    *(label.is_data ? &named->data_label_count : &named->label_count) += 1;
}

Firmware listing_labels_make(Arena *arena, const CodeMap *map) {
    const ChipModel *model = map->model;
    const CpuModel *cpu = model->cpu;
    Firmware named = *map->firmware;
    named.labels = ARENA_NEW(arena, Label, code_address_end(model) + cpu->data_cells);
    named.label_count = named.data_label_count = 0;
    for (uint32_t address = 0; address < code_address_end(model); address++) {
        const CpuText name = wanted_name(map, address);
        if (name.text[0] != '\0' && !(cpu->code_is_data && chip_register_at(model, address))) {
            add_label(arena, model, &named, (Label){name.text, address, false});
        }
    }
    for (uint32_t address = 0; !cpu->code_is_data && address < cpu->data_cells; address++) {
        const Label *label = firmware_data_label(map->firmware, address);
        if (label != NULL && chip_register_at(model, address) == NULL) {
            add_label(arena, model, &named, *label);
        }
    }
    part_namesakes(arena, named.labels, named.label_count + named.data_label_count);
    return named;
}

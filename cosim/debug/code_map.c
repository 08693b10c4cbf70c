#include "cosim/debug/code_map.h"

#include "mcu/disassembly.h"

typedef struct {
    uint32_t *items;
    size_t count;
} Addresses;

// What follows a branch or a call is doubtful: the branch may always be taken, and the routine may
// never return. It waits until the certain code is known, and counts only if it decodes cleanly.
typedef struct {
    CodeMap *map;
    Arena arena;
    Addresses certain, doubtful;
} Search;

MappedCell *code_map_cell(const CodeMap *map, int64_t address) {
    const RomLayout layout = map->firmware->layout;
    const int64_t cell = address - layout.first_cell;
    return cell >= 0 && cell < layout.cell_count && map->firmware->present[cell] ? &map->cells[cell]
                                                                                 : NULL;
}

int64_t code_map_entry_target(const CodeMap *map, const CpuEntry *entry) {
    if (!entry->is_vector) {
        return entry->address;
    }
    if (code_map_cell(map, entry->address) == NULL ||
        code_map_cell(map, entry->address + 1) == NULL) {
        return CPU_NO_ADDRESS;
    }
    return firmware_cell(map->firmware, entry->address) |
           firmware_cell(map->firmware, entry->address + 1) << 8;
}

static void refer(const CodeMap *map, int64_t address, CellReference reference) {
    MappedCell *cell = code_map_cell(map, address);
    if (cell != NULL && cell->reference < reference) {
        cell->reference = reference;
    }
}

static void lead_to(Search *search, Addresses *list, int64_t address) {
    if (code_map_cell(search->map, address) != NULL) {
        ARENA_APPEND(&search->arena, list->items, list->count, (uint32_t)address);
    }
}

static bool is_unclaimed(const CodeMap *map, uint32_t address) {
    const MappedCell *cell = code_map_cell(map, address);
    return cell != NULL && cell->kind == CELL_DATA;
}

// False where the cells hold no instruction, or belong to something else.
static bool decode(const CodeMap *map, uint32_t address, CpuInstruction *instruction) {
    if (!is_unclaimed(map, address)) {
        return false;
    }
    *instruction = disassemble_image(map->model, map->firmware, address);
    for (uint32_t i = 1; i < instruction->cells; i++) {
        if (!is_unclaimed(map, address + i)) {
            return false;
        }
    }
    return instruction->flow != CPU_FLOW_ILLEGAL;
}

// A call to nowhere is the 6502's BRK, which is what a table of zeros looks like.
static bool is_trap(const CpuInstruction *instruction) {
    return instruction->flow == CPU_FLOW_CALL && instruction->target == CPU_NO_ADDRESS &&
           instruction->cells == 1;
}

// Up to its first change of flow.
static bool decodes_cleanly(const CodeMap *map, uint32_t address) {
    CpuInstruction instruction;
    for (; decode(map, address, &instruction); address += instruction.cells) {
        if (instruction.flow != CPU_FLOW_NEXT) {
            return !is_trap(&instruction);
        }
    }
    const MappedCell *end = code_map_cell(map, address);
    return end == NULL || end->kind == CELL_INSTRUCTION;
}

static const char *note_operand(const void *context, uint32_t address, CpuAddressUse use) {
    const CodeMap *map = context;
    if (use != CPU_USE_CODE && map->model->cpu->code_is_data) {
        refer(map, address, REFERENCE_DATA);
    }
    return NULL;
}

static void claim(const CodeMap *map, uint32_t address, const CpuInstruction *instruction) {
    const RomLayout layout = map->firmware->layout;
    const size_t first = address - layout.first_cell;
    for (size_t i = 0; i < instruction->cells; i++) {
        map->cells[first + i].kind = i == 0 ? CELL_INSTRUCTION : CELL_OPERAND;
    }
    map->model->cpu->disassemble(address, map->firmware->bytes + first * layout.cell_bytes,
                                 (size_t)instruction->cells * layout.cell_bytes,
                                 &(CpuSymbols){map, note_operand});
    refer(map, instruction->target,
          instruction->flow == CPU_FLOW_CALL ? REFERENCE_CALL : REFERENCE_JUMP);
}

static void follow(Search *search, uint32_t address) {
    CpuInstruction instruction;
    while (decode(search->map, address, &instruction)) {
        claim(search->map, address, &instruction);
        lead_to(search, &search->certain, instruction.target);
        address += instruction.cells;
        if (instruction.flow == CPU_FLOW_BRANCH ||
            (instruction.flow == CPU_FLOW_CALL && !is_trap(&instruction))) {
            lead_to(search, &search->doubtful, address);
        }
        if (instruction.flow != CPU_FLOW_NEXT) {
            return;
        }
    }
}

static void follow_all(Search *search) {
    while (search->certain.count + search->doubtful.count > 0) {
        const bool is_certain = search->certain.count > 0;
        Addresses *list = is_certain ? &search->certain : &search->doubtful;
        const uint32_t address = list->items[--list->count];
        if (is_certain || decodes_cleanly(search->map, address)) {
            follow(search, address);
        }
    }
}

static void enter_by_vectors(Search *search) {
    const CodeMap *map = search->map;
    const CpuModel *cpu = map->model->cpu;
    for (const CpuEntry *entry = cpu->entries + cpu->entry_count; entry-- > cpu->entries;) {
        const int64_t target = code_map_entry_target(map, entry);
        if (entry->is_vector && target != CPU_NO_ADDRESS) {
            MappedCell *vector = &map->cells[entry->address - map->firmware->layout.first_cell];
            vector[0].kind = CELL_VECTOR;
            vector[1].kind = CELL_OPERAND;
        }
        lead_to(search, &search->certain, target);
    }
}

static uint32_t unclaimed_repeats(const CodeMap *map, uint32_t address) {
    uint32_t count = 0;
    while (is_unclaimed(map, address + count) &&
           firmware_cell(map->firmware, address + count) == firmware_cell(map->firmware, address)) {
        count++;
    }
    return count;
}

static void decode_rest(const CodeMap *map) {
    const RomLayout layout = map->firmware->layout;
    for (uint32_t address = layout.first_cell; address < layout.first_cell + layout.cell_count;) {
        const uint32_t repeats = unclaimed_repeats(map, address);
        CpuInstruction instruction;
        if (repeats < SHORTEST_FILL && decode(map, address, &instruction)) {
            claim(map, address, &instruction);
        }
        address += repeats < SHORTEST_FILL ? 1 : repeats;
    }
}

CodeMap code_map_make(Arena *arena, const ChipModel *model, const Firmware *firmware,
                      const CodeHints *hints) {
    CodeMap map = {model, firmware, ARENA_NEW(arena, MappedCell, firmware->layout.cell_count)};
    Search search = {.map = &map};
    enter_by_vectors(&search);
    for (size_t i = hints->entry_count; i-- > 0;) {
        lead_to(&search, &search.certain, hints->entries[i]);
    }
    follow_all(&search);
    // A CPU that cannot read its ROM keeps even its tables as instructions.
    if (hints->decode_rest || !model->cpu->code_is_data) {
        decode_rest(&map);
    }
    arena_release(&search.arena);
    return map;
}

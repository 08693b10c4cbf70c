// Tells an image's code from its data, by following the code from where the CPU enters it.
#pragma once

#include "mcu/chip.h"

enum { SHORTEST_FILL = 16 }; // so many equal cells that nothing leads to are unused space

typedef enum {
    CELL_DATA,
    CELL_INSTRUCTION, // its first cell
    CELL_OPERAND,     // a further cell of an instruction or a vector
    CELL_VECTOR,      // its first cell
} CellKind;

// In rising order of what a made-up label should say.
typedef enum { REFERENCE_NONE, REFERENCE_DATA, REFERENCE_JUMP, REFERENCE_CALL } CellReference;

typedef struct {
    CellKind kind;
    CellReference reference;
} MappedCell;

typedef struct {
    const uint32_t *entries; // further addresses where code is known to begin
    size_t entry_count;
    bool decode_rest; // what nothing leads to is decoded too, wherever it can be
} CodeHints;

typedef struct {
    const ChipModel *model;
    const Firmware *firmware;
    MappedCell *cells; // from the layout's first
} CodeMap;

CodeMap code_map_make(Arena *arena, const ChipModel *model, const Firmware *firmware,
                      const CodeHints *hints);

// NULL where the image gave nothing.
MappedCell *code_map_cell(const CodeMap *map, int64_t address);

// Where the CPU goes for this entry. CPU_NO_ADDRESS where the image lacks its vector.
int64_t code_map_entry_target(const CodeMap *map, const CpuEntry *entry);

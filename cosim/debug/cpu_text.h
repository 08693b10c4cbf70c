// A CPU's places, registers and times as traces, profiles and the debugger show them.
#pragma once

#include "mcu/chip.h"
#include "waveforms/quantity.h"

typedef struct {
    char text[96];
} CpuText;

// "200.000250 ms": exact to the nanosecond, so that neighbouring cycles differ.
ShortText exact_time_text(Picoseconds time);

// "main+2", or "main@loop" at a cheap local label. Empty where no label is near. `firmware` may be
// NULL, here and below.
CpuText code_place_text(const Firmware *firmware, uint32_t address);

// "$C012 (main+2)"
CpuText code_address_text(const Firmware *firmware, uint32_t address);

// The last label at or before `address` that is not a cheap local. NULL where none is near.
const Label *enclosing_label(const Firmware *firmware, uint32_t address);

// A register's name, a label, or "$0080".
CpuText data_place_text(const ChipModel *model, const Firmware *firmware, uint32_t address,
                        CpuAddressUse use);

// The label at `address`; failing that `entry`, the reset or interrupt that leads there; failing
// that "sub_C012".
CpuText routine_name_text(const Firmware *firmware, uint32_t address, const char *entry);

// "A=00 X=12 Y=FF S=FD P=24 ..-..I.."
CpuText cpu_registers_text(const CpuModel *cpu, const CpuState *state);

// "C012  main+2   A9 00     lda #$00", in columns. The last is not padded.
typedef struct {
    char text[240];
    CpuInstruction instruction;
} InstructionRow;
InstructionRow instruction_row(Chip *chip, const Firmware *firmware, uint32_t address);
enum { INSTRUCTION_ROW_COLUMNS = 68 }; // what all but the longest fit into

static inline unsigned cpu_register_bits(const CpuModel *cpu, size_t index) {
    return cpu->register_bits != NULL ? cpu->register_bits[index] : 8;
}

static inline int hex_digits_for(unsigned bits) {
    return (int)(bits + 3) / 4;
}

// One past the last address that an instruction can have.
static inline uint32_t code_address_end(const ChipModel *model) {
    return model->cpu->code_is_data ? model->cpu->data_cells
                                    : model->rom.first_cell + model->rom.cell_count;
}

// Rounded up.
static inline Picoseconds cpu_cycles_time(const ChipModel *model, const ChipOptions *options,
                                          int64_t cycles) {
    return -clock_time((Clock){.hz = options->clock_hz}, -cycles * model->cpu->ticks_per_cycle);
}

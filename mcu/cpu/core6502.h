// A 6502 with its RAM and ROM: what every 6502 chip is built around. The chip supplies a memory map
// and its registers, and drives the reset and interrupt lines.
//
// Each bus cycle happens at the time it begins. The core can stop between any two cycles, inside an
// instruction too, so nothing ever runs ahead of the rest of the board.
#pragma once

#include "mcu/chip.h"

extern const CpuModel CPU_6502;

// Indices into CpuState.registers.
enum { CPU_6502_A, CPU_6502_X, CPU_6502_Y, CPU_6502_S, CPU_6502_P };

typedef struct {
    uint32_t register_end; // addresses below this that ChipModel.registers lists are registers
    uint32_t ram_start, ram_end;                  // each end is one past the last address
    uint32_t mirror_start, mirror_end, mirror_of; // a second view of part of the RAM
    bool nmi_is_maskable_level;                   // the WT6018's INT0
} MemoryMap6502;

// Called on the cycle of the access, dummy cycles included, for readable or writable registers.
// The core itself answers $FF and raises the findings for all other accesses.
typedef struct {
    void *chip;
    uint8_t (*read)(void *chip, uint16_t address, Picoseconds at);
    void (*write)(void *chip, uint16_t address, uint8_t value, Picoseconds at);
} RegisterBus;

typedef struct Core6502 Core6502;

// Leaves reset at time 0. With no firmware, it never runs.
Core6502 *core6502_create(Arena *arena, const ChipModel *model, const ChipSetup *setup,
                          const MemoryMap6502 *map, RegisterBus bus);

// Runs the cycles that begin before `until`. Returns `until`, or the earlier time that
// core6502_stop_at or an observer asked for.
Picoseconds core6502_run(Core6502 *core, Picoseconds until);

// From inside a register access: run no further cycle that begins at `at` or later.
void core6502_stop_at(Core6502 *core, Picoseconds at);

// True once after an observer has stopped the run; the chip's own `run` then returns too.
bool core6502_take_pause(Core6502 *core);

// Each takes effect between the cycles already run and the next. True is asserted.
void core6502_set_irq(Core6502 *core, bool asserted);
void core6502_set_nmi(Core6502 *core, bool asserted);
void core6502_set_reset(Core6502 *core, bool asserted, Picoseconds at);

// RAM and ROM only; $FF elsewhere. Poking ROM changes it, which is how an OTP part is programmed.
uint8_t core6502_peek(const Core6502 *core, uint16_t address);
void core6502_poke(Core6502 *core, uint16_t address, uint8_t value);

// Inside an instruction, the registers are those that it began with.
CpuState core6502_state(const Core6502 *core);

// Takes `pc` and `registers`. An instruction in progress is dropped, and a CPU that an illegal
// opcode has stopped runs again.
void core6502_set_state(Core6502 *core, const CpuState *state);

void core6502_observe(Core6502 *core, const CpuObserver *observer);

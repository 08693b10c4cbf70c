// The NT6610C, a 4-bit core with a four-level stack and banked ROM of 16-bit words.
//
// The chip around it calls nt6610_run up to its next deadline, and serves its own registers through
// a bus. An instruction takes one cycle of four oscillator periods, and acts at that cycle's start.
// The core keeps the interrupt flags, the table branch register, the data pointer and the bank.
#pragma once

#include "mcu/chip.h"
#include "mcu/cpu/nt6610_opcodes.h"

extern const CpuModel CPU_NT6610;

enum { NT6610_A, NT6610_CY, NT6610_TBR, NT6610_DP, NT6610_BNK }; // in CpuState.registers

enum {
    NT6610_CELL_IE = 0x00,
    NT6610_CELL_IRQ = 0x01,
    NT6610_CELL_TBR = 0x0E,
    NT6610_CELL_INX = 0x0F,
    NT6610_CELL_DPL = 0x10,
    NT6610_CELL_DPM = 0x11,
    NT6610_CELL_DPH = 0x12,
    NT6610_CELL_BNK = 0x1F,
    NT6610_FIRST_RAM = 0x20,
};

// Bits of IE and IRQ. The highest is served first.
enum { NT6610_IRQ_PORT = 1, NT6610_IRQ_TIMER0 = 4, NT6610_IRQ_BASE_TIMER = 8 };

enum { NT6610_TICKS_PER_CYCLE = 4, NT6610_STACK_LEVELS = 4 };

typedef enum {
    NT6610_IN_RESET,
    NT6610_RUNNING,
    NT6610_HALTED,  // until an interrupt
    NT6610_STOPPED, // until nt6610_resume
    NT6610_JAMMED,  // until a reset
} Nt6610Mode;

// `read` serves each readable register that is not the core's. `wrote` follows each write to such a
// register, to IRQ or to a watched cell, when the cell already has its new value.
typedef struct {
    void *chip;
    uint8_t (*read)(void *chip, uint32_t address, Picoseconds at);
    void (*wrote)(void *chip, uint32_t address, Picoseconds at);
} Nt6610Bus;

typedef struct Nt6610 Nt6610;

// It starts in reset, with the model's registers and no RAM.
Nt6610 *nt6610_create(Arena *arena, const ChipModel *model, const ChipSetup *setup, Nt6610Bus bus);
void nt6610_add_ram(Nt6610 *core, uint32_t start, uint32_t end);
void nt6610_watch(Nt6610 *core, uint32_t start, uint32_t end);

// Runs the cycles that begin before `until`. Returns the time reached, which is earlier after
// nt6610_stop_at, a pause or a STOP.
Picoseconds nt6610_run(Nt6610 *core, Picoseconds until);
void nt6610_stop_at(Nt6610 *core, Picoseconds at);
bool nt6610_take_pause(Nt6610 *core);

// The first cycle that begins at `time` or later.
int64_t nt6610_cycle_from(const Nt6610 *core, Picoseconds time);

Nt6610Mode nt6610_mode(const Nt6610 *core);
void nt6610_reset(Nt6610 *core);
void nt6610_resume(Nt6610 *core); // from a reset or a STOP
void nt6610_request(Nt6610 *core, uint8_t flags, Picoseconds at);

// All data cells; a register's holds what was last written to it.
const uint8_t *nt6610_cells(const Nt6610 *core);

// The cell that an access reaches: that of the data pointer for INX.
uint32_t nt6610_home(const Nt6610 *core, uint32_t address);

// Changes a cell of RAM or a writable register, and tells nobody. False for any other.
bool nt6610_store(Nt6610 *core, uint32_t address, uint8_t value);

CpuState nt6610_state(const Nt6610 *core);
void nt6610_set_state(Nt6610 *core, const CpuState *state);
void nt6610_observe(Nt6610 *core, const CpuObserver *observer);

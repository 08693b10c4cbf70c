// The inside of Core6502, shared by the files that make it up.
//
// instructions6502.h defines each instruction once, as its bus cycles. Two interpreters include it.
// Both work on a copy of the registers, and keep it only if the instruction completes:
//   fast6502.c     runs whole instructions, and leaves those that are out of the ordinary;
//   careful6502.c  runs one cycle at a time. It logs them, so that after a stop inside an
//                  instruction it can start that one again and replay the cycles already done.
#pragma once

#include "mcu/cpu/core6502.h"

// Expanded 151 times over with a sanitizer's checks, the instructions take minutes to compile.
#ifdef MONSIM_SANITIZED
#define ALWAYS_INLINE static __attribute__((noinline, unused))
#else
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#endif

enum {
    ADDRESS_COUNT = 0x10000,
    STACK_PAGE = 0x100,
    VECTOR_NMI = 0xFFFA,
    VECTOR_RESET = 0xFFFC,
    VECTOR_IRQ = 0xFFFE,
    LONGEST_INSTRUCTION_CYCLES = 7,
    LONGEST_INSTRUCTION_BYTES = 3,
};

enum {
    FLAG_C = 0x01,
    FLAG_Z = 0x02,
    FLAG_I = 0x04,
    FLAG_D = 0x08,
    FLAG_B = 0x10,
    FLAG_UNUSED = 0x20,
    FLAG_V = 0x40,
    FLAG_N = 0x80,
};

// The flags are kept in the form that is cheapest to compute.
typedef struct {
    size_t pc;
    uint8_t a, x, y, s;
    uint32_t result;  // Z: the low byte is 0. N: bit 7 or bit 15
    uint8_t carry;    // 0 or 1
    uint8_t overflow; // bit 7
    uint8_t modes;    // FLAG_I and FLAG_D
} Registers;

// What an address is, and so why the fast interpreter must leave it alone. 0 is written RAM.
enum {
    TRAP_READ = 0x01,
    TRAP_WRITE = 0x02,
    TRAP_FETCH = 0x04, // one of the three bytes from here on has TRAP_READ
    CELL_READ_REGISTER = 0x08,
    CELL_WRITE_REGISTER = 0x10,
    CELL_UNWRITTEN = 0x20,
    CELL_MIRROR = 0x40,
    CELL_ROM = 0x80,
    CELL_TRAPS = TRAP_READ | TRAP_WRITE | TRAP_FETCH, // alone, an address with nothing there
};

enum { LINE_IRQ = 0x01, LINE_NMI = 0x02 };

typedef enum {
    STEP_INSTRUCTION,
    STEP_INTERRUPT,
    STEP_RESET,
    STEP_HALTED, // by an illegal opcode
} Step;

// The cycles of the step in progress that have been run.
typedef struct {
    uint8_t count;
    uint8_t values[LONGEST_INSTRUCTION_CYCLES];
    uint8_t lines[LONGEST_INSTRUCTION_CYCLES]; // as each cycle began
} CycleLog;

enum { IDLE_WRITE_LIMIT = 16 };

// What the careful interpreter has done since the search for an idle loop began.
typedef struct {
    bool spoilt; // it touched more than RAM and ROM, or wrote too many cells
    size_t write_count;
    uint16_t addresses[IDLE_WRITE_LIMIT];
    uint8_t old_values[IDLE_WRITE_LIMIT];
} IdleJournal;

struct Core6502 {
    uint8_t memory[ADDRESS_COUNT + 1];
    uint8_t traits[ADDRESS_COUNT + 1]; // the extra cell traps everything
    uint32_t stack_cells[256];         // for each S, where the fast interpreter finds its byte

    Registers registers; // as the step in progress began
    Step step;
    CycleLog log;
    int64_t cycle;     // the next to run
    int64_t end_cycle; // the first that this run leaves
    Picoseconds until;
    bool disturbed; // set whenever `lines` or `end_cycle` changes

    uint8_t lines;        // an edge on NMI stays here until it is served
    uint8_t polled_lines; // those that led to STEP_INTERRUPT
    bool nmi_level;
    bool reset_held;
    bool reset_due; // it was asserted, perhaps inside a register access, and the CPU has yet to act
    int64_t irq_cycle, nmi_cycle; // when each was asserted

    uint8_t stack_top;
    bool stack_was_set;

    const CpuObserver *observer;
    bool announced; // the observer has seen the instruction in progress
    bool paused;

    IdleJournal journal;
    int64_t idle_patience, idle_countdown; // in cycles of the fast interpreter

    const ChipModel *model;
    const Firmware *firmware;
    Findings *findings;
    MemoryMap6502 map;
    RegisterBus bus;
    Clock oscillator;
    Picoseconds cycle_length; // 0 where that is no whole number
    int64_t start;
};

ALWAYS_INLINE uint8_t registers_status(const Registers *r) {
    return (uint8_t)(FLAG_UNUSED | r->modes | r->carry | (r->overflow >> 1 & FLAG_V) |
                     (r->result & 0x8080 ? FLAG_N : 0) | (r->result & 0xFF ? 0 : FLAG_Z));
}

ALWAYS_INLINE void registers_set_status(Registers *r, uint8_t status) {
    r->result = (uint32_t)(status & FLAG_N) << 8 | (~status & FLAG_Z);
    r->carry = status & FLAG_C;
    r->overflow = (uint8_t)(status << 1);
    r->modes = status & (FLAG_I | FLAG_D);
}

ALWAYS_INLINE Picoseconds cycle_time(const Core6502 *core, int64_t cycle) {
    return core->cycle_length ? cycle * core->cycle_length
                              : clock_time(core->oscillator, cycle * CPU_6502.ticks_per_cycle);
}

// Those of `lines` that get past the I flag.
ALWAYS_INLINE uint8_t unmasked_lines(const Core6502 *core, uint8_t lines, uint8_t modes) {
    if (modes & FLAG_I) {
        return core->map.nmi_is_maskable_level ? 0 : lines & LINE_NMI;
    }
    return lines;
}

// Runs the instructions that begin before `end_cycle`, up to the first that needs care. No
// interrupt may be due. Also returns after a register access that sets `disturbed`.
void fast6502_run(Core6502 *core, int64_t end_cycle);

// Runs the step in progress to its end, or to core->end_cycle.
void careful6502_step(Core6502 *core);

// Runs a few instructions. If they prove to be an idle loop, skips its rounds up to the run's end.
void idle6502_search(Core6502 *core);
void idle6502_note_write(Core6502 *core, uint16_t address);

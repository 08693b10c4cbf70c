// Watches a running CPU of any kind: the base of traces, profiles and the debugger. Hand one to
// ChipOps.observe. A watched CPU runs more slowly but does exactly the same; an unwatched one pays
// nothing. Any callback may be NULL. A callback may look at the chip (peek) but not change it.
//
// The chip keeps the pointer in its state, so call `observe` again after restoring a snapshot.
#pragma once

#include "mcu/cpu/cpu.h"

typedef enum { CPU_ACCESS_READ, CPU_ACCESS_WRITE } CpuAccessKind;

// An access to data, the stack or a register. Instruction fetches and dummy cycles are left out.
typedef struct {
    CpuAccessKind kind;
    uint32_t address;      // as the program gave it
    uint32_t home_address; // the same, unless `address` is in a mirror of other cells
    uint8_t value;
    uint32_t pc;
    Picoseconds at;
} CpuAccess;

typedef enum {
    CPU_TRANSFER_CALL,
    CPU_TRANSFER_RETURN,
    CPU_TRANSFER_INTERRUPT, // the 6502's BRK too
    CPU_TRANSFER_INTERRUPT_RETURN,
    CPU_TRANSFER_RESET,
} CpuTransferKind;

// Control has passed to another routine.
typedef struct {
    CpuTransferKind kind;
    uint32_t from;         // the instruction that did it, or the one that an interrupt put off
    uint32_t to;           // the next instruction
    uint32_t stack_depth;  // afterwards
    Picoseconds began;     // when the instruction or the entry sequence began
    Picoseconds at;        // when the instruction at `to` begins
    const char *source;    // of an interrupt, such as "irq", "nmi" or "brk"; else NULL
    Picoseconds requested; // of an interrupt: the first cycle with its line asserted
} CpuTransfer;

struct CpuObserver {
    void *context;

    // Once before each instruction, which begins at `at`. False pauses: the chip's `run` returns
    // `at`, and the next `run` starts with this instruction, without asking again. To stop on an
    // access or a finding, note it and pause here.
    bool (*instruction)(void *context, const CpuState *state, Picoseconds at);

    void (*access)(void *context, const CpuAccess *access);
    void (*transfer)(void *context, const CpuTransfer *transfer);
};

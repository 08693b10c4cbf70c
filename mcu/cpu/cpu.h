// What the rest of monsim knows of a processor, whichever it is.
#pragma once

#include "waveforms/clock.h"

#include <stdbool.h>
#include <stddef.h>

enum { CPU_REGISTER_LIMIT = 8 };

typedef struct {
    uint32_t pc;    // the address in the image of the instruction in progress
    int64_t cycles; // since power-on
    uint32_t registers[CPU_REGISTER_LIMIT]; // in the order of CpuModel.register_names
    uint32_t stack_depth;                   // in use: bytes on a 6502, levels on a hardware stack
} CpuState;

// Watches a running CPU, for traces, profiles and the debugger. Defined in mcu/cpu/observer.h.
typedef struct CpuObserver CpuObserver;

typedef enum {
    CPU_FLOW_NEXT,   // goes on with the instruction after it
    CPU_FLOW_BRANCH, // that, or `target`
    CPU_FLOW_JUMP,
    CPU_FLOW_CALL, // the 6502's BRK too
    CPU_FLOW_RETURN,
    CPU_FLOW_ILLEGAL, // no instruction: the text is a data directive for one cell
} CpuFlow;

enum { CPU_INSTRUCTION_BYTE_LIMIT = 4, CPU_NO_ADDRESS = -1 };

typedef struct {
    char text[96]; // "sta DACH0,x", in the syntax of the CPU's assembler
    uint8_t cells; // its length
    CpuFlow flow;
    int64_t target; // where it may go; CPU_NO_ADDRESS for nowhere else, or where data decides
} CpuInstruction;

// How an operand uses its address. A register may have one name for reading and one for writing.
typedef enum { CPU_USE_CODE, CPU_USE_READ, CPU_USE_WRITE } CpuAddressUse;

typedef struct {
    const void *context;
    const char *(*name)(const void *context, uint32_t address, CpuAddressUse use); // or NULL
} CpuSymbols;

// A place where the CPU starts by itself: after a reset, or for an interrupt.
typedef struct {
    const char *name;
    uint32_t address;
    bool is_vector; // `address` holds the place, in two cells with the low one first
} CpuEntry;

typedef struct {
    const char *name;
    const char *const *register_names; // lower case, without "pc" and "cycles"
    size_t register_count;
    const uint8_t *register_bits; // the width of each; NULL where all have 8
    const char *status_flags; // a letter for each bit of the last register, from the top; or NULL
    const char *stack_unit;   // what CpuState.stack_depth counts: "byte" or "level"
    int64_t longest_cycles;   // of any one instruction
    int64_t ticks_per_cycle;  // oscillator periods
    uint32_t data_cells;      // the size of the data address space
    uint8_t data_bits;        // the width of one of its cells
    bool code_is_data;        // code lies in that space too, so ChipOps.peek reads it

    // Decodes the instruction at cell `address`, whose `size` bytes (at least one cell) are given
    // as in an image. One that is cut short is CPU_FLOW_ILLEGAL. `symbols` may be NULL.
    CpuInstruction (*disassemble)(uint32_t address, const uint8_t *bytes, size_t size,
                                  const CpuSymbols *symbols);

    const CpuEntry *entries; // reset comes first
    size_t entry_count;
} CpuModel;

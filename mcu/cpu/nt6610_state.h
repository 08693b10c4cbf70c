// The inside of an Nt6610, shared by its interpreter and its memory.
#pragma once

#include "mcu/cpu/nt6610.h"
#include "mcu/cpu/observer.h"

// What makes an access to a cell more than a load or a store.
enum {
    TRAIT_UNWRITTEN = 1 << 0,
    TRAIT_NO_READ = 1 << 1,
    TRAIT_NO_WRITE = 1 << 2,
    TRAIT_BUS_READ = 1 << 3,
    TRAIT_BUS_WRITE = 1 << 4,
    TRAIT_REGISTER = 1 << 5,
    TRAIT_NARROW = 1 << 6, // a register that lacks some bits
    TRAITS_ON_READ = TRAIT_UNWRITTEN | TRAIT_NO_READ | TRAIT_BUS_READ,
    TRAITS_ON_WRITE = TRAIT_UNWRITTEN | TRAIT_NO_WRITE | TRAIT_BUS_WRITE | TRAIT_NARROW,
};

typedef struct {
    uint16_t pc;
    bool carry;
    bool is_interrupt; // for the observer
} StackLevel;

struct Nt6610 {
    uint32_t pc; // 12 bits; it stays on an instruction until that is done
    uint32_t a, carry;
    int64_t cycle, end_cycle;
    Nt6610Mode mode;
    StackLevel stack[NT6610_STACK_LEVELS]; // the newest first
    uint32_t stack_depth;
    uint8_t cells[NT6610_DATA_CELLS], traits[NT6610_DATA_CELLS];
    uint8_t register_bits[NT6610_FIRST_RAM];

    Clock oscillator;
    Picoseconds until;
    Picoseconds requested_at[4]; // for each bit of IRQ
    uint8_t known_requests;
    int64_t start;
    const ChipModel *model;
    const Firmware *firmware;
    Findings *findings;
    Nt6610Bus bus;
    const CpuObserver *observer;
    bool announced, paused, left_interrupt;
};

static inline Picoseconds nt6610_cycle_time(const Nt6610 *core, int64_t cycle) {
    return clock_time(core->oscillator, cycle * NT6610_TICKS_PER_CYCLE);
}

// Bank register n puts bank n + 1 in the upper half.
static inline uint32_t nt6610_banked(const Nt6610 *core, uint32_t pc) {
    return pc < NT6610_BANK_WORDS ? pc
                                  : pc + (uint32_t)NT6610_BANK_WORDS * core->cells[NT6610_CELL_BNK];
}

// The PC as an address in the image; as the CPU has it, where its bank does not exist.
uint32_t nt6610_image_pc(const Nt6610 *core);

void nt6610_memory_power_on(Nt6610 *core, uint64_t seed);

// Any access by the CPU, with its findings. The interpreter does the plain ones itself.
uint32_t nt6610_read(Nt6610 *core, uint32_t address);
void nt6610_write(Nt6610 *core, uint32_t address, uint32_t value);

void nt6610_raise(Nt6610 *core, FindingCode code, const char *format, ...) PRINTF_LIKE(3);

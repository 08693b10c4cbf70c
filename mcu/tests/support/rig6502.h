// A Core6502 on a test bench: a program, a memory map, and registers that record every access.
#pragma once

#include "mcu/cpu/core6502.h"

#define RIG_CYCLE (250 * NANOSECOND)

enum {
    RIG_RESET_CYCLES = 7,
    RIG_LOG_LIMIT = 64,
    // The small map is the NT6861's: RAM from $80 to $17F, of which $80 to $FF shows again at $180.
    RIG_READ_ONLY = 0x0E,
    RIG_WRITE_ONLY = 0x0F, // and the registers below these two go both ways
    RIG_ROM = 0xF000,      // the reset vector points here
    RIG_IRQ_HANDLER = 0xF800,
    RIG_NMI_HANDLER = 0xF900,
};

typedef struct {
    int64_t cycle;
    uint16_t address;
    uint8_t value;
    bool is_write;
} BusCycle;

typedef struct Rig6502 Rig6502;
struct Rig6502 {
    Arena arena;
    ChipModel model;
    ChipSetup setup;
    MemoryMap6502 map;
    Firmware firmware;
    Findings findings;
    Core6502 *core;
    uint8_t register_values[0x10000];
    BusCycle log[RIG_LOG_LIMIT]; // the first accesses to registers
    size_t access_count;
    uint64_t access_digest; // of all of them, with their times
    void (*on_access)(Rig6502 *rig, BusCycle access, Picoseconds at);
};

// The small map, with `program` at RIG_ROM and NOPs in the rest of the ROM. Change what you like,
// then call rig_power_on.
Rig6502 *rig_create(const uint8_t *program, size_t size);
#define RIG_BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})

void rig_patch(Rig6502 *rig, uint16_t address, const uint8_t *bytes, size_t size);
void rig_power_on(Rig6502 *rig);
void rig_destroy(Rig6502 *rig);

// Created, powered on and through the reset sequence.
Rig6502 *rig_start(const uint8_t *program, size_t size);

// Runs so many further cycles, and gives the state then.
CpuState rig_run(Rig6502 *rig, int64_t cycles);

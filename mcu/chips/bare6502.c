#include "mcu/chips/bare6502.h"

#include "mcu/cpu/core6502.h"

enum { MEMORY_SIZE = 0x10000 };

typedef struct {
    Chip chip;
    Core6502 *core;
} Bare6502;

static Core6502 *core_of(const Chip *chip) {
    return ((const Bare6502 *)chip)->core;
}

static Chip *create(Arena *arena, const ChipModel *model, const ChipSetup *setup) {
    static const MemoryMap6502 MAP = {.ram_end = MEMORY_SIZE};
    Bare6502 *bare = ARENA_NEW(arena, Bare6502, 1);
    bare->chip.model = model;
    bare->core = core6502_create(arena, model, setup, &MAP, (RegisterBus){0});
    return &bare->chip;
}

static Picoseconds run(Chip *chip, Picoseconds until) {
    return core6502_run(core_of(chip), until);
}

// Nothing in the bare CPU depends on its supply.
static void supply(Chip *chip, double vdd_volts) {
    (void)chip;
    (void)vdd_volts;
}

static void poke(Chip *chip, uint32_t address, uint8_t value) {
    core6502_poke(core_of(chip), (uint16_t)address, value);
}

static uint8_t peek(Chip *chip, uint32_t address) {
    return core6502_peek(core_of(chip), (uint16_t)address);
}

static CpuState cpu_state(const Chip *chip) {
    return core6502_state(core_of(chip));
}

static void set_cpu_state(Chip *chip, const CpuState *state) {
    core6502_set_state(core_of(chip), state);
}

static void observe(Chip *chip, const CpuObserver *observer) {
    core6502_observe(core_of(chip), observer);
}

// With no pins and no registers, the operations on those are never called.
static const ChipOps OPS = {
    .create = create,
    .run = run,
    .supply = supply,
    .write = poke,
    .peek = peek,
    .cpu_state = cpu_state,
    .observe = observe,
    .set_cpu_state = set_cpu_state,
    .poke = poke,
};

const ChipModel CHIP_6502 = {
    .name = "6502",
    .description = "The bare CPU with 64 KiB of RAM, for trying routines",
    .ops = &OPS,
    .cpu = &CPU_6502,
    .default_clock_hz = 8000000,
    .vdd_min_volts = 4.5,
    .vdd_max_volts = 5.5,
    .rom = {.cell_count = MEMORY_SIZE, .cell_bytes = 1, .ends_at_top = true},
    .rom_sizes = {MEMORY_SIZE},
};

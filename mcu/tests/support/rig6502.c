#include "mcu/tests/support/rig6502.h"

#include <stdlib.h>
#include <string.h>

enum { NOP = 0xEA, ROM_SIZE = 0x10000 - RIG_ROM, REGISTER_COUNT = 0x10 };

static void record(Rig6502 *rig, uint16_t address, bool is_write, Picoseconds at) {
    const BusCycle access = {at / RIG_CYCLE, address, rig->register_values[address], is_write};
    if (rig->access_count < RIG_LOG_LIMIT) {
        rig->log[rig->access_count] = access;
    }
    rig->access_count++;
    const uint64_t word =
        (uint64_t)at << 25 ^ (uint64_t)address << 9 ^ (uint64_t)access.value << 1 ^ is_write;
    rig->access_digest = (rig->access_digest ^ word) * UINT64_C(0x100000001B3);
    if (rig->on_access) {
        rig->on_access(rig, access, at);
    }
}

static uint8_t read_register(void *context, uint16_t address, Picoseconds at) {
    Rig6502 *rig = context;
    record(rig, address, false, at);
    return rig->register_values[address];
}

static void write_register(void *context, uint16_t address, uint8_t value, Picoseconds at) {
    Rig6502 *rig = context;
    rig->register_values[address] = value;
    record(rig, address, true, at);
}

Rig6502 *rig_create(const uint8_t *program, size_t size) {
    Rig6502 *rig = memory_allocate(1, sizeof *rig);
    RegisterInfo *registers = ARENA_NEW(&rig->arena, RegisterInfo, REGISTER_COUNT);
    for (int32_t i = 0; i < REGISTER_COUNT; i++) {
        registers[i] = (RegisterInfo){.name = arena_format(&rig->arena, "R%d", i),
                                      .address = i,
                                      .readable = i != RIG_WRITE_ONLY,
                                      .writable = i != RIG_READ_ONLY};
    }
    rig->model = (ChipModel){.name = "rig",
                             .cpu = &CPU_6502,
                             .default_clock_hz = 8000000,
                             .rom = {RIG_ROM, ROM_SIZE, 1, true},
                             .rom_sizes = {ROM_SIZE},
                             .registers = registers,
                             .register_count = REGISTER_COUNT};
    rig->map = (MemoryMap6502){.register_end = 0x80,
                               .ram_start = 0x80,
                               .ram_end = 0x180,
                               .mirror_start = 0x180,
                               .mirror_end = 0x200,
                               .mirror_of = 0x80};
    rig->firmware = (Firmware){.layout = rig->model.rom,
                               .bytes = ARENA_NEW(&rig->arena, uint8_t, ROM_SIZE),
                               .present = ARENA_NEW(&rig->arena, bool, ROM_SIZE)};
    memset(rig->firmware.bytes, NOP, ROM_SIZE);
    memset(rig->firmware.present, true, ROM_SIZE);
    rig_patch(rig, RIG_ROM, program, size);
    rig_patch(rig, 0xFFFA,
              RIG_BYTES(0, RIG_NMI_HANDLER >> 8, 0, RIG_ROM >> 8, 0, RIG_IRQ_HANDLER >> 8));
    rig->setup =
        (ChipSetup){.options = chip_default_options(&rig->model), .findings = &rig->findings};
    rig->setup.options.firmware = &rig->firmware;
    return rig;
}

void rig_patch(Rig6502 *rig, uint16_t address, const uint8_t *bytes, size_t size) {
    Error error;
    if (!firmware_patch(&rig->firmware, address, (Bytes){bytes, size}, &error)) {
        abort();
    }
}

void rig_power_on(Rig6502 *rig) {
    const RegisterBus bus = {.chip = rig, .read = read_register, .write = write_register};
    rig->core = core6502_create(&rig->arena, &rig->model, &rig->setup, &rig->map, bus);
}

void rig_destroy(Rig6502 *rig) {
    arena_release(&rig->arena);
    free(rig);
}

Rig6502 *rig_start(const uint8_t *program, size_t size) {
    Rig6502 *rig = rig_create(program, size);
    rig_power_on(rig);
    rig_run(rig, RIG_RESET_CYCLES);
    return rig;
}

CpuState rig_run(Rig6502 *rig, int64_t cycles) {
    core6502_run(rig->core, (core6502_state(rig->core).cycles + cycles) * RIG_CYCLE);
    return core6502_state(rig->core);
}

#include "mcu/cpu/memory6502.h"

#include "mcu/cpu/pc_finding.h"
#include "waveforms/base/random.h"

#include <string.h>

enum { OPEN_BUS = 0xFF, CELL_REGISTER = CELL_READ_REGISTER | CELL_WRITE_REGISTER };

static bool is_ram(const Core6502 *core, uint32_t address) {
    return address >= core->map.ram_start && address < core->map.ram_end &&
           !(core->traits[address] & CELL_REGISTER);
}

uint16_t memory6502_home(const Core6502 *core, uint16_t address) {
    return core->traits[address] & CELL_MIRROR
               ? (uint16_t)(address - core->map.mirror_start + core->map.mirror_of)
               : address;
}

// For the instructions that could reach `last`. Those at the very end of the address space always
// trap, so the fast PC never wraps.
static void update_fetch_traps(Core6502 *core, uint32_t last) {
    uint8_t *const traits = core->traits;
    for (uint32_t at = last < 2 ? 0 : last - 2; at <= last; at++) {
        const bool traps = at + LONGEST_INSTRUCTION_BYTES >= ADDRESS_COUNT ||
                           (traits[at] | traits[at + 1] | traits[at + 2]) & TRAP_READ;
        traits[at] = (uint8_t)((traits[at] & ~TRAP_FETCH) | (traps ? TRAP_FETCH : 0));
    }
}

static void map_ram(Core6502 *core, uint64_t seed) {
    const MemoryMap6502 *map = &core->map;
    Random random = random_stream(seed, "ram");
    uint64_t bits = 0;
    for (uint32_t i = 0; i < map->ram_end - map->ram_start; i++) {
        bits = i % sizeof bits ? bits >> 8 : random_next(&random);
        core->memory[map->ram_start + i] = (uint8_t)bits;
    }
    memset(core->traits + map->ram_start, CELL_UNWRITTEN | CELL_TRAPS,
           map->ram_end - map->ram_start);
    memset(core->traits + map->mirror_start, CELL_MIRROR | CELL_TRAPS,
           map->mirror_end - map->mirror_start);
}

static void map_rom(Core6502 *core, uint32_t start) {
    memset(core->traits + start, CELL_ROM | TRAP_WRITE, ADDRESS_COUNT - start);
    update_fetch_traps(core, ADDRESS_COUNT - 1);
}

static void map_registers(Core6502 *core) {
    for (size_t i = 0; i < core->model->register_count; i++) {
        const RegisterInfo *info = &core->model->registers[i];
        if (info->address != REGISTER_DERIVED && (uint32_t)info->address < core->map.register_end) {
            uint8_t *traits = &core->traits[info->address];
            *traits = (uint8_t)((*traits & CELL_REGISTER) | CELL_TRAPS |
                                (info->readable ? CELL_READ_REGISTER : 0) |
                                (info->writable ? CELL_WRITE_REGISTER : 0));
            update_fetch_traps(core, (uint32_t)info->address);
        }
    }
}

// The stack wraps at its last byte, so that one is left to the careful interpreter.
static void map_stack(Core6502 *core) {
    bool has_register = false;
    for (size_t s = 0; s < COUNT_OF(core->stack_cells); s++) {
        has_register |= core->traits[STACK_PAGE + s] & CELL_REGISTER;
    }
    for (size_t s = 0; s < COUNT_OF(core->stack_cells); s++) {
        core->stack_cells[s] = s == 0 || has_register
                                   ? ADDRESS_COUNT
                                   : memory6502_home(core, (uint16_t)(STACK_PAGE + s));
    }
}

static void load_image(Core6502 *core, const Firmware *firmware) {
    for (uint32_t cell = 0; cell < firmware->layout.cell_count; cell++) {
        if (firmware->present[cell]) {
            core6502_poke(core, (uint16_t)(firmware->layout.first_cell + cell),
                          firmware->bytes[cell]);
        }
    }
}

void memory6502_power_on(Core6502 *core, const ChipSetup *setup) {
    memset(core->memory, OPEN_BUS, sizeof core->memory);
    memset(core->traits, CELL_TRAPS, sizeof core->traits);
    map_ram(core, setup->seed);
    const uint32_t rom_start =
        ADDRESS_COUNT -
        (setup->options.rom_cells ? setup->options.rom_cells : core->model->rom.cell_count);
    map_rom(core, rom_start > core->map.ram_end ? rom_start : core->map.ram_end);
    map_registers(core);
    map_stack(core);
    if (core->firmware && !setup->options.blank) {
        load_image(core, core->firmware);
    }
}

uint8_t core6502_peek(const Core6502 *core, uint16_t address) {
    return core->traits[address] & CELL_REGISTER ? OPEN_BUS
                                                 : core->memory[memory6502_home(core, address)];
}

void core6502_poke(Core6502 *core, uint16_t address, uint8_t value) {
    const uint16_t home = memory6502_home(core, address);
    if (core->traits[home] & CELL_UNWRITTEN) {
        core->traits[home] = 0;
        update_fetch_traps(core, home);
    }
    if (!(core->traits[home] & TRAP_READ)) {
        core->memory[home] = value;
    }
}

void memory6502_raise(Core6502 *core, FindingCode code, const char *format, ...) {
    core->journal.spoilt = true;
    va_list arguments;
    va_start(arguments, format);
    findings_raise_at_pc(core->findings, code, core->firmware, (uint16_t)core->registers.pc,
                         cycle_time(core, core->cycle), format, arguments);
    va_end(arguments);
}

static const char *register_name(const Core6502 *core, uint16_t address) {
    const RegisterInfo *info = core->model->registers;
    while (info->address != address) {
        info++;
    }
    return info->name;
}

static void raise_stack_outside_ram(Core6502 *core, uint16_t address) {
    memory6502_raise(core, FINDING_STACK_OVERFLOW, "the stack is at $%04X, where there is no RAM%s",
                     address, core->stack_was_set ? "" : "; S is undefined until TXS sets it");
}

static void raise_bad_read(Core6502 *core, uint16_t address, uint8_t traits, Access access) {
    const char *verb = access == ACCESS_FETCH ? "runs code from" : "reads";
    if (traits & CELL_UNWRITTEN) {
        memory6502_raise(core, FINDING_UNINITIALISED_RAM,
                         "%s $%04X, which has not been written since power-up and is random", verb,
                         address);
    } else if (traits & CELL_WRITE_REGISTER) {
        memory6502_raise(core, FINDING_WRITE_ONLY_READ,
                         "%s %s ($%04X), which is write-only and gives $FF", verb,
                         register_name(core, address), address);
    } else if (access == ACCESS_STACK) {
        raise_stack_outside_ram(core, address);
    } else {
        memory6502_raise(core, FINDING_UNMAPPED_ACCESS,
                         "%s $%04X, where the %s has no RAM, ROM or register", verb, address,
                         core->model->name);
    }
}

static void raise_bad_write(Core6502 *core, uint16_t address, uint8_t value, Access access) {
    if (core->traits[address] & CELL_ROM) {
        memory6502_raise(core, FINDING_ROM_WRITE, "writes $%02X to $%04X, which is ROM", value,
                         address);
    } else if (core->traits[address] & CELL_READ_REGISTER) {
        memory6502_raise(core, FINDING_UNMAPPED_ACCESS,
                         "writes $%02X to %s ($%04X), which is read-only", value,
                         register_name(core, address), address);
    } else if (access == ACCESS_STACK) {
        raise_stack_outside_ram(core, address);
    } else {
        memory6502_raise(core, FINDING_UNMAPPED_ACCESS,
                         "writes $%02X to $%04X, where the %s has no RAM, ROM or register", value,
                         address, core->model->name);
    }
}

uint8_t memory6502_read(Core6502 *core, uint16_t address, Access access) {
    if (core->traits[address] & CELL_READ_REGISTER) {
        core->journal.spoilt = true;
        return core->bus.read(core->bus.chip, address, cycle_time(core, core->cycle));
    }
    const uint8_t traits = core->traits[memory6502_home(core, address)];
    if (traits & TRAP_READ && access != ACCESS_DUMMY) {
        raise_bad_read(core, address, traits, access);
    }
    return core6502_peek(core, address);
}

// A dummy write does not count as giving RAM a value.
void memory6502_write(Core6502 *core, uint16_t address, uint8_t value, Access access) {
    const uint16_t home = memory6502_home(core, address);
    if (core->traits[address] & CELL_WRITE_REGISTER) {
        core->journal.spoilt = true;
        core->bus.write(core->bus.chip, address, value, cycle_time(core, core->cycle));
    } else if (access != ACCESS_DUMMY && is_ram(core, home)) {
        idle6502_note_write(core, home);
        core6502_poke(core, home, value);
    } else if (access != ACCESS_DUMMY) {
        raise_bad_write(core, address, value, access);
    }
}

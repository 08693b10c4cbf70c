// The data space of the NT6610C: RAM, system registers and the data pointer.
#include "mcu/cpu/nt6610_state.h"

#include "mcu/cpu/pc_finding.h"
#include "waveforms/base/random.h"

#include <string.h>

enum { OPEN_BUS = 0xF, UNMAPPED = TRAIT_NO_READ | TRAIT_NO_WRITE };

static bool is_undefined_at_power_on(uint32_t address) {
    return address >= NT6610_CELL_TBR && address <= NT6610_CELL_DPH;
}

static uint8_t register_traits(const RegisterInfo *info) {
    const uint32_t address = (uint32_t)info->address;
    if (address == NT6610_CELL_INX) {
        return UNMAPPED; // for a data pointer that points at INX itself
    }
    if (is_undefined_at_power_on(address)) {
        return TRAIT_REGISTER | TRAIT_UNWRITTEN;
    }
    if (address == NT6610_CELL_IE || address == NT6610_CELL_BNK) {
        return TRAIT_REGISTER;
    }
    if (address == NT6610_CELL_IRQ) {
        return TRAIT_REGISTER | TRAIT_BUS_WRITE;
    }
    return TRAIT_REGISTER | (info->readable ? TRAIT_BUS_READ : TRAIT_NO_READ) |
           (info->writable ? TRAIT_BUS_WRITE : TRAIT_NO_WRITE);
}

static void map_register(Nt6610 *core, const RegisterInfo *info) {
    const size_t last = COUNT_OF(info->write_bits) - 1;
    unsigned bits = 0;
    for (size_t bit = 0; bit < CPU_NT6610.data_bits; bit++) {
        bits |= (unsigned)(info->write_bits[last - bit] != NULL) << bit;
    }
    core->register_bits[info->address] = (uint8_t)bits;
    core->cells[info->address] &= (uint8_t)bits;
    core->traits[info->address] = register_traits(info) | (bits != 0xF ? TRAIT_NARROW : 0);
}

void nt6610_memory_power_on(Nt6610 *core, uint64_t seed) {
    Random random = random_stream(seed, "ram");
    for (size_t i = 0; i < NT6610_DATA_CELLS; i++) {
        core->cells[i] = random_next(&random) & 0xF;
    }
    core->a = random_next(&random) & 0xF;
    core->carry = random_next(&random) & 1;
    memset(core->traits, UNMAPPED, sizeof core->traits);
    for (size_t i = 0; i < core->model->register_count; i++) {
        if (core->model->registers[i].address != REGISTER_DERIVED) {
            map_register(core, &core->model->registers[i]);
        }
    }
}

void nt6610_reset(Nt6610 *core) {
    for (size_t i = 0; i < core->model->register_count; i++) {
        const RegisterInfo *info = &core->model->registers[i];
        if (info->address != REGISTER_DERIVED &&
            !is_undefined_at_power_on((uint32_t)info->address)) {
            core->cells[info->address] = info->initial;
        }
    }
    core->mode = NT6610_IN_RESET;
    core->known_requests = 0;
    core->pc = 0;
    core->stack_depth = 0;
    core->announced = false;
}

void nt6610_add_ram(Nt6610 *core, uint32_t start, uint32_t end) {
    memset(&core->traits[start], TRAIT_UNWRITTEN, end - start);
}

void nt6610_watch(Nt6610 *core, uint32_t start, uint32_t end) {
    for (uint32_t address = start; address < end; address++) {
        core->traits[address] |= TRAIT_BUS_WRITE;
    }
}

const uint8_t *nt6610_cells(const Nt6610 *core) {
    return core->cells;
}

uint32_t nt6610_home(const Nt6610 *core, uint32_t address) {
    const uint8_t *cells = core->cells;
    return address != NT6610_CELL_INX
               ? address
               : (uint32_t)(cells[NT6610_CELL_DPH] << 7 | cells[NT6610_CELL_DPM] << 4 |
                            cells[NT6610_CELL_DPL]);
}

bool nt6610_store(Nt6610 *core, uint32_t address, uint8_t value) {
    if (address >= NT6610_DATA_CELLS || (core->traits[address] & TRAIT_NO_WRITE) != 0) {
        return false;
    }
    core->cells[address] =
        value & (address < NT6610_FIRST_RAM ? core->register_bits[address] : 0xF);
    core->traits[address] &= (uint8_t)~TRAIT_UNWRITTEN;
    return true;
}

void nt6610_raise(Nt6610 *core, FindingCode code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    findings_raise_at_pc(core->findings, code, core->firmware, nt6610_image_pc(core),
                         nt6610_cycle_time(core, core->cycle), format, arguments);
    va_end(arguments);
}

static const char *register_name(const Nt6610 *core, uint32_t address) {
    return chip_register_at(core->model, address)->name;
}

static uint32_t follow_pointer(Nt6610 *core, uint32_t address) {
    const uint8_t *traits = core->traits;
    if (address == NT6610_CELL_INX &&
        ((traits[NT6610_CELL_DPL] | traits[NT6610_CELL_DPM] | traits[NT6610_CELL_DPH]) &
         TRAIT_UNWRITTEN) != 0) {
        nt6610_raise(core, FINDING_UNINITIALISED_RAM,
                     "uses INX before DPL, DPM and DPH have all been written; they are random");
    }
    return nt6610_home(core, address);
}

static void raise_unmapped(Nt6610 *core, const char *verb, uint32_t address) {
    nt6610_raise(core, FINDING_UNMAPPED_ACCESS, "%s $%03X, where the %s has no RAM or register",
                 verb, address, core->model->name);
}

static uint8_t read_cell(Nt6610 *core, uint32_t address) {
    const uint8_t traits = core->traits[address];
    const bool is_register = (traits & TRAIT_REGISTER) != 0;
    if ((traits & TRAIT_BUS_READ) != 0) {
        return core->bus.read(core->bus.chip, address, nt6610_cycle_time(core, core->cycle));
    }
    if ((traits & TRAIT_UNWRITTEN) != 0) {
        nt6610_raise(core, FINDING_UNINITIALISED_RAM,
                     "reads %s%s$%03X, which has not been written since power-up and is random",
                     is_register ? register_name(core, address) : "", is_register ? " at " : "",
                     address);
    }
    if ((traits & TRAIT_NO_READ) == 0) {
        return core->cells[address];
    }
    if (is_register) {
        nt6610_raise(core, FINDING_WRITE_ONLY_READ,
                     "reads %s ($%02X), which is write-only and gives $F",
                     register_name(core, address), address);
    } else {
        raise_unmapped(core, "reads", address);
    }
    return OPEN_BUS;
}

static void write_cell(Nt6610 *core, uint32_t address, uint8_t value) {
    const uint8_t traits = core->traits[address];
    if (!nt6610_store(core, address, value)) {
        if ((traits & TRAIT_REGISTER) != 0) {
            nt6610_raise(core, FINDING_UNMAPPED_ACCESS, "writes to %s ($%02X), which is read-only",
                         register_name(core, address), address);
        } else {
            raise_unmapped(core, "writes to", address);
        }
    } else if ((traits & TRAIT_BUS_WRITE) != 0) {
        core->bus.wrote(core->bus.chip, address, nt6610_cycle_time(core, core->cycle));
    }
}

static bool is_watched(const Nt6610 *core) {
    return core->observer != NULL && core->observer->access != NULL;
}

static CpuAccess begin_access(const Nt6610 *core, CpuAccessKind kind, uint32_t address) {
    return (CpuAccess){.kind = kind,
                       .address = address,
                       .home_address = nt6610_home(core, address),
                       .pc = nt6610_image_pc(core),
                       .at = nt6610_cycle_time(core, core->cycle)};
}

uint32_t nt6610_read(Nt6610 *core, uint32_t address) {
    const uint8_t value = read_cell(core, follow_pointer(core, address));
    if (is_watched(core)) {
        CpuAccess access = begin_access(core, CPU_ACCESS_READ, address);
        access.value = value;
        core->observer->access(core->observer->context, &access);
    }
    return value;
}

void nt6610_write(Nt6610 *core, uint32_t address, uint32_t value) {
    const uint32_t home = follow_pointer(core, address);
    if (!is_watched(core)) {
        write_cell(core, home, (uint8_t)value);
        return;
    }
    CpuAccess access = begin_access(core, CPU_ACCESS_WRITE, address); // before the bank may switch
    access.value = (uint8_t)value;
    write_cell(core, home, access.value);
    core->observer->access(core->observer->context, &access);
}

#include "cosim/debug/cpu_text.h"

#include "mcu/disassembly.h"

#include <inttypes.h>
#include <string.h>

enum { LABEL_REACH = 256 };

ShortText exact_time_text(Picoseconds time) {
    ShortText result;
    snprintf(result.text, sizeof result.text, "%" PRId64 ".%06" PRId64 " ms", time / MILLISECOND,
             time % MILLISECOND / NANOSECOND);
    return result;
}

const Label *enclosing_label(const Firmware *firmware, uint32_t address) {
    const Label *label = firmware != NULL ? firmware_label_before(firmware, address) : NULL;
    while (label != NULL && address - label->address < LABEL_REACH) {
        if (label->name[0] != '@') {
            return label;
        }
        label = label > firmware->labels ? label - 1 : NULL;
    }
    return NULL;
}

CpuText code_place_text(const Firmware *firmware, uint32_t address) {
    CpuText result = {""};
    const Label *label = enclosing_label(firmware, address);
    if (label == NULL) {
        return result;
    }
    const Label *nearest = firmware_label_before(firmware, address);
    if (nearest->address == address) {
        snprintf(result.text, sizeof result.text, "%.48s%.40s", label->name,
                 nearest == label ? "" : nearest->name);
    } else {
        snprintf(result.text, sizeof result.text, "%.48s+%s%X", label->name,
                 address - label->address < 10 ? "" : "$", address - label->address);
    }
    return result;
}

CpuText code_address_text(const Firmware *firmware, uint32_t address) {
    const CpuText place = code_place_text(firmware, address);
    CpuText result;
    if (place.text[0] != '\0') {
        snprintf(result.text, sizeof result.text, "$%04X (%.80s)", address, place.text);
    } else {
        snprintf(result.text, sizeof result.text, "$%04X", address);
    }
    return result;
}

CpuText data_place_text(const ChipModel *model, const Firmware *firmware, uint32_t address,
                        CpuAddressUse use) {
    CpuText result;
    const char *name = disassembly_name(model, firmware, address, use);
    if (name != NULL) {
        snprintf(result.text, sizeof result.text, "%.48s", name);
    } else {
        snprintf(result.text, sizeof result.text, "$%04X", address);
    }
    return result;
}

CpuText routine_name_text(const Firmware *firmware, uint32_t address, const char *entry) {
    const Label *label = firmware != NULL ? firmware_label_before(firmware, address) : NULL;
    CpuText result = code_place_text(firmware, address);
    if (label != NULL && label->address == address && result.text[0] != '\0') {
        return result;
    }
    if (entry != NULL) {
        snprintf(result.text, sizeof result.text, "%s", entry);
    } else {
        snprintf(result.text, sizeof result.text, "sub_%04X", address);
    }
    return result;
}

// A trace does this for every instruction, which is too often for printf.
static char *put_hex(char *at, uint32_t value, int digits) {
    while (digits-- > 0) {
        *at++ = "0123456789ABCDEF"[value >> 4 * digits & 0xF];
    }
    return at;
}

CpuText cpu_registers_text(const CpuModel *cpu, const CpuState *state) {
    CpuText result = {""};
    char *at = result.text;
    for (size_t i = 0; i < cpu->register_count; i++) {
        if (i > 0) {
            *at++ = ' ';
        }
        for (const char *letter = cpu->register_names[i]; *letter != '\0'; letter++) {
            *at++ = (char)(*letter >= 'a' ? *letter - 'a' + 'A' : *letter);
        }
        *at++ = '=';
        at = put_hex(at, state->registers[i], hex_digits_for(cpu_register_bits(cpu, i)));
    }
    if (cpu->status_flags != NULL) {
        const uint32_t status = state->registers[cpu->register_count - 1];
        *at++ = ' ';
        for (const char *flag = cpu->status_flags; *flag != '\0'; flag++) {
            *at++ = (char)(*flag == '-' || (status >> strlen(flag + 1) & 1) ? *flag : '.');
        }
    }
    return result;
}

static uint32_t code_cell(Chip *chip, const Firmware *firmware, uint32_t address) {
    const ChipModel *model = chip->model;
    return model->cpu->code_is_data ? model->ops->peek(chip, address % model->cpu->data_cells)
                                    : firmware_cell(firmware, address);
}

InstructionRow instruction_row(Chip *chip, const Firmware *firmware, uint32_t address) {
    InstructionRow row = {.instruction = disassemble_chip(chip, firmware, address)};
    char cells[3 * CPU_INSTRUCTION_BYTE_LIMIT + 1] = "", *at = cells;
    for (uint32_t i = 0; i < row.instruction.cells; i++) {
        at = put_hex(at, code_cell(chip, firmware, address + i), 2 * chip->model->rom.cell_bytes);
        *at++ = ' ';
    }
    snprintf(row.text, sizeof row.text, "%04X  %-24s  %-9s %s", address,
             code_place_text(firmware, address).text, cells, row.instruction.text);
    return row;
}

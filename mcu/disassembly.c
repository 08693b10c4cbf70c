#include "mcu/disassembly.h"

typedef struct {
    const ChipModel *model;
    const Firmware *firmware;
} Names;

static const char *register_name(const ChipModel *model, uint32_t address, CpuAddressUse use) {
    for (size_t i = 0; i < model->register_count; i++) {
        const RegisterInfo *info = &model->registers[i];
        if (info->address == (int64_t)address &&
            (use == CPU_USE_WRITE ? info->writable : info->readable)) {
            return info->name;
        }
    }
    const RegisterInfo *misused = chip_register_at(model, address);
    return misused ? misused->name : NULL;
}

static const char *name_of(const void *context, uint32_t address, CpuAddressUse use) {
    const Names *names = context;
    const char *name = use == CPU_USE_CODE ? NULL : register_name(names->model, address, use);
    if (name || !names->firmware) {
        return name;
    }
    const Label *label = use == CPU_USE_CODE || names->model->cpu->code_is_data
                             ? firmware_label_before(names->firmware, address)
                             : firmware_data_label(names->firmware, address);
    return label && label->address == address ? label->name : NULL;
}

const char *disassembly_name(const ChipModel *model, const Firmware *firmware, uint32_t address,
                             CpuAddressUse use) {
    return name_of(&(Names){model, firmware}, address, use);
}

static CpuInstruction disassemble(const Names *names, uint32_t address, Bytes bytes) {
    const CpuSymbols symbols = {.context = names, .name = name_of};
    return names->model->cpu->disassemble(address, bytes.data, bytes.size, &symbols);
}

CpuInstruction disassemble_image(const ChipModel *model, const Firmware *firmware,
                                 uint32_t address) {
    const RomLayout layout = firmware->layout;
    const size_t cell = address - layout.first_cell;
    const Bytes rest = {firmware->bytes + cell * layout.cell_bytes,
                        (layout.cell_count - cell) * layout.cell_bytes};
    return disassemble(&(Names){model, firmware}, address, rest);
}

CpuInstruction disassemble_chip(Chip *chip, const Firmware *firmware, uint32_t address) {
    const ChipModel *model = chip->model;
    if (!model->cpu->code_is_data) {
        return disassemble_image(model, firmware, address);
    }
    uint8_t bytes[CPU_INSTRUCTION_BYTE_LIMIT];
    for (uint32_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = model->ops->peek(chip, (address + i) % model->cpu->data_cells);
    }
    return disassemble(&(Names){model, firmware}, address, (Bytes){bytes, sizeof bytes});
}

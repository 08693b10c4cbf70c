// Instructions as text, for any chip, with the firmware's labels and the datasheet's register
// names.
#pragma once

#include "mcu/chip.h"

// The register's name or the label that an operand would show, or NULL. `firmware` may be NULL.
const char *disassembly_name(const ChipModel *model, const Firmware *firmware, uint32_t address,
                             CpuAddressUse use);

// From the image. `address` lies within its layout.
CpuInstruction disassemble_image(const ChipModel *model, const Firmware *firmware,
                                 uint32_t address);

// From a running chip, whose code may be in RAM or have been poked. `firmware` may be NULL only
// where CpuModel.code_is_data.
CpuInstruction disassemble_chip(Chip *chip, const Firmware *firmware, uint32_t address);

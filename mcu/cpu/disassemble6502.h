// CpuModel.disassemble for the 6502. The text is ca65's, and assembles to the same bytes.
#pragma once

#include "mcu/cpu/cpu.h"

CpuInstruction disassemble6502(uint32_t address, const uint8_t *bytes, size_t size,
                               const CpuSymbols *symbols);

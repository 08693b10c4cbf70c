// The 6502's address space: what each address is, and what an access to it does and breaches.
#pragma once

#include "mcu/cpu/state6502.h"

// Why the CPU is on the bus. A dummy cycle raises no finding.
typedef enum { ACCESS_FETCH, ACCESS_DATA, ACCESS_STACK, ACCESS_DUMMY } Access;

void memory6502_power_on(Core6502 *core, const ChipSetup *setup);

// The address itself, or the one that it mirrors.
uint16_t memory6502_home(const Core6502 *core, uint16_t address);

// The bus cycle core->cycle.
uint8_t memory6502_read(Core6502 *core, uint16_t address, Access access);
void memory6502_write(Core6502 *core, uint16_t address, uint8_t value, Access access);

// Raises a finding about the instruction in progress. Its place follows the text.
void memory6502_raise(Core6502 *core, FindingCode code, const char *format, ...) PRINTF_LIKE(3);

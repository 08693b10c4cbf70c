// A finding that an instruction raises: it is counted by its PC, and its message opens with that.
#pragma once

#include "mcu/finding.h"
#include "mcu/image/firmware.h"

#include <stdarg.h>

void findings_raise_at_pc(Findings *findings, FindingCode code, const Firmware *firmware,
                          uint32_t pc, Picoseconds at, const char *format, va_list arguments);

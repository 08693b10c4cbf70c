// The NT6616 on the chip rig, running a piece of source. A cycle is 2 µs.
#pragma once

#include "mcu/assembler/assembler.h"
#include "mcu/cpu/nt6610.h"
#include "mcu/tests/support/chip_rig.h"

#define CYCLE (2 * MICROSECOND)
#define WARM_UP (16 * MICROSECOND)

// In a source of one line, "|" stands for a line end.
// An include's text is its own name, with "/" for "|".
const Assembly *assemble_lines(const char *source);

// It has passed its warm-up: the first instruction is next. NULL is for no firmware.
Rig *rig6616(const char *source);

CpuState rig6616_cpu(const Rig *rig);
void rig6616_step(Rig *rig, int64_t cycles);

// Has the chip describe the pin.
void rig6616_want(Rig *rig, const char *pin);

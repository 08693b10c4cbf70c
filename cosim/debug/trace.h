// A line of text for each instruction: when it began, where it is, what it says, the registers
// before it, and the data that it moved.
#pragma once

#include "mcu/chip.h"
#include "mcu/cpu/observer.h"

typedef struct Trace Trace;

// Writes the heading, and then whatever begins in [from, to). `firmware` is not NULL.
Trace *trace_create(Arena *arena, Chip *chip, const Firmware *firmware, FILE *stream,
                    Picoseconds from, Picoseconds to);

// What a CpuObserver is told.
void trace_instruction(Trace *trace, const CpuState *state, Picoseconds at);
void trace_access(Trace *trace, const CpuAccess *access);
void trace_transfer(Trace *trace, const CpuTransfer *transfer);

// Ends the last line.
void trace_finish(Trace *trace);

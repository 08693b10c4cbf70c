// What the rest of monsim knows of a processor, whichever it is.
#pragma once

#include "waveforms/clock.h"

#include <stdbool.h>
#include <stddef.h>

enum { CPU_REGISTER_LIMIT = 8 };

typedef struct {
    uint32_t pc;    // the address in the image of the instruction in progress
    int64_t cycles; // since power-on
    uint32_t registers[CPU_REGISTER_LIMIT]; // in the order of CpuModel.register_names
} CpuState;

// Watches a running CPU, for traces, profiles and the debugger. Defined in mcu/cpu/observer.h.
typedef struct CpuObserver CpuObserver;

typedef struct {
    const char *name;
    const char *const *register_names; // lower case, without "pc" and "cycles"
    size_t register_count;
    int64_t ticks_per_cycle; // oscillator periods
    uint32_t data_cells;     // the size of the data address space
    uint8_t data_bits;       // the width of one of its cells
} CpuModel;

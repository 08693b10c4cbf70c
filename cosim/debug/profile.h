// Where a CPU's time went, how deep its stack grew, how long interrupts waited, and what ran.
// Its memory is fixed by the chip's address space.
#pragma once

#include "cosim/debug/call_stack.h"
#include "mcu/chip.h"

typedef struct Profiler Profiler;

// The times of a routine leave out the interrupts that came while it ran.
typedef struct {
    const char *name;
    uint32_t address;
    uint64_t calls;
    Picoseconds self;    // in its own instructions
    Picoseconds total;   // with those of the routines that it called
    Picoseconds longest; // the total of one call
} RoutineLoad;

typedef struct {
    const char *source;
    uint64_t count;
    Picoseconds worst_latency; // from the request to the handler's first instruction
    Picoseconds worst_at;      // when that request came
    uint32_t worst_pc;         // the instruction that it put off
} InterruptLoad;

typedef struct {
    uint64_t runs; // of an instruction that begins here
    Picoseconds time;
    bool ran;      // as any part of an instruction
    bool was_read; // as data
} CellUse;

typedef struct {
    uint32_t depth;
    uint32_t pc;
    Picoseconds at;
    CallStack calls;
} DeepestStack;

typedef struct {
    const ChipModel *model;
    const ChipOptions *options;
    Picoseconds duration;
    Picoseconds stopped;   // asleep, jammed or held in reset
    RoutineLoad *routines; // by falling self time
    size_t routine_count;
    RoutineLoad *labels; // self time from each label up to the next, falling; no calls
    size_t label_count;
    InterruptLoad *interrupts;
    size_t interrupt_count;
    DeepestStack stack;
    Picoseconds watchdog_margin; // TIME_NEVER where none ran
    CellUse *cells;              // by address, up to code_address_end
} Profile;

// `options` must have a firmware.
Profiler *profiler_create(Arena *arena, Chip *chip, const ChipOptions *options);

// What a CpuObserver is told, from time 0 on.
void profiler_instruction(Profiler *profiler, const CpuState *state, Picoseconds at);
void profiler_access(Profiler *profiler, const CpuAccess *access);
void profiler_transfer(Profiler *profiler, const CpuTransfer *transfer);

// Once, at the end. The profile lives in the arena.
const Profile *profiler_finish(Profiler *profiler, Picoseconds now);

int64_t profile_cycles(const Profile *profile, Picoseconds time);

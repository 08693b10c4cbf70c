// The calls and interrupts that are open, followed from a CPU's transfers. Frames are matched by
// stack depth, so a routine may drop its return address, or jump by pushing one and returning.
#pragma once

#include "mcu/cpu/observer.h"

enum { CALL_DEPTH_LIMIT = 130 }; // more than a 6502's stack page holds

typedef struct {
    uint32_t routine;
    uint32_t from;        // the call, or the instruction that the interrupt put off
    uint32_t stack_depth; // on entry
    const char *entry;    // "reset", an interrupt's source, or NULL for a call
    Picoseconds at;
} CallFrame;

// Plain data. Zeroed, it is empty; from the first reset on, frame 0 is the main program.
typedef struct {
    CallFrame frames[CALL_DEPTH_LIMIT];
    size_t count;
} CallStack;

static inline bool transfer_enters(const CpuTransfer *transfer) {
    return transfer->kind != CPU_TRANSFER_RETURN && transfer->kind != CPU_TRANSFER_INTERRUPT_RETURN;
}

// How many of the frames outlast this transfer.
size_t call_stack_survivors(const CallStack *stack, const CpuTransfer *transfer);

void call_stack_follow(CallStack *stack, const CpuTransfer *transfer);

#include "cosim/debug/call_stack.h"

size_t call_stack_survivors(const CallStack *stack, const CpuTransfer *transfer) {
    if (transfer->kind == CPU_TRANSFER_RESET) {
        return 0;
    }
    // A new frame also takes the place of one as deep as itself.
    const uint32_t first_gone = transfer->stack_depth + !transfer_enters(transfer);
    size_t count = stack->count;
    while (count > 1 && stack->frames[count - 1].stack_depth >= first_gone) {
        count--;
    }
    return count == CALL_DEPTH_LIMIT && transfer_enters(transfer) ? count - 1 : count;
}

void call_stack_follow(CallStack *stack, const CpuTransfer *transfer) {
    stack->count = call_stack_survivors(stack, transfer);
    if (transfer_enters(transfer)) {
        stack->frames[stack->count++] =
            (CallFrame){.routine = transfer->to,
                        .from = transfer->from,
                        .stack_depth = transfer->stack_depth,
                        .entry = transfer->kind == CPU_TRANSFER_RESET ? "reset" : transfer->source,
                        .at = transfer->at};
    }
}

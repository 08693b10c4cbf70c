#include "cosim/debug/profile.h"

#include "cosim/debug/cpu_text.h"
#include "mcu/disassembly.h"

#include <stdlib.h>
#include <string.h>

enum { SOURCE_LIMIT = 8 };

// Beside each frame of the call stack.
typedef struct {
    size_t routine;
    Picoseconds total;
} OpenCall;

struct Profiler {
    Arena *arena;
    Chip *chip;
    Profile profile;
    uint32_t *routine_numbers; // by address: one more than the index, or 0
    CallStack stack;
    OpenCall open[CALL_DEPTH_LIMIT];
    Picoseconds longest_instruction;
    Picoseconds charged_until;
    CellUse *running; // the instruction in progress, or NULL
    Picoseconds last_entries[SOURCE_LIMIT];
};

Profiler *profiler_create(Arena *arena, Chip *chip, const ChipOptions *options) {
    const ChipModel *model = chip->model;
    Profiler *profiler = ARENA_NEW(arena, Profiler, 1);
    profiler->arena = arena;
    profiler->chip = chip;
    profiler->profile.model = model;
    profiler->profile.options = options;
    profiler->profile.cells = ARENA_NEW(arena, CellUse, code_address_end(model));
    profiler->profile.interrupts = ARENA_NEW(arena, InterruptLoad, SOURCE_LIMIT);
    profiler->routine_numbers = ARENA_NEW(arena, uint32_t, code_address_end(model));
    profiler->longest_instruction = cpu_cycles_time(model, options, model->cpu->longest_cycles);
    return profiler;
}

static void charge_routine(Profiler *profiler, Picoseconds time) {
    OpenCall *call = &profiler->open[profiler->stack.count - 1];
    call->total += time;
    profiler->profile.routines[call->routine].self += time;
    profiler->charged_until += time;
}

// Whatever no instruction can account for, the CPU spent standing still.
static void charge_until(Profiler *profiler, Picoseconds at) {
    if (profiler->running != NULL && profiler->stack.count > 0) {
        const Picoseconds time =
            time_min(at - profiler->charged_until, profiler->longest_instruction);
        profiler->running->time += time;
        charge_routine(profiler, time);
    }
    profiler->running = NULL;
    profiler->profile.stopped += at - profiler->charged_until;
    profiler->charged_until = at;
}

static void note_depth(Profiler *profiler, const CpuState *state, Picoseconds at) {
    if (state->stack_depth > profiler->profile.stack.depth) {
        profiler->profile.stack =
            (DeepestStack){state->stack_depth, state->pc, at, profiler->stack};
    }
}

void profiler_instruction(Profiler *profiler, const CpuState *state, Picoseconds at) {
    Profile *profile = &profiler->profile;
    charge_until(profiler, at);
    note_depth(profiler, state, at);
    profiler->running = &profile->cells[state->pc];
    if (profiler->running->runs++ == 0) {
        const uint32_t cells =
            disassemble_chip(profiler->chip, profile->options->firmware, state->pc).cells;
        for (uint32_t i = 0; i < cells; i++) {
            profile->cells[(state->pc + i) % code_address_end(profile->model)].ran = true;
        }
    }
}

void profiler_access(Profiler *profiler, const CpuAccess *access) {
    if (access->kind == CPU_ACCESS_READ && profiler->profile.model->cpu->code_is_data) {
        profiler->profile.cells[access->address].was_read = true;
    }
}

static bool is_recursive(const Profiler *profiler, size_t frame) {
    for (size_t outer = frame; outer > 0 && profiler->stack.frames[outer].entry == NULL; outer--) {
        if (profiler->open[outer - 1].routine == profiler->open[frame].routine) {
            return true;
        }
    }
    return false;
}

static void close_calls(Profiler *profiler, size_t survivors) {
    for (size_t frame = profiler->stack.count; frame-- > survivors;) {
        const OpenCall *call = &profiler->open[frame];
        RoutineLoad *routine = &profiler->profile.routines[call->routine];
        routine->total += is_recursive(profiler, frame) ? 0 : call->total;
        routine->longest = time_max(routine->longest, call->total);
        if (frame > 0 && profiler->stack.frames[frame].entry == NULL) {
            profiler->open[frame - 1].total += call->total;
        }
    }
}

static void open_call(Profiler *profiler) {
    Profile *profile = &profiler->profile;
    const CallFrame *frame = &profiler->stack.frames[profiler->stack.count - 1];
    uint32_t *number = &profiler->routine_numbers[frame->routine];
    if (*number == 0) {
        const CpuText name =
            routine_name_text(profile->options->firmware, frame->routine, frame->entry);
        const RoutineLoad routine = {.name = arena_format(profiler->arena, "%s", name.text),
                                     .address = frame->routine};
        ARENA_APPEND(profiler->arena, profile->routines, profile->routine_count, routine);
        *number = (uint32_t)profile->routine_count;
    }
    profile->routines[*number - 1].calls++;
    profiler->open[profiler->stack.count - 1] = (OpenCall){.routine = *number - 1};
}

static void note_interrupt(Profiler *profiler, const CpuTransfer *transfer) {
    Profile *profile = &profiler->profile;
    size_t i = 0;
    while (i < profile->interrupt_count && i + 1 < SOURCE_LIMIT &&
           strcmp(profile->interrupts[i].source, transfer->source) != 0) {
        i++;
    }
    InterruptLoad *load = &profile->interrupts[i];
    if (load->count++ == 0) {
        load->source = transfer->source;
        profile->interrupt_count++;
    }
    // A line that stays asserted has been served since, so the wait began no earlier than that.
    const Picoseconds requested = time_max(transfer->requested, profiler->last_entries[i]);
    profiler->last_entries[i] = transfer->at;
    if (transfer->at - requested > load->worst_latency) {
        load->worst_latency = transfer->at - requested;
        load->worst_at = requested;
        load->worst_pc = transfer->from;
    }
}

// A call belongs to the caller and a return to the routine; an entry sequence to the handler.
void profiler_transfer(Profiler *profiler, const CpuTransfer *transfer) {
    const bool is_entry =
        transfer->kind == CPU_TRANSFER_INTERRUPT || transfer->kind == CPU_TRANSFER_RESET;
    charge_until(profiler, is_entry ? transfer->began : transfer->at);
    close_calls(profiler, call_stack_survivors(&profiler->stack, transfer));
    call_stack_follow(&profiler->stack, transfer);
    if (transfer_enters(transfer)) {
        open_call(profiler);
        charge_routine(profiler, transfer->at - profiler->charged_until);
    }
    if (transfer->kind == CPU_TRANSFER_INTERRUPT) {
        note_interrupt(profiler, transfer);
    }
    note_depth(profiler, &(CpuState){.pc = transfer->to, .stack_depth = transfer->stack_depth},
               transfer->at);
}

static int compare_loads(const void *left, const void *right) {
    const RoutineLoad *a = left, *b = right;
    if (a->self != b->self) {
        return a->self > b->self ? -1 : 1;
    }
    return a->address < b->address ? -1 : a->address > b->address;
}

static void sort_loads(RoutineLoad *loads, size_t count) {
    if (count > 0) {
        qsort(loads, count, sizeof *loads, compare_loads);
    }
}

static void sum_by_label(Arena *arena, Profile *profile) {
    const Label *previous = NULL;
    for (uint32_t address = 0; address < code_address_end(profile->model); address++) {
        const CellUse *cell = &profile->cells[address];
        const Label *label =
            cell->runs > 0 ? enclosing_label(profile->options->firmware, address) : NULL;
        if (label == NULL) {
            continue;
        }
        if (label != previous) {
            const RoutineLoad load = {.name = label->name, .address = label->address};
            ARENA_APPEND(arena, profile->labels, profile->label_count, load);
            previous = label;
        }
        profile->labels[profile->label_count - 1].self += cell->time;
    }
}

const Profile *profiler_finish(Profiler *profiler, Picoseconds now) {
    Profile *profile = &profiler->profile;
    const ChipOps *ops = profile->model->ops;
    charge_until(profiler, time_max(now, profiler->charged_until));
    close_calls(profiler, 0);
    profile->duration = profiler->charged_until;
    profile->watchdog_margin =
        ops->watchdog_margin != NULL ? ops->watchdog_margin(profiler->chip) : TIME_NEVER;
    sum_by_label(profiler->arena, profile);
    sort_loads(profile->routines, profile->routine_count);
    sort_loads(profile->labels, profile->label_count);
    return profile;
}

int64_t profile_cycles(const Profile *profile, Picoseconds time) {
    return llround(time_to_seconds(time) * (double)profile->options->clock_hz /
                   (double)profile->model->cpu->ticks_per_cycle);
}

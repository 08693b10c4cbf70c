#include "mcu/cpu/disassemble6502.h"
#include "mcu/cpu/memory6502.h"

static const char *const REGISTER_NAMES[] = {"a", "x", "y", "s", "p"};

static const CpuEntry ENTRIES[] = {
    {.name = "reset", .address = VECTOR_RESET, .is_vector = true},
    {.name = "nmi", .address = VECTOR_NMI, .is_vector = true},
    {.name = "irq", .address = VECTOR_IRQ, .is_vector = true},
};

const CpuModel CPU_6502 = {
    .name = "6502",
    .register_names = REGISTER_NAMES,
    .register_count = COUNT_OF(REGISTER_NAMES),
    .status_flags = "NV-BDIZC",
    .stack_unit = "byte",
    .longest_cycles = 7,
    .ticks_per_cycle = 2,
    .data_cells = ADDRESS_COUNT,
    .data_bits = 8,
    .code_is_data = true,
    .disassemble = disassemble6502,
    .entries = ENTRIES,
    .entry_count = COUNT_OF(ENTRIES),
};

// The first cycle that begins at `time` or later.
static int64_t cycle_from(const Core6502 *core, Picoseconds time) {
    if (core->cycle_length) {
        return floor_divide(time - 1, core->cycle_length) + 1;
    }
    return floor_divide(clock_tick_from(core->oscillator, time) - 1, CPU_6502.ticks_per_cycle) + 1;
}

Core6502 *core6502_create(Arena *arena, const ChipModel *model, const ChipSetup *setup,
                          const MemoryMap6502 *map, RegisterBus bus) {
    const ChipOptions *options = &setup->options;
    Core6502 *core = ARENA_NEW(arena, Core6502, 1);
    core->model = model;
    core->firmware = options->firmware;
    core->findings = setup->findings;
    core->map = *map;
    core->bus = bus;
    core->oscillator = (Clock){.hz = options->clock_hz};
    if (CPU_6502.ticks_per_cycle * SECOND % options->clock_hz == 0) {
        core->cycle_length = CPU_6502.ticks_per_cycle * SECOND / options->clock_hz;
    }
    core->start = options->start;
    core->journal.spoilt = true;
    memory6502_power_on(core, setup);
    core->step = STEP_RESET;
    core->registers.pc = VECTOR_RESET;
    registers_set_status(&core->registers, FLAG_I);
    return core;
}

// Runs up to the first instruction that needs care, or to the last ones before the end.
static void run_fast(Core6502 *core) {
    while (core->cycle + LONGEST_INSTRUCTION_CYCLES <= core->end_cycle && !core->reset_due &&
           core->step == STEP_INSTRUCTION && core->log.count == 0 &&
           !unmasked_lines(core, core->lines, core->registers.modes)) {
        if (core->idle_countdown <= 0) {
            idle6502_search(core);
            return;
        }
        const int64_t last_start = core->end_cycle - LONGEST_INSTRUCTION_CYCLES;
        const int64_t search_cycle = core->cycle + core->idle_countdown;
        fast6502_run(core, search_cycle <= last_start ? search_cycle : last_start + 1);
        core->idle_countdown = search_cycle - core->cycle;
        if (core->idle_countdown > 0) {
            return;
        }
    }
}

static void begin_reset(Core6502 *core) {
    core->reset_due = false;
    core->step = STEP_RESET;
    core->log.count = 0;
    core->announced = false;
}

static bool can_run(const Core6502 *core) {
    return core->cycle < core->end_cycle && core->step != STEP_HALTED && !core->reset_held;
}

Picoseconds core6502_run(Core6502 *core, Picoseconds until) {
    if (!core->firmware) {
        return until;
    }
    if (core->reset_due) {
        begin_reset(core);
    }
    core->until = until;
    core->end_cycle = cycle_from(core, until);
    while (can_run(core)) {
        if (!core->observer) {
            run_fast(core);
        }
        if (can_run(core)) {
            careful6502_step(core);
        }
    }
    if (core->cycle < core->end_cycle) {
        core->cycle = core->end_cycle;
    }
    return core->until;
}

void core6502_stop_at(Core6502 *core, Picoseconds at) {
    if (at < core->until) {
        core->until = at;
        core->disturbed = true;
        core->end_cycle = cycle_from(core, at);
    }
}

bool core6502_take_pause(Core6502 *core) {
    const bool paused = core->paused;
    core->paused = false;
    return paused;
}

void core6502_set_irq(Core6502 *core, bool asserted) {
    if (asserted != (bool)(core->lines & LINE_IRQ)) {
        core->lines ^= LINE_IRQ;
        core->irq_cycle = asserted ? core->cycle : core->irq_cycle;
        core->disturbed = true;
    }
}

void core6502_set_nmi(Core6502 *core, bool asserted) {
    if (asserted && !core->nmi_level && !(core->lines & LINE_NMI)) {
        core->lines |= LINE_NMI;
        core->nmi_cycle = core->cycle;
    } else if (!asserted && core->map.nmi_is_maskable_level) {
        core->lines &= LINE_IRQ;
    }
    core->disturbed |= asserted != core->nmi_level;
    core->nmi_level = asserted;
}

// The run ends here, as this may come from a register access in the middle of an instruction.
void core6502_set_reset(Core6502 *core, bool asserted, Picoseconds at) {
    if (asserted == core->reset_held) {
        return;
    }
    core->reset_held = asserted;
    core->reset_due = true;
    core->disturbed = true;
    core6502_stop_at(core, at);
    if (!core->map.nmi_is_maskable_level) {
        core->lines &= LINE_IRQ;
    }
    if (!asserted && core->firmware && core->cycle < cycle_from(core, at)) {
        core->cycle = cycle_from(core, at);
    }
}

CpuState core6502_state(const Core6502 *core) {
    const Registers *r = &core->registers;
    return (CpuState){
        .pc = (uint32_t)r->pc,
        .cycles = core->cycle,
        .registers = {r->a, r->x, r->y, r->s, registers_status(r)},
        .stack_depth = r->s < core->stack_top ? (uint32_t)(core->stack_top - r->s) : 0,
    };
}

void core6502_set_state(Core6502 *core, const CpuState *state) {
    Registers *r = &core->registers;
    if (state->pc != r->pc || core->step == STEP_HALTED) {
        core->step = STEP_INSTRUCTION;
        core->announced = false;
    }
    core->log.count = 0;
    r->pc = (uint16_t)state->pc;
    r->a = (uint8_t)state->registers[CPU_6502_A];
    r->x = (uint8_t)state->registers[CPU_6502_X];
    r->y = (uint8_t)state->registers[CPU_6502_Y];
    r->s = (uint8_t)state->registers[CPU_6502_S];
    registers_set_status(r, (uint8_t)state->registers[CPU_6502_P]);
}

void core6502_observe(Core6502 *core, const CpuObserver *observer) {
    core->observer = observer;
    core->announced = core->announced && observer;
}

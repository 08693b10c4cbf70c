// The interpreter for all that the fast one leaves: registers, findings, interrupts, reset, the
// last cycles before a deadline, and a CPU that is being watched.
#include "mcu/cpu/memory6502.h"
#include "mcu/cpu/observer.h"
#include "mcu/cpu/opcodes6502.h"

typedef struct {
    Registers r;
    Core6502 *core;
    uint8_t cycles;     // passed so far; those below log.count are replayed
    bool out_of_time;   // the cycles from here on do nothing, and `r` is thrown away
    const char *source; // of the interrupt that was entered
    int64_t request_cycle;
} Cpu;

// Whether the next cycle is one to run now: not done before, and not past the end.
ALWAYS_INLINE bool is_live(const Cpu *cpu) {
    return cpu->cycles == cpu->core->log.count && cpu->core->cycle < cpu->core->end_cycle;
}

static void report_access(const Core6502 *core, CpuAccessKind kind, uint16_t address,
                          uint8_t value) {
    if (core->observer->access) {
        const CpuAccess access = {.kind = kind,
                                  .address = address,
                                  .home_address = memory6502_home(core, address),
                                  .value = value,
                                  .pc = (uint32_t)core->registers.pc,
                                  .at = cycle_time(core, core->cycle)};
        core->observer->access(core->observer->context, &access);
    }
}

static uint8_t run_cycle(Cpu *cpu, CpuAccessKind kind, Access access, uint16_t address,
                         uint8_t value) {
    Core6502 *const core = cpu->core;
    CycleLog *const log = &core->log;
    if (!is_live(cpu)) {
        cpu->out_of_time = cpu->cycles == log->count;
        return cpu->out_of_time ? 0 : log->values[cpu->cycles++];
    }
    log->lines[cpu->cycles] = core->lines;
    if (kind == CPU_ACCESS_WRITE) {
        memory6502_write(core, address, value, access);
    } else if (core->traits[address] & TRAP_READ) {
        value = memory6502_read(core, address, access);
    } else {
        value = core->memory[address];
    }
    if (core->observer && (access == ACCESS_DATA || access == ACCESS_STACK)) {
        report_access(core, kind, address, value);
    }
    log->values[cpu->cycles] = value;
    log->count = ++cpu->cycles;
    core->cycle++;
    return value;
}

static uint8_t bus_fetch(Cpu *cpu) {
    const uint16_t address = (uint16_t)cpu->r.pc;
    cpu->r.pc = (uint16_t)(address + 1);
    return run_cycle(cpu, CPU_ACCESS_READ, ACCESS_FETCH, address, 0);
}

static uint8_t bus_read(Cpu *cpu, uint16_t address) {
    return run_cycle(cpu, CPU_ACCESS_READ, ACCESS_DATA, address, 0);
}

static void bus_write(Cpu *cpu, uint16_t address, uint8_t value) {
    run_cycle(cpu, CPU_ACCESS_WRITE, ACCESS_DATA, address, value);
}

static uint8_t bus_last_read(Cpu *cpu, uint16_t address) {
    return bus_read(cpu, address);
}

static void bus_last_write(Cpu *cpu, uint16_t address, uint8_t value) {
    bus_write(cpu, address, value);
}

static uint8_t bus_pull(Cpu *cpu) {
    if (cpu->r.s == 0xFF && is_live(cpu)) {
        memory6502_raise(cpu->core, FINDING_STACK_OVERFLOW,
                         "pulls more than was pushed, and S wraps from $FF to $00");
    }
    return run_cycle(cpu, CPU_ACCESS_READ, ACCESS_STACK, STACK_PAGE | ++cpu->r.s, 0);
}

static void bus_push(Cpu *cpu, uint8_t value) {
    if (cpu->r.s == 0x00 && is_live(cpu)) {
        memory6502_raise(cpu->core, FINDING_STACK_OVERFLOW,
                         "the stack has filled its page, and S wraps from $00 to $FF");
    }
    run_cycle(cpu, CPU_ACCESS_WRITE, ACCESS_STACK, STACK_PAGE | cpu->r.s--, value);
}

static void bus_dummy_read(Cpu *cpu, uint16_t address) {
    run_cycle(cpu, CPU_ACCESS_READ, ACCESS_DUMMY, address, 0);
}

static void bus_dummy_write(Cpu *cpu, uint16_t address, uint8_t value) {
    run_cycle(cpu, CPU_ACCESS_WRITE, ACCESS_DUMMY, address, value);
}

static void bus_dummy_fetch(Cpu *cpu) {
    bus_dummy_read(cpu, (uint16_t)cpu->r.pc);
}

static void bus_dummy_stack_read(Cpu *cpu) {
    bus_dummy_read(cpu, STACK_PAGE | cpu->r.s);
}

#include "mcu/cpu/instructions6502.h"

// An NMI that comes within the first four cycles takes over the entry of an IRQ or a BRK.
static void enter_interrupt(Cpu *cpu, bool is_brk) {
    Core6502 *const core = cpu->core;
    push_pc(cpu);
    const uint8_t lines = unmasked_lines(core, core->log.lines[3], cpu->r.modes);
    const bool is_nmi = (lines | (is_brk ? 0 : core->polled_lines)) & LINE_NMI;
    if (is_nmi && is_live(cpu) && !core->map.nmi_is_maskable_level) {
        core->lines &= LINE_IRQ;
    }
    bus_push(cpu, registers_status(&cpu->r) | (is_brk ? FLAG_B : 0));
    cpu->r.modes |= FLAG_I;
    cpu->r.pc = read_pointer(cpu, is_nmi ? VECTOR_NMI : VECTOR_IRQ);
    if (is_nmi) {
        cpu->source = "nmi";
        cpu->request_cycle = core->nmi_cycle;
    } else {
        cpu->source = is_brk ? "brk" : "irq";
        cpu->request_cycle = is_brk ? core->cycle - cpu->cycles : core->irq_cycle;
    }
}

static void op_brk(Cpu *cpu, AddressMode mode) {
    (void)mode;
    bus_dummy_fetch(cpu);
    cpu->r.pc = (uint16_t)(cpu->r.pc + 1);
    enter_interrupt(cpu, true);
}

// The same seven cycles, with reads in place of the pushes.
static void enter_reset(Cpu *cpu) {
    for (int push = 0; push < 3; push++) {
        bus_dummy_stack_read(cpu);
        cpu->r.s--;
    }
    cpu->r.modes |= FLAG_I;
    if (cpu->core->start == FIRMWARE_NO_ADDRESS) {
        cpu->r.pc = read_pointer(cpu, VECTOR_RESET);
    } else {
        bus_dummy_read(cpu, VECTOR_RESET);
        bus_dummy_read(cpu, VECTOR_RESET + 1);
        cpu->r.pc = (uint16_t)cpu->core->start;
    }
}

typedef struct {
    void (*run)(Cpu *cpu, AddressMode mode);
    AddressMode mode;
} Operation;

#define OPERATION(opcode, mnemonic, mode) [opcode] = {op_##mnemonic, MODE_##mode},
static const Operation OPERATIONS[256] = {OPCODES_6502(OPERATION)};

// The lines count as they were in the last cycle but one. CLI, SEI and PLP change I after that,
// and RTI before. A taken branch looks in its first cycle, and again only if it crosses a page.
static uint8_t poll_interrupts(const Cpu *cpu, uint8_t opcode) {
    const Core6502 *core = cpu->core;
    uint8_t lines = core->log.lines[cpu->cycles - 2];
    if (OPERATIONS[opcode].mode == MODE_RELATIVE) {
        lines = core->log.lines[0] | (cpu->cycles == 4 ? lines : 0);
    }
    return unmasked_lines(core, lines, opcode == OPCODE_RTI ? cpu->r.modes : core->registers.modes);
}

static void report_transfer(const Cpu *cpu, CpuTransferKind kind, size_t from) {
    const Core6502 *core = cpu->core;
    if (core->observer && core->observer->transfer) {
        const CpuTransfer transfer = {.kind = kind,
                                      .from = (uint32_t)from,
                                      .to = (uint32_t)cpu->r.pc,
                                      .stack_depth = core6502_state(core).stack_depth,
                                      .began = cycle_time(core, core->cycle - cpu->cycles),
                                      .at = cycle_time(core, core->cycle),
                                      .source = cpu->source,
                                      .requested = cycle_time(core, cpu->request_cycle)};
        core->observer->transfer(core->observer->context, &transfer);
    }
}

static void report_instruction_transfer(const Cpu *cpu, uint8_t opcode, size_t from) {
    if (opcode == OPCODE_JSR) {
        report_transfer(cpu, CPU_TRANSFER_CALL, from);
    } else if (opcode == OPCODE_RTS) {
        report_transfer(cpu, CPU_TRANSFER_RETURN, from);
    } else if (opcode == OPCODE_BRK) {
        report_transfer(cpu, CPU_TRANSFER_INTERRUPT, from);
    } else if (opcode == OPCODE_RTI) {
        report_transfer(cpu, CPU_TRANSFER_INTERRUPT_RETURN, from);
    }
}

static void finish_step(const Cpu *cpu, Step next) {
    Core6502 *const core = cpu->core;
    core->registers = cpu->r;
    core->step = next;
    core->log.count = 0;
    core->announced = false;
}

// False when the observer pauses the run.
static bool announce_instruction(Core6502 *core) {
    const CpuObserver *observer = core->observer;
    if (!observer || !observer->instruction || core->announced || core->log.count > 0) {
        return true;
    }
    core->announced = true;
    const CpuState state = core6502_state(core);
    const Picoseconds at = cycle_time(core, core->cycle);
    if (observer->instruction(observer->context, &state, at)) {
        return true;
    }
    core->paused = true;
    core6502_stop_at(core, at);
    return false;
}

static void halt(Core6502 *core, uint8_t opcode) {
    core->cycle--; // the finding dates from the fetch
    memory6502_raise(core, FINDING_ILLEGAL_OPCODE,
                     "$%02X is none of the 151 opcodes; the CPU stops until a reset", opcode);
    core->cycle++;
    core->step = STEP_HALTED;
}

// A TXS that only drops or reserves a few bytes must not look like a new, empty stack.
static void note_stack_top(Core6502 *core) {
    if (!core->stack_was_set || core->registers.s > core->stack_top) {
        core->stack_top = core->registers.s;
    }
    core->stack_was_set = true;
}

static void step_instruction(Cpu *cpu) {
    Core6502 *const core = cpu->core;
    const size_t from = cpu->r.pc;
    const uint8_t opcode = bus_fetch(cpu);
    const Operation *operation = &OPERATIONS[opcode];
    if (!operation->run) {
        halt(core, opcode);
        return;
    }
    operation->run(cpu, operation->mode);
    if (cpu->out_of_time) {
        return;
    }
    // The first instruction of a handler always runs.
    core->polled_lines = opcode == OPCODE_BRK ? 0 : poll_interrupts(cpu, opcode);
    finish_step(cpu, core->polled_lines ? STEP_INTERRUPT : STEP_INSTRUCTION);
    if (opcode == OPCODE_TXS) {
        note_stack_top(core);
    }
    if (core->observer) {
        report_instruction_transfer(cpu, opcode, from);
    }
}

static void step_sequence(Cpu *cpu, bool is_reset) {
    const size_t from = cpu->r.pc;
    bus_dummy_fetch(cpu);
    bus_dummy_fetch(cpu);
    if (is_reset) {
        enter_reset(cpu);
    } else {
        enter_interrupt(cpu, false);
    }
    if (cpu->out_of_time) {
        return;
    }
    finish_step(cpu, STEP_INSTRUCTION);
    if (is_reset) {
        cpu->core->stack_top = cpu->r.s;
        cpu->core->stack_was_set = false;
    }
    report_transfer(cpu, is_reset ? CPU_TRANSFER_RESET : CPU_TRANSFER_INTERRUPT, from);
}

void careful6502_step(Core6502 *core) {
    Cpu cpu = {.r = core->registers, .core = core};
    if (core->step != STEP_INSTRUCTION) {
        step_sequence(&cpu, core->step == STEP_RESET);
    } else if (announce_instruction(core)) {
        step_instruction(&cpu);
    }
}

// The interpreter that does nearly all the work: whole instructions, with the registers in the
// host's. Each is expanded twice. A rehearsal only gathers the traps on its way, and the compiler
// drops the rest of it; if there are none, the performance runs with no check at all.
//
// A trap leaves the instruction to the careful interpreter, except where a load or a store ends at
// a register: whatever the register does then comes too late to affect that instruction.
#include "mcu/cpu/opcodes6502.h"
#include "mcu/cpu/state6502.h"

typedef struct {
    Registers r;
    Core6502 *core;
    bool rehearsing;
    int cycles;
    uint8_t traps;         // of all cycles but the last of a load or a store
    uint8_t last_trap;     // of that one
    uint8_t last_register; // the kind of register that could serve it; 0 for other instructions
    uint16_t last_address;
    uint8_t last_value;
} Cpu;

// TRAP_FETCH has vouched for every byte of the instruction, and for the one after a short one.
ALWAYS_INLINE uint8_t bus_fetch(Cpu *cpu) {
    cpu->cycles++;
    return cpu->core->memory[cpu->r.pc++];
}

ALWAYS_INLINE uint8_t bus_read(Cpu *cpu, size_t address) {
    cpu->cycles++;
    cpu->traps |= cpu->core->traits[address] & TRAP_READ;
    return cpu->core->memory[address];
}

ALWAYS_INLINE void bus_write(Cpu *cpu, size_t address, uint8_t value) {
    cpu->cycles++;
    cpu->traps |= cpu->core->traits[address] & TRAP_WRITE;
    if (!cpu->rehearsing) {
        cpu->core->memory[address] = value;
    }
}

ALWAYS_INLINE uint8_t bus_last_read(Cpu *cpu, uint16_t address) {
    cpu->cycles++;
    cpu->last_trap = cpu->core->traits[address] & TRAP_READ;
    cpu->last_register = CELL_READ_REGISTER;
    cpu->last_address = address;
    return cpu->core->memory[address];
}

ALWAYS_INLINE void bus_last_write(Cpu *cpu, uint16_t address, uint8_t value) {
    cpu->cycles++;
    cpu->last_trap = cpu->core->traits[address] & TRAP_WRITE;
    cpu->last_register = CELL_WRITE_REGISTER;
    cpu->last_address = address;
    cpu->last_value = value;
    if (!cpu->rehearsing) {
        cpu->core->memory[address] = value;
    }
}

ALWAYS_INLINE uint8_t bus_pull(Cpu *cpu) {
    return bus_read(cpu, cpu->core->stack_cells[++cpu->r.s]);
}

ALWAYS_INLINE void bus_push(Cpu *cpu, uint8_t value) {
    bus_write(cpu, cpu->core->stack_cells[cpu->r.s--], value);
}

ALWAYS_INLINE void bus_dummy_read(Cpu *cpu, size_t address) {
    cpu->cycles++;
    cpu->traps |= cpu->core->traits[address] & CELL_READ_REGISTER;
}

// Only a register could tell, and the real write that follows traps there.
ALWAYS_INLINE void bus_dummy_write(Cpu *cpu, size_t address, uint8_t value) {
    (void)address;
    (void)value;
    cpu->cycles++;
}

ALWAYS_INLINE void bus_dummy_fetch(Cpu *cpu) {
    cpu->cycles++;
}

// With a register in the stack page, all of stack_cells trap.
ALWAYS_INLINE void bus_dummy_stack_read(Cpu *cpu) {
    cpu->cycles++;
}

ALWAYS_INLINE void op_brk(Cpu *cpu, AddressMode mode) {
    (void)mode;
    cpu->traps = TRAP_FETCH;
}

#include "mcu/cpu/instructions6502.h"

// Field by field, since gcc keeps a struct that is assigned whole in memory.
ALWAYS_INLINE void copy_registers(Registers *to, const Registers *from) {
    to->pc = from->pc;
    to->a = from->a;
    to->x = from->x;
    to->y = from->y;
    to->s = from->s;
    to->result = from->result;
    to->carry = from->carry;
    to->overflow = from->overflow;
    to->modes = from->modes;
}

ALWAYS_INLINE void begin(Cpu *cpu, Core6502 *core, const Registers *r, bool rehearsing) {
    copy_registers(&cpu->r, r);
    cpu->core = core;
    cpu->rehearsing = rehearsing;
    cpu->cycles = cpu->traps = cpu->last_trap = cpu->last_register = 0;
    cpu->last_address = cpu->last_value = 0;
    bus_fetch(cpu);
}

// TXS moves the top of the stack, and the others may let a waiting interrupt in.
ALWAYS_INLINE bool needs_care(const Core6502 *core, uint8_t opcode) {
    const bool may_unmask = opcode == OPCODE_CLI || opcode == OPCODE_PLP || opcode == OPCODE_RTI;
    return opcode == OPCODE_TXS || (may_unmask && core->lines);
}

// Makes the rehearsed access, and leaves what was read in the register's cell of `memory`, for the
// performance to find. The chip may look at the CPU meanwhile.
ALWAYS_INLINE void access_register(const Cpu *cpu, Registers *r, int64_t first_cycle) {
    Core6502 *const core = cpu->core;
    copy_registers(&core->registers, r);
    core->cycle = first_cycle + cpu->cycles - 1;
    core->disturbed = false;
    const Picoseconds at = cycle_time(core, core->cycle);
    if (cpu->last_register == CELL_READ_REGISTER) {
        core->memory[cpu->last_address] = core->bus.read(core->bus.chip, cpu->last_address, at);
    } else {
        core->bus.write(core->bus.chip, cpu->last_address, cpu->last_value, at);
    }
    copy_registers(r, &core->registers); // so that no host register has to survive the call
}

#define UNLIKELY(condition) __builtin_expect(condition, false)

// Each handler ends in a jump of its own, so the host predicts what follows each opcode.
#define NEXT_INSTRUCTION                                                                           \
    if (UNLIKELY(cycle >= 0) || UNLIKELY(core->traits[r.pc] & TRAP_FETCH)) {                       \
        goto leave;                                                                                \
    }                                                                                              \
    goto *HANDLERS[core->memory[r.pc]];

#define PERFORM(mnemonic, mode)                                                                    \
    begin(&cpu, core, &r, false);                                                                  \
    op_##mnemonic(&cpu, MODE_##mode);                                                              \
    copy_registers(&r, &cpu.r);                                                                    \
    cycle += cpu.cycles;

#define HANDLER(opcode, mnemonic, mode)                                                            \
    handle_##opcode : begin(&cpu, core, &r, true);                                                 \
    op_##mnemonic(&cpu, MODE_##mode);                                                              \
    if (UNLIKELY(cpu.traps || needs_care(core, opcode))) {                                         \
        goto leave;                                                                                \
    }                                                                                              \
    if (UNLIKELY(cpu.last_trap)) {                                                                 \
        if (!(core->traits[cpu.last_address] & cpu.last_register)) {                               \
            goto leave;                                                                            \
        }                                                                                          \
        access_register(&cpu, &r, end_cycle + cycle);                                              \
        PERFORM(mnemonic, mode)                                                                    \
        goto after_register;                                                                       \
    }                                                                                              \
    PERFORM(mnemonic, mode)                                                                        \
    NEXT_INSTRUCTION

#define HANDLER_ADDRESS(opcode, mnemonic, mode) [opcode] = &&handle_##opcode,

#pragma GCC diagnostic ignored "-Woverride-init" // the table's default is for the illegal opcodes

// Instrumenting so many computed jumps takes minutes. The functions called here are still checked.
#if defined(MONSIM_SANITIZED) && defined(__clang__)
__attribute__((optnone, no_sanitize("address", "undefined", "coverage")))
#endif
void fast6502_run(Core6502 *core, int64_t end_cycle) { // NOLINT(readability-function-size)
    static const void *const HANDLERS[256] = {[0 ... 255] = &&leave, OPCODES_6502(HANDLER_ADDRESS)};
    Cpu cpu;
    Registers r;
    copy_registers(&r, &core->registers);
    int64_t cycle = core->cycle - end_cycle; // counts up to 0
    NEXT_INSTRUCTION
    OPCODES_6502(HANDLER)
after_register:
    if (!core->disturbed) {
        NEXT_INSTRUCTION
    }
leave:
    copy_registers(&core->registers, &r);
    core->cycle = end_cycle + cycle;
}

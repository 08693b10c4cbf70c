// The interpreter that does nearly all the work: whole instructions on RAM and ROM, with the
// registers in the host's. It calls nothing. An instruction that meets a trap is left undone.
#include "mcu/cpu/state6502.h"

#include "mcu/cpu/opcodes6502.h"

typedef struct {
    Registers r;
    Core6502 *core;
    size_t start; // the address of the opcode
    int cycles;
    bool trapped;
} Cpu;

ALWAYS_INLINE void trap_if(Cpu *cpu, bool condition) {
    if (__builtin_expect(condition, false)) {
        cpu->trapped = true;
    }
}

// TRAP_FETCH has vouched for every byte of the instruction, and for the one after a short one.
ALWAYS_INLINE uint8_t bus_fetch(Cpu *cpu) {
    cpu->cycles++;
    return cpu->core->memory[cpu->r.pc++];
}

ALWAYS_INLINE uint8_t bus_read(Cpu *cpu, size_t address) {
    cpu->cycles++;
    trap_if(cpu, cpu->core->traits[address] & TRAP_READ);
    return cpu->core->memory[address];
}

ALWAYS_INLINE void bus_write(Cpu *cpu, size_t address, uint8_t value) {
    cpu->cycles++;
    trap_if(cpu, cpu->core->traits[address] & TRAP_WRITE);
    if (!cpu->trapped) {
        cpu->core->memory[address] = value;
    }
}

ALWAYS_INLINE uint8_t bus_pull(Cpu *cpu) {
    return bus_read(cpu, cpu->core->stack_cells[++cpu->r.s]);
}

// JSR alone can trap after a write. Doing it again is harmless unless it has overwritten itself.
ALWAYS_INLINE void bus_push(Cpu *cpu, uint8_t value) {
    const size_t address = cpu->core->stack_cells[cpu->r.s--];
    trap_if(cpu, address - cpu->start < LONGEST_INSTRUCTION_BYTES);
    bus_write(cpu, address, value);
}

ALWAYS_INLINE void bus_dummy_read(Cpu *cpu, size_t address) {
    cpu->cycles++;
    trap_if(cpu, cpu->core->traits[address] & CELL_READ_REGISTER);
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
    cpu->trapped = true;
}

#include "mcu/cpu/instructions6502.h"

// TXS moves the top of the stack, and the others may let a waiting interrupt in.
ALWAYS_INLINE bool needs_care(const Core6502 *core, uint8_t opcode) {
    const bool may_unmask = opcode == OPCODE_CLI || opcode == OPCODE_PLP || opcode == OPCODE_RTI;
    return opcode == OPCODE_TXS || (may_unmask && core->lines);
}

// Each handler ends in a jump of its own, so the host predicts what follows each opcode.
#define NEXT_INSTRUCTION                                                                           \
    if (__builtin_expect(cycle >= 0 || core->traits[r.pc] & TRAP_FETCH, false)) {                  \
        goto leave;                                                                                \
    }                                                                                              \
    goto *HANDLERS[core->memory[r.pc]];

#define HANDLER(opcode, mnemonic, mode)                                                            \
    handle_##opcode : {                                                                            \
        Cpu cpu = {.r = r, .core = core, .start = r.pc, .trapped = needs_care(core, opcode)};      \
        bus_fetch(&cpu);                                                                           \
        op_##mnemonic(&cpu, MODE_##mode);                                                          \
        if (cpu.trapped) {                                                                         \
            goto leave;                                                                            \
        }                                                                                          \
        r = cpu.r;                                                                                 \
        cycle += cpu.cycles;                                                                       \
        NEXT_INSTRUCTION                                                                           \
    }

#define HANDLER_ADDRESS(opcode, mnemonic, mode) [opcode] = &&handle_##opcode,

#pragma GCC diagnostic ignored "-Woverride-init" // the table's default is for the illegal opcodes

void fast6502_run(Core6502 *core, int64_t end_cycle) { // NOLINT(readability-function-size)
    static const void *const HANDLERS[256] = {[0 ... 255] = &&leave, OPCODES_6502(HANDLER_ADDRESS)};
    Registers r = core->registers;
    int64_t cycle = core->cycle - end_cycle; // counts up to 0
    NEXT_INSTRUCTION
    OPCODES_6502(HANDLER)
leave:
    core->registers = r;
    core->cycle = end_cycle + cycle;
}

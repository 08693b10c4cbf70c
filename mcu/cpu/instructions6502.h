// What each 6502 instruction does, bus cycle by bus cycle. An interpreter includes this after it
// has defined `Cpu`, a struct with `Registers r`, and these, each of which is one cycle:
//
//   bus_fetch(cpu)                        reads at PC and steps past it
//   bus_read(cpu, address)                bus_write(cpu, address, value)
//   bus_last_read(cpu, address)           bus_last_write(cpu, address, value)
//   bus_pull(cpu)                         bus_push(cpu, value)
//   bus_dummy_read(cpu, address)          bus_dummy_write(cpu, address, value)
//   bus_dummy_fetch(cpu)                  bus_dummy_stack_read(cpu)
//
// The "last" ones end a load or a store. It also defines op_brk. The opcode has been fetched when
// op_NAME is called.
#pragma once

#include "mcu/cpu/opcodes6502.h"
#include "mcu/cpu/state6502.h"

// Address modes

ALWAYS_INLINE uint16_t word_of(uint8_t low, uint8_t high) {
    return (uint16_t)(low | high << 8);
}

ALWAYS_INLINE uint16_t fetch_word(Cpu *cpu) {
    const uint8_t low = bus_fetch(cpu);
    return word_of(low, bus_fetch(cpu));
}

// The second byte comes from the same page, which is also the flaw of JMP ($xxFF).
ALWAYS_INLINE uint16_t read_pointer(Cpu *cpu, uint16_t address) {
    const uint8_t low = bus_read(cpu, address);
    return word_of(low, bus_read(cpu, (uint16_t)((address & 0xFF00) | (uint8_t)(address + 1))));
}

ALWAYS_INLINE uint8_t zero_page_indexed(Cpu *cpu, uint8_t index) {
    const uint8_t base = bus_fetch(cpu);
    bus_dummy_read(cpu, base);
    return (uint8_t)(base + index);
}

// The first try lacks the carry into the high byte. A read keeps it if that was right.
ALWAYS_INLINE uint16_t indexed(Cpu *cpu, uint16_t base, uint8_t index, bool writes) {
    const uint16_t address = (uint16_t)(base + index);
    if (writes || __builtin_expect((address ^ base) > 0xFF, false)) {
        bus_dummy_read(cpu, (uint16_t)((base & 0xFF00) | (address & 0xFF)));
    }
    return address;
}

ALWAYS_INLINE uint16_t operand_address(Cpu *cpu, AddressMode mode, bool writes) {
    switch (mode) {
    case MODE_ZERO_PAGE:
        return bus_fetch(cpu);
    case MODE_ZERO_PAGE_X:
        return zero_page_indexed(cpu, cpu->r.x);
    case MODE_ZERO_PAGE_Y:
        return zero_page_indexed(cpu, cpu->r.y);
    case MODE_ABSOLUTE_X:
        return indexed(cpu, fetch_word(cpu), cpu->r.x, writes);
    case MODE_ABSOLUTE_Y:
        return indexed(cpu, fetch_word(cpu), cpu->r.y, writes);
    case MODE_INDIRECT_X:
        return read_pointer(cpu, zero_page_indexed(cpu, cpu->r.x));
    case MODE_INDIRECT_Y:
        return indexed(cpu, read_pointer(cpu, bus_fetch(cpu)), cpu->r.y, writes);
    default:
        return fetch_word(cpu);
    }
}

ALWAYS_INLINE uint8_t load(Cpu *cpu, AddressMode mode) {
    return mode == MODE_IMMEDIATE ? bus_fetch(cpu)
                                  : bus_last_read(cpu, operand_address(cpu, mode, false));
}

ALWAYS_INLINE void store(Cpu *cpu, AddressMode mode, uint8_t value) {
    bus_last_write(cpu, operand_address(cpu, mode, true), value);
}

// Arithmetic

ALWAYS_INLINE uint8_t set_nz(Registers *r, int value) {
    r->result = (uint8_t)value;
    return (uint8_t)value;
}

ALWAYS_INLINE void add_binary(Registers *r, uint8_t value) {
    const int sum = r->a + value + r->carry;
    r->overflow = (uint8_t)((r->a ^ sum) & (value ^ sum));
    r->carry = (uint8_t)(sum >> 8);
    r->a = set_nz(r, sum);
}

// On NMOS, Z comes from the binary sum, and N and V from the sum with only its low digit adjusted.
ALWAYS_INLINE void add_decimal(Registers *r, uint8_t value) {
    int low = (r->a & 0x0F) + (value & 0x0F) + r->carry;
    if (low > 9) {
        low = ((low + 6) & 0x0F) + 0x10;
    }
    const int sum = (r->a & 0xF0) + (value & 0xF0) + low;
    r->result = (uint32_t)(sum & 0x80) << 8 | ((uint8_t)(r->a + value + r->carry) != 0);
    r->overflow = (uint8_t)((r->a ^ sum) & (value ^ sum));
    r->carry = sum >= 0xA0;
    r->a = (uint8_t)(r->carry ? sum + 0x60 : sum);
}

// On NMOS, all flags come from the binary difference.
ALWAYS_INLINE void subtract_decimal(Registers *r, uint8_t value) {
    int low = (r->a & 0x0F) - (value & 0x0F) + r->carry - 1;
    if (low < 0) {
        low = ((low - 6) & 0x0F) - 0x10;
    }
    const int difference = (r->a & 0xF0) - (value & 0xF0) + low;
    add_binary(r, (uint8_t)~value);
    r->a = (uint8_t)(difference < 0 ? difference - 0x60 : difference);
}

ALWAYS_INLINE void add(Registers *r, uint8_t value) {
    if (__builtin_expect(r->modes & FLAG_D, 0)) {
        add_decimal(r, value);
    } else {
        add_binary(r, value);
    }
}

ALWAYS_INLINE void subtract(Registers *r, uint8_t value) {
    if (__builtin_expect(r->modes & FLAG_D, 0)) {
        subtract_decimal(r, value);
    } else {
        add_binary(r, (uint8_t)~value);
    }
}

ALWAYS_INLINE void compare(Registers *r, uint8_t left, uint8_t right) {
    r->carry = left >= right;
    set_nz(r, left - right);
}

ALWAYS_INLINE void test_bits(Registers *r, uint8_t value) {
    r->result = (uint32_t)(value & 0x80) << 8 | (value & r->a);
    r->overflow = (uint8_t)(value << 1);
}

ALWAYS_INLINE uint8_t shift_left(Registers *r, uint8_t value, uint8_t bit_in) {
    r->carry = value >> 7;
    return set_nz(r, value << 1 | bit_in);
}

ALWAYS_INLINE uint8_t shift_right(Registers *r, uint8_t value, uint8_t bit_in) {
    r->carry = value & 1;
    return set_nz(r, value >> 1 | bit_in << 7);
}

// Control

ALWAYS_INLINE void branch(Cpu *cpu, bool taken) {
    const int8_t offset = (int8_t)bus_fetch(cpu);
    if (taken) {
        const uint16_t target = (uint16_t)((int)cpu->r.pc + offset);
        bus_dummy_fetch(cpu);
        if (__builtin_expect((target ^ cpu->r.pc) > 0xFF, false)) {
            bus_dummy_read(cpu, (uint16_t)((cpu->r.pc & 0xFF00) | (target & 0xFF)));
        }
        cpu->r.pc = target;
    }
}

ALWAYS_INLINE void push_pc(Cpu *cpu) {
    bus_push(cpu, (uint8_t)(cpu->r.pc >> 8));
    bus_push(cpu, (uint8_t)cpu->r.pc);
}

ALWAYS_INLINE uint8_t first_pull(Cpu *cpu) {
    bus_dummy_stack_read(cpu);
    return bus_pull(cpu);
}

// The high byte of the target is fetched last, after the pushes.
ALWAYS_INLINE void call(Cpu *cpu) {
    const uint8_t low = bus_fetch(cpu);
    bus_dummy_stack_read(cpu);
    push_pc(cpu);
    cpu->r.pc = word_of(low, bus_fetch(cpu));
}

ALWAYS_INLINE void return_from_call(Cpu *cpu) {
    const uint8_t low = first_pull(cpu);
    const uint16_t address = word_of(low, bus_pull(cpu));
    bus_dummy_read(cpu, address);
    cpu->r.pc = (uint16_t)(address + 1);
}

ALWAYS_INLINE void return_from_interrupt(Cpu *cpu) {
    registers_set_status(&cpu->r, first_pull(cpu));
    const uint8_t low = bus_pull(cpu);
    cpu->r.pc = word_of(low, bus_pull(cpu));
}

// The instructions. An action may use `cpu`, its registers `r`, `mode`, and the operand `value`.

#define INSTRUCTION(name, action)                                                                  \
    ALWAYS_INLINE void name(Cpu *cpu, __attribute__((unused)) AddressMode mode) {                  \
        __attribute__((unused)) Registers *const r = &cpu->r;                                      \
        action;                                                                                    \
    }
#define READING(name, action) INSTRUCTION(name, const uint8_t value = load(cpu, mode); action)
#define ONE_BYTE(name, action) INSTRUCTION(name, bus_dummy_fetch(cpu); action)

// The old value is written back while the new one is worked out.
#define MODIFYING(name, new_value)                                                                 \
    ALWAYS_INLINE void name(Cpu *cpu, AddressMode mode) {                                          \
        Registers *const r = &cpu->r;                                                              \
        if (mode == MODE_ACCUMULATOR) {                                                            \
            const uint8_t value = r->a;                                                            \
            bus_dummy_fetch(cpu);                                                                  \
            r->a = (new_value);                                                                    \
            return;                                                                                \
        }                                                                                          \
        const uint16_t address = operand_address(cpu, mode, true);                                 \
        const uint8_t value = bus_read(cpu, address);                                              \
        bus_dummy_write(cpu, address, value);                                                      \
        bus_write(cpu, address, new_value);                                                        \
    }

READING(op_lda, r->a = set_nz(r, value))
READING(op_ldx, r->x = set_nz(r, value))
READING(op_ldy, r->y = set_nz(r, value))
READING(op_ora, r->a = set_nz(r, r->a | value))
READING(op_and, r->a = set_nz(r, r->a &value))
READING(op_eor, r->a = set_nz(r, r->a ^ value))
READING(op_adc, add(r, value))
READING(op_sbc, subtract(r, value))
READING(op_cmp, compare(r, r->a, value))
READING(op_cpx, compare(r, r->x, value))
READING(op_cpy, compare(r, r->y, value))
READING(op_bit, test_bits(r, value))

INSTRUCTION(op_sta, store(cpu, mode, r->a))
INSTRUCTION(op_stx, store(cpu, mode, r->x))
INSTRUCTION(op_sty, store(cpu, mode, r->y))

MODIFYING(op_asl, shift_left(r, value, 0))
MODIFYING(op_rol, shift_left(r, value, r->carry))
MODIFYING(op_lsr, shift_right(r, value, 0))
MODIFYING(op_ror, shift_right(r, value, r->carry))
MODIFYING(op_inc, set_nz(r, value + 1))
MODIFYING(op_dec, set_nz(r, value - 1))

ONE_BYTE(op_inx, r->x = set_nz(r, r->x + 1))
ONE_BYTE(op_iny, r->y = set_nz(r, r->y + 1))
ONE_BYTE(op_dex, r->x = set_nz(r, r->x - 1))
ONE_BYTE(op_dey, r->y = set_nz(r, r->y - 1))
ONE_BYTE(op_tax, r->x = set_nz(r, r->a))
ONE_BYTE(op_tay, r->y = set_nz(r, r->a))
ONE_BYTE(op_txa, r->a = set_nz(r, r->x))
ONE_BYTE(op_tya, r->a = set_nz(r, r->y))
ONE_BYTE(op_tsx, r->x = set_nz(r, r->s))
ONE_BYTE(op_txs, r->s = r->x)
ONE_BYTE(op_clc, r->carry = 0)
ONE_BYTE(op_sec, r->carry = 1)
ONE_BYTE(op_cli, r->modes &= FLAG_D)
ONE_BYTE(op_sei, r->modes |= FLAG_I)
ONE_BYTE(op_cld, r->modes &= FLAG_I)
ONE_BYTE(op_sed, r->modes |= FLAG_D)
ONE_BYTE(op_clv, r->overflow = 0)
ONE_BYTE(op_nop, (void)0)
ONE_BYTE(op_pha, bus_push(cpu, r->a))
ONE_BYTE(op_php, bus_push(cpu, registers_status(r) | FLAG_B))
ONE_BYTE(op_pla, r->a = set_nz(r, first_pull(cpu)))
ONE_BYTE(op_plp, registers_set_status(r, first_pull(cpu)))
ONE_BYTE(op_rts, return_from_call(cpu))
ONE_BYTE(op_rti, return_from_interrupt(cpu))

INSTRUCTION(op_bpl, branch(cpu, !(r->result & 0x8080)))
INSTRUCTION(op_bmi, branch(cpu, r->result & 0x8080))
INSTRUCTION(op_bvc, branch(cpu, !(r->overflow & 0x80)))
INSTRUCTION(op_bvs, branch(cpu, r->overflow & 0x80))
INSTRUCTION(op_bcc, branch(cpu, !r->carry))
INSTRUCTION(op_bcs, branch(cpu, r->carry))
INSTRUCTION(op_bne, branch(cpu, r->result & 0xFF))
INSTRUCTION(op_beq, branch(cpu, !(r->result & 0xFF)))
INSTRUCTION(op_jmp,
            r->pc = mode == MODE_INDIRECT ? read_pointer(cpu, fetch_word(cpu)) : fetch_word(cpu))
INSTRUCTION(op_jsr, call(cpu))

// The 151 documented opcodes of the NMOS 6502: the one list behind both interpreters and the
// disassembler.
#pragma once

typedef enum {
    MODE_IMPLIED,
    MODE_ACCUMULATOR,
    MODE_IMMEDIATE,
    MODE_RELATIVE,
    MODE_ZERO_PAGE,
    MODE_ZERO_PAGE_X,
    MODE_ZERO_PAGE_Y,
    MODE_INDIRECT_X,
    MODE_INDIRECT_Y,
    MODE_ABSOLUTE,
    MODE_ABSOLUTE_X,
    MODE_ABSOLUTE_Y,
    MODE_INDIRECT,
} AddressMode;

enum {
    OPCODE_BRK = 0x00,
    OPCODE_JSR = 0x20,
    OPCODE_PLP = 0x28,
    OPCODE_RTI = 0x40,
    OPCODE_JMP = 0x4C,
    OPCODE_CLI = 0x58,
    OPCODE_RTS = 0x60,
    OPCODE_TXS = 0x9A,
};

// X(opcode, mnemonic, address mode)
// clang-format off
#define OPCODES_6502(X) \
    X(0x61, adc, INDIRECT_X)   X(0x65, adc, ZERO_PAGE)    X(0x69, adc, IMMEDIATE)    \
    X(0x6D, adc, ABSOLUTE)     X(0x71, adc, INDIRECT_Y)   X(0x75, adc, ZERO_PAGE_X)  \
    X(0x79, adc, ABSOLUTE_Y)   X(0x7D, adc, ABSOLUTE_X)   X(0x21, and, INDIRECT_X)   \
    X(0x25, and, ZERO_PAGE)    X(0x29, and, IMMEDIATE)    X(0x2D, and, ABSOLUTE)     \
    X(0x31, and, INDIRECT_Y)   X(0x35, and, ZERO_PAGE_X)  X(0x39, and, ABSOLUTE_Y)   \
    X(0x3D, and, ABSOLUTE_X)   X(0x06, asl, ZERO_PAGE)    X(0x0A, asl, ACCUMULATOR)  \
    X(0x0E, asl, ABSOLUTE)     X(0x16, asl, ZERO_PAGE_X)  X(0x1E, asl, ABSOLUTE_X)   \
    X(0x90, bcc, RELATIVE)     X(0xB0, bcs, RELATIVE)     X(0xF0, beq, RELATIVE)     \
    X(0x24, bit, ZERO_PAGE)    X(0x2C, bit, ABSOLUTE)     X(0x30, bmi, RELATIVE)     \
    X(0xD0, bne, RELATIVE)     X(0x10, bpl, RELATIVE)     X(0x00, brk, IMPLIED)      \
    X(0x50, bvc, RELATIVE)     X(0x70, bvs, RELATIVE)     X(0x18, clc, IMPLIED)      \
    X(0xD8, cld, IMPLIED)      X(0x58, cli, IMPLIED)      X(0xB8, clv, IMPLIED)      \
    X(0xC1, cmp, INDIRECT_X)   X(0xC5, cmp, ZERO_PAGE)    X(0xC9, cmp, IMMEDIATE)    \
    X(0xCD, cmp, ABSOLUTE)     X(0xD1, cmp, INDIRECT_Y)   X(0xD5, cmp, ZERO_PAGE_X)  \
    X(0xD9, cmp, ABSOLUTE_Y)   X(0xDD, cmp, ABSOLUTE_X)   X(0xE0, cpx, IMMEDIATE)    \
    X(0xE4, cpx, ZERO_PAGE)    X(0xEC, cpx, ABSOLUTE)     X(0xC0, cpy, IMMEDIATE)    \
    X(0xC4, cpy, ZERO_PAGE)    X(0xCC, cpy, ABSOLUTE)     X(0xC6, dec, ZERO_PAGE)    \
    X(0xCE, dec, ABSOLUTE)     X(0xD6, dec, ZERO_PAGE_X)  X(0xDE, dec, ABSOLUTE_X)   \
    X(0xCA, dex, IMPLIED)      X(0x88, dey, IMPLIED)      X(0x41, eor, INDIRECT_X)   \
    X(0x45, eor, ZERO_PAGE)    X(0x49, eor, IMMEDIATE)    X(0x4D, eor, ABSOLUTE)     \
    X(0x51, eor, INDIRECT_Y)   X(0x55, eor, ZERO_PAGE_X)  X(0x59, eor, ABSOLUTE_Y)   \
    X(0x5D, eor, ABSOLUTE_X)   X(0xE6, inc, ZERO_PAGE)    X(0xEE, inc, ABSOLUTE)     \
    X(0xF6, inc, ZERO_PAGE_X)  X(0xFE, inc, ABSOLUTE_X)   X(0xE8, inx, IMPLIED)      \
    X(0xC8, iny, IMPLIED)      X(0x4C, jmp, ABSOLUTE)     X(0x6C, jmp, INDIRECT)     \
    X(0x20, jsr, ABSOLUTE)     X(0xA1, lda, INDIRECT_X)   X(0xA5, lda, ZERO_PAGE)    \
    X(0xA9, lda, IMMEDIATE)    X(0xAD, lda, ABSOLUTE)     X(0xB1, lda, INDIRECT_Y)   \
    X(0xB5, lda, ZERO_PAGE_X)  X(0xB9, lda, ABSOLUTE_Y)   X(0xBD, lda, ABSOLUTE_X)   \
    X(0xA2, ldx, IMMEDIATE)    X(0xA6, ldx, ZERO_PAGE)    X(0xAE, ldx, ABSOLUTE)     \
    X(0xB6, ldx, ZERO_PAGE_Y)  X(0xBE, ldx, ABSOLUTE_Y)   X(0xA0, ldy, IMMEDIATE)    \
    X(0xA4, ldy, ZERO_PAGE)    X(0xAC, ldy, ABSOLUTE)     X(0xB4, ldy, ZERO_PAGE_X)  \
    X(0xBC, ldy, ABSOLUTE_X)   X(0x46, lsr, ZERO_PAGE)    X(0x4A, lsr, ACCUMULATOR)  \
    X(0x4E, lsr, ABSOLUTE)     X(0x56, lsr, ZERO_PAGE_X)  X(0x5E, lsr, ABSOLUTE_X)   \
    X(0xEA, nop, IMPLIED)      X(0x01, ora, INDIRECT_X)   X(0x05, ora, ZERO_PAGE)    \
    X(0x09, ora, IMMEDIATE)    X(0x0D, ora, ABSOLUTE)     X(0x11, ora, INDIRECT_Y)   \
    X(0x15, ora, ZERO_PAGE_X)  X(0x19, ora, ABSOLUTE_Y)   X(0x1D, ora, ABSOLUTE_X)   \
    X(0x48, pha, IMPLIED)      X(0x08, php, IMPLIED)      X(0x68, pla, IMPLIED)      \
    X(0x28, plp, IMPLIED)      X(0x26, rol, ZERO_PAGE)    X(0x2A, rol, ACCUMULATOR)  \
    X(0x2E, rol, ABSOLUTE)     X(0x36, rol, ZERO_PAGE_X)  X(0x3E, rol, ABSOLUTE_X)   \
    X(0x66, ror, ZERO_PAGE)    X(0x6A, ror, ACCUMULATOR)  X(0x6E, ror, ABSOLUTE)     \
    X(0x76, ror, ZERO_PAGE_X)  X(0x7E, ror, ABSOLUTE_X)   X(0x40, rti, IMPLIED)      \
    X(0x60, rts, IMPLIED)      X(0xE1, sbc, INDIRECT_X)   X(0xE5, sbc, ZERO_PAGE)    \
    X(0xE9, sbc, IMMEDIATE)    X(0xED, sbc, ABSOLUTE)     X(0xF1, sbc, INDIRECT_Y)   \
    X(0xF5, sbc, ZERO_PAGE_X)  X(0xF9, sbc, ABSOLUTE_Y)   X(0xFD, sbc, ABSOLUTE_X)   \
    X(0x38, sec, IMPLIED)      X(0xF8, sed, IMPLIED)      X(0x78, sei, IMPLIED)      \
    X(0x81, sta, INDIRECT_X)   X(0x85, sta, ZERO_PAGE)    X(0x8D, sta, ABSOLUTE)     \
    X(0x91, sta, INDIRECT_Y)   X(0x95, sta, ZERO_PAGE_X)  X(0x99, sta, ABSOLUTE_Y)   \
    X(0x9D, sta, ABSOLUTE_X)   X(0x86, stx, ZERO_PAGE)    X(0x8E, stx, ABSOLUTE)     \
    X(0x96, stx, ZERO_PAGE_Y)  X(0x84, sty, ZERO_PAGE)    X(0x8C, sty, ABSOLUTE)     \
    X(0x94, sty, ZERO_PAGE_X)  X(0xAA, tax, IMPLIED)      X(0xA8, tay, IMPLIED)      \
    X(0xBA, tsx, IMPLIED)      X(0x8A, txa, IMPLIED)      X(0x9A, txs, IMPLIED)      \
    X(0x98, tya, IMPLIED)
// clang-format on

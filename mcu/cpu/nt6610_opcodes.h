// The instruction set of the NT6610C, for its core, its disassembler and its assembler.
// Every instruction is one 16-bit word, whose top five bits are its group.
#pragma once

#include "mcu/cpu/cpu.h"

enum {
    NT6610_BANK_WORDS = 0x800, // the ripple counter's reach; PC11 chooses the switched bank
    NT6610_TABLE_WORDS = 0x100,
    NT6610_DATA_CELLS = 0x400,
    NT6610_NEAR_CELLS = 0x80, // the reach of an instruction with an immediate value
    NT6610_GROUP_SHIFT = 11,
    NT6610_IMMEDIATE_SHIFT = 7,
    NT6610_TO_MEMORY = 0x400, // ADCM beside ADC, and STA beside LDA
};

// clang-format off
typedef enum {
    GROUP_ADC, GROUP_ADD, GROUP_SBC, GROUP_SUB, GROUP_EOR, GROUP_OR, GROUP_AND, GROUP_LDA_STA,
    GROUP_ADI, GROUP_ADIM, GROUP_SBI, GROUP_SBIM, GROUP_EORI, GROUP_ORI, GROUP_ANDI, GROUP_LDI,
    GROUP_BNZ, GROUP_BNC, GROUP_BAZ, GROUP_BC, GROUP_BA0, GROUP_BA1, GROUP_BA2, GROUP_BA3,
    GROUP_CALL, GROUP_DECIMAL, GROUP_RETURN, GROUP_SLEEP, GROUP_JMP_LOW, GROUP_JMP_HIGH,
    GROUP_SHR_TJMP, GROUP_NOP,
} Nt6610Group;
// clang-format on

enum {
    WORD_DAA = 0xCB00,
    WORD_DAS = 0xCD00,
    WORD_RTNW = 0xD000,
    WORD_RTNI = 0xD400,
    WORD_HALT = 0xD800,
    WORD_STOP = 0xDC00,
    WORD_SHR = 0xF000,
    WORD_TJMP = 0xF7FF,
    WORD_NOP = 0xFFFF,
};

typedef enum {
    OPERANDS_NONE,
    OPERANDS_DATA,      // any data address
    OPERANDS_NEAR,      // a data address below $80
    OPERANDS_IMMEDIATE, // the same, and a digit
    OPERANDS_DIGITS,    // two digits
    OPERANDS_IN_BANK,   // a place in the instruction's own bank
    OPERANDS_PLACE,     // a place in bank 0 or in the switched bank
} Nt6610Operands;

typedef struct {
    const char *mnemonic;
    uint16_t word; // with its operands at 0
    Nt6610Operands operands;
    CpuFlow flow;
} Nt6610Opcode;

enum { NT6610_OPCODE_COUNT = 43 };
extern const Nt6610Opcode NT6610_OPCODES[NT6610_OPCODE_COUNT];

// Addresses are those of the image, in which bank n begins at n × $800.
CpuInstruction nt6610_disassemble(uint32_t address, const uint8_t *bytes, size_t size,
                                  const CpuSymbols *symbols);

#include "mcu/cpu/nt6610_opcodes.h"

#include <stdio.h>

const Nt6610Opcode NT6610_OPCODES[NT6610_OPCODE_COUNT] = {
    {"adc", 0x0000, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"adcm", 0x0400, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"add", 0x0800, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"addm", 0x0C00, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"sbc", 0x1000, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"sbcm", 0x1400, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"sub", 0x1800, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"subm", 0x1C00, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"eor", 0x2000, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"eorm", 0x2400, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"or", 0x2800, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"orm", 0x2C00, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"and", 0x3000, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"andm", 0x3400, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"lda", 0x3800, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"sta", 0x3C00, OPERANDS_DATA, CPU_FLOW_NEXT},
    {"adi", 0x4000, OPERANDS_IMMEDIATE, CPU_FLOW_NEXT},
    {"adim", 0x4800, OPERANDS_IMMEDIATE, CPU_FLOW_NEXT},
    {"sbi", 0x5000, OPERANDS_IMMEDIATE, CPU_FLOW_NEXT},
    {"sbim", 0x5800, OPERANDS_IMMEDIATE, CPU_FLOW_NEXT},
    {"eori", 0x6000, OPERANDS_IMMEDIATE, CPU_FLOW_NEXT},
    {"ori", 0x6800, OPERANDS_IMMEDIATE, CPU_FLOW_NEXT},
    {"andi", 0x7000, OPERANDS_IMMEDIATE, CPU_FLOW_NEXT},
    {"ldi", 0x7800, OPERANDS_IMMEDIATE, CPU_FLOW_NEXT},
    {"bnz", 0x8000, OPERANDS_IN_BANK, CPU_FLOW_BRANCH},
    {"bnc", 0x8800, OPERANDS_IN_BANK, CPU_FLOW_BRANCH},
    {"baz", 0x9000, OPERANDS_IN_BANK, CPU_FLOW_BRANCH},
    {"bc", 0x9800, OPERANDS_IN_BANK, CPU_FLOW_BRANCH},
    {"ba0", 0xA000, OPERANDS_IN_BANK, CPU_FLOW_BRANCH},
    {"ba1", 0xA800, OPERANDS_IN_BANK, CPU_FLOW_BRANCH},
    {"ba2", 0xB000, OPERANDS_IN_BANK, CPU_FLOW_BRANCH},
    {"ba3", 0xB800, OPERANDS_IN_BANK, CPU_FLOW_BRANCH},
    {"call", 0xC000, OPERANDS_IN_BANK, CPU_FLOW_CALL},
    {"daa", WORD_DAA, OPERANDS_NEAR, CPU_FLOW_NEXT},
    {"das", WORD_DAS, OPERANDS_NEAR, CPU_FLOW_NEXT},
    {"rtnw", WORD_RTNW, OPERANDS_DIGITS, CPU_FLOW_RETURN},
    {"rtni", WORD_RTNI, OPERANDS_NONE, CPU_FLOW_RETURN},
    {"halt", WORD_HALT, OPERANDS_NONE, CPU_FLOW_NEXT},
    {"stop", WORD_STOP, OPERANDS_NONE, CPU_FLOW_NEXT},
    {"jmp", 0xE000, OPERANDS_PLACE, CPU_FLOW_JUMP},
    {"shr", WORD_SHR, OPERANDS_NONE, CPU_FLOW_NEXT},
    {"tjmp", WORD_TJMP, OPERANDS_NONE, CPU_FLOW_JUMP},
    {"nop", WORD_NOP, OPERANDS_NONE, CPU_FLOW_NEXT},
};

static const uint16_t OPERAND_BITS[] = {
    [OPERANDS_NONE] = 0,          [OPERANDS_DATA] = 0x3FF,  [OPERANDS_NEAR] = 0x7F,
    [OPERANDS_IMMEDIATE] = 0x7FF, [OPERANDS_DIGITS] = 0xFF, [OPERANDS_IN_BANK] = 0x7FF,
    [OPERANDS_PLACE] = 0xFFF,
};

static const Nt6610Opcode *decode(unsigned word) {
    for (size_t i = 0; i < NT6610_OPCODE_COUNT; i++) {
        const Nt6610Opcode *opcode = &NT6610_OPCODES[i];
        if ((word & ~(unsigned)OPERAND_BITS[opcode->operands]) == opcode->word) {
            return opcode;
        }
    }
    return NULL;
}

typedef struct {
    char text[81];
} Operand;

static Operand name_address(const CpuSymbols *symbols, uint32_t address, CpuAddressUse use) {
    const char *name = symbols != NULL ? symbols->name(symbols->context, address, use) : NULL;
    Operand operand;
    const int length = name != NULL ? snprintf(operand.text, sizeof operand.text, "%s", name) : 0;
    if (length == 0 || length >= (int)sizeof operand.text) {
        snprintf(operand.text, sizeof operand.text, "$%0*X", use == CPU_USE_CODE ? 4 : 3, address);
    }
    return operand;
}

static CpuAddressUse use_of(unsigned word) {
    const unsigned group = word >> NT6610_GROUP_SHIFT;
    const bool only_writes =
        group == GROUP_LDI || (group == GROUP_LDA_STA && (word & NT6610_TO_MEMORY) != 0);
    return only_writes ? CPU_USE_WRITE : CPU_USE_READ;
}

// From bank 0, the bank register decides where a jump to the upper half goes.
static Operand name_place(const CpuSymbols *symbols, const Nt6610Opcode *opcode, uint32_t address,
                          uint32_t field, int64_t *target) {
    const uint32_t offset = field % NT6610_BANK_WORDS;
    const uint32_t own_bank = address - address % NT6610_BANK_WORDS;
    if (field >= NT6610_BANK_WORDS && own_bank == 0) {
        return name_address(NULL, field, CPU_USE_CODE);
    }
    const bool stays = opcode->operands == OPERANDS_IN_BANK || field >= NT6610_BANK_WORDS;
    *target = (stays ? own_bank : 0) + offset;
    return name_address(symbols, (uint32_t)*target, CPU_USE_CODE);
}

CpuInstruction nt6610_disassemble(uint32_t address, const uint8_t *bytes, size_t size,
                                  const CpuSymbols *symbols) {
    (void)size;
    const unsigned word = (unsigned)bytes[0] << 8 | bytes[1];
    const Nt6610Opcode *opcode = decode(word);
    CpuInstruction result = {.cells = 1, .flow = CPU_FLOW_ILLEGAL, .target = CPU_NO_ADDRESS};
    if (opcode == NULL) {
        snprintf(result.text, sizeof result.text, ".word $%04X", word);
        return result;
    }
    result.flow = opcode->flow;
    const unsigned field = word & OPERAND_BITS[opcode->operands];
    const char *mnemonic = opcode->mnemonic;
    switch (opcode->operands) {
    case OPERANDS_NONE:
        snprintf(result.text, sizeof result.text, "%s", mnemonic);
        break;
    case OPERANDS_DATA:
    case OPERANDS_NEAR:
        snprintf(result.text, sizeof result.text, "%s %s", mnemonic,
                 name_address(symbols, field, use_of(word)).text);
        break;
    case OPERANDS_IMMEDIATE:
        snprintf(result.text, sizeof result.text, "%s %s,$%X", mnemonic,
                 name_address(symbols, field % NT6610_NEAR_CELLS, use_of(word)).text,
                 field >> NT6610_IMMEDIATE_SHIFT);
        break;
    case OPERANDS_DIGITS:
        snprintf(result.text, sizeof result.text, "%s $%X,$%X", mnemonic, field >> 4, field & 0xF);
        break;
    case OPERANDS_IN_BANK:
    case OPERANDS_PLACE:
        snprintf(result.text, sizeof result.text, "%s %s", mnemonic,
                 name_place(symbols, opcode, address, field, &result.target).text);
        break;
    }
    return result;
}

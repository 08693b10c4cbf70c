#include "mcu/cpu/disassemble6502.h"

#include "mcu/cpu/opcodes6502.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *mnemonic;
    AddressMode mode;
} Opcode;

#define OPCODE(opcode, mnemonic, mode) [opcode] = {#mnemonic, MODE_##mode},
static const Opcode OPCODES[256] = {OPCODES_6502(OPCODE)};

typedef struct {
    uint8_t length;
    const char *before, *after; // the operand
} Syntax;

static const Syntax SYNTAX[] = {
    [MODE_IMPLIED] = {1, "", ""},         [MODE_ACCUMULATOR] = {1, " a", ""},
    [MODE_IMMEDIATE] = {2, " #", ""},     [MODE_RELATIVE] = {2, " ", ""},
    [MODE_ZERO_PAGE] = {2, " ", ""},      [MODE_ZERO_PAGE_X] = {2, " ", ",x"},
    [MODE_ZERO_PAGE_Y] = {2, " ", ",y"},  [MODE_INDIRECT_X] = {2, " (", ",x)"},
    [MODE_INDIRECT_Y] = {2, " (", "),y"}, [MODE_ABSOLUTE] = {3, " ", ""},
    [MODE_ABSOLUTE_X] = {3, " ", ",x"},   [MODE_ABSOLUTE_Y] = {3, " ", ",y"},
    [MODE_INDIRECT] = {3, " (", ")"},
};

static CpuFlow flow_of(uint8_t code) {
    if (OPCODES[code].mode == MODE_RELATIVE) {
        return CPU_FLOW_BRANCH;
    }
    if (code == OPCODE_JSR || code == OPCODE_BRK) {
        return CPU_FLOW_CALL;
    }
    if (code == OPCODE_RTS || code == OPCODE_RTI) {
        return CPU_FLOW_RETURN;
    }
    return code == OPCODE_JMP || OPCODES[code].mode == MODE_INDIRECT ? CPU_FLOW_JUMP
                                                                     : CPU_FLOW_NEXT;
}

static CpuAddressUse use_of(const Opcode *opcode, bool has_target) {
    if (has_target) {
        return CPU_USE_CODE;
    }
    const bool is_pointer = opcode->mode == MODE_INDIRECT_X || opcode->mode == MODE_INDIRECT_Y;
    return strncmp(opcode->mnemonic, "st", 2) == 0 && !is_pointer ? CPU_USE_WRITE : CPU_USE_READ;
}

static uint16_t operand_of(AddressMode mode, uint32_t address, const uint8_t *bytes) {
    if (mode == MODE_RELATIVE) {
        return (uint16_t)((int)address + 2 + (int8_t)bytes[1]);
    }
    return (uint16_t)(bytes[1] | (SYNTAX[mode].length == 3 ? bytes[2] << 8 : 0));
}

CpuInstruction disassemble6502(uint32_t address, const uint8_t *bytes, size_t size,
                               const CpuSymbols *symbols) {
    const Opcode *opcode = &OPCODES[bytes[0]];
    const Syntax *syntax = &SYNTAX[opcode->mode];
    CpuInstruction result = {.cells = 1, .flow = CPU_FLOW_ILLEGAL, .target = CPU_NO_ADDRESS};
    if (!opcode->mnemonic || size < syntax->length) {
        snprintf(result.text, sizeof result.text, ".byte $%02X", bytes[0]);
        return result;
    }
    result.cells = syntax->length;
    result.flow = flow_of(bytes[0]);
    if (syntax->length == 1) {
        snprintf(result.text, sizeof result.text, "%s%s", opcode->mnemonic, syntax->before);
        return result;
    }

    const uint16_t operand = operand_of(opcode->mode, address, bytes);
    const bool has_target = result.flow != CPU_FLOW_NEXT && opcode->mode != MODE_INDIRECT;
    result.target = has_target ? operand : CPU_NO_ADDRESS;
    const char *name = NULL;
    if (symbols && opcode->mode != MODE_IMMEDIATE) {
        name = symbols->name(symbols->context, operand, use_of(opcode, has_target));
    }
    char number[8];
    snprintf(number, sizeof number, "$%0*X", syntax->length == 3 || has_target ? 4 : 2, operand);
    // Without "a:", ca65 would choose the shorter zero-page form.
    const bool needs_size = syntax->length == 3 && operand <= 0xFF && result.flow == CPU_FLOW_NEXT;
    snprintf(result.text, sizeof result.text, "%s%s%s%.80s%s", opcode->mnemonic, syntax->before,
             needs_size ? "a:" : "", name ? name : number, syntax->after);
    return result;
}

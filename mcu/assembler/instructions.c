#include "mcu/assembler/state.h"

#include "waveforms/base/names.h"

#include <inttypes.h>

// A negative one is taken modulo 16, so that ~IEP is a mask.
static bool read_digit(Assembler *assembler, int64_t *digit) {
    scan_accept(&assembler->cursor, "#");
    const bool is_read = read_in_range(assembler, "a digit", -16, 15, digit);
    *digit &= 0xF;
    return is_read;
}

// The name that a data operand opens with tells what that name is for.
static bool note_data_name(Assembler *assembler) {
    const Cursor start = assembler->cursor;
    Name name;
    if (!assembler->is_second_pass || !scan_name(assembler, &name)) {
        return true;
    }
    const bool stands_alone = scan_is_at_end(&assembler->cursor) || *assembler->cursor.at == ',';
    assembler->cursor = start;
    Symbol *symbol = symbol_find(assembler, name.text);
    if (symbol != NULL && symbol->public.kind == SYMBOL_CODE) {
        return !stands_alone ||
               refuse(assembler,
                      "\"%s\" is a place in the ROM, which only TJMP and RTNW can read; "
                      "make a variable with .var",
                      name.text);
    }
    if (symbol != NULL && symbol->is_known && symbol->public.value >= NT6610_FIRST_RAM &&
        symbol->public.value < NT6610_DATA_CELLS) {
        symbol->public.kind = SYMBOL_DATA;
    }
    return true;
}

static bool read_data_address(Assembler *assembler, int64_t *address) {
    const Cursor start = assembler->cursor;
    if (!read_in_range(assembler, "a data address", 0, NT6610_DATA_CELLS - 1, address)) {
        return false;
    }
    const Cursor end = assembler->cursor;
    assembler->cursor = start;
    const bool is_data = note_data_name(assembler);
    assembler->cursor = end;
    return is_data;
}

static bool read_near_address(Assembler *assembler, const Nt6610Opcode *opcode, int64_t *address) {
    return read_data_address(assembler, address) &&
           (*address < NT6610_NEAR_CELLS ||
            refuse(assembler,
                   "%s reaches only $00 to $7F, not $%03" PRIX64
                   "; use the accumulator, or the data pointer and INX",
                   opcode->mnemonic, *address));
}

// Either a whole address, or the datasheet's "X, B".
static bool read_far_address(Assembler *assembler, int64_t *address) {
    int64_t bank = 0;
    if (!read_data_address(assembler, address)) {
        return false;
    }
    if (!scan_accept(&assembler->cursor, ",")) {
        return true;
    }
    if (*address >= NT6610_NEAR_CELLS) {
        return refuse(assembler, "before a RAM bank, the address is $00 to $7F, not $%03" PRIX64,
                      *address);
    }
    const bool is_read = read_in_range(assembler, "a RAM bank", 0, 7, &bank);
    *address += is_read ? bank * NT6610_NEAR_CELLS : 0;
    return is_read;
}

// Either one byte, or the datasheet's "H, L".
static bool read_digits(Assembler *assembler, int64_t *byte) {
    const Cursor start = assembler->cursor;
    int64_t low = 0;
    scan_accept(&assembler->cursor, "#");
    if (!read_in_range(assembler, "a byte", -128, 255, byte)) {
        return false;
    }
    if (!scan_accept(&assembler->cursor, ",")) {
        *byte &= 0xFF;
        return true;
    }
    assembler->cursor = start;
    const bool is_read =
        read_digit(assembler, byte) && scan_expect(assembler, ",") && read_digit(assembler, &low);
    *byte = *byte << 4 | low;
    return is_read;
}

static bool read_place(Assembler *assembler, const Nt6610Opcode *opcode, int64_t *field) {
    int64_t target = 0;
    if (!read_in_range(assembler, "a place in the ROM", 0, NT6616_ROM_WORDS - 1, &target)) {
        return false;
    }
    const int64_t own = assembler->address / NT6610_BANK_WORDS, bank = target / NT6610_BANK_WORDS;
    const bool is_jump = opcode->operands == OPERANDS_PLACE;
    *field = target % NT6610_BANK_WORDS + (is_jump && bank > 0 ? NT6610_BANK_WORDS : 0);
    if (!assembler->is_second_pass || bank == own || (is_jump && (bank == 0 || own == 0))) {
        return true;
    }
    return refuse(assembler,
                  "%s cannot leave its page: it is in bank %" PRId64 ", and $%04" PRIX64
                  " is in bank %" PRId64 "; %s",
                  opcode->mnemonic, own, target, bank,
                  is_jump ? "go through bank 0, and set BNK there" : "go there by way of a jmp");
}

static bool read_operands(Assembler *assembler, const Nt6610Opcode *opcode, int64_t *field) {
    int64_t digit = 0;
    switch (opcode->operands) {
    case OPERANDS_NONE:
        return true;
    case OPERANDS_DATA:
        return read_far_address(assembler, field);
    case OPERANDS_NEAR:
        return read_near_address(assembler, opcode, field);
    case OPERANDS_IMMEDIATE:
        if (!read_near_address(assembler, opcode, field) || !scan_expect(assembler, ",") ||
            !read_digit(assembler, &digit)) {
            return false;
        }
        *field |= digit << NT6610_IMMEDIATE_SHIFT;
        return true;
    case OPERANDS_DIGITS:
        return read_digits(assembler, field);
    default:
        return read_place(assembler, opcode, field);
    }
}

bool read_instruction(Assembler *assembler, const char *name) {
    const char *mnemonics[NT6610_OPCODE_COUNT];
    for (size_t i = 0; i < NT6610_OPCODE_COUNT; i++) {
        const Nt6610Opcode *opcode = &NT6610_OPCODES[i];
        mnemonics[i] = opcode->mnemonic;
        if (names_equal(name, opcode->mnemonic)) {
            int64_t field = 0;
            return read_operands(assembler, opcode, &field) &&
                   emit_word(assembler, opcode->word | field);
        }
    }
    const char *nearest = names_nearest(name, mnemonics, NT6610_OPCODE_COUNT);
    return nearest != NULL
               ? refuse(assembler, "unknown instruction \"%s\"; did you mean \"%s\"?", name,
                        nearest)
               : refuse(assembler, "unknown instruction \"%s\" (a label needs a colon)", name);
}

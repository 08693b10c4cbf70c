// Whole numbers, with the operators of C and their precedence.
#include "mcu/assembler/state.h"

#include "mcu/peripherals/psg.h"
#include "waveforms/base/names.h"

#include <inttypes.h>
#include <stdlib.h>

// clang-format off
typedef enum {
    EITHER, BOTH, SHIFT_LEFT, SHIFT_RIGHT, EQUAL, UNEQUAL, AT_MOST, AT_LEAST, LESS, MORE,
    OR, XOR, AND, ADD, SUBTRACT, MULTIPLY, DIVIDE, REMAINDER, OPERATOR_COUNT,
} Operator;

// A token comes before any that it begins with.
static const struct {
    const char *token;
    unsigned precedence;
} OPERATORS[OPERATOR_COUNT] = {
    [EITHER] = {"||", 1}, [BOTH] = {"&&", 2}, [SHIFT_LEFT] = {"<<", 8}, [SHIFT_RIGHT] = {">>", 8},
    [EQUAL] = {"==", 6}, [UNEQUAL] = {"!=", 6}, [AT_MOST] = {"<=", 7}, [AT_LEAST] = {">=", 7},
    [LESS] = {"<", 7}, [MORE] = {">", 7}, [OR] = {"|", 3}, [XOR] = {"^", 4}, [AND] = {"&", 5},
    [ADD] = {"+", 9}, [SUBTRACT] = {"-", 9},
    [MULTIPLY] = {"*", 10}, [DIVIDE] = {"/", 10}, [REMAINDER] = {"%", 10},
};

typedef enum { LO, HI, DP_LOW, DP_MIDDLE, DP_HIGH, BANK, TONE } Function;
static const char *const FUNCTIONS[] = {"lo", "hi", "dpl", "dpm", "dph", "bnk", "tone"};

static int64_t combine(Operator operator, int64_t left, int64_t right) {
    switch (operator) {
    case EITHER: return left != 0 || right != 0;
    case BOTH: return left != 0 && right != 0;
    case SHIFT_LEFT: return left * (INT64_C(1) << right);
    case SHIFT_RIGHT: return floor_divide(left, INT64_C(1) << right);
    case EQUAL: return left == right;
    case UNEQUAL: return left != right;
    case AT_MOST: return left <= right;
    case AT_LEAST: return left >= right;
    case LESS: return left < right;
    case MORE: return left > right;
    case OR: return left | right;
    case XOR: return left ^ right;
    case AND: return left & right;
    case ADD: return left + right;
    case SUBTRACT: return left - right;
    case MULTIPLY: return left * right;
    case DIVIDE: return right != 0 ? left / right : 0;
    default: return right != 0 ? left % right : 0;
    }
}
// clang-format on

static bool apply(Assembler *assembler, Operator which, int64_t *left, int64_t right) {
    if (assembler->evaluation == EVALUATE_SYNTAX) {
        return true;
    }
    if ((which == DIVIDE || which == REMAINDER) && right == 0) {
        return refuse(assembler, "division by zero");
    }
    if ((which == SHIFT_LEFT || which == SHIFT_RIGHT) && (right < 0 || right > 31)) {
        return refuse(assembler, "a shift is by 0 to 31 bits, not by %" PRId64, right);
    }
    *left = combine(which, *left, right);
    return llabs(*left) <= VALUE_LIMIT ||
           refuse(assembler, "%" PRId64 " is beyond the limit of $7FFFFFFF", *left);
}

static bool read_argument(Assembler *assembler, Function function, int64_t *value) {
    switch (function) {
    case LO:
    case HI:
        return read_expression(assembler, value);
    case BANK:
        return read_in_range(assembler, "a place in a switched bank", NT6610_BANK_WORDS,
                             NT6616_ROM_WORDS - 1, value);
    case TONE:
        return read_in_range(assembler, "the count of a tone", 1, PSG_LONGEST_COUNT, value);
    default:
        return read_in_range(assembler, "a data address", 0, NT6610_DATA_CELLS - 1, value);
    }
}

static bool read_function(Assembler *assembler, const char *name, int64_t *value) {
    static const struct {
        unsigned shift, mask;
    } FIELDS[] = {[LO] = {0, 0xF},
                  [HI] = {4, 0xF},
                  [DP_LOW] = {0, 0xF},
                  [DP_MIDDLE] = {4, 7},
                  [DP_HIGH] = {7, 7}};
    size_t index = 0;
    if (!names_choose(name, FUNCTIONS, COUNT_OF(FUNCTIONS), "function", &index,
                      &assembler->error) ||
        !read_argument(assembler, (Function)index, value)) {
        return false;
    }
    *value = index == TONE ? psg_tone_value((unsigned)*value)
             : index == BANK
                 ? *value / NT6610_BANK_WORDS - 1
                 : (int64_t)((uint64_t)*value >> FIELDS[index].shift & FIELDS[index].mask);
    return scan_expect(assembler, ")");
}

static bool work_out(Assembler *assembler, Symbol *constant) {
    if (constant->is_being_worked_out) {
        return refuse(assembler, "\"%s\" is defined in terms of itself", constant->public.name);
    }
    const Cursor user = assembler->cursor;
    assembler->cursor = constant->definition;
    constant->is_being_worked_out = true;
    constant->is_known = read_expression(assembler, &constant->public.value);
    constant->is_being_worked_out = false;
    assembler->cursor = user;
    return constant->is_known;
}

static bool read_name(Assembler *assembler, int64_t *value) {
    Name name;
    if (!scan_name(assembler, &name)) {
        return false;
    }
    if (scan_accept(&assembler->cursor, "(")) {
        return read_function(assembler, name.text, value);
    }
    if (assembler->evaluation == EVALUATE_SYNTAX) {
        return true;
    }
    const bool may_search = assembler->evaluation == EVALUATE_FULLY;
    Symbol *symbol = symbol_find(assembler, name.text);
    if (symbol == NULL) {
        return may_search &&
               (symbol_built_in(name.text, value) || refuse_unknown_symbol(assembler, name.text));
    }
    const bool is_known = symbol->is_known || (may_search && work_out(assembler, symbol));
    *value = symbol->public.value;
    return is_known;
}

static bool read_term(Assembler *assembler, int64_t *value);

static bool read_nested_term(Assembler *assembler, int64_t *value) {
    Cursor *cursor = &assembler->cursor;
    if (scan_accept(cursor, "(")) {
        return read_expression(assembler, value) && scan_expect(assembler, ")");
    }
    if (scan_accept(cursor, "*")) {
        *value = cursor->address;
        return true;
    }
    if (scan_accept(cursor, "-") || scan_accept(cursor, "~") || scan_accept(cursor, "!") ||
        scan_accept(cursor, "+")) {
        const char sign = cursor->at[-1];
        const bool is_read = read_term(assembler, value);
        *value = sign == '-' ? -*value : sign == '~' ? ~*value : sign == '!' ? !*value : *value;
        return is_read;
    }
    return scan_is_at_name(cursor) ? read_name(assembler, value) : scan_number(assembler, value);
}

static bool read_term(Assembler *assembler, int64_t *value) {
    *value = 0;
    if (assembler->nesting == ASSEMBLY_NESTING_LIMIT) {
        return refuse(assembler, "the expression is nested deeper than the limit of %d",
                      ASSEMBLY_NESTING_LIMIT);
    }
    assembler->nesting++;
    const bool is_read = read_nested_term(assembler, value);
    assembler->nesting--;
    return is_read;
}

static bool read_chain(Assembler *assembler, unsigned weakest, int64_t *value) {
    if (!read_term(assembler, value)) {
        return false;
    }
    while (!scan_is_at_end(&assembler->cursor)) {
        Cursor ahead = assembler->cursor;
        size_t which = 0;
        while (which < OPERATOR_COUNT && !scan_accept(&ahead, OPERATORS[which].token)) {
            which++;
        }
        if (which == OPERATOR_COUNT || OPERATORS[which].precedence < weakest) {
            break;
        }
        assembler->cursor = ahead;
        int64_t right = 0;
        if (!read_chain(assembler, OPERATORS[which].precedence + 1, &right) ||
            !apply(assembler, (Operator)which, value, right)) {
            return false;
        }
    }
    return true;
}

bool read_expression(Assembler *assembler, int64_t *value) {
    return read_chain(assembler, 0, value);
}

typedef struct {
    char text[24];
} Number;

static Number number_text(int64_t value) {
    Number number;
    snprintf(number.text, sizeof number.text, value > 0x7F ? "$%" PRIX64 : "%" PRId64, value);
    return number;
}

bool read_in_range(Assembler *assembler, const char *what, int64_t low, int64_t high,
                   int64_t *value) {
    if (!read_expression(assembler, value)) {
        return false;
    }
    *value = assembler->evaluation == EVALUATE_SYNTAX ? low : *value;
    return (*value >= low && *value <= high) ||
           refuse(assembler, "%s must be from %s to %s, not %s", what, number_text(low).text,
                  number_text(high).text, number_text(*value).text);
}

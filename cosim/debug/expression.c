#include "cosim/debug/expression.h"

#include "waveforms/base/ascii.h"
#include "waveforms/base/names.h"
#include "waveforms/quantity.h"

#include <string.h>

typedef enum {
    OP_NUMBER,
    OP_PC,
    OP_CYCLES,
    OP_TIME,
    OP_ACCESSED_VALUE,
    OP_CPU_REGISTER,
    OP_CHIP_REGISTER,
    OP_READ, // the first of those with one operand
    OP_NOT,
    OP_NEGATE,
    OP_EITHER, // the first of those with two
    OP_BOTH,
    OP_EQUAL,
    OP_UNEQUAL,
    OP_AT_MOST,
    OP_AT_LEAST,
    OP_LESS,
    OP_GREATER,
    OP_OR,
    OP_XOR,
    OP_AND,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
} Operation;

typedef struct {
    const char *sign;
    int rank;
    Operation operation;
} Operator;

// Unlike in C, `p & 1 == 1` tests the bit.
static const Operator OPERATORS[] = {
    {"||", 1, OP_EITHER},  {"&&", 2, OP_BOTH},     {"==", 3, OP_EQUAL}, {"!=", 3, OP_UNEQUAL},
    {"<=", 3, OP_AT_MOST}, {">=", 3, OP_AT_LEAST}, {"<", 3, OP_LESS},   {">", 3, OP_GREATER},
    {"|", 4, OP_OR},       {"^", 4, OP_XOR},       {"&", 5, OP_AND},    {"+", 6, OP_ADD},
    {"-", 6, OP_SUBTRACT}, {"*", 7, OP_MULTIPLY},  {"/", 7, OP_DIVIDE},
};

enum { WORD_LIMIT = 160 };

typedef struct {
    const char *at;
    const ChipModel *model;
    const Firmware *firmware;
    Expression *expression;
    int nesting;
    Error *error;
} Parser;

static bool emit(Parser *parser, Operation operation, int64_t operand) {
    Expression *expression = parser->expression;
    if (expression->count == EXPRESSION_TERM_LIMIT) {
        return error_input(parser->error, "an expression may have %d terms", EXPRESSION_TERM_LIMIT);
    }
    expression->terms[expression->count++] = (ExpressionTerm){(uint8_t)operation, operand};
    return true;
}

static bool next_is(Parser *parser, const char *sign) {
    parser->at += strspn(parser->at, " \t");
    return strncmp(parser->at, sign, strlen(sign)) == 0;
}

static bool take(Parser *parser, const char *sign) {
    const bool is_there = next_is(parser, sign);
    parser->at += is_there ? strlen(sign) : 0;
    return is_there;
}

static bool is_hex(const char *word) {
    return *word != '\0' && word[hex_digit_span(word)] == '\0';
}

static bool emit_integer(Parser *parser, const char *prefix, const char *digits) {
    char text[WORD_LIMIT + 4];
    int64_t value = 0;
    snprintf(text, sizeof text, "%s%s", prefix, digits);
    return integer_parse(text, &value, parser->error) && emit(parser, OP_NUMBER, value);
}

static bool parse_number(Parser *parser, const char *word) {
    if (word[strlen(word) - 1] == 's') {
        Picoseconds time = 0;
        return time_parse(word, &time, parser->error) && emit(parser, OP_NUMBER, time);
    }
    return *word == '%' ? emit_integer(parser, "0b", word + 1)
                        : emit_integer(parser, is_hex(word) ? "$" : "", word);
}

static bool find_cpu_name(const CpuModel *cpu, const char *name, ExpressionTerm *term) {
    static const char *const NAMES[] = {
        [OP_PC] = "pc", [OP_CYCLES] = "cycles", [OP_TIME] = "time", [OP_ACCESSED_VALUE] = "value"};
    for (size_t i = OP_PC; i < COUNT_OF(NAMES); i++) {
        if (names_equal(name, NAMES[i])) {
            *term = (ExpressionTerm){.operation = (uint8_t)i};
            return true;
        }
    }
    size_t index = 0;
    if (names_find(name, cpu->register_names, cpu->register_count, &index)) {
        *term = (ExpressionTerm){OP_CPU_REGISTER, (int64_t)index};
        return true;
    }
    return false;
}

// "main@loop" is the first "@loop" after "main".
static bool find_label(const Firmware *firmware, char *name, uint32_t *address, Error *error) {
    if (firmware == NULL) {
        return error_input(error, "unknown name \"%s\"; there is no firmware with labels", name);
    }
    char *local = *name != '\0' ? strchr(name + 1, '@') : NULL;
    if (local == NULL) {
        return firmware_find_label(firmware, name, address, error);
    }
    *local = '\0';
    const bool has_parent = firmware_find_label(firmware, name, address, error);
    *local = '@';
    for (size_t i = 0; has_parent && i < firmware->label_count; i++) {
        const Label *label = &firmware->labels[i];
        if (label->address > *address && label->name[0] != '@') {
            break;
        }
        if (label->address >= *address && strcmp(label->name, local) == 0) {
            *address = label->address;
            return true;
        }
    }
    return has_parent && error_input(error, "unknown label \"%s\"", name);
}

// A dot, as in VICE, asks for the label where a CPU register has the same name.
static bool parse_name(Parser *parser, char *word) {
    const bool has_dot = *word == '.';
    char *name = word + has_dot;
    ExpressionTerm term = {0};
    uint32_t address = 0;
    const bool is_cpu_name = find_cpu_name(parser->model->cpu, name, &term);
    const RegisterInfo *info = chip_register_named(parser->model, name);
    if (is_cpu_name && !has_dot) {
        return emit(parser, term.operation, term.operand);
    }
    if (info != NULL && info->address == REGISTER_DERIVED) {
        return emit(parser, OP_CHIP_REGISTER, info - parser->model->registers);
    }
    if (info != NULL || find_label(parser->firmware, name, &address, parser->error)) {
        return emit(parser, OP_NUMBER, info != NULL ? info->address : (int64_t)address);
    }
    return is_cpu_name ? emit(parser, term.operation, term.operand)
                       : is_hex(word) && emit_integer(parser, "$", word);
}

static bool take_word(Parser *parser, char *word) {
    const size_t length = strcspn(parser->at, " \t()|&=!<>^+-*/,");
    if (length == 0) {
        return *parser->at == '\0'
                   ? error_input(parser->error, "a number or a name is missing at the end")
                   : error_input(parser->error, "expected a number or a name at \"%.20s\"",
                                 parser->at);
    }
    if (length >= WORD_LIMIT) {
        return error_input(parser->error, "\"%.20s...\" is too long for a name", parser->at);
    }
    memcpy(word, parser->at, length);
    word[length] = '\0';
    parser->at += length;
    return true;
}

static bool parse_binary(Parser *parser, int lowest_rank);
static bool parse_operand(Parser *parser);

// A register is read by its name, since two may share an address.
static bool parse_read(Parser *parser) {
    take(parser, "cpu:");
    const char *start = parser->at + strspn(parser->at, " \t");
    char word[WORD_LIMIT];
    parser->at = start;
    const RegisterInfo *info =
        take_word(parser, word) ? chip_register_named(parser->model, word) : NULL;
    if (info != NULL) {
        return emit(parser, OP_CHIP_REGISTER, info - parser->model->registers);
    }
    parser->at = start;
    return parse_operand(parser) && emit(parser, OP_READ, 0);
}

static bool parse_term(Parser *parser) {
    if (take(parser, "(")) {
        return parse_binary(parser, 1) &&
               (take(parser, ")") || error_input(parser->error, "a \")\" is missing"));
    }
    if (take(parser, "@")) {
        return parse_read(parser);
    }
    if (take(parser, "!")) {
        return parse_operand(parser) && emit(parser, OP_NOT, 0);
    }
    if (take(parser, "-")) {
        return parse_operand(parser) && emit(parser, OP_NEGATE, 0);
    }
    char word[WORD_LIMIT];
    const bool is_decimal = take(parser, "+");
    if (!take_word(parser, word)) {
        return false;
    }
    if (is_decimal) {
        return emit_integer(parser, "", word);
    }
    return is_digit(*word) || *word == '$' || *word == '%' ? parse_number(parser, word)
                                                           : parse_name(parser, word);
}

static bool parse_operand(Parser *parser) {
    if (++parser->nesting > EXPRESSION_NESTING_LIMIT) {
        return error_input(parser->error, "an expression may nest %d deep",
                           EXPRESSION_NESTING_LIMIT);
    }
    const bool is_parsed = parse_term(parser);
    parser->nesting--;
    return is_parsed;
}

static const Operator *next_operator(Parser *parser) {
    for (size_t i = 0; i < COUNT_OF(OPERATORS); i++) {
        if (next_is(parser, OPERATORS[i].sign)) {
            return &OPERATORS[i];
        }
    }
    return NULL;
}

static bool parse_binary(Parser *parser, int lowest_rank) {
    bool is_parsed = parse_operand(parser);
    for (const Operator *next;
         is_parsed && (next = next_operator(parser)) != NULL && next->rank >= lowest_rank;) {
        take(parser, next->sign);
        is_parsed = parse_binary(parser, next->rank + 1) && emit(parser, next->operation, 0);
    }
    return is_parsed;
}

bool expression_parse(const char *text, const ChipModel *model, const Firmware *firmware,
                      Expression *expression, Error *error) {
    Parser parser = {text, model, firmware, expression, 0, error};
    expression->count = 0;
    if (!parse_binary(&parser, 1)) {
        return false;
    }
    return *parser.at == '\0' || error_input(error, "cannot make sense of \"%.20s\"%s", parser.at,
                                             *parser.at == '=' ? "; compare with ==" : "");
}

// --- Values

static int64_t register_value(Chip *chip, const RegisterInfo *info) {
    const ChipOps *ops = chip->model->ops;
    return info->writable && !info->readable ? ops->written(chip, info)
                                             : ops->peek_register(chip, info);
}

static int64_t leaf_value(ExpressionTerm term, const ExpressionScope *scope) {
    const CpuState state = scope->chip->model->ops->cpu_state(scope->chip);
    switch (term.operation) {
    case OP_PC:
        return state.pc;
    case OP_CYCLES:
        return state.cycles;
    case OP_TIME:
        return scope->now;
    case OP_ACCESSED_VALUE:
        return scope->accessed_value;
    case OP_CPU_REGISTER:
        return state.registers[term.operand];
    case OP_CHIP_REGISTER:
        return register_value(scope->chip, &scope->chip->model->registers[term.operand]);
    default:
        return term.operand;
    }
}

static int64_t unary_value(Operation operation, int64_t value, Chip *chip) {
    if (operation == OP_READ) {
        return chip->model->ops->peek(chip, (uint32_t)value % chip->model->cpu->data_cells);
    }
    return operation == OP_NOT ? !value : (int64_t) - (uint64_t)value;
}

static int64_t binary_value(Operation operation, int64_t left, int64_t right) {
    const uint64_t a = (uint64_t)left, b = (uint64_t)right;
    const int64_t results[] = {
        [OP_EITHER] = left || right,
        [OP_BOTH] = left && right,
        [OP_EQUAL] = left == right,
        [OP_UNEQUAL] = left != right,
        [OP_AT_MOST] = left <= right,
        [OP_AT_LEAST] = left >= right,
        [OP_LESS] = left<right, [OP_GREATER] = left> right,
        [OP_OR] = left | right,
        [OP_XOR] = left ^ right,
        [OP_AND] = left & right,
        [OP_ADD] = (int64_t)(a + b),
        [OP_SUBTRACT] = (int64_t)(a - b),
        [OP_MULTIPLY] = (int64_t)(a * b),
        [OP_DIVIDE] = right == 0    ? 0
                      : right == -1 ? (int64_t)-a
                                    : left / right,
    };
    return results[operation];
}

int64_t expression_value(const Expression *expression, const ExpressionScope *scope) {
    int64_t stack[EXPRESSION_TERM_LIMIT + 2] = {0};
    size_t top = 1;
    for (size_t i = 0; i < expression->count; i++) {
        const ExpressionTerm term = expression->terms[i];
        if (term.operation < OP_READ) {
            stack[++top] = leaf_value(term, scope);
        } else if (term.operation < OP_EITHER) {
            stack[top] = unary_value(term.operation, stack[top], scope->chip);
        } else if (top > 0) {
            top--;
            stack[top] = binary_value(term.operation, stack[top], stack[top + 1]);
        }
    }
    return stack[top];
}

static bool has_operation(const Expression *expression, Operation first, Operation last) {
    for (size_t i = 0; i < expression->count; i++) {
        if (expression->terms[i].operation >= first && expression->terms[i].operation <= last) {
            return true;
        }
    }
    return false;
}

bool expression_is_constant(const Expression *expression) {
    return !has_operation(expression, OP_PC, OP_READ);
}

bool expression_uses_accessed_value(const Expression *expression) {
    return has_operation(expression, OP_ACCESSED_VALUE, OP_ACCESSED_VALUE);
}

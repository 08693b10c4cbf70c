// The debugger's expressions: `edid+8`, `x == 3 && @ticks > 0`, `time > 20ms`.
//
// Numbers are hex, as in the VICE monitor, or `+10` for decimal and `%101` for binary. A label or a
// peripheral register stands for its address, and `@` reads what is there.
#pragma once

#include "mcu/chip.h"

enum { EXPRESSION_TERM_LIMIT = 64, EXPRESSION_NESTING_LIMIT = 32 };

typedef struct {
    uint8_t operation;
    int64_t operand;
} ExpressionTerm;

// Plain data, in postfix order.
typedef struct {
    ExpressionTerm terms[EXPRESSION_TERM_LIMIT];
    size_t count;
} Expression;

typedef struct {
    Chip *chip;
    Picoseconds now;
    uint8_t accessed_value; // what `value` stands for
} ExpressionScope;

// `firmware` may be NULL.
bool expression_parse(const char *text, const ChipModel *model, const Firmware *firmware,
                      Expression *expression, Error *error);

// Changes nothing. Sums wrap, and a division by zero gives 0.
int64_t expression_value(const Expression *expression, const ExpressionScope *scope);

// True when it looks at nothing that can change.
bool expression_is_constant(const Expression *expression);
bool expression_uses_accessed_value(const Expression *expression);

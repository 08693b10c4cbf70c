// What the parts of the assembler share. It goes over the lines twice: first to give each its
// address, then to fill in the words. A function that fails leaves the cause in `error`.
#pragma once

#include "mcu/assembler/assembler.h"
#include "mcu/chips/nt6616.h"
#include "mcu/cpu/nt6610.h"

typedef struct {
    char text[ASSEMBLY_NAME_LIMIT + 1];
} Name;

// A place in the source, with what an expression there depends on.
typedef struct {
    const char *at;
    const char *scope; // the last label that is not local
    uint32_t address;  // of the line
} Cursor;

typedef struct Symbol Symbol;
struct Symbol {
    AssembledSymbol public;
    bool is_local, is_known, is_being_worked_out;
    Cursor definition; // a constant's expression
    size_t line;
    Symbol *next_in_bucket, *next_defined;
};

typedef enum {
    EVALUATE_SYNTAX, // only passes over the expression
    EVALUATE_KNOWN,  // fails at once on anything that has no value yet
    EVALUATE_FULLY,
} Evaluation;

enum { SYMBOL_BUCKETS = 1 << 14, NO_TABLE = 0x7FFFFFFF };

typedef struct {
    Arena *arena;
    Assembly *assembly;
    IncludeSource includes;
    size_t text_size, include_count, include_depth;
    const char *open_paths[ASSEMBLY_INCLUDE_DEPTH_LIMIT + 1];
    bool gave_up; // a limit was passed

    bool is_second_pass;
    size_t line;
    Cursor cursor;
    uint32_t address, next_variable;
    uint32_t table_start, table_end; // the end is NO_TABLE after a label
    uint32_t *owners;                // for each word, 1 + the line that gave it
    Evaluation evaluation;
    unsigned nesting;

    Symbol **buckets, *first_symbol, *last_symbol;
    Error error;
} Assembler;

#define refuse(assembler, ...) error_input(&(assembler)->error, __VA_ARGS__)

// --- scanner.c. Each skips blanks first.

bool scan_is_at_end(Cursor *cursor); // or at a comment
bool scan_is_at_name(Cursor *cursor);
bool scan_accept(Cursor *cursor, const char *token);
bool scan_expect(Assembler *assembler, const char *token);
bool scan_name(Assembler *assembler, Name *name);
bool scan_number(Assembler *assembler, int64_t *value); // or a character in single quotes
bool scan_text(Assembler *assembler, Bytes *text);      // in double quotes
bool refuse_unexpected(Assembler *assembler, const char *expected);

// --- symbols.c

Symbol *symbol_find(const Assembler *assembler, const char *name);
Symbol *symbol_define(Assembler *assembler, const char *name, SymbolKind kind);

// The name of a register, or of one of its bits.
bool symbol_built_in(const char *name, int64_t *value);
bool refuse_unknown_symbol(Assembler *assembler, const char *name);

// --- expression.c

#define VALUE_LIMIT INT64_C(0x7FFFFFFF)

bool read_expression(Assembler *assembler, int64_t *value);

// `what` names the operand in the error. Under EVALUATE_SYNTAX the value is `low`.
bool read_in_range(Assembler *assembler, const char *what, int64_t low, int64_t high,
                   int64_t *value);

// --- instructions.c and directives.c. Each reads the operands of the statement `name`.

bool read_instruction(Assembler *assembler, const char *name);
bool is_directive(const char *name);
bool read_directive(Assembler *assembler, const char *name);

// --- assembler.c

bool emit_word(Assembler *assembler, int64_t word);
bool include_file(Assembler *assembler, const char *name);

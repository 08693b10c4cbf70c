// The assembler for the NT6616. docs/assembler.md describes its language.
// It opens no file: the caller gives it the main text, and fetches each include.
#pragma once

#include "mcu/image/firmware.h"

enum {
    ASSEMBLY_TEXT_LIMIT = 16 << 20, // bytes, with every include
    ASSEMBLY_LINE_LIMIT = 250000,
    ASSEMBLY_LINE_LENGTH_LIMIT = 10000,
    ASSEMBLY_INCLUDE_LIMIT = 1000,
    ASSEMBLY_INCLUDE_DEPTH_LIMIT = 16,
    ASSEMBLY_NESTING_LIMIT = 200, // brackets, signs and constants that rest on later ones
    ASSEMBLY_NAME_LIMIT = 80,
    ASSEMBLY_ERROR_LIMIT = 20,
};

typedef struct {
    const char *path, *text;
} SourceFile;

typedef struct {
    void *context;
    // Fetches `name`, which the file `from` includes. The result lives as long as the assembly.
    bool (*fetch)(void *context, const char *from, const char *name, SourceFile *file,
                  Error *error);
} IncludeSource;

typedef struct {
    const char *path, *text;
    uint32_t number;
    uint32_t address, word_count; // of what it puts in the image
} SourceLine;

typedef enum { SYMBOL_CODE, SYMBOL_DATA, SYMBOL_CONSTANT } SymbolKind;

typedef struct {
    const char *name;
    SymbolKind kind; // a constant that an instruction uses as a RAM address counts as data
    int64_t value;
} AssembledSymbol;

typedef struct {
    uint8_t *image; // from word 0 to the last one given, high byte first, with NOP in the gaps
    size_t image_size;
    size_t word_count; // without the gaps
    SourceLine *lines; // with those of each include after its directive
    size_t line_count;
    AssembledSymbol *symbols; // as defined, without local labels
    size_t symbol_count;
    Error errors[ASSEMBLY_ERROR_LIMIT]; // "clock.s: line 12: ..."
    size_t error_count;
} Assembly;

// It has succeeded when there are no errors.
Assembly *assemble(Arena *arena, SourceFile main, IncludeSource includes);

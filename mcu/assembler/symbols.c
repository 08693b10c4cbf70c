#include "mcu/assembler/state.h"

#include "waveforms/base/names.h"

#include <string.h>

enum { SUGGESTION_LIMIT = 5000 }; // names to compare with a misspelt one

// A local label is kept under its scope's name and its own: "main@loop".
typedef struct {
    char text[2 * ASSEMBLY_NAME_LIMIT + 1];
} FullName;

static FullName full_name(const Assembler *assembler, const char *name) {
    FullName full;
    snprintf(full.text, sizeof full.text, "%s%s", name[0] == '@' ? assembler->cursor.scope : "",
             name);
    return full;
}

static Symbol **bucket_of(const Assembler *assembler, const char *name) {
    uint32_t hash = 2166136261U; // FNV-1a
    for (; *name != '\0'; name++) {
        hash = (hash ^ (uint8_t)*name) * 16777619U;
    }
    return &assembler->buckets[(hash ^ hash >> 16) % SYMBOL_BUCKETS];
}

Symbol *symbol_find(const Assembler *assembler, const char *name) {
    const FullName full = full_name(assembler, name);
    Symbol *symbol = *bucket_of(assembler, full.text);
    while (symbol != NULL && strcmp(symbol->public.name, full.text) != 0) {
        symbol = symbol->next_in_bucket;
    }
    return symbol;
}

Symbol *symbol_define(Assembler *assembler, const char *name, SymbolKind kind) {
    const Symbol *earlier = symbol_find(assembler, name);
    if (earlier != NULL) {
        const SourceLine *line = &assembler->assembly->lines[earlier->line];
        error_set(&assembler->error, ERROR_INPUT, "\"%s\" is already defined, in line %u of %s",
                  name, line->number, line->path);
        return NULL;
    }
    Symbol *symbol = ARENA_NEW(assembler->arena, Symbol, 1);
    const char *full = arena_format(assembler->arena, "%s", full_name(assembler, name).text);
    Symbol **bucket = bucket_of(assembler, full);
    *symbol = (Symbol){.public = {.name = full, .kind = kind},
                       .is_local = name[0] == '@',
                       .is_known = kind != SYMBOL_CONSTANT,
                       .line = assembler->line,
                       .next_in_bucket = *bucket};
    *bucket = symbol;
    *(assembler->last_symbol != NULL ? &assembler->last_symbol->next_defined
                                     : &assembler->first_symbol) = symbol;
    assembler->last_symbol = symbol;
    return symbol;
}

bool symbol_built_in(const char *name, int64_t *value) {
    const RegisterInfo *end = CHIP_NT6616.registers + CHIP_NT6616.register_count;
    for (const RegisterInfo *info = CHIP_NT6616.registers; info < end; info++) {
        if (names_equal(name, info->name)) {
            *value = info->address;
            return true;
        }
        const char *const *bits = info->writable ? info->write_bits : info->read_bits;
        for (size_t i = 0; i < COUNT_OF(info->write_bits); i++) {
            if (bits[i] != NULL && names_equal(name, bits[i])) {
                *value = 0x80 >> i;
                return true;
            }
        }
    }
    return false;
}

bool refuse_unknown_symbol(Assembler *assembler, const char *name) {
    if (!assembler->is_second_pass) {
        return refuse(assembler,
                      "\"%s\" must be defined above this line, which places what follows", name);
    }
    if (name[0] == '@') {
        return refuse(assembler, "there is no \"%s\" between the label \"%s\" and the next", name,
                      assembler->cursor.scope);
    }
    Arena scratch = {0};
    const char **names = NULL;
    size_t count = 0;
    for (const Symbol *one = assembler->first_symbol; one != NULL && count < SUGGESTION_LIMIT;
         one = one->next_defined) {
        ARENA_APPEND(&scratch, names, count, one->public.name);
    }
    for (size_t i = 0; i < CHIP_NT6616.register_count; i++) {
        ARENA_APPEND(&scratch, names, count, CHIP_NT6616.registers[i].name);
    }
    const char *nearest = names_nearest(name, names, count);
    arena_release(&scratch);
    return nearest != NULL
               ? refuse(assembler, "unknown name \"%s\"; did you mean \"%s\"?", name, nearest)
               : refuse(assembler, "unknown name \"%s\"", name);
}

// Lines, labels, constants and the two passes.
#include "mcu/assembler/state.h"

#include "waveforms/base/names.h"

#include <string.h>

static SourceLine *current_line(const Assembler *assembler) {
    return &assembler->assembly->lines[assembler->line];
}

bool emit_word(Assembler *assembler, int64_t word) {
    Assembly *assembly = assembler->assembly;
    const size_t address = assembler->address;
    if (address >= NT6616_ROM_WORDS) {
        return refuse(assembler, "the program runs past the end of the ROM at $%04X",
                      NT6616_ROM_WORDS - 1);
    }
    assembler->address++;
    if (assembler->is_second_pass) {
        assembly->image[2 * address] = (uint8_t)((uint64_t)word >> 8);
        assembly->image[2 * address + 1] = (uint8_t)word;
        return true;
    }
    if (assembler->owners[address] != 0) {
        const SourceLine *owner = &assembly->lines[assembler->owners[address] - 1];
        return refuse(assembler, "$%04zX already holds a word, from line %u of %s", address,
                      owner->number, owner->path);
    }
    assembler->owners[address] = (uint32_t)assembler->line + 1;
    current_line(assembler)->word_count++;
    assembly->word_count++;
    if (assembly->image_size < 2 * address + 2) {
        assembly->image_size = 2 * address + 2;
    }
    return true;
}

static bool place_label(Assembler *assembler, const char *name) {
    Symbol *symbol = assembler->is_second_pass ? symbol_find(assembler, name)
                                               : symbol_define(assembler, name, SYMBOL_CODE);
    if (symbol == NULL) {
        return false;
    }
    if (!assembler->is_second_pass) {
        symbol->public.value = assembler->address;
    }
    if (!symbol->is_local) {
        assembler->cursor.scope = symbol->public.name;
    }
    assembler->table_end = NO_TABLE;
    return true;
}

// One that rests on later names is worked out when it is first needed.
static bool read_constant(Assembler *assembler, const char *name) {
    Symbol *symbol = assembler->is_second_pass ? symbol_find(assembler, name)
                                               : symbol_define(assembler, name, SYMBOL_CONSTANT);
    if (symbol == NULL) {
        return false;
    }
    int64_t value = 0;
    symbol->definition = assembler->cursor;
    if (!assembler->is_second_pass) {
        assembler->evaluation = EVALUATE_KNOWN;
        symbol->is_known = read_expression(assembler, &symbol->public.value);
        assembler->evaluation = EVALUATE_SYNTAX;
        assembler->cursor = symbol->definition;
        return read_expression(assembler, &value);
    }
    const bool is_read = read_expression(assembler, &value);
    symbol->public.value = value;
    symbol->is_known = true; // even after an error, which its users need not repeat
    return is_read;
}

static bool accept_definition(Assembler *assembler) {
    const Cursor start = assembler->cursor;
    Name word;
    if (scan_accept(&assembler->cursor, "=") ||
        (scan_is_at_name(&assembler->cursor) && scan_name(assembler, &word) &&
         names_equal(word.text + (word.text[0] == '.'), "equ"))) {
        return true;
    }
    assembler->cursor = start;
    return false;
}

static bool read_statement(Assembler *assembler) {
    Cursor *cursor = &assembler->cursor;
    if (strlen(cursor->at) > ASSEMBLY_LINE_LENGTH_LIMIT) {
        return refuse(assembler, "the line is longer than the limit of %d bytes",
                      ASSEMBLY_LINE_LENGTH_LIMIT);
    }
    while (!scan_is_at_end(cursor)) {
        Name name;
        if (!scan_is_at_name(cursor)) {
            return refuse_unexpected(assembler, "a label, an instruction or a directive");
        }
        if (!scan_name(assembler, &name)) {
            return false;
        }
        if (scan_accept(cursor, ":")) {
            if (!place_label(assembler, name.text)) {
                return false;
            }
        } else if (accept_definition(assembler)) {
            return read_constant(assembler, name.text);
        } else {
            return (is_directive(name.text) ? read_directive : read_instruction)(assembler,
                                                                                 name.text);
        }
    }
    return true;
}

static void keep_error(Assembler *assembler) {
    Assembly *assembly = assembler->assembly;
    if (assembly->error_count < ASSEMBLY_ERROR_LIMIT) {
        assembly->errors[assembly->error_count++] = assembler->error;
    }
    assembler->gave_up |= assembly->error_count == ASSEMBLY_ERROR_LIMIT;
}

static void read_line(Assembler *assembler, size_t index) {
    assembler->line = index;
    SourceLine *line = current_line(assembler);
    if (assembler->is_second_pass) {
        assembler->address = line->address;
    }
    assembler->cursor.at = line->text;
    assembler->cursor.address = line->address = assembler->address;
    if (!read_statement(assembler) || !(scan_is_at_end(&assembler->cursor) ||
                                        refuse_unexpected(assembler, "the end of the line"))) {
        line = &assembler->assembly->lines[index]; // an include may have moved it
        error_prefix(&assembler->error, "%s: line %u", line->path, line->number);
        keep_error(assembler);
    }
}

static bool give_up(Assembler *assembler, const char *what, int limit) {
    assembler->gave_up = true;
    return refuse(assembler, "the source has more than the limit of %d %s", limit, what);
}

static bool read_file(Assembler *assembler, SourceFile file) {
    Assembly *assembly = assembler->assembly;
    const size_t size = strlen(file.text);
    assembler->text_size += size;
    if (assembler->text_size > ASSEMBLY_TEXT_LIMIT) {
        return give_up(assembler, "bytes", ASSEMBLY_TEXT_LIMIT);
    }
    char *rest = arena_copy(assembler->arena, file.text, size + 1, 1);
    SourceLine line = {.path = file.path};
    while (!assembler->gave_up && (line.text = text_next_line(&rest)) != NULL) {
        if (assembly->line_count == ASSEMBLY_LINE_LIMIT) {
            return give_up(assembler, "lines", ASSEMBLY_LINE_LIMIT);
        }
        line.number++;
        ARENA_APPEND(assembler->arena, assembly->lines, assembly->line_count, line);
        read_line(assembler, assembly->line_count - 1);
    }
    return true;
}

bool include_file(Assembler *assembler, const char *name) {
    if (++assembler->include_count > ASSEMBLY_INCLUDE_LIMIT) {
        return give_up(assembler, "includes", ASSEMBLY_INCLUDE_LIMIT);
    }
    const IncludeSource *source = &assembler->includes;
    SourceFile file;
    if (!source->fetch(source->context, current_line(assembler)->path, name, &file,
                       &assembler->error)) {
        return false;
    }
    bool is_open = false;
    for (size_t i = 0; i <= assembler->include_depth; i++) {
        is_open |= strcmp(file.path, assembler->open_paths[i]) == 0;
    }
    if (is_open) {
        return refuse(assembler, "%s includes itself", file.path);
    }
    if (assembler->include_depth == ASSEMBLY_INCLUDE_DEPTH_LIMIT) {
        return give_up(assembler, "includes within each other", ASSEMBLY_INCLUDE_DEPTH_LIMIT);
    }
    assembler->open_paths[++assembler->include_depth] = file.path;
    const bool is_read = read_file(assembler, file);
    assembler->include_depth--;
    assembler->cursor.at = "";
    return is_read;
}

static void run_second_pass(Assembler *assembler) {
    assembler->is_second_pass = true;
    assembler->evaluation = EVALUATE_FULLY;
    assembler->cursor.scope = "";
    assembler->table_end = NO_TABLE;
    for (size_t i = 0; i < assembler->assembly->line_count && !assembler->gave_up; i++) {
        read_line(assembler, i);
    }
}

Assembly *assemble(Arena *arena, SourceFile main, IncludeSource includes) {
    Assembly *assembly = ARENA_NEW(arena, Assembly, 1);
    assembly->image = ARENA_NEW(arena, uint8_t, 2 * NT6616_ROM_WORDS);
    memset(assembly->image, 0xFF, 2 * NT6616_ROM_WORDS);
    Assembler assembler = {.arena = arena,
                           .assembly = assembly,
                           .includes = includes,
                           .open_paths = {main.path},
                           .cursor.scope = "",
                           .next_variable = NT6610_FIRST_RAM,
                           .table_end = NO_TABLE,
                           .owners = ARENA_NEW(arena, uint32_t, NT6616_ROM_WORDS),
                           .buckets = ARENA_NEW(arena, Symbol *, SYMBOL_BUCKETS)};
    if (!read_file(&assembler, main) ||
        !(assembly->error_count > 0 || assembly->word_count > 0 ||
          refuse(&assembler, "there is no instruction and no data in it"))) {
        error_prefix(&assembler.error, "%s", main.path);
        keep_error(&assembler);
    }
    if (assembly->error_count == 0) {
        run_second_pass(&assembler);
    }
    for (const Symbol *one = assembler.first_symbol; one != NULL; one = one->next_defined) {
        if (!one->is_local) {
            ARENA_APPEND(arena, assembly->symbols, assembly->symbol_count, one->public);
        }
    }
    return assembly;
}

#include "cosim/cli/asm/asm_files.h"

#include "waveforms/base/path.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    Arena *arena;
    Outputs *outputs;
} Fetcher;

static bool fetch(void *context, const char *from, const char *name, SourceFile *file,
                  Error *error) {
    const Fetcher *fetcher = context;
    file->path = path_beside(fetcher->arena, from, name);
    outputs_protect(fetcher->outputs, file->path);
    file->text = text_read(fetcher->arena, file->path, ASSEMBLY_TEXT_LIMIT, error);
    return file->text != NULL;
}

Assembly *asm_read(Arena *arena, const char *path, Outputs *outputs, Error *error) {
    Fetcher fetcher = {arena, outputs};
    SourceFile main;
    return fetch(&fetcher, "", path, &main, error)
               ? assemble(arena, main, (IncludeSource){&fetcher, fetch})
               : NULL;
}

static void write_image(FILE *stream, const Assembly *assembly) {
    fwrite(assembly->image, 1, assembly->image_size, stream);
}

static void write_labels(FILE *stream, const Assembly *assembly) {
    for (size_t i = 0; i < assembly->symbol_count; i++) {
        const AssembledSymbol *symbol = &assembly->symbols[i];
        if (symbol->kind != SYMBOL_CONSTANT) {
            fprintf(stream, "al %s:%04" PRIX64 " .%s\n", symbol->kind == SYMBOL_DATA ? "D" : "C",
                    symbol->value, symbol->name);
        }
    }
}

static void list_word(FILE *stream, const Assembly *assembly, uint32_t address) {
    const uint8_t *word = &assembly->image[2 * (size_t)address];
    fprintf(stream, "%04X  %02X%02X", address, word[0], word[1]);
}

static void list_line(FILE *stream, const Assembly *assembly, const SourceLine *line) {
    if (line->word_count > 0) {
        list_word(stream, assembly, line->address);
    } else {
        fprintf(stream, "%10s", "");
    }
    fprintf(stream, " %6u%s%s\n", line->number, line->text[0] != '\0' ? "  " : "", line->text);
    for (uint32_t i = 1; i < line->word_count; i++) {
        list_word(stream, assembly, line->address + i);
        fputc('\n', stream);
    }
}

static void write_listing(FILE *stream, const Assembly *assembly) {
    static const char *const KINDS[] = {
        [SYMBOL_CODE] = "code", [SYMBOL_DATA] = "data", [SYMBOL_CONSTANT] = "constant"};
    for (size_t i = 0; i < assembly->line_count; i++) {
        const SourceLine *line = &assembly->lines[i];
        if (i == 0 || line->path != line[-1].path) {
            fprintf(stream, "%s%s:\n", i > 0 ? "\n" : "", line->path);
        }
        list_line(stream, assembly, line);
    }
    fputs(assembly->symbol_count > 0 ? "\nSymbols:\n" : "", stream);
    for (size_t i = 0; i < assembly->symbol_count; i++) {
        const AssembledSymbol *symbol = &assembly->symbols[i];
        fprintf(stream, "%s%04" PRIX64 "  %-8s  %s\n", symbol->value < 0 ? "-" : "",
                imaxabs(symbol->value), KINDS[symbol->kind], symbol->name);
    }
}

bool asm_write(const Assembly *assembly, AsmPaths paths, Outputs *outputs, Error *error) {
    const struct {
        const char *path;
        void (*write)(FILE *stream, const Assembly *assembly);
    } files[] = {
        {paths.image, write_image}, {paths.labels, write_labels}, {paths.listing, write_listing}};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        if (files[i].path == NULL) {
            continue;
        }
        FILE *stream = outputs_open(outputs, files[i].path, error);
        if (stream == NULL) {
            return false;
        }
        files[i].write(stream, assembly);
    }
    return outputs_commit(outputs, error);
}

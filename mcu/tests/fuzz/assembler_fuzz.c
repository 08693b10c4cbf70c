// Any text gives errors, or an image whose every word is accounted for.
// Each include gets the part after the text's first form feed, so includes nest and repeat.
#include "mcu/assembler/assembler.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

static bool fetch(void *text, const char *from, const char *name, SourceFile *file, Error *error) {
    (void)from;
    *file = (SourceFile){name, text};
    return text != NULL || error_input(error, "no such file");
}

static bool is_sound(const Assembly *assembly) {
    if (assembly->error_count > 0) {
        return assembly->errors[0].kind == ERROR_INPUT;
    }
    size_t words = 0;
    for (size_t i = 0; i < assembly->line_count; i++) {
        const SourceLine *line = &assembly->lines[i];
        words += line->word_count;
        if (line->word_count > 0 && line->address + line->word_count > assembly->image_size / 2) {
            return false;
        }
    }
    return words == assembly->word_count && words > 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Error error;
    char *text = text_decode(&arena, (Bytes){data, size}, &error);
    char *included = text != NULL ? strchr(text, '\f') : NULL;
    if (included != NULL) {
        *included++ = '\0';
    }
    if (text != NULL && !is_sound(assemble(&arena, (SourceFile){"main.s", text},
                                           (IncludeSource){included, fetch}))) {
        abort();
    }
    arena_release(&arena);
    return 0;
}

#include "waveforms/base/text.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

// The stream gives the lines of the whole text, or fails as it does.
static bool stream_agrees(FILE *file, char *text) {
    TextStream *stream = text_stream_create(file);
    TextLine line;
    Error error;
    bool same = true, ok = true;
    do {
        ok = text_stream_next(stream, &line, &error);
        const char *expected = text_next_line(&text);
        if (ok && text != NULL) {
            same = expected == NULL ? line.text == NULL
                                    : line.text != NULL && strcmp(line.text, expected) == 0;
        }
    } while (ok && same && line.text != NULL);
    text_stream_destroy(stream);
    return same && ok == (text != NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0) {
        return 0;
    }
    Arena arena = {0};
    Error error;
    char *text = text_decode(&arena, (Bytes){data, size}, &error);
    if (text != NULL) {
        const char *again = text_decode(&arena, (Bytes){(uint8_t *)text, strlen(text)}, &error);
        if (again == NULL || strcmp(again, text) != 0) {
            abort();
        }
    }
    FILE *file = fmemopen(arena_copy(&arena, data, size, 1), size, "rb");
    if (!stream_agrees(file, text)) {
        abort();
    }
    fclose(file);
    arena_release(&arena);
    return 0;
}

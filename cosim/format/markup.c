#include "cosim/format/markup.h"

#include "waveforms/base/utf8.h"

#include <string.h>

void markup_write_text(FILE *stream, const char *text) {
    while (*text != '\0') {
        const Utf8Character character = utf8_decode(text);
        if (strchr("&<>\"'\n\t", *text) != NULL) {
            fprintf(stream, "&#%d;", *text);
        } else if (character.code < ' ' || character.code == UTF8_INVALID ||
                   character.code == 0xFFFE || character.code == 0xFFFF) {
            fputc('?', stream);
        } else {
            fwrite(text, 1, character.length, stream);
        }
        text += character.length;
    }
}

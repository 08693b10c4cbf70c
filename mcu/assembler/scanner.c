#include "mcu/assembler/state.h"

#include "waveforms/base/ascii.h"
#include "waveforms/base/names.h"
#include "waveforms/base/utf8.h"

#include <string.h>

#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_"
static const char NAME_START[] = LETTERS ".@", NAME_REST[] = LETTERS "0123456789";

static char peek(Cursor *cursor) {
    static const char NO_BREAK_SPACE[] = "\xC2\xA0"; // comes along with text from a web page
    for (;;) {
        cursor->at += strspn(cursor->at, " \t\f");
        if (strncmp(cursor->at, NO_BREAK_SPACE, 2) != 0) {
            return *cursor->at;
        }
        cursor->at += 2;
    }
}

bool scan_is_at_end(Cursor *cursor) {
    const char next = peek(cursor);
    return next == '\0' || next == ';';
}

bool scan_is_at_name(Cursor *cursor) {
    return !scan_is_at_end(cursor) && strchr(NAME_START, *cursor->at) != NULL;
}

bool scan_accept(Cursor *cursor, const char *token) {
    const bool is_there =
        peek(cursor) == token[0] && strncmp(cursor->at, token, strlen(token)) == 0;
    cursor->at += is_there ? strlen(token) : 0;
    return is_there;
}

bool refuse_unexpected(Assembler *assembler, const char *expected) {
    if (scan_is_at_end(&assembler->cursor)) {
        return refuse(assembler, "expected %s, but the line ends", expected);
    }
    const char *at = assembler->cursor.at;
    size_t length = strcspn(at, " \t");
    for (length = length < 40 ? length : 40; length > 0 && utf8_continues(at[length]);) {
        length--; // back to the start of a character
    }
    return refuse(assembler, "expected %s, not \"%.*s\"", expected, (int)length, at);
}

bool scan_expect(Assembler *assembler, const char *token) {
    char quoted[8];
    snprintf(quoted, sizeof quoted, "\"%s\"", token);
    return scan_accept(&assembler->cursor, token) || refuse_unexpected(assembler, quoted);
}

bool scan_name(Assembler *assembler, Name *name) {
    Cursor *cursor = &assembler->cursor;
    name->text[0] = '\0';
    if (!scan_is_at_name(cursor)) {
        return refuse_unexpected(assembler, "a name");
    }
    const size_t length = 1 + strspn(cursor->at + 1, NAME_REST);
    if (length > ASSEMBLY_NAME_LIMIT) {
        return refuse(assembler, "the name \"%.20s...\" is longer than the limit of %d characters",
                      cursor->at, ASSEMBLY_NAME_LIMIT);
    }
    memcpy(name->text, cursor->at, length);
    name->text[length] = '\0';
    cursor->at += length;
    return true;
}

static bool scan_character(Assembler *assembler, int64_t *value) {
    const char *at = assembler->cursor.at;
    if (at[1] < ' ' || at[1] > '~' || at[2] != '\'') {
        return refuse(assembler, "single quotes hold one ASCII character, as in 'A'");
    }
    *value = (unsigned char)at[1];
    assembler->cursor.at += 3;
    return true;
}

// Narrows [*digits, *end) to the digits alone.
static unsigned take_base(const char **digits, const char **end) {
    const char first = **digits, last = (*end)[-1];
    if (first == '$' || first == '%') {
        ++*digits;
        return first == '$' ? 16 : 2;
    }
    if (last == 'h' || last == 'H') {
        --*end;
        return 16;
    }
    if (*end - *digits > 2 &&
        (names_start_with(*digits, "0x") || names_start_with(*digits, "0b"))) {
        *digits += 2;
        return names_start_with(*digits - 1, "x") ? 16 : 2;
    }
    *end -= last == 'b' || last == 'B';
    return last == 'b' || last == 'B' ? 2 : 10;
}

bool scan_number(Assembler *assembler, int64_t *value) {
    const char first = peek(&assembler->cursor);
    if (first == '\'') {
        return scan_character(assembler, value);
    }
    if (first == '\0' || strchr("0123456789$%", first) == NULL) {
        return refuse_unexpected(assembler, "a value");
    }
    const char *start = assembler->cursor.at, *digit = start;
    const char *end = assembler->cursor.at = start + 1 + strspn(start + 1, NAME_REST);
    const int shown = end - start < 40 ? (int)(end - start) : 40;
    const unsigned base = take_base(&digit, &end);
    bool is_number = digit < end && hex_digit_span(digit) >= (size_t)(end - digit);
    for (*value = 0; is_number && digit < end && *value <= VALUE_LIMIT; digit++) {
        is_number = hex_digit_value(*digit) < base;
        *value = *value * base + hex_digit_value(*digit);
    }
    if (!is_number) {
        return refuse(assembler, "\"%.*s\" is no number; write 26, $1A, 0x1A, 1Ah or %%11010",
                      shown, start);
    }
    return *value <= VALUE_LIMIT ||
           refuse(assembler, "%.*s is beyond the limit of $7FFFFFFF", shown, start);
}

bool scan_text(Assembler *assembler, Bytes *text) {
    Cursor *cursor = &assembler->cursor;
    if (!scan_accept(cursor, "\"")) {
        return refuse_unexpected(assembler, "text in double quotes");
    }
    *text = (Bytes){(const uint8_t *)cursor->at, strcspn(cursor->at, "\"")};
    cursor->at += text->size;
    return scan_accept(cursor, "\"") || refuse(assembler, "the text has no closing quote");
}

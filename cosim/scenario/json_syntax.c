#include "cosim/scenario/json_syntax.h"

#include "cosim/scenario/json.h"
#include "waveforms/base/ascii.h"
#include "waveforms/base/utf8.h"

#include <stdlib.h>
#include <string.h>

enum { NUMBER_LENGTH_LIMIT = 60 }; // cJSON reads no more than 63 characters of one

typedef struct {
    const char *start;
    char *at;
    size_t value_count;
    Error *error;
} Scanner;

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static void prefix_position(const Scanner *scanner, const char *where) {
    size_t line = 1, column = 1;
    for (const char *at = scanner->start; at < where; at++) {
        line += *at == '\n';
        column = *at == '\n' ? 1 : column + !utf8_continues(*at);
    }
    error_prefix(scanner->error, "line %zu, column %zu", line, column);
}

#define fail_at(scanner, where, ...)                                                               \
    (error_set((scanner)->error, ERROR_INPUT, __VA_ARGS__), prefix_position(scanner, where), false)

// The length of the token at `text`, for quoting it.
static int token_length(const char *text) {
    size_t length = strcspn(text, " \t\r\n,:{}[]");
    length = length == 0 ? 1 : length > 40 ? 40 : length;
    while (utf8_continues(text[length])) {
        length++;
    }
    return (int)length;
}

static bool unexpected(const Scanner *scanner, const char *expected) {
    const char *at = scanner->at;
    if (*at == '\0') {
        return fail_at(scanner, at, "the text ends where %s should follow", expected);
    }
    if (*at == '\'' || starts_with(at, "“") || starts_with(at, "”") || starts_with(at, "„")) {
        return fail_at(scanner, at, "JSON needs straight double quotes (\"), not those of %.*s",
                       token_length(at), at);
    }
    return fail_at(scanner, at, "expected %s, not '%.*s'%s", expected, token_length(at), at,
                   *at == '#' ? " (a comment starts with //)" : "");
}

static void blank(Scanner *scanner, size_t length) {
    for (; length > 0; length--, scanner->at++) {
        if (*scanner->at != '\n') {
            *scanner->at = ' ';
        }
    }
}

static bool skip_space(Scanner *scanner) {
    for (;;) {
        scanner->at += strspn(scanner->at, " \t\r\n");
        const char *at = scanner->at;
        if (at[0] == '/' && at[1] == '/') {
            blank(scanner, strcspn(at, "\r\n"));
        } else if (at[0] == '/' && at[1] == '*') {
            const char *end = at + 2;
            while (*end != '\0' && (end[0] != '*' || end[1] != '/')) {
                end++;
            }
            if (*end == '\0') {
                return fail_at(scanner, at, "this comment is never closed");
            }
            blank(scanner, (size_t)(end + 2 - at));
        } else if (at[0] == '\xC2' && at[1] == '\xA0') {
            blank(scanner, 2); // a no-break space, as pasted from a web page
        } else {
            return true;
        }
    }
}

// The code of a \uXXXX escape, or -1.
static long unicode_escape(const char *at) {
    char digits[5] = {0};
    if (at[0] != '\\' || at[1] != 'u') {
        return -1;
    }
    memcpy(digits, at + 2, strnlen(at + 2, 4));
    return hex_digit_span(digits) == 4 ? strtol(digits, NULL, 16) : -1;
}

static bool scan_escape(Scanner *scanner) {
    const char *at = scanner->at;
    if (at[1] != '\0' && strchr("\"\\/bfnrt", at[1]) != NULL) {
        scanner->at += 2;
        return true;
    }
    const long code = unicode_escape(at);
    if (code < 0 && (signed char)at[-1] < 0) {
        return fail_at(scanner, at,
                       "a backslash must be written \\\\; if this one is half of a Shift-JIS, GBK "
                       "or Big5 character, save the file as UTF-8");
    }
    if (code < 0) {
        return fail_at(scanner, at, "a backslash must be written \\\\ (in a path, use /)");
    }
    const bool is_pair =
        code >> 10 == 0xD800 >> 10 && unicode_escape(at + 6) / 1024 == 0xDC00 >> 10;
    if (code == 0 || (code >> 11 == 0xD800 >> 11 && !is_pair)) {
        return fail_at(scanner, at, "%.6s is not a character", at);
    }
    scanner->at += is_pair ? 12 : 6;
    return true;
}

static bool scan_string(Scanner *scanner) {
    const char *opening = scanner->at++;
    while (*scanner->at != '"') {
        const char letter = *scanner->at;
        if (letter == '\0' || letter == '\n' || letter == '\r') {
            return fail_at(scanner, opening, "this text has no closing quote");
        }
        if (letter != '\\') {
            scanner->at++;
        } else if (!scan_escape(scanner)) {
            return false;
        }
    }
    scanner->at++;
    return true;
}

static bool is_number(const char *at, const char *end) {
    at += *at == '-';
    size_t digits = digit_span(at);
    if (digits == 0 || (digits > 1 && *at == '0')) {
        return false;
    }
    at += digits;
    if (*at == '.') {
        digits = digit_span(++at);
        at += digits;
    }
    if (digits > 0 && (*at == 'e' || *at == 'E')) {
        at += at[1] == '+' || at[1] == '-' ? 2 : 1;
        digits = digit_span(at);
        at += digits;
    }
    return digits > 0 && at == end;
}

static bool scan_bare_word(Scanner *scanner) {
    const char *at = scanner->at;
    const size_t length = strcspn(at, " \t\r\n,:{}[]\"/");
    const bool is_literal = (length == 4 && (starts_with(at, "true") || starts_with(at, "null"))) ||
                            (length == 5 && starts_with(at, "false"));
    if (is_literal || is_number(at, at + length)) {
        scanner->at += length;
        return length <= NUMBER_LENGTH_LIMIT || fail_at(scanner, at, "this number is too long");
    }
    if (length == 0 || *at == '\'' || *at == '#' || (unsigned char)*at >= 0x80) {
        return unexpected(scanner, "a value");
    }
    return fail_at(scanner, at, "%.*s is not a JSON number; text needs quotes: \"%.*s\"",
                   token_length(at), at, token_length(at), at);
}

static bool scan_key(Scanner *scanner) {
    const char *at = scanner->at;
    if (at[-1] == ',' && is_digit(*at)) {
        return fail_at(scanner, at, "a number with a decimal comma needs quotes, as in \"4,7\"");
    }
    if (*at != '"') {
        return unexpected(scanner, "a key in double quotes");
    }
    if (!scan_string(scanner) || !skip_space(scanner)) {
        return false;
    }
    if (*scanner->at != ':') {
        return unexpected(scanner, "':' after the key");
    }
    scanner->at++;
    return true;
}

static bool scan_value(Scanner *scanner, int depth);

static bool scan_container(Scanner *scanner, int depth) {
    if (depth >= JSON_DEPTH_LIMIT) {
        return fail_at(scanner, scanner->at, "nested deeper than the limit of %d levels",
                       JSON_DEPTH_LIMIT);
    }
    const char closing = *scanner->at++ == '{' ? '}' : ']';
    if (!skip_space(scanner)) {
        return false;
    }
    for (size_t count = 0; *scanner->at != closing; count++) {
        if (closing == '}' && count == JSON_KEY_LIMIT) {
            return fail_at(scanner, scanner->at, "more than the limit of %d keys in one object",
                           JSON_KEY_LIMIT);
        }
        if ((closing == '}' && !scan_key(scanner)) || !scan_value(scanner, depth + 1)) {
            return false;
        }
        if (*scanner->at == ',') {
            char *comma = scanner->at++;
            if (!skip_space(scanner)) {
                return false;
            }
            *comma = *scanner->at == closing ? ' ' : ',';
        } else if (*scanner->at != closing) {
            return unexpected(scanner, closing == '}' ? "',' or '}'" : "',' or ']'");
        }
    }
    scanner->at++;
    return true;
}

// With the space on both sides.
static bool scan_value(Scanner *scanner, int depth) {
    if (!skip_space(scanner)) {
        return false;
    }
    if (++scanner->value_count > JSON_VALUE_LIMIT) {
        return fail_at(scanner, scanner->at, "more than the limit of %d values", JSON_VALUE_LIMIT);
    }
    const char first = *scanner->at;
    const bool scanned = first == '{' || first == '[' ? scan_container(scanner, depth)
                         : first == '"'               ? scan_string(scanner)
                                                      : scan_bare_word(scanner);
    return scanned && skip_space(scanner);
}

bool json_syntax_clean(char *text, Error *error) {
    Scanner scanner = {.start = text, .at = text, .error = error};
    if (!skip_space(&scanner)) {
        return false;
    }
    if (*scanner.at == '\0') {
        return error_input(error, "it is empty");
    }
    if (!scan_value(&scanner, 0)) {
        return false;
    }
    return *scanner.at == '\0' ||
           fail_at(&scanner, scanner.at, "'%.*s' comes after the end; is there a '}' too many?",
                   token_length(scanner.at), scanner.at);
}

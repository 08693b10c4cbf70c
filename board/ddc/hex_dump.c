#include "board/ddc/hex_dump.h"

#include "waveforms/base/ascii.h"

#include <string.h>

enum { SURE_RUN_BYTES = 8, OFFSET_DIGIT_LIMIT = 12 };

typedef struct {
    const char *digits; // NULL for a word that is not hex
    size_t width;
    bool is_marked; // by 0x, $, \x or h
    bool is_label;  // a colon or a bar follows
    const char *end;
} Token;

// Neighbouring tokens of one kind, from `from` on.
typedef struct {
    const char *from;
    size_t tokens, width;
    bool is_marked;
} Run;

typedef struct {
    Run run;
    Token offset; // the line's first token
    bool has_words;
} Row;

typedef struct {
    Arena *arena;
    HexDump dump;
    uint32_t line;
    size_t repeated;
    Token offset;    // of the last row, if it had one
    size_t row_size; // of the last row
    int radix;       // of the offsets, once two rows have shown it
    bool repeats;    // a "*" stands for copies of the last row
} Reader;

static bool is_word_character(char c) {
    return is_digit(c) || is_letter(c) || c == '_' || c == '.';
}

static bool next_token(const char **cursor, Token *token) {
    const char *start = *cursor;
    char before = ' ';
    while (*start != '\0' && !is_word_character(*start)) {
        before = *start++;
    }
    const char *end = start;
    while (is_word_character(*end)) {
        end++;
    }
    *cursor = end;
    if (end == start) {
        return false;
    }
    size_t prefix =
        start[0] == '0' && (start[1] | 0x20) == 'x' ? 2 : before == '\\' && *start == 'x';
    bool has_suffix = prefix == 0 && *start <= '9' && (end[-1] | 0x20) == 'h';
    const char *after = end + strspn(end, " \t");
    *token =
        (Token){.digits = start + prefix,
                .width = (size_t)(end - start) - prefix - has_suffix,
                .is_marked = prefix != 0 || has_suffix || before == '$',
                .is_label = *end == ':' || (*after == '|' && after[1] == ' ' && after <= end + 1),
                .end = end};
    if (has_suffix && token->width == 3 && *start == '0') {
        token->digits++; // 0FFh
        token->width--;
    }
    if (token->width == 0 || hex_digit_span(token->digits) < token->width) {
        token->digits = NULL;
    }
    return true;
}

// In digits; 0 for a token that cannot be data.
static size_t data_width(const Token *token) {
    if (token->digits == NULL || token->is_label) {
        return 0;
    }
    return token->is_marked && token->width == 1 ? 2 : token->width % 2 == 0 ? token->width : 0;
}

static size_t run_size(const Run *run) {
    return run->tokens * run->width / 2;
}

// The column of characters stands apart, and has one for each byte, perhaps between two bars.
static bool only_characters_follow(const Token *token, const char *line_end, const Run *run) {
    const char *next = token->end + strspn(token->end, " ");
    return run_size(run) >= SURE_RUN_BYTES && next - token->end >= 2 &&
           (size_t)(line_end - next) <= run_size(run) + 2;
}

static uint64_t token_value(const Token *token, int radix) {
    uint64_t value = 0;
    for (size_t i = 0; i < token->width && i < OFFSET_DIGIT_LIMIT; i++) {
        value = value * (uint64_t)radix + (uint64_t)hex_digit_value(token->digits[i]);
    }
    return value;
}

// An offset as wide as the data, with no colon, shows as one token too many.
static void drop_lookalike_offset(Row *row, const char *line) {
    size_t rest = run_size(&row->run) - row->run.width / 2;
    if (row->run.from == line && !row->run.is_marked && (rest == 8 || rest == 16 || rest == 32) &&
        row->run.width <= 4 && token_value(&row->offset, 16) % rest == 0) {
        row->run.from = row->offset.end;
        row->run.tokens--;
    }
}

static Row read_row(const char *line) {
    Row row = {0};
    Run run = {0};
    Token token;
    const char *line_end = line + strlen(line);
    for (const char *cursor = line, *from = line; next_token(&cursor, &token); from = cursor) {
        row.offset = from == line ? token : row.offset;
        row.has_words |= token.digits == NULL;
        size_t width = data_width(&token);
        if (width != run.width || token.is_marked != run.is_marked) {
            run = (Run){.from = from, .width = width, .is_marked = token.is_marked};
        }
        run.tokens++;
        row.run = run_size(&run) >= run_size(&row.run) ? run : row.run;
        if (only_characters_follow(&token, line_end, &run)) {
            break;
        }
    }
    if (row.offset.digits != NULL) {
        drop_lookalike_offset(&row, line);
    }
    return row;
}

static void add_byte(Reader *reader, int byte) {
    HexDump *dump = &reader->dump;
    dump->lines = arena_grow(reader->arena, dump->lines, dump->size, sizeof *dump->lines);
    dump->lines[dump->size] = reader->line;
    ARENA_APPEND(reader->arena, dump->bytes, dump->size, (uint8_t)byte);
}

static void add_run(Reader *reader, const Run *run) {
    const char *cursor = run->from;
    Token token;
    for (size_t i = 0; i < run->tokens && next_token(&cursor, &token) && token.digits; i++) {
        if (token.width == 1) {
            add_byte(reader, hex_digit_value(token.digits[0]));
        }
        for (size_t at = 0; at + 1 < token.width; at += 2) {
            add_byte(reader, hex_digit_value(token.digits[at]) * 16 +
                                 hex_digit_value(token.digits[at + 1]));
        }
    }
}

// od counts in octal and hexdump in hex, and they look alike.
static void follow_offset(Reader *reader, const Token *offset) {
    static const int RADIXES[] = {8, 10, 16};
    for (size_t i = 0; i < COUNT_OF(RADIXES) && !reader->repeats; i++) {
        if (token_value(offset, RADIXES[i]) - token_value(&reader->offset, RADIXES[i]) ==
            reader->row_size) {
            reader->radix = RADIXES[i];
        }
    }
    uint64_t span =
        token_value(offset, reader->radix) - token_value(&reader->offset, reader->radix);
    if (!reader->repeats || span > HEX_DUMP_REPEAT_LIMIT - reader->repeated) {
        return;
    }
    reader->repeated += span;
    for (uint64_t i = reader->row_size; i < span; i++) {
        add_byte(reader, reader->dump.bytes[reader->dump.size - reader->row_size]);
    }
}

static void read_line(Reader *reader, const char *line) {
    if (strcmp(line, "*") == 0) {
        reader->repeats = true;
        return;
    }
    Row row = read_row(line);
    bool follows_offset = reader->offset.digits != NULL && row.offset.digits != NULL;
    bool is_closing_offset = follows_offset && *row.offset.end == '\0';
    size_t size = is_closing_offset ? 0 : run_size(&row.run);
    if (!is_closing_offset &&
        (size == 0 || (row.has_words && !row.run.is_marked && size < SURE_RUN_BYTES))) {
        return;
    }
    if (follows_offset) {
        follow_offset(reader, &row.offset);
    }
    if (size != 0) {
        add_run(reader, &row.run);
    }
    reader->offset = size != 0 && row.run.from != line ? row.offset : (Token){0};
    reader->row_size = size;
    reader->repeats = false;
}

// Source code has numbers in its comments. A line that opens with bare hex is not source code, and
// its column of characters can hold anything.
static void blank_comments(char *line, bool *in_comment) {
    const char *cursor = line + strspn(line, " \t");
    Token first;
    if (!*in_comment && is_word_character(*cursor) && next_token(&cursor, &first) &&
        first.digits != NULL && (first.is_label || !first.is_marked)) {
        return;
    }
    for (char *c = line; *c != '\0'; c++) {
        if (*in_comment) {
            *in_comment = c[0] != '*' || c[1] != '/';
            memset(c, ' ', *in_comment ? 1 : 2);
        } else if (c[0] == '/' && c[1] == '*' && (c == line || !is_word_character(c[-1]))) {
            *in_comment = true; // not so in a path such as /sys/class/drm/*/edid
            memset(c, ' ', 2);
        } else if ((c[0] == '/' && c[1] == '/') || c[0] == '#' || c[0] == ';') {
            *c = '\0';
            return;
        }
    }
}

// xxd colours its output, and a terminal's log keeps that.
static void drop_colours(char *line) {
    char *out = line;
    for (const char *in = line; *in != '\0'; in++) {
        size_t length = in[0] == '\x1B' && in[1] == '[' ? 2 + strspn(in + 2, "0123456789;") : 0;
        if (length > 0 && in[length] == 'm') {
            in += length;
        } else {
            *out++ = *in;
        }
    }
    *out = '\0';
}

HexDump hex_dump_read(Arena *arena, char *text) {
    Reader reader = {.arena = arena, .radix = 16};
    bool in_comment = false;
    for (char *line = text_next_line(&text); line != NULL; line = text_next_line(&text)) {
        reader.line++;
        drop_colours(line);
        blank_comments(line, &in_comment);
        read_line(&reader, text_trim(line));
    }
    return reader.dump;
}

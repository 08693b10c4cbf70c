#include "waveforms/read/cells.h"

#include "waveforms/base/ascii.h"
#include "waveforms/base/memory.h"
#include "waveforms/base/names.h"
#include "waveforms/base/text.h"
#include "waveforms/quantity.h"

#include <math.h>
#include <string.h>

enum { NUMBER_SIZE = 64 };

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static bool is_bracket(char c) {
    return c == '(' || c == '[';
}

// Between blanks, "Time (s)" is one cell, while "(s) (V)" is two.
static char *find_cell_end(const char *cell, char *c, char separator) {
    if (separator != ' ') {
        while (*c != separator && *c != '\0') {
            c++;
        }
        return c;
    }
    while (*c != '\0' && (!is_blank(*c) || (is_bracket(c[1]) && !is_bracket(*cell)))) {
        c++;
    }
    return c;
}

// Moves the quoted text to the start of the cell, and returns what follows the closing quote.
static char *unquote(char *cell) {
    char *out = cell;
    char *c = cell + 1;
    while (*c != '\0' && (*c != '"' || c[1] == '"')) {
        c += *c == '"';
        *out++ = *c++;
    }
    *out = '\0';
    return c + (*c == '"');
}

size_t cells_split(char *line, char separator, char **cells, size_t capacity) {
    size_t count = 0;
    for (char *cell = line;;) {
        while (*cell == ' ' || (*cell == '\t' && separator != '\t')) {
            cell++;
        }
        if (separator == ' ' && *cell == '\0' && count > 0) {
            return count;
        }
        const bool quoted = *cell == '"';
        char *end = find_cell_end(cell, quoted ? unquote(cell) : cell, separator);
        const bool last = *end == '\0';
        *end = '\0';
        if (count < capacity) {
            const bool bare =
                !quoted && end > cell && is_digit(end[-1]) && (signed char)*cell > ' ';
            cells[count] = bare ? cell : text_trim(cell);
        }
        count++;
        if (last) {
            return count;
        }
        cell = end + 1;
    }
}

static bool take_number(const char **text, int digits, char follower, int64_t *value) {
    const char *c = *text;
    for (*value = 0; digits-- > 0; c++) {
        if (!is_digit(*c)) {
            return false;
        }
        *value = 10 * *value + (*c - '0');
    }
    if (follower != '\0' && *c++ != follower) {
        return false;
    }
    *text = c;
    return true;
}

static double take_fraction(const char **text) {
    if (**text != '.' && **text != ',') {
        return 0;
    }
    double digits = 0, scale = 1;
    for (++*text; is_digit(**text); ++*text) {
        if (scale < 1e15) {
            digits = 10 * digits + (**text - '0');
            scale *= 10;
        }
    }
    return digits / scale;
}

// Counts from March, so that the leap day comes last.
static int64_t day_number(int64_t year, int64_t month, int64_t day) {
    year -= month <= 2;
    return 365 * year + year / 4 - year / 100 + year / 400 + (153 * ((month + 9) % 12) + 2) / 5 +
           day;
}

// Only a date with the year first is unambiguous. Any other is skipped, which matters at midnight
// alone, where time then seems to go back and the file is refused.
static int64_t take_date(const char **text) {
    const char *c = *text;
    const size_t length = strspn(c, "0123456789-/.");
    if (length < 6 || (c[length] != 'T' && c[length] != 't' && c[length] != ' ')) {
        return 0;
    }
    *text += length + 1;
    int64_t year = 0, month = 0, day = 0;
    const char mark = c[4];
    const bool iso = !is_digit(mark) && take_number(&c, 4, mark, &year) &&
                     take_number(&c, 2, mark, &month) && take_number(&c, 2, '\0', &day);
    return iso ? day_number(year, month, day) : 0;
}

static bool parse_clock(const char *text, Cell *cell) {
    const int64_t day = take_date(&text);
    int64_t hour = 0, minute = 0, second = 0, zone_hour = 0, zone_minute = 0;
    if (!(take_number(&text, 2, ':', &hour) || take_number(&text, 1, ':', &hour)) ||
        !take_number(&text, 2, ':', &minute) || !take_number(&text, 2, '\0', &second)) {
        return false;
    }
    const double fraction = take_fraction(&text);
    text += *text == ' ';
    const int64_t east = (*text == '+') - (*text == '-');
    text += east != 0 || *text == 'Z' || *text == 'z';
    if (east != 0 && take_number(&text, 2, '\0', &zone_hour)) {
        text += *text == ':';
        take_number(&text, 2, '\0', &zone_minute);
    }
    minute += 60 * (24 * day + hour) - east * (60 * zone_hour + zone_minute);
    *cell =
        (Cell){.kind = CELL_CLOCK, .value = (double)(60 * minute + second), .fraction = fraction};
    return *text == '\0';
}

// Where both marks appear, the first groups thousands. False if the text is too long for a number.
static bool normalise(const char *text, char plain[NUMBER_SIZE], bool *decimal_comma) {
    const char *comma = strrchr(text, ','), *point = strrchr(text, '.');
    *decimal_comma = comma != NULL && (point == NULL || comma > point);
    const char grouping = *decimal_comma ? '.' : ',';
    size_t used = 0;
    text += *text == '\''; // a spreadsheet's mark for text
    if (strncmp(text, "−", strlen("−")) == 0) {
        plain[used++] = '-';
        text += strlen("−");
    }
    for (; *text != '\0' && used + 1 < NUMBER_SIZE; text++) {
        if (*text != grouping || digit_span(text + 1) != 3) {
            plain[used++] = (char)(*text == ',' ? '.' : *text);
        }
    }
    plain[used] = '\0';
    return *text == '\0';
}

// SCPI instruments write 9.9E+37 for infinity, and 9.91E+37 for NaN.
static Cell number_cell(double value, bool decimal_comma) {
    if (fabs(value) == 9.9e37) {
        return (Cell){.kind = CELL_OVER_RANGE, .value = copysign(INFINITY, value)};
    }
    return (Cell){.kind = fabs(value) <= 1e30 ? CELL_NUMBER : CELL_NOT_FINITE,
                  .value = value,
                  .decimal_comma = decimal_comma};
}

static Cell parse_word(const char *plain) {
    const char *word = plain + (*plain == '-' || *plain == '+');
    if (strcmp(word, "∞") == 0 || strcmp(word, "Infinity") == 0) {
        return (Cell){.kind = CELL_OVER_RANGE, .value = *plain == '-' ? -INFINITY : INFINITY};
    }
    if (names_equal(plain, "true") || names_equal(plain, "false")) {
        return (Cell){.kind = CELL_NUMBER, .value = names_equal(plain, "true")};
    }
    const bool odd = names_equal(word, "nan") || names_equal(word, "inf");
    return (Cell){.kind = odd ? CELL_NOT_FINITE : CELL_TEXT};
}

static Cell parse_unusual(const char *text) {
    Cell cell = {0};
    char plain[NUMBER_SIZE];
    if (strchr(text, ':') != NULL) {
        return parse_clock(text, &cell) ? cell : (Cell){.kind = CELL_TEXT};
    }
    if (!normalise(text, plain, &cell.decimal_comma)) {
        return (Cell){.kind = CELL_TEXT};
    }
    const char *end = NULL;
    const double value = decimal_parse(plain, &end);
    if (end == plain) {
        return parse_word(plain);
    }
    if (*end == '\0') {
        return number_cell(value, cell.decimal_comma);
    }
    const char last = (char)(end[strlen(end) - 1] | 0x20);
    Error unused;
    const bool has_unit =
        (last == 'v' || last == 's') &&
        quantity_parse(plain, last == 'v' ? UNIT_VOLT : UNIT_SECOND, &cell.value, &unused) &&
        fabs(cell.value) <= 1e30;
    cell.kind = !has_unit ? CELL_TEXT : last == 'v' ? CELL_VOLTS : CELL_SECONDS;
    return cell;
}

Cell cell_parse(const char *text) {
    if (*text == '\0') {
        return (Cell){.kind = CELL_EMPTY};
    }
    if (is_digit(text[0]) && text[1] == '\0') {
        return (Cell){.kind = CELL_NUMBER, .value = text[0] - '0'};
    }
    const char *end = NULL;
    const double value = decimal_parse(text, &end);
    return *end == '\0' ? number_cell(value, false) : parse_unusual(text);
}

Cell cell_parse_time(const char *text) {
    Cell cell = cell_parse(text);
    if (cell.kind == CELL_NUMBER && cell.value > 1e6) {
        const char *rest = text + digit_span(text);
        const char *mark = rest;
        const double fraction = take_fraction(&rest);
        if (*rest == '\0' && rest > mark && (*mark == '.' || cell.decimal_comma)) {
            cell.value = round(cell.value - fraction);
            cell.fraction = fraction;
        }
    }
    return cell;
}

int cell_significant_digits(const char *text) {
    int digits = 0;
    for (; *text != '\0' && (*text | 0x20) != 'e'; text++) {
        digits += is_digit(*text) && (digits > 0 || *text != '0');
    }
    return digits;
}

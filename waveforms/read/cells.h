// The cells of a table, and the numbers in them.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// Cuts a line into trimmed, unquoted cells in place, and returns how many there are; only the first
// `capacity` are stored. The separator ' ' stands for any run of blanks.
size_t cells_split(char *line, char separator, char **cells, size_t capacity);

typedef enum {
    CELL_EMPTY,
    CELL_TEXT,
    CELL_NUMBER,
    CELL_VOLTS,      // with its unit: "120mV"
    CELL_SECONDS,    // with its unit: "20us"
    CELL_CLOCK,      // a time of day, perhaps with a date
    CELL_OVER_RANGE, // the instrument's mark for it; the value is infinite
    CELL_NOT_FINITE, // "NaN" or "inf"
} CellKind;

typedef struct {
    CellKind kind;
    double value;    // in base units; of a clock, the whole seconds
    double fraction; // of a clock's second, kept apart so that nanoseconds survive the date
    bool decimal_comma;
} Cell;

Cell cell_parse(const char *text);

// The same, but a large number is split into value and fraction as a clock is.
Cell cell_parse_time(const char *text);

static inline bool cell_has_value(Cell cell) {
    return cell.kind >= CELL_NUMBER;
}

int cell_significant_digits(const char *text);

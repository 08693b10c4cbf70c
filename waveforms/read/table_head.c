#include "waveforms/read/table_head.h"

#include "waveforms/read/labels.h"

#include <stdlib.h>
#include <string.h>

enum {
    HEAD_BYTES = 1 << 20,
    SAMPLE_ROWS = 9,
    SCORED_ROWS = 50,
    KEPT_CELLS = TABLE_COLUMN_LIMIT + 1
};

const char *head_cell(const HeadRow *row, size_t column) {
    return column < row->count ? row->cells[column] : "";
}

size_t table_comment_mark(const char *line, char separator) {
    if (line[0] == '/') {
        return line[1] == '/' ? 2 : 0;
    }
    const bool mark = line[0] == '#' || line[0] == '%' || line[0] == ';' || line[0] == '!';
    return mark && line[0] != separator && (line[1] != separator || separator == ' ');
}

static HeadRow split_row(Arena *arena, HeadRow row, char separator) {
    const size_t mark = table_comment_mark(row.text, separator);
    char *cells[KEPT_CELLS];
    row.comment = mark > 0;
    row.text += mark;
    row.count = cells_split(arena_format(arena, "%s", row.text), separator, cells, KEPT_CELLS);
    row.count = row.count < KEPT_CELLS ? row.count : KEPT_CELLS;
    row.cells = arena_copy(arena, cells, row.count, sizeof *cells);
    return row;
}

// The right separator leaves the most numbers, and the fewest scraps that merely hold digits.
static int64_t score_separator(const TableHead *head, char separator) {
    Arena scratch = {0};
    int64_t score = 0;
    for (size_t i = head->row_count; i > 0 && i + SCORED_ROWS > head->row_count; i--) {
        const HeadRow row = split_row(&scratch, head->rows[i - 1], separator);
        int64_t row_score = 0;
        for (size_t k = 0; k < row.count && !row.comment; k++) {
            const bool number = cell_has_value(cell_parse(row.cells[k]));
            row_score += number ? 2 : -(strpbrk(row.cells[k], "0123456789") != NULL);
        }
        score += row_score > 0 ? row_score : 0;
    }
    arena_release(&scratch);
    return score;
}

static char choose_separator(const TableHead *head) {
    char best = ',';
    int64_t best_score = 0;
    for (const char *separator = ",\t;| "; *separator != '\0'; separator++) {
        const int64_t score = score_separator(head, *separator);
        if (score > best_score) {
            best = *separator;
            best_score = score;
        }
    }
    return best;
}

static size_t first_number(const HeadRow *row) {
    size_t column = 0;
    while (column < row->count && !cell_has_value(cell_parse(row->cells[column]))) {
        column++;
    }
    return row->comment ? row->count : column;
}

// The last rows show the shape of the numbers: the one most of them have, so that neither a footer
// nor a damaged row decides, and in a tie the one that starts furthest left.
static bool find_shape(TableHead *head) {
    const HeadRow *sample[SAMPLE_ROWS];
    size_t columns[SAMPLE_ROWS];
    size_t count = 0;
    for (size_t i = head->row_count; i > 0 && count < SAMPLE_ROWS; i--) {
        sample[count] = &head->rows[i - 1];
        columns[count] = first_number(sample[count]);
        if (columns[count] < sample[count]->count) {
            count++;
        } else if (count >= 2) {
            break; // the labels
        }
    }
    size_t best = 0;
    for (size_t i = 0; i < count; i++) {
        size_t votes = 0;
        for (size_t k = 0; k < count; k++) {
            votes += sample[k]->count == sample[i]->count &&
                     cell_has_value(cell_parse(head_cell(sample[k], columns[i])));
        }
        votes += columns[i] == 0 && votes >= 2 ? SAMPLE_ROWS : 0;
        if (votes > best || (votes == best && columns[i] <= head->first_column)) {
            best = votes;
            head->first_column = columns[i];
            head->width = sample[i]->count;
        }
    }
    return count > 0;
}

// Where the numbers leave the first column empty, a setting's value stands in line with them.
static bool has_margin(const TableHead *head) {
    bool has_setting = false;
    for (size_t i = 0; i < head->row_count; i++) {
        const HeadRow *row = &head->rows[i];
        const char *value = NULL;
        if (first_number(row) == 1 && *row->cells[0] == '\0') {
            return has_setting;
        }
        has_setting |= setting_named(row->cells[0], &value) != SETTING_NONE && *value == '\0';
    }
    return false;
}

static bool starts_numbers(const TableHead *head, const HeadRow *row) {
    const bool lone = row->count == 1 && head->width > 1; // a title such as "2024"
    return !row->comment && !lone && !head_is_margin_setting(head, row) &&
           cell_has_value(cell_parse(head_cell(row, head->first_column)));
}

static bool read_lines(Arena *arena, TextStream *stream, TableHead *head, Error *error) {
    for (size_t bytes = 0; head->row_count < TABLE_HEAD_LINES && bytes < HEAD_BYTES;) {
        TextLine line;
        if (!text_stream_next(stream, &line, error)) {
            return false;
        }
        if (line.text == NULL) {
            break;
        }
        bytes += line.length + 1;
        if (line.text[strspn(line.text, " \t,;|\"")] != '\0') {
            const HeadRow row = {.line = line.number, .text = arena_format(arena, "%s", line.text)};
            ARENA_APPEND(arena, head->rows, head->row_count, row);
        }
    }
    return true;
}

bool table_head_read(Arena *arena, TextStream *stream, TableHead *head, Error *error) {
    *head = (TableHead){0};
    if (!read_lines(arena, stream, head, error)) {
        return false;
    }
    head->separator = choose_separator(head);
    for (size_t i = 0; i < head->row_count; i++) {
        head->rows[i] = split_row(arena, head->rows[i], head->separator);
    }
    const bool shaped = find_shape(head);
    head->has_margin = head->first_column == 1 && has_margin(head);
    while (head->first_row < head->row_count &&
           !starts_numbers(head, &head->rows[head->first_row])) {
        head->first_row++;
    }
    if (!shaped || head->first_row == head->row_count) {
        return error_input(error, "it holds no samples: no row of numbers was found%s",
                           head->row_count == TABLE_HEAD_LINES ? " in the first 1000 lines" : "");
    }
    return head->width <= TABLE_COLUMN_LIMIT ||
           error_input(error, "it has more columns than the limit of %d", TABLE_COLUMN_LIMIT);
}

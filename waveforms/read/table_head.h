// The first lines of a table, cut into cells: which separator it uses and where its numbers begin.
#pragma once

#include "waveforms/base/text.h"
#include "waveforms/read/cells.h"

#define TABLE_COLUMN_LIMIT 500
#define TABLE_HEAD_LINES 1000 // the numbers must begin within these

typedef struct {
    uint64_t line;
    const char *text; // without its comment mark
    char **cells;
    size_t count;
    bool comment;
} HeadRow;

typedef struct {
    HeadRow *rows; // without the empty ones
    size_t row_count;
    char separator;
    size_t first_row, first_column; // of the numbers; settings may stand to their left
    bool has_margin;                // column 0 holds the keys of the settings above, and no more
    size_t width;                   // the cells in a row of numbers
} TableHead;

bool table_head_read(Arena *arena, TextStream *stream, TableHead *head, Error *error);

// "" past the end of the row.
const char *head_cell(const HeadRow *row, size_t column);

static inline bool head_is_margin_setting(const TableHead *head, const HeadRow *row) {
    return head->has_margin && *row->cells[0] != '\0';
}

// The length of the mark that makes this line a comment, or 0.
size_t table_comment_mark(const char *line, char separator);

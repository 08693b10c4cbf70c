#include "cosim/cli/table.h"

#include <stdlib.h>
#include <string.h>

enum { GAP = 2 };

typedef struct {
    const char *text;
    size_t width;
    Style style;
} Cell;

typedef struct {
    size_t width;
    bool aligns_right;
    bool is_used;
} Column;

struct Table {
    Cli *cli;
    Column *columns;
    size_t column_count;
    Cell *cells; // the headings first
    size_t cell_count;
};

static void add_cell(Table *table, Style style, const char *text, size_t size) {
    char *copy = arena_format(&table->cli->arena, "%.*s", (int)size, text);
    for (char *at = strpbrk(copy, "\t\n"); at != NULL; at = strpbrk(at, "\t\n")) {
        *at = ' ';
    }
    const Cell cell = {copy, display_width(copy, size), style};
    Column *column = &table->columns[table->cell_count % table->column_count];
    column->width = cell.width > column->width ? cell.width : column->width;
    column->is_used |= size > 0 && table->cell_count >= table->column_count;
    ARENA_APPEND(&table->cli->arena, table->cells, table->cell_count, cell);
}

Table *table_create(Cli *cli, const char *headings) {
    Table *table = ARENA_NEW(&cli->arena, Table, 1);
    *table = (Table){.cli = cli, .column_count = 1};
    for (const char *at = headings; *at != '\0'; at++) {
        table->column_count += *at == '|';
    }
    table->columns = ARENA_NEW(&cli->arena, Column, table->column_count);
    for (size_t i = 0; i < table->column_count; i++) {
        table->columns[i].aligns_right = *headings == '>';
        headings += *headings == '>';
        const size_t size = strcspn(headings, "|");
        add_cell(table, STYLE_HEADING, headings, size);
        headings += size + 1;
    }
    return table;
}

void table_styled(Table *table, Style style, const char *format, ...) {
    if (table->cli->json) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text(format, arguments);
    va_end(arguments);
    add_cell(table, style, text, strlen(text));
    free(text);
}

static void print_row(const Table *table, const Cell *cells, size_t count, size_t width) {
    while (count > 0 && (cells[count - 1].text[0] == '\0' || !table->columns[count - 1].is_used)) {
        count--;
    }
    size_t start = GAP, cursor = 0;
    for (size_t i = 0; i < count; i++) {
        const Column *column = &table->columns[i];
        if (!column->is_used) {
            continue;
        }
        const size_t left = start + (column->aligns_right ? column->width - cells[i].width : 0);
        cli_print(table->cli, "%*s", (int)(left - cursor), "");
        if (i + 1 == count) {
            cli_wrapped(table->cli, cells[i].style, left, width, cells[i].text);
        } else {
            cli_styled(table->cli, cells[i].style, "%s", cells[i].text);
        }
        cursor = left + cells[i].width;
        start += column->width + GAP;
    }
}

void table_print_within(const Table *table, size_t width) {
    for (size_t first = 0; first < table->cell_count; first += table->column_count) {
        const size_t rest = table->cell_count - first;
        print_row(table, table->cells + first,
                  rest < table->column_count ? rest : table->column_count, width);
    }
}

void table_print(const Table *table) {
    table_print_within(table, terminal_width());
}

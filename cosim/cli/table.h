// An aligned table. Cells fill the rows from left to right:
//
//     Table *table = table_create(cli, "Key|>Volts|Verdict");
//     table_cell(table, "%s", name);
//     table_cell(table, "%s", quantity_text(volts, UNIT_VOLT).text);
//     table_styled(table, STYLE_GOOD, "ok");
//     table_print(table);
#pragma once

#include "cosim/cli/print.h"

typedef struct Table Table;

// '|' parts the headings, and a '>' before one aligns that column to the right. Where all headings
// are empty ("|"), there is no heading row. The table lives in the Cli's arena.
Table *table_create(Cli *cli, const char *headings) NEVER_NULL;

void table_styled(Table *table, Style style, const char *format, ...) PRINTF_LIKE(3);
#define table_cell(table, ...) table_styled(table, STYLE_PLAIN, __VA_ARGS__)

// Indented by two spaces. Columns with no text below the heading are left out, and so is a table
// with no rows. On a terminal, the last column wraps.
void table_print(const Table *table);
void table_print_within(const Table *table, size_t width);

// Text for people. Under --json none of it reaches standard output. Control characters, other than
// line ends and tabs, are shown as '?', so that users' text cannot steer the terminal.
#pragma once

#include "cosim/cli/cli.h"
#include "waveforms/base/names.h"

#include <stdarg.h>

typedef enum {
    STYLE_PLAIN,
    STYLE_HEADING,
    STYLE_GOOD,
    STYLE_WARNING,
    STYLE_BAD,
    STYLE_FAINT,
} Style;

void cli_styled(Cli *cli, Style style, const char *format, ...) PRINTF_LIKE(3);
#define cli_print(cli, ...) cli_styled(cli, STYLE_PLAIN, __VA_ARGS__)

// Prints words from column `indent`, where the cursor is, and wraps them to `width` columns.
// It ends with a line end.
void cli_wrapped(Cli *cli, Style style, size_t indent, size_t width, const char *text);

// "monsim: message" on standard error, also under --json.
void cli_note(Cli *cli, const char *format, ...) PRINTF_LIKE(2);

// The terminal's columns, or SIZE_MAX where standard output is no terminal.
size_t terminal_width(void);

// The columns that the first `size` bytes of the text take up.
size_t display_width(const char *text, size_t size);

// Release with free().
char *format_text(const char *format, va_list arguments) NEVER_NULL;

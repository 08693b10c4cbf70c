#include "cosim/cli/print.h"

#include "cosim/cli/progress.h"
#include "waveforms/base/utf8.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

typedef struct {
    uint32_t first, last;
    size_t columns;
} CodeRange;

// Combining marks and wide scripts. wcwidth would make tables depend on the locale.
static const CodeRange UNUSUAL_WIDTHS[] = {
    {0x0300, 0x036F, 0}, {0x1100, 0x115F, 2},   {0x200B, 0x200F, 0},   {0x2E80, 0xA4CF, 2},
    {0xAC00, 0xD7A3, 2}, {0xF900, 0xFAFF, 2},   {0xFE00, 0xFE0F, 0},   {0xFF00, 0xFF60, 2},
    {0xFFE0, 0xFFE6, 2}, {0x1F300, 0x1FAFF, 2}, {0x20000, 0x3FFFD, 2},
};

static size_t code_width(uint32_t code) {
    for (size_t i = 0; i < COUNT_OF(UNUSUAL_WIDTHS) && code >= UNUSUAL_WIDTHS[i].first; i++) {
        if (code <= UNUSUAL_WIDTHS[i].last) {
            return UNUSUAL_WIDTHS[i].columns;
        }
    }
    return 1;
}

size_t display_width(const char *text, size_t size) {
    size_t width = 0;
    for (size_t at = 0; at < size;) {
        const Utf8Character character = utf8_decode(text + at);
        width += code_width(character.code);
        at += character.length;
    }
    return width;
}

size_t terminal_width(void) {
    struct winsize size;
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : SIZE_MAX;
}

static bool is_harmless(uint32_t code) {
    const bool is_control =
        (code < ' ' && code != '\n' && code != '\t') || (code >= 0x7F && code < 0xA0);
    const bool turns_direction =
        (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return !is_control && !turns_direction && code != UTF8_INVALID;
}

static void write_harmless(FILE *stream, const char *text) {
    const char *pending = text;
    while (*text != '\0') {
        const Utf8Character character = utf8_decode(text);
        if (!is_harmless(character.code)) {
            fprintf(stream, "%.*s?", (int)(text - pending), pending);
            pending = text + character.length;
        }
        text += character.length;
    }
    fputs(pending, stream);
}

char *format_text(const char *format, va_list arguments) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (stream == NULL || vfprintf(stream, format, arguments) < 0 || fclose(stream) != 0) {
        abort(); // out of memory
    }
    return text;
}

void cli_styled(Cli *cli, Style style, const char *format, ...) {
    static const char *const ESCAPES[] = {
        [STYLE_PLAIN] = "",           [STYLE_HEADING] = "\033[1m", [STYLE_GOOD] = "\033[32m",
        [STYLE_WARNING] = "\033[33m", [STYLE_BAD] = "\033[1;31m",  [STYLE_FAINT] = "\033[2m",
    };
    if (cli->json) {
        return;
    }
    cli_progress_clear(cli);
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text(format, arguments);
    va_end(arguments);
    const bool is_coloured = cli->colour && style != STYLE_PLAIN;
    fputs(is_coloured ? ESCAPES[style] : "", stdout);
    write_harmless(stdout, text);
    fputs(is_coloured ? "\033[0m" : "", stdout);
    free(text);
}

// The bytes of as many words as fit into `room` columns, and of at least one.
static size_t fitting_length(const char *text, size_t room) {
    size_t fitting = 0, width = 0;
    while (text[fitting] != '\0' && text[fitting] != '\n') {
        size_t end = fitting + strspn(text + fitting, " ");
        end += strcspn(text + end, " \n");
        width += display_width(text + fitting, end - fitting);
        if (width > room && fitting > 0) {
            break;
        }
        fitting = end;
    }
    return fitting;
}

void cli_wrapped(Cli *cli, Style style, size_t indent, size_t width, const char *text) {
    enum { NARROWEST = 24 };
    const size_t room = width > indent + NARROWEST ? width - indent : SIZE_MAX;
    for (;;) {
        const size_t length = fitting_length(text, room);
        cli_styled(cli, style, "%.*s", (int)length, text);
        cli_print(cli, "\n");
        text += length;
        text += *text == '\n' ? 1 : strspn(text, " ");
        if (*text == '\0') {
            return;
        }
        cli_print(cli, "%*s", (int)indent, "");
    }
}

void cli_note(Cli *cli, const char *format, ...) {
    cli_progress_clear(cli);
    fflush(stdout);
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text(format, arguments);
    va_end(arguments);
    fputs("monsim: ", stderr);
    write_harmless(stderr, text);
    fputc('\n', stderr);
    free(text);
}

#include "cosim/cli/debug/line_editor.h"

#include "cosim/cli/progress.h"
#include "waveforms/base/utf8.h"

#include <poll.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#define CONTROL(letter) ((letter)&0x1F)
enum { KEY_NONE = 0, KEY_GONE = -1, KEY_DELETE = -2, ESCAPE = 0x1B, RUB_OUT = 0x7F };

typedef struct {
    char *text;
    size_t cursor;
    size_t recalled; // an index into the history, or its count
} Line;

// Unlike read, poll ends at a signal.
static int read_byte(void) {
    unsigned char byte = 0;
    while (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, -1) < 0) {
        if (cli_interrupted()) {
            return KEY_GONE;
        }
    }
    return read(STDIN_FILENO, &byte, 1) == 1 ? byte : KEY_GONE;
}

// The cursor keys come back as the control keys that do the same.
static int read_key(void) {
    int byte = read_byte();
    if (byte != ESCAPE) {
        return byte;
    }
    byte = read_byte();
    if (byte != '[' && byte != 'O') {
        return byte;
    }
    const int first = byte = read_byte();
    while (byte >= ' ' && byte < '@') {
        byte = read_byte();
    }
    static const char FINALS[] = "ABCDHF14", CONTROLS[] = "PNFBAEAE";
    const int code = byte == '~' ? first : byte;
    const char *known = code > 0 ? strchr(FINALS, code) : NULL;
    return known != NULL ? CONTROL(CONTROLS[known - FINALS]) : code == '3' ? KEY_DELETE : KEY_NONE;
}

static size_t left_of(const char *text, size_t at) {
    while (at > 0 && utf8_continues(text[--at])) {
    }
    return at;
}

static size_t right_of(const char *text, size_t at) {
    while (text[at] != '\0' && utf8_continues(text[++at])) {
    }
    return at;
}

static size_t word_start(const Line *line) {
    size_t at = line->cursor;
    while (at > 0 && line->text[at - 1] == ' ') {
        at--;
    }
    while (at > 0 && line->text[at - 1] != ' ') {
        at--;
    }
    return at;
}

static void erase(Line *line, size_t from, size_t to) {
    memmove(line->text + from, line->text + to, strlen(line->text + to) + 1);
    line->cursor = from;
}

static void insert(Line *line, int key) {
    char *at = line->text + line->cursor;
    if ((key >= ' ' || key == '\t') && strlen(line->text) + 1 < COMMAND_LINE_LIMIT) {
        memmove(at + 1, at, strlen(at) + 1);
        *at = (char)(key == '\t' ? ' ' : key);
        line->cursor++;
    }
}

static void recall(const LineEditor *editor, Line *line, size_t index) {
    if (index <= editor->history_count) {
        line->recalled = index;
        line->cursor =
            (size_t)snprintf(line->text, COMMAND_LINE_LIMIT, "%s",
                             index < editor->history_count ? editor->history[index] : "");
    }
}

static void edit(const LineEditor *editor, Line *line, int key) {
    switch (key) {
    case CONTROL('A'):
        line->cursor = 0;
        break;
    case CONTROL('E'):
        line->cursor = strlen(line->text);
        break;
    case CONTROL('B'):
        line->cursor = left_of(line->text, line->cursor);
        break;
    case CONTROL('F'):
        line->cursor = right_of(line->text, line->cursor);
        break;
    case CONTROL('P'):
        recall(editor, line, line->recalled - 1);
        break;
    case CONTROL('N'):
        recall(editor, line, line->recalled + 1);
        break;
    case CONTROL('C'):
        fputs("^C\n", stderr);
        recall(editor, line, editor->history_count);
        break;
    case CONTROL('H'):
    case RUB_OUT:
        erase(line, left_of(line->text, line->cursor), line->cursor);
        break;
    case CONTROL('D'):
    case KEY_DELETE:
        erase(line, line->cursor, right_of(line->text, line->cursor));
        break;
    case CONTROL('K'):
        line->text[line->cursor] = '\0';
        break;
    case CONTROL('U'):
        erase(line, 0, line->cursor);
        break;
    case CONTROL('W'):
        erase(line, word_start(line), line->cursor);
        break;
    default:
        insert(line, key);
    }
}

// A line wider than the terminal slides sideways.
static void draw(const char *prompt, const Line *line) {
    const size_t width = terminal_width(), taken = strlen(prompt) + 1;
    const size_t room =
        width > taken && width < COMMAND_LINE_LIMIT ? width - taken : COMMAND_LINE_LIMIT;
    const size_t first = line->cursor > room ? right_of(line->text, line->cursor - room - 1) : 0;
    const char *shown = line->text + first;
    fprintf(stderr, "\r%s%.*s\033[K\r%s%.*s", prompt, (int)room, shown, prompt,
            (int)(line->cursor - first), shown);
}

static bool read_keys(const LineEditor *editor, const char *prompt, Line *line) {
    for (;;) {
        draw(prompt, line);
        const int key = read_key();
        if (key == KEY_GONE || (key == CONTROL('D') && line->text[0] == '\0')) {
            return false;
        }
        if (key == '\n' || key == '\r') {
            return true;
        }
        edit(editor, line, key);
    }
}

bool line_editor_read(LineEditor *editor, const char *prompt, char *line) {
    struct termios usual;
    if (tcgetattr(STDIN_FILENO, &usual) != 0) {
        return false;
    }
    struct termios raw = usual;
    raw.c_lflag &= ~(tcflag_t)(ICANON | ECHO | ISIG | IEXTEN);
    raw.c_cc[VMIN] = 1;
    raw.c_cc[VTIME] = 0;
    tcsetattr(STDIN_FILENO, TCSADRAIN, &raw);
    line[0] = '\0';
    const bool has_line = read_keys(editor, prompt, &(Line){line, 0, editor->history_count});
    tcsetattr(STDIN_FILENO, TCSADRAIN, &usual);
    fputc('\n', stderr);
    const size_t count = editor->history_count;
    if (line[0] != '\0' && (count == 0 || strcmp(line, editor->history[count - 1]) != 0)) {
        ARENA_APPEND(&editor->arena, editor->history, editor->history_count,
                     arena_format(&editor->arena, "%s", line));
    }
    return has_line;
}

// Reads lines from a terminal, with the arrow keys, history, and Ctrl-A, -E, -K, -U and -W.
#pragma once

#include "cosim/cli/debug/session.h"

// Zeroed, it has no history.
typedef struct {
    Arena arena;
    const char **history;
    size_t history_count;
} LineEditor;

// Fills `line`, which holds COMMAND_LINE_LIMIT bytes, and draws on standard error. Ctrl-C starts
// the line afresh. False at Ctrl-D on an empty line, and when the terminal has gone.
bool line_editor_read(LineEditor *editor, const char *prompt, char *line);

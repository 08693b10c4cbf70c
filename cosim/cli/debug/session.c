#include "cosim/cli/debug/session.h"

#include "waveforms/base/names.h"

#include <inttypes.h>
#include <string.h>

static const char BLANKS[] = " \t";

char *next_word(char **rest) {
    char *word = *rest + strspn(*rest, BLANKS);
    char *end = word + strcspn(word, BLANKS);
    *rest = end + strspn(end, BLANKS);
    *end = '\0';
    return *word != '\0' ? word : NULL;
}

static bool starts_with_word(const char *text, const char *word) {
    return strcspn(text, BLANKS) == strlen(word) && names_start_with(text, word);
}

bool take_keyword(char **rest, const char *keyword) {
    return starts_with_word(*rest, keyword) && next_word(rest) != NULL;
}

bool needs_firmware(Session *session) {
    return session->firmware != NULL ||
           session_fail(session, "the scenario has no firmware, so the CPU never runs");
}

bool expect_end(Session *session, const char *rest) {
    return *rest == '\0' || session_fail(session, "\"%.40s\" is too much", rest);
}

static bool read_expression(Session *session, const char *text, bool has_access,
                            Expression *expression) {
    return expression_parse(text, session->scenario->chip, session->firmware, expression,
                            &session->cli->error) &&
           (has_access || !expression_uses_accessed_value(expression) ||
            session_fail(session, "`value` is known only in a watchpoint's condition"));
}

bool read_number(Session *session, const char *text, int64_t low, int64_t high, int64_t *value) {
    Expression expression;
    if (!read_expression(session, text, false, &expression)) {
        return false;
    }
    const ExpressionScope scope = debugger_scope(session->debugger);
    *value = expression_value(&expression, &scope);
    return (*value >= low && *value <= high) ||
           session_fail(session,
                        "%.40s is out of range: it must be from $%" PRIX64 " to $%" PRIX64
                        " (numbers are hex; +10 is decimal)",
                        text, low, high);
}

bool read_count(Session *session, const char *word, int64_t *count) {
    *count = 1;
    return word == NULL ||
           (integer_parse(word, count, &session->cli->error) &&
            (*count >= 1 || session_fail(session, "a count must be at least 1, not %.40s", word)));
}

bool read_condition(Session *session, const char *text, bool has_access, Expression *condition) {
    return read_expression(session, text, has_access, condition) &&
           (!expression_is_constant(condition) ||
            session_fail(session,
                         "\"%.80s\" can never change: a name stands for an address, and @name "
                         "for what is there",
                         text));
}

bool read_range(Session *session, char **rest, uint32_t end, int64_t *first, int64_t *last) {
    if (**rest == '\0' || starts_with_word(*rest, "if")) {
        return true;
    }
    if (!read_number(session, next_word(rest), 0, end - 1, first)) {
        return false;
    }
    return **rest == '\0' || starts_with_word(*rest, "if") ||
           read_number(session, next_word(rest), *first, end - 1, last);
}

bool session_change(Session *session, Change change) {
    History *history = session->debugger->history;
    size_t count = 0;
    history_changes(history, &count);
    const size_t ahead = count - history_trail(history)->changes_made;
    change.description = arena_format(&session->scenario->arena, "%s", session->line);
    if (!history_change(history, change, &session->cli->error)) {
        return false;
    }
    if (ahead > 0) {
        cli_print(session->cli, "Forgot %zu change%s that lay ahead\n", ahead, plural(ahead));
    }
    show_news(session);
    return true;
}

// --- Finding the command

static bool help(Session *session, char *arguments);

static bool quit(Session *session, char *arguments) {
    session->has_quit = expect_end(session, arguments);
    return session->has_quit;
}

static const DebugCommand COMMANDS[] = {
    {"help ?", "[COMMAND]", "List the commands, or explain one", help, REPEAT_NOT},
    {"quit q exit x", "", "End the session", quit, REPEAT_NOT},
};
static const CommandGroup SESSION_COMMANDS = {"Session", COMMANDS, COUNT_OF(COMMANDS)};

static const CommandGroup *const GROUPS[] = {&RUN_COMMANDS, &CHECKPOINT_COMMANDS, &CPU_COMMANDS,
                                             &BOARD_COMMANDS, &SESSION_COMMANDS};

static const DebugCommand *find_command(Session *session, const char *word) {
    Arena *arena = &session->cli->arena;
    const char **full_names = NULL;
    size_t count = 0;
    for (size_t group = 0; group < COUNT_OF(GROUPS); group++) {
        for (size_t i = 0; i < GROUPS[group]->count; i++) {
            const DebugCommand *command = &GROUPS[group]->commands[i];
            char *rest = arena_format(arena, "%s", command->names);
            ARENA_APPEND(arena, full_names, count, rest);
            for (const char *name; (name = next_word(&rest)) != NULL;) {
                if (names_equal(name, word)) {
                    return command;
                }
            }
        }
    }
    const char *nearest = names_nearest(word, full_names, count);
    error_set(&session->cli->error, ERROR_INPUT, "unknown command \"%.40s\"; %s", word,
              nearest != NULL ? arena_format(arena, "did you mean \"%s\"?", nearest)
                              : "`help` lists them");
    return NULL;
}

static void add_help_row(Session *session, Table *table, const DebugCommand *command) {
    char *others = arena_format(&session->cli->arena, "%s", command->names);
    const char *name = next_word(&others);
    table_styled(table, STYLE_HEADING, "%s %s", name, command->arguments);
    table_styled(table, STYLE_FAINT, "%s", others);
    table_cell(table, "%s", command->help);
}

static bool help(Session *session, char *arguments) {
    Cli *cli = session->cli;
    const char *word = next_word(&arguments);
    const DebugCommand *only = word != NULL ? find_command(session, word) : NULL;
    if (word != NULL && only == NULL) {
        return false;
    }
    for (size_t group = 0; group < COUNT_OF(GROUPS); group++) {
        Table *table = table_create(cli, "||");
        for (size_t i = 0; i < GROUPS[group]->count; i++) {
            if (only == NULL || only == &GROUPS[group]->commands[i]) {
                add_help_row(session, table, &GROUPS[group]->commands[i]);
            }
        }
        if (only == NULL) {
            cli_print(cli, "%s\n", GROUPS[group]->title);
        }
        table_print(table);
    }
    if (only == NULL) {
        cli_wrapped(cli, STYLE_FAINT, 0, terminal_width(),
                    "Addresses and values are hex (+10 is decimal), and counts are decimal. "
                    "@ticks reads memory.\nAn empty line repeats a run, or shows more. Ctrl-C "
                    "stops a run.");
    }
    return true;
}

// Outside quotes, as an event's JSON may have one.
static void cut_comment(char *line) {
    bool is_quoted = false;
    for (; *line != '\0' && (is_quoted || (*line != ';' && *line != '#')); line++) {
        is_quoted ^= *line == '"';
    }
    *line = '\0';
}

// A command that was copied from a web page may have them.
static void replace_no_break_spaces(char *line) {
    while ((line = strstr(line, "\u00A0")) != NULL) {
        line[0] = line[1] = ' ';
    }
}

static bool dispatch(Session *session, const char *line, cJSON *replies) {
    Arena *arena = &session->cli->arena;
    char *rest = arena_format(arena, "%s", line);
    cut_comment(rest);
    replace_no_break_spaces(rest);
    rest = text_trim(rest);
    if (*rest == '\0') {
        return true;
    }
    session->line = arena_format(arena, "%s", rest);
    rest = *rest == '>' ? arena_format(arena, "> %s", rest + 1) : rest;
    const char *name = next_word(&rest);
    const DebugCommand *command = find_command(session, name);
    if (command == NULL) {
        return false;
    }
    session->reply = json_add_object(replies, NULL);
    json_add_text(session->reply, "command", session->line);
    if (!command->run(session, rest)) {
        Error *error = &session->cli->error;
        error_prefix(error, "%.*s", (int)strcspn(command->names, " "), command->names);
        json_add_text(session->reply, "error", error->message);
        return false;
    }
    snprintf(session->repeat, sizeof session->repeat, "%s",
             command->repeat == REPEAT_WHOLE  ? session->line
             : command->repeat == REPEAT_NAME ? name
                                              : "");
    return true;
}

bool session_execute(Session *session, const char *line) {
    Cli *cli = session->cli;
    const Arena lasting = cli->arena;
    cli->arena = (Arena){0};
    cJSON *unseen = cJSON_CreateArray();
    const bool is_done =
        dispatch(session, line,
                 cli->json ? cJSON_GetObjectItemCaseSensitive(cli->result, "commands") : unseen);
    if (!is_done) {
        session->repeat[0] = '\0';
    }
    cJSON_Delete(unseen);
    arena_release(&cli->arena);
    cli->arena = lasting;
    return is_done;
}

#include "cosim/cli/debug/line_editor.h"
#include "cosim/cli/progress.h"
#include "cosim/cli/scenario_flags.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SCRIPT_FILE_LIMIT = 16 << 20 };

// In a transcript, each command stands before its answer.
static bool execute_scripted(Session *session, const char *line, const char *source,
                             size_t number) {
    Cli *cli = session->cli;
    if (strlen(line) >= COMMAND_LINE_LIMIT) {
        return error_input(&cli->error, "%s: line %zu: longer than %d bytes", source, number,
                           COMMAND_LINE_LIMIT - 1);
    }
    if (*line != '\0') {
        cli_styled(cli, STYLE_FAINT, "(monsim) %s\n", line);
    }
    return session_execute(session, line) || error_at(&cli->error, "%s: line %zu", source, number);
}

static bool follow_script(Session *session, const char *path, char *text) {
    cli_catch_interrupt();
    size_t number = 1;
    for (char *line; !session->has_quit && !cli_interrupted() && (line = text_next_line(&text));) {
        if (!execute_scripted(session, text_trim(line), path, number++)) {
            return false;
        }
    }
    return true;
}

// Ctrl-C stops the command's run, and no more than that.
static void arm_interrupt(void) {
    cli_catch_interrupt();
    signal(SIGTERM, SIG_DFL);
}

// A line at a time, so that another program can wait for each answer. False at the end.
static bool read_piped_line(uint8_t *bytes, size_t *size) {
    int byte = 0;
    for (*size = 0; *size < COMMAND_LINE_LIMIT && (byte = getchar()) != EOF && byte != '\n';) {
        bytes[(*size)++] = (uint8_t)byte;
    }
    return byte != EOF || *size > 0;
}

static bool follow_pipe(Session *session) {
    static const char SOURCE[] = "standard input";
    uint8_t bytes[COMMAND_LINE_LIMIT];
    size_t size = 0;
    bool is_going = true;
    for (size_t number = 1; is_going && !session->has_quit; number++) {
        cli_catch_interrupt();
        signal(SIGINT, SIG_DFL);
        signal(SIGTERM, SIG_DFL);
        if (fflush(stdout) != 0 || !read_piped_line(bytes, &size)) {
            break;
        }
        arm_interrupt();
        Arena arena = {0};
        char *line = text_decode(&arena, (Bytes){bytes, size}, &session->cli->error);
        if (line == NULL) {
            is_going = session_fail(session, "%s: line %zu: this is not text", SOURCE, number);
        } else {
            line = size < COMMAND_LINE_LIMIT ? text_trim(line) : line;
            is_going = execute_scripted(session, *line ? line : session->repeat, SOURCE, number);
        }
        arena_release(&arena);
    }
    cli_catch_interrupt();
    return is_going;
}

static void converse(Session *session) {
    LineEditor editor = {0};
    char line[COMMAND_LINE_LIMIT];
    while (!session->has_quit) {
        cli_catch_interrupt();
        if (fflush(stdout) != 0 || !line_editor_read(&editor, "(monsim) ", line)) {
            break;
        }
        arm_interrupt();
        if (!session_execute(session, *text_trim(line) != '\0' ? line : session->repeat)) {
            cli_note(session->cli, "%s", session->cli->error.message);
        }
    }
    arena_release(&editor.arena);
}

static bool take_commands(Session *session, char *script) {
    Cli *cli = session->cli;
    if (script != NULL && !follow_script(session, cli_text(cli, "script"), script)) {
        return false;
    }
    if (script != NULL && !cli_given(cli, "interactive")) {
        return true;
    }
    if (!isatty(STDIN_FILENO)) {
        return follow_pipe(session);
    }
    cli_styled(cli, STYLE_FAINT, "`help` lists the commands\n");
    converse(session);
    return true;
}

static bool hold_session(Session *session, char *script) {
    Cli *cli = session->cli;
    const Scenario *scenario = session->scenario;
    session->firmware = scenario->chip_options.firmware;
    session->debugger->is_interrupted = cli_interrupted;
    cli_styled(cli, STYLE_HEADING, "%s", scenario->title);
    cli_print(cli, " (%s, %s)\n", scenario->chip->name, time_text(scenario->duration).text);
    session->reply = json_add_object(cli->result, "start");
    show_news(session);
    show_position(session);
    json_add_list(cli->result, "commands");
    if (!take_commands(session, script)) {
        return false;
    }
    json_add_bool(cli->result, "passed", !cli->check_failed);
    session_result(session, cli->result, false);
    return true;
}

static bool run_debug(Cli *cli) {
    const char *path = cli_text(cli, "script");
    char *script = NULL;
    if (path != NULL && strcmp(path, "-") != 0 &&
        (script = text_read(&cli->arena, path, SCRIPT_FILE_LIMIT, &cli->error)) == NULL) {
        return false;
    }
    Scenario *scenario = cli_load_scenario(cli, cli->arguments.items[0]);
    if (scenario == NULL) {
        return false;
    }
    Session *session = memory_allocate(1, sizeof *session);
    session->cli = cli;
    session->scenario = scenario;
    session->debugger = debugger_create(scenario, &cli->error);
    const bool is_done = session->debugger != NULL && hold_session(session, script);
    debugger_destroy(session->debugger);
    scenario_destroy(session->scenario);
    free(session);
    return is_done;
}

static const Option OPTIONS[] = {
    {.name = "script", .value = "FILE", .help = "Take the commands from a file, a line each"},
    {.name = "interactive", .help = "After the script, take commands from standard input"},
    SET_OPTION,
    SEED_OPTION,
};

const Command debug_command = {
    .name = "debug",
    .summary = "Step through a scenario's firmware, forwards and backwards",
    .arguments = "SCENARIO",
    .description = "A machine-code monitor in the manner of VICE's, for the chip on its board. "
                   "Type `help` at its prompt. It writes no files.\n"
                   "In a script or a pipe, a bad command ends it with exit status 2, and a failed "
                   "`expect` gives 1.",
    .examples = "monsim debug board.json\n"
                "monsim debug board.json --script checks.txt --json",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_debug,
};

#include "cosim/cli/debug/session.h"
#include "waveforms/base/ascii.h"

#include <string.h>

static bool run(Session *session, Goal goal) {
    Stop stop;
    if (!debugger_run(session->debugger, goal, &stop, &session->cli->error)) {
        return false;
    }
    show_stop(session, &stop);
    return true;
}

static bool read_only_count(Session *session, char *arguments, int64_t *count) {
    return needs_firmware(session) && read_count(session, next_word(&arguments), count) &&
           expect_end(session, arguments);
}

static bool step(Session *session, char *arguments) {
    Goal goal = {.kind = GOAL_STEP};
    return read_only_count(session, arguments, &goal.count) && run(session, goal);
}

static bool next(Session *session, char *arguments) {
    Goal goal = {.kind = GOAL_NEXT};
    return read_only_count(session, arguments, &goal.count) && run(session, goal);
}

static bool step_out(Session *session, char *arguments) {
    if (history_trail(session->debugger->history)->calls.count < 2) {
        return session_fail(session, "this is the main program, which has no caller");
    }
    return expect_end(session, arguments) && run(session, (Goal){.kind = GOAL_RETURN});
}

static bool go_on(Session *session, char *arguments) {
    if (*arguments != '\0') {
        return session_fail(session, "it takes nothing; see `until`, `run` and `registers pc=`");
    }
    return run(session, (Goal){.kind = GOAL_NONE});
}

static bool go_back_to(Session *session, Picoseconds time) {
    if (!history_go_to(session->debugger->history, moment_before(time), &session->cli->error)) {
        return false;
    }
    show_stop(session, &(Stop){.reason = STOP_ARRIVED});
    return true;
}

static bool is_time(const char *text) {
    const bool has_digit = is_digit(*text);
    return has_digit && (text[strlen(text) - 1] == 's' || strcmp(text, "0") == 0);
}

static bool until(Session *session, char *arguments) {
    if (!is_time(arguments)) {
        int64_t address = 0;
        return read_number(session, arguments, 0, code_address_end(session->scenario->chip) - 1,
                           &address) &&
               run(session, (Goal){.kind = GOAL_ADDRESS, .address = (uint32_t)address});
    }
    Goal goal = {.kind = GOAL_TIME};
    return time_parse(arguments, &goal.time, &session->cli->error) &&
           (goal.time < debugger_now(session->debugger) ? go_back_to(session, goal.time)
                                                        : run(session, goal));
}

static bool run_for(Session *session, char *arguments) {
    if (*arguments == '\0' || take_keyword(&arguments, "until")) {
        return *arguments == '\0' ? go_on(session, arguments) : until(session, arguments);
    }
    take_keyword(&arguments, "for");
    Picoseconds length = 0;
    return time_parse(arguments, &length, &session->cli->error) &&
           run(session,
               (Goal){.kind = GOAL_TIME,
                      .time = time_min(TIME_LIMIT, debugger_now(session->debugger) + length)});
}

static bool back(Session *session, char *arguments) {
    if (is_time(arguments)) {
        Picoseconds length = 0;
        return time_parse(arguments, &length, &session->cli->error) &&
               go_back_to(session, time_max(0, debugger_now(session->debugger) - length));
    }
    int64_t count = 0;
    Stop stop;
    if (!read_only_count(session, arguments, &count) ||
        !debugger_step_back(session->debugger, count, &stop, &session->cli->error)) {
        return false;
    }
    show_stop(session, &stop);
    return true;
}

static bool reverse(Session *session, char *arguments) {
    Stop stop;
    if (!expect_end(session, arguments) ||
        !debugger_run_back(session->debugger, &stop, &session->cli->error)) {
        return false;
    }
    show_stop(session, &stop);
    return true;
}

static bool list_changes(Session *session, char *arguments) {
    History *history = session->debugger->history;
    if (take_keyword(&arguments, "forget") && *arguments == '\0') {
        history_forget_ahead(history);
    }
    if (!expect_end(session, arguments)) {
        return false;
    }
    size_t count = 0;
    const Change *changes = history_changes(history, &count);
    Table *table = table_create(session->cli, ">At|Done by hand|");
    cJSON *list = json_add_list(session->reply, "changes");
    for (size_t i = 0; i < count; i++) {
        const bool is_ahead = i >= history_trail(history)->changes_made;
        table_cell(table, "%s", exact_time_text(moment_time(changes[i].moment)).text);
        table_cell(table, "%s", changes[i].description);
        table_styled(table, STYLE_FAINT, "%s", is_ahead ? "ahead" : "");
        cJSON *item = json_add_object(list, NULL);
        json_add_time(item, "at", moment_time(changes[i].moment));
        json_add_text(item, "command", changes[i].description);
        json_add_bool(item, "ahead", is_ahead);
    }
    table_print(table);
    cli_print(session->cli, "%s", count == 0 ? "Nothing has been changed by hand\n" : "");
    return true;
}

static const DebugCommand COMMANDS[] = {
    {"step z s", "[COUNT]", "Run one instruction, going into calls", step, REPEAT_WHOLE},
    {"next n", "[COUNT]", "The same, over calls and interrupts", next, REPEAT_WHOLE},
    {"return ret", "", "Run until this routine returns", step_out, REPEAT_WHOLE},
    {"continue c g", "", "Run until something stops it", go_on, REPEAT_WHOLE},
    {"until un", "TIME|ADDRESS", "Run to there; an earlier time goes back", until, REPEAT_WHOLE},
    {"run", "TIME", "Run for so long", run_for, REPEAT_WHOLE},
    {"back bz", "[COUNT|TIME]", "Step backwards", back, REPEAT_WHOLE},
    {"reverse rc", "", "Run backwards to a checkpoint", reverse, REPEAT_WHOLE},
    {"changes", "[forget]", "List changes by hand; drop those ahead", list_changes, REPEAT_NOT},
};
const CommandGroup RUN_COMMANDS = {"Running", COMMANDS, COUNT_OF(COMMANDS)};

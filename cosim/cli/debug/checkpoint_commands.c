#include "cosim/cli/debug/session.h"

#include <inttypes.h>

static const char *trigger_name(unsigned triggers) {
    return triggers == ON_EXECUTE ? "exec"
           : triggers == ON_LOAD  ? "load"
           : triggers == ON_STORE ? "store"
                                  : "load store";
}

static const char *range_text(Session *session, const Checkpoint *checkpoint) {
    Arena *arena = &session->cli->arena;
    const CpuText name =
        checkpoint->triggers == ON_EXECUTE
            ? code_place_text(session->firmware, checkpoint->first)
            : data_place_text(session->scenario->chip, session->firmware, checkpoint->first,
                              checkpoint->triggers == ON_LOAD ? CPU_USE_READ : CPU_USE_WRITE);
    const bool has_name = name.text[0] != '\0' && name.text[0] != '$';
    return arena_format(arena, "$%04X%s%s", checkpoint->first,
                        has_name ? arena_format(arena, " (%s)", name.text) : "",
                        checkpoint->last > checkpoint->first
                            ? arena_format(arena, " to $%04X", checkpoint->last)
                            : "");
}

static void show_checkpoint(Session *session, cJSON *json, const Checkpoint *checkpoint) {
    Cli *cli = session->cli;
    const bool has_condition = checkpoint->condition.count > 0;
    cli_print(cli, "%s %" PRId64 ": %s %s%s%s",
              checkpoint->triggers == ON_EXECUTE ? "Breakpoint" : "Watchpoint", checkpoint->number,
              trigger_name(checkpoint->triggers), range_text(session, checkpoint),
              has_condition ? " if " : "", checkpoint->condition_text);
    if (checkpoint->hits > 0) {
        cli_print(cli, ", %" PRId64 " hit%s", checkpoint->hits, plural((size_t)checkpoint->hits));
    }
    if (checkpoint->ignore_count > 0) {
        cli_print(cli, ", ignoring %" PRId64, checkpoint->ignore_count);
    }
    cli_print(cli, "%s\n", checkpoint->is_disabled ? ", disabled" : "");
    json_add_integer(json, "number", checkpoint->number);
    json_add_text(json, "on", trigger_name(checkpoint->triggers));
    json_add_integer(json, "first", checkpoint->first);
    json_add_integer(json, "last", checkpoint->last);
    json_add_text(json, "condition", has_condition ? checkpoint->condition_text : NULL);
    json_add_integer(json, "hits", checkpoint->hits);
    json_add_bool(json, "enabled", !checkpoint->is_disabled);
}

static bool show_checkpoints(Session *session, const Checkpoint *checkpoints, size_t count) {
    cJSON *list = json_add_list(session->reply, "checkpoints");
    for (size_t i = 0; i < count; i++) {
        show_checkpoint(session, json_add_object(list, NULL), &checkpoints[i]);
    }
    cli_print(session->cli, "%s", count == 0 ? "No checkpoints\n" : "");
    return true;
}

static bool show_all(Session *session) {
    return show_checkpoints(session, session->debugger->checkpoints,
                            session->debugger->checkpoint_count);
}

static bool set_condition(Session *session, Checkpoint *checkpoint, const char *text) {
    Expression condition = {.count = 0};
    if (text != NULL &&
        !read_condition(session, text, checkpoint->triggers != ON_EXECUTE, &condition)) {
        return false;
    }
    checkpoint->condition = condition;
    snprintf(checkpoint->condition_text, sizeof checkpoint->condition_text, "%s",
             text != NULL ? text : "");
    return true;
}

static unsigned take_triggers(char **rest, unsigned usual) {
    if (take_keyword(rest, "exec")) {
        return ON_EXECUTE;
    }
    unsigned triggers = take_keyword(rest, "load") ? ON_LOAD : 0;
    triggers |= take_keyword(rest, "store") ? ON_STORE : 0;
    return triggers != 0 ? triggers : usual;
}

static bool add(Session *session, char *arguments, unsigned usual_triggers) {
    if (*arguments == '\0') {
        return show_all(session);
    }
    const ChipModel *model = session->scenario->chip;
    Checkpoint checkpoint = {.triggers = take_triggers(&arguments, usual_triggers)};
    const uint32_t end =
        checkpoint.triggers == ON_EXECUTE ? code_address_end(model) : model->cpu->data_cells;
    int64_t first = -1, last = -1;
    if (!needs_firmware(session) || !read_range(session, &arguments, end, &first, &last)) {
        return false;
    }
    const bool has_condition = take_keyword(&arguments, "if");
    if (first < 0 && !has_condition) {
        return session_fail(session, "an address is missing");
    }
    checkpoint.first = first < 0 ? 0 : (uint32_t)first;
    checkpoint.last = first < 0 ? end - 1 : (uint32_t)(last < 0 ? first : last);
    if (!(has_condition ? set_condition(session, &checkpoint, arguments)
                        : expect_end(session, arguments))) {
        return false;
    }
    const Checkpoint *added = debugger_add(session->debugger, &checkpoint, &session->cli->error);
    return added != NULL && show_checkpoints(session, added, 1);
}

static bool add_breakpoint(Session *session, char *arguments) {
    return add(session, arguments, ON_EXECUTE);
}

static bool add_watchpoint(Session *session, char *arguments) {
    return add(session, arguments, ON_LOAD | ON_STORE);
}

static Checkpoint *take_checkpoint(Session *session, char **rest) {
    const char *word = next_word(rest);
    int64_t number = 0;
    if (word == NULL) {
        error_set(&session->cli->error, ERROR_INPUT, "a checkpoint's number is missing");
    }
    return word != NULL && read_count(session, word, &number)
               ? debugger_find(session->debugger, number, &session->cli->error)
               : NULL;
}

static bool remove_checkpoints(Session *session, char *arguments) {
    if (*arguments == '\0') {
        session->debugger->checkpoint_count = 0;
    }
    while (*arguments != '\0') {
        Checkpoint *checkpoint = take_checkpoint(session, &arguments);
        if (checkpoint == NULL) {
            return false;
        }
        debugger_delete(session->debugger, checkpoint);
    }
    return show_all(session);
}

static bool condition(Session *session, char *arguments) {
    Checkpoint *checkpoint = take_checkpoint(session, &arguments);
    const bool has_condition = take_keyword(&arguments, "if") || *arguments != '\0';
    return checkpoint != NULL &&
           set_condition(session, checkpoint, has_condition ? arguments : NULL) &&
           show_checkpoints(session, checkpoint, 1);
}

static bool ignore(Session *session, char *arguments) {
    Checkpoint *checkpoint = take_checkpoint(session, &arguments);
    int64_t count = 0;
    if (checkpoint == NULL ||
        !(take_keyword(&arguments, "0") || read_count(session, next_word(&arguments), &count)) ||
        !expect_end(session, arguments)) {
        return false;
    }
    checkpoint->ignore_count = count;
    return show_checkpoints(session, checkpoint, 1);
}

static bool set_disabled(Session *session, char *arguments, bool is_disabled) {
    if (take_keyword(&arguments, "findings")) {
        session->debugger->passes_findings = is_disabled;
        cli_print(session->cli, "A new finding %s\n", is_disabled ? "stops no run" : "stops a run");
        return expect_end(session, arguments);
    }
    Checkpoint *checkpoint = take_checkpoint(session, &arguments);
    if (checkpoint == NULL || !expect_end(session, arguments)) {
        return false;
    }
    checkpoint->is_disabled = is_disabled;
    return show_checkpoints(session, checkpoint, 1);
}

static bool enable(Session *session, char *arguments) {
    return set_disabled(session, arguments, false);
}

static bool disable(Session *session, char *arguments) {
    return set_disabled(session, arguments, true);
}

static const DebugCommand COMMANDS[] = {
    {"break bk b", "[FROM [TO]] [if COND]", "Stop before an instruction; alone, list them all",
     add_breakpoint, REPEAT_NOT},
    {"watch w", "[load|store] FROM [TO] [if COND]", "Stop after an access", add_watchpoint,
     REPEAT_NOT},
    {"condition cond", "N [if COND]", "Set or remove a condition", condition, REPEAT_NOT},
    {"ignore", "N [COUNT]", "Pass it so many times", ignore, REPEAT_NOT},
    {"enable en", "N|findings", "Switch one on", enable, REPEAT_NOT},
    {"disable dis", "N|findings", "Switch one off", disable, REPEAT_NOT},
    {"delete del", "[N...]", "Remove these, or all", remove_checkpoints, REPEAT_NOT},
};
const CommandGroup CHECKPOINT_COMMANDS = {"Checkpoints", COMMANDS, COUNT_OF(COMMANDS)};

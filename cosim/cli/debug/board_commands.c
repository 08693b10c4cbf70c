#include "cosim/cli/debug/session.h"

#include "cosim/cli/run/run_print.h"
#include "waveforms/base/names.h"

#include <string.h>

static Simulation *simulation_of(const Session *session) {
    return history_simulation(session->debugger->history);
}

// --- Peripherals

static const char *bits_text(Arena *arena, const char *const *names, uint32_t value) {
    const char *text = "";
    for (int bit = 7; bit >= 0; bit--) {
        if (names[7 - bit] != NULL) {
            text = arena_format(arena, "%s%s%s=%u", text, *text != '\0' ? " " : "", names[7 - bit],
                                value >> bit & 1);
        }
    }
    return text;
}

static void add_side(Session *session, Table *table, cJSON *json, const RegisterInfo *info,
                     bool is_written) {
    Chip *chip = debugger_chip(session->debugger);
    const ChipOps *ops = chip->model->ops;
    const uint32_t value = is_written ? ops->written(chip, info) : ops->peek_register(chip, info);
    const char *const *names = is_written ? info->write_bits : info->read_bits;
    const bool is_first = json->child == NULL, is_derived = info->address == REGISTER_DERIVED;
    Arena *arena = &session->cli->arena;
    table_styled(table, STYLE_FAINT, "%s",
                 is_first && !is_derived ? arena_format(arena, "$%02X", (uint32_t)info->address)
                                         : "");
    table_cell(table, "%s", is_first ? info->name : "");
    table_styled(table, STYLE_FAINT, "%s", is_written ? "written" : "reads");
    table_cell(table, "$%0*X", hex_digits_for(chip->model->cpu->data_bits), value);
    table_cell(table, "%u", value);
    table_cell(table, "%s", bits_text(arena, names, value));
    json_add_integer(json, is_written ? "written" : "read", value);
    cJSON *bits = json_add_object(json, is_written ? "written_bits" : "read_bits");
    for (int bit = 7; bit >= 0; bit--) {
        if (names[7 - bit] != NULL && !cJSON_HasObjectItem(bits, names[7 - bit])) {
            json_add_integer(bits, names[7 - bit], value >> bit & 1);
        }
    }
}

static bool reads_as_written(Chip *chip, const RegisterInfo *info) {
    for (size_t i = 0; i < COUNT_OF(info->read_bits); i++) {
        const char *read = info->read_bits[i], *written = info->write_bits[i];
        if (written != NULL && (read == NULL || strcmp(read, written) != 0)) {
            return false;
        }
    }
    return chip->model->ops->peek_register(chip, info) == chip->model->ops->written(chip, info);
}

static void add_register(Session *session, Table *table, cJSON *parent, const RegisterInfo *info) {
    cJSON *json = json_add_object(parent, info->name);
    const bool reads = info->readable || !info->writable;
    if (reads) {
        add_side(session, table, json, info, false);
    }
    if (info->writable && !(reads && !session->cli->json &&
                            reads_as_written(debugger_chip(session->debugger), info))) {
        add_side(session, table, json, info, true);
    }
}

static bool io(Session *session, char *arguments) {
    const ChipModel *model = session->scenario->chip;
    if (model->register_count == 0) {
        return session_fail(session, "%s has no peripherals", model->name);
    }
    bool *is_chosen = ARENA_NEW(&session->cli->arena, bool, model->register_count);
    const bool wants_all = *arguments == '\0';
    for (const char *word; (word = next_word(&arguments)) != NULL;) {
        bool matches = false;
        for (size_t i = 0; i < model->register_count; i++) {
            if (names_start_with(model->registers[i].name, word)) {
                matches = is_chosen[i] = true;
            }
        }
        if (!matches) {
            const RegisterInfo *info = chip_find_register(model, word, &session->cli->error);
            if (info == NULL) {
                return false;
            }
            is_chosen[info - model->registers] = true;
        }
    }
    Table *table = table_create(session->cli, "|||>|>|");
    cJSON *json = json_add_object(session->reply, "registers");
    for (size_t i = 0; i < model->register_count; i++) {
        if (wants_all || is_chosen[i]) {
            add_register(session, table, json, &model->registers[i]);
        }
    }
    table_print(table);
    return true;
}

// --- Voltages

static Signal *all_signals(Session *session, size_t *count) {
    const Scenario *scenario = session->scenario;
    const Netlist *netlist = &board_analog(simulation_board(simulation_of(session)))->netlist;
    Signal *signals = NULL;
    for (size_t pin = 0; pin < scenario->chip->pin_count; pin++) {
        const PinInfo *info = &scenario->chip->pins[pin];
        if (info->only_package == 0 || info->only_package == scenario->chip_options.package_pins) {
            const Signal signal = {info->names[0], analog_pin_node((PinId)pin)};
            ARENA_APPEND(&session->cli->arena, signals, *count, signal);
        }
    }
    for (size_t i = 0; i < scenario->board.filter_count; i++) {
        const char *name = scenario->board.filters[i].name;
        const Signal signal = {name, netlist_find_node(netlist, name)};
        if (signal.node != NODE_NONE) {
            ARENA_APPEND(&session->cli->arena, signals, *count, signal);
        }
    }
    ARENA_APPEND(&session->cli->arena, signals, *count, ((Signal){"VDD", NODE_VDD}));
    return signals;
}

static void show_signals(Session *session, const Signal *signals, size_t count) {
    enum { ABREAST = 3 };
    Board *board = simulation_board(simulation_of(session));
    Table *table = table_create(session->cli, "|>||>||>");
    cJSON *json = json_add_object(session->reply, "volts");
    double *volts = ARENA_NEW(&session->cli->arena, double, count);
    history_begin_aside(session->debugger->history); // looking makes a chip describe a busy pin
    for (size_t i = 0; i < count; i++) {
        board_want(board, signals[i].node);
        board_settle(board);
        const bool floats =
            circuit_is_floating(board_circuit(board), signals[i].node, board_now(board));
        volts[i] = floats ? NAN : board_volts(board, signals[i].node);
        json_add_number(json, signals[i].name, volts[i]);
    }
    history_end_aside(session->debugger->history);
    const size_t rows = (count + ABREAST - 1) / ABREAST;
    for (size_t cell = 0; cell < rows * ABREAST; cell++) {
        const size_t i = cell % ABREAST * rows + cell / ABREAST;
        table_cell(table, "%s%s", cell % ABREAST > 0 && i < count ? "    " : "",
                   i < count ? signals[i].name : "");
        if (i >= count || isnan(volts[i])) {
            table_styled(table, STYLE_FAINT, "%s", i < count ? "floats" : "");
        } else {
            table_cell(table, "%.3f V", volts[i]);
        }
    }
    table_print(table);
}

static bool pins(Session *session, char *arguments) {
    size_t count = 0;
    Signal *signals = *arguments == '\0' ? all_signals(session, &count) : NULL;
    for (const char *word; (word = next_word(&arguments)) != NULL;) {
        Signal signal = {.name = word};
        if (!analog_find_node(board_analog(simulation_board(simulation_of(session))), word,
                              &signal.node, &session->cli->error)) {
            return false;
        }
        ARENA_APPEND(&session->cli->arena, signals, count, signal);
    }
    show_signals(session, signals, count);
    return true;
}

// --- Events

static bool apply_event(Session *session, char *json) {
    Change change = {.kind = CHANGE_EVENT};
    Error *error = &session->cli->error;
    if (!scenario_read_event(session->scenario, json, debugger_now(session->debugger),
                             &change.event, error)) {
        static const char PLACE[] = "event: ";
        if (names_start_with(error->message, PLACE)) {
            memmove(error->message, error->message + strlen(PLACE),
                    sizeof error->message - strlen(PLACE));
        }
        return false;
    }
    if (change.event.kind == EVENT_DDC && change.event.ddc.save != NULL) {
        return session_fail(session, "the debugger writes no files; leave \"save\" out");
    }
    if (!session_change(session, change)) {
        return false;
    }
    cli_print(session->cli, "%s\n", change.event.description);
    json_add_text(session->reply, "event", change.event.description);
    return true;
}

// Keys and values alternate. A NULL value leaves its key out.
static bool apply_members(Session *session, const char *const *members, size_t count) {
    if (members[1] == NULL || *members[1] == '\0') {
        return session_fail(session, "something is missing; see `help %.*s`",
                            (int)strcspn(session->line, " \t"), session->line);
    }
    cJSON *object = cJSON_CreateObject();
    for (size_t i = 0; i < count; i += 2) {
        if (members[i + 1] != NULL) {
            json_add_text(object, members[i], members[i + 1]);
        }
    }
    Arena arena = {0};
    const bool is_applied = apply_event(session, json_line(&arena, object));
    arena_release(&arena);
    return is_applied;
}
#define APPLY_MEMBERS(session, ...)                                                                \
    apply_members(session, (const char *const[]){__VA_ARGS__},                                     \
                  COUNT_OF(((const char *const[]){__VA_ARGS__})))

static bool press(Session *session, char *arguments) {
    const char *key = next_word(&arguments);
    take_keyword(&arguments, "for");
    return APPLY_MEMBERS(session, "press", key, "for", *arguments != '\0' ? arguments : "100ms");
}

static bool mode(Session *session, char *arguments) {
    return APPLY_MEMBERS(session, "vga", arguments);
}

static bool drive(Session *session, char *arguments) {
    const char *signal = next_word(&arguments), *volts = next_word(&arguments);
    const char *ohms = next_word(&arguments);
    return expect_end(session, arguments) &&
           APPLY_MEMBERS(session, "drive", signal, "volts", volts, "r", ohms);
}

static bool supply(Session *session, char *arguments) {
    return APPLY_MEMBERS(session, "vdd", arguments);
}

static bool reset(Session *session, char *arguments) {
    return APPLY_MEMBERS(session, "reset", *arguments != '\0' ? arguments : "1ms");
}

// --- Results

static bool findings(Session *session, char *arguments) {
    debugger_findings(session->debugger, &session->told);
    print_findings(session->cli, session->told.items, session->told.count);
    cli_print(session->cli, "%s", session->told.count == 0 ? "No findings\n" : "");
    json_add_findings(session->reply, session->told.items, session->told.count);
    return expect_end(session, arguments);
}

void session_result(Session *session, cJSON *parent, bool prints) {
    history_begin_aside(session->debugger->history);
    const RunResult result = result_collect(&session->cli->arena, simulation_of(session), false);
    json_add(parent, "result", result_to_json(&result));
    if (prints) {
        print_measures(session->cli, &result);
        cli_print(session->cli, "%s", result.measure_count == 0 ? "No measures\n" : "");
    }
    history_end_aside(session->debugger->history);
}

static bool results(Session *session, char *arguments) {
    session_result(session, session->reply, true);
    return expect_end(session, arguments);
}

static const DebugCommand COMMANDS[] = {
    {"io", "[REGISTER...]", "Peripheral registers, bit by bit", io, REPEAT_NOT},
    {"pins v", "[SIGNAL...]", "Voltages at this instant", pins, REPEAT_NOT},
    {"press", "KEY [TIME]", "Hold a key; default 100ms", press, REPEAT_NOT},
    {"mode vga", "MODE|off", "Change the sync signal", mode, REPEAT_NOT},
    {"drive", "SIGNAL VOLTS|off [OHMS]", "Put a source on a pin", drive, REPEAT_NOT},
    {"vdd", "VOLTS", "Change the supply", supply, REPEAT_NOT},
    {"reset", "[TIME]", "Hold RESET low; default 1ms", reset, REPEAT_NOT},
    {"event", "{JSON}", "Any event of a scenario, without \"at\"", apply_event, REPEAT_NOT},
    {"findings", "", "All findings so far", findings, REPEAT_NOT},
    {"results", "", "The scenario's measures so far", results, REPEAT_NOT},
};
const CommandGroup BOARD_COMMANDS = {"Board", COMMANDS, COUNT_OF(COMMANDS)};

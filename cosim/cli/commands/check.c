#include "cosim/cli/scenario_flags.h"
#include "cosim/cli/table.h"

static void add_count(Table *table, cJSON *json, const char *key, size_t count) {
    table_cell(table, "%zu", count);
    json_add_integer(json, key, (int64_t)count);
}

static void describe(Table *table, cJSON *json, const Scenario *scenario) {
    table_cell(table, "%s", scenario->path);
    table_cell(table, "%s", scenario->chip->name);
    table_cell(table, "%s", time_text(scenario->duration).text);
    json_add_text(json, "file", scenario->path);
    json_add_text(json, "title", scenario->title);
    json_add_text(json, "chip", scenario->chip->name);
    json_add_time(json, "duration", scenario->duration);
    add_count(table, json, "filters", scenario->board.filter_count);
    size_t button_count = 0;
    for (size_t i = 0; i < scenario->board.ladder_count; i++) {
        button_count += scenario->board.ladders[i].is_button;
    }
    add_count(table, json, "ladders", scenario->board.ladder_count - button_count);
    json_add_integer(json, "buttons", (int64_t)button_count);
    add_count(table, json, "events", scenario->event_count);
    add_count(table, json, "records", scenario->record_count);
    add_count(table, json, "measures", scenario->measure_count);
    table_styled(table, STYLE_GOOD, "ok");
    cJSON *inputs = json_add_list(json, "inputs");
    for (size_t i = 0; i < scenario->input_count; i++) {
        json_add_text(inputs, NULL, scenario->input_paths[i]);
    }
}

static bool check_scenarios(Cli *cli) {
    Table *table =
        table_create(cli, "Scenario|Chip|>Duration|>Filters|>Ladders|>Events|>Records|>Measures|");
    json_add_bool(cli->result, "passed", true);
    cJSON *list = json_add_list(cli->result, "scenarios");
    Error held = {.kind = ERROR_NONE}; // each is shown; the last one by the framework
    for (size_t i = 0; i < cli->arguments.count; i++) {
        Scenario *scenario = cli_load_scenario(cli, cli->arguments.items[i]);
        if (scenario != NULL && scenario_can_start(scenario, &cli->error)) {
            describe(table, json_add_object(list, NULL), scenario);
        } else {
            if (held.kind != ERROR_NONE) {
                cli_note(cli, "%s", held.message);
            }
            held = cli->error;
        }
        scenario_destroy(scenario);
    }
    table_print(table);
    cli->error = held;
    return held.kind == ERROR_NONE;
}

static const Option OPTIONS[] = {SET_OPTION};

const Command check_command = {
    .name = "check",
    .summary = "Read scenarios and every file that they name, and run nothing",
    .arguments = "SCENARIO...",
    .examples = "monsim check board.json",
    COMMAND_OPTIONS(OPTIONS),
    .run = check_scenarios,
};

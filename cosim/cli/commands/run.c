#include "cosim/cli/print.h"
#include "cosim/cli/progress.h"
#include "cosim/cli/run/run_cpu.h"
#include "cosim/cli/run/run_one.h"
#include "cosim/cli/run/run_print.h"
#include "cosim/cli/scenario_flags.h"
#include "cosim/junit.h"
#include "waveforms/base/path.h"

#include <string.h>

typedef struct {
    Scenario **scenarios;
    size_t count;
    const char **input_paths; // of them all
    size_t input_count;
    Junit junit;
    const char **failed_names;
    size_t run_count, failed_count;
} Batch;

static bool check_own_folder(Cli *cli, const Batch *batch, const Scenario *latest) {
    for (size_t i = 0; batch->scenarios[i] != latest; i++) {
        if (strcmp(batch->scenarios[i]->name, latest->name) == 0) {
            return error_input(
                &cli->error,
                "%s and %s would write to the same folder, \"%s\"; run them apart, or rename one",
                batch->scenarios[i]->path, latest->path, latest->name);
        }
    }
    return true;
}

// All are read before any runs, so that a mistake in the last one costs no time and no outputs.
static bool load_all(Cli *cli, Batch *batch) {
    for (size_t i = 0; i < cli->arguments.count; i++) {
        Scenario *scenario = cli_load_scenario(cli, cli->arguments.items[i]);
        if (scenario == NULL) {
            return false;
        }
        ARENA_APPEND(&cli->arena, batch->scenarios, batch->count, scenario);
        if (!check_own_folder(cli, batch, scenario) ||
            (i > 0 && !scenario_can_start(scenario, &cli->error))) {
            return false;
        }
        for (size_t input = 0; input < scenario->input_count; input++) {
            ARENA_APPEND(&cli->arena, batch->input_paths, batch->input_count,
                         scenario->input_paths[input]);
        }
    }
    return true;
}

static const char *folder_for(Cli *cli, const Batch *batch, const Scenario *scenario) {
    const char *out = cli_text(cli, "out");
    if (out != NULL && batch->count == 1) {
        return out;
    }
    return path_inside(&cli->arena, out != NULL ? out : "out", scenario->name);
}

static bool run_next(Cli *cli, Batch *batch, cJSON *json) {
    const Scenario *scenario = batch->scenarios[batch->run_count++];
    const char *folder = folder_for(cli, batch, scenario);
    const Coverage *coverage = NULL;
    Run *run = cli_execute_run(cli, scenario, folder,
                               (Words){batch->input_paths, batch->input_count}, &coverage);
    const bool is_done = run != NULL && run_commit(run, &cli->error);
    if (is_done) {
        const RunResult *result = run_result(run);
        copy_run_json(run, json);
        print_run_result(cli, result, coverage, folder);
        junit_add(&batch->junit, result, cli_given(cli, "strict"));
        if (!result->passed) {
            ARENA_APPEND(&cli->arena, batch->failed_names, batch->failed_count, scenario->name);
        }
    }
    run_destroy(run);
    return is_done;
}

static void print_summary(Cli *cli, const Batch *batch, bool passed) {
    cli_styled(cli, passed ? STYLE_GOOD : STYLE_BAD, "%zu of %zu scenarios passed",
               batch->run_count - batch->failed_count, batch->count);
    for (size_t i = 0; i < batch->failed_count; i++) {
        cli_print(cli, "%s%s", i == 0 ? "; failed: " : ", ", batch->failed_names[i]);
    }
    if (batch->run_count < batch->count) {
        cli_print(cli, "; %zu not run", batch->count - batch->run_count);
    }
    cli_print(cli, "\n");
}

static bool run_several(Cli *cli, Batch *batch) {
    cJSON *runs = cJSON_CreateArray();
    while (batch->run_count < batch->count && !cli_interrupted()) {
        if (!run_next(cli, batch, json_add_object(runs, NULL))) {
            cJSON_Delete(runs);
            return false;
        }
        cli_print(cli, "\n");
        fflush(stdout);
    }
    const bool passed = batch->failed_count == 0 && batch->run_count == batch->count;
    json_add_bool(cli->result, "passed", passed);
    json_add(cli->result, "runs", runs);
    print_summary(cli, batch, passed);
    return true;
}

static bool run_batch(Cli *cli, Batch *batch) {
    const char *junit_path = cli_text(cli, "junit");
    FILE *junit = junit_path != NULL ? outputs_open(cli->outputs, junit_path, &cli->error) : NULL;
    if ((junit_path != NULL && junit == NULL) ||
        !(batch->count == 1 ? run_next(cli, batch, cli->result) : run_several(cli, batch))) {
        return false;
    }
    if (junit != NULL) {
        junit_write(junit, &batch->junit);
    }
    cli->check_failed = batch->failed_count > 0;
    return true;
}

static bool run_scenarios(Cli *cli) {
    if (cli_given(cli, "trace") && cli->arguments.count > 1) {
        return cli_fail(cli, "trace", "one file holds one run; give a single scenario");
    }
    Batch batch = {.junit = {.arena = &cli->arena}};
    const bool is_done = load_all(cli, &batch) && run_batch(cli, &batch);
    for (size_t i = 0; i < batch.count; i++) {
        scenario_destroy(batch.scenarios[i]);
    }
    return is_done;
}

static const Option OPTIONS[] = {
    {.name = "out",
     .value = "DIR",
     .help = "Where the files go (default out/NAME); with several scenarios, DIR/NAME"},
    SET_OPTION,
    SEED_OPTION,
    {.name = "strict", .help = "Fail on any finding, such as a pin above its voltage limit"},
    {.name = "junit", .value = "FILE", .help = "Also write the verdicts as JUnit XML"},
    CPU_FLAGS,
    {.name = "report", .help = "Also write report.html: verdict, waveforms and board on one page"},
};

const Command run_command = {
    .name = "run",
    .summary = "Simulate scenarios, record their signals and check their expectations",
    .arguments = "SCENARIO...",
    .description = "The exit status is 1 when an expectation is not met. Ctrl-C ends a run early "
                   "with valid files, marked as partial.",
    .examples = "monsim run board.json\n"
                "monsim run board.json --set mcu.chip=wt6018 --set board.vdd=4.75V --out try\n"
                "monsim run tests/*.json --strict --junit results.xml",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_scenarios,
};

#include "cosim/cli/print.h"
#include "cosim/cli/progress.h"
#include "cosim/cli/scenario_flags.h"
#include "cosim/spice/spice_export.h"

#include <stdlib.h>

static void show_progress(void *cli, double share) {
    cli_progress(cli, "spice", share);
    if (share >= 1) {
        cli_progress_clear(cli); // the netlist may follow on the same terminal
    }
}

static void add_summary(cJSON *result, const SpiceSummary *summary) {
    json_add_integer(result, "parts", (int64_t)summary->part_count);
    cJSON *nodes = json_add_object(result, "nodes");
    for (size_t i = 0; i < summary->node_count; i++) {
        json_add_text(nodes, summary->nodes[i].name, summary->nodes[i].spice_name);
    }
    cJSON *measures = json_add_object(result, "measures");
    for (size_t i = 0; i < summary->measure_count; i++) {
        cJSON *measure = json_add_object(measures, summary->measures[i].name);
        json_add_text(measure, "spice_name", summary->measures[i].spice_name);
        json_add_number(measure, "value", summary->measures[i].volts);
    }
}

static bool export(Cli *cli, const Scenario *scenario, FILE *stream, SpiceSummary *summary) {
    const Words signals = cli_texts(cli, "signal");
    SpiceOptions options = {.signals = signals.items,
                            .signal_count = signals.count,
                            .progress = show_progress,
                            .context = cli};
    if (!cli_time(cli, "max-step", &options.max_step)) {
        return false;
    }
    if (cli_given(cli, "max-step") &&
        (options.max_step == 0 || options.max_step > scenario->duration)) {
        return cli_fail(cli, "max-step", "must be above 0, and within the duration");
    }
    if (!spice_export(&cli->arena, scenario, &options, stream, summary, &cli->error)) {
        return false;
    }
    add_summary(cli->result, summary);
    return true;
}

static bool export_to_file(Cli *cli, const Scenario *scenario, const char *path) {
    SpiceSummary summary;
    FILE *stream = outputs_open(cli->outputs, path, &cli->error);
    if (stream == NULL || !export(cli, scenario, stream, &summary)) {
        return false;
    }
    json_add_text(cli->result, "file", path);
    cli_print(cli, "Wrote %s: %zu part%s and %zu measure%s. Run it with ngspice -b.\n", path,
              summary.part_count, plural(summary.part_count), summary.measure_count,
              plural(summary.measure_count));
    return true;
}

static bool export_to_result(Cli *cli, const Scenario *scenario) {
    SpiceSummary summary;
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (stream == NULL) {
        abort(); // out of memory
    }
    const bool ok = export(cli, scenario, stream, &summary);
    fclose(stream);
    json_add_text(cli->result, "netlist", text);
    free(text);
    return ok;
}

static bool run_spice(Cli *cli) {
    Scenario *scenario = cli_load_scenario(cli, cli->arguments.items[0]);
    if (scenario == NULL) {
        return false;
    }
    SpiceSummary summary;
    const char *path = cli_text(cli, "out");
    const bool ok = path != NULL ? export_to_file(cli, scenario, path)
                    : cli->json  ? export_to_result(cli, scenario)
                                 : export(cli, scenario, stdout, &summary);
    scenario_destroy(scenario);
    return ok;
}

static const Option OPTIONS[] = {
    {.name = "out", .value = "FILE", .help = "Write the netlist here, not to standard output"},
    {.name = "signal",
     .value = "NAME",
     .help = "Take only the network that holds this filter, ladder, pin or node",
     .repeats = true},
    {.name = "max-step",
     .value = "T",
     .help = "ngspice's longest time step; default 1/64 of the fastest PWM or sync period"},
    SET_OPTION,
    SEED_OPTION,
};

const Command spice_command = {
    .name = "spice",
    .summary = "Write a scenario's analog side as a netlist for ngspice",
    .arguments = "SCENARIO",
    .description = "It runs the scenario, firmware included, and writes the parts, what each pin, "
                   "key and supply did, and the voltage measures as .meas lines.",
    .examples = "monsim spice board.json > board.cir && ngspice -b board.cir\n"
                "monsim spice board.json --signal brightness --out brightness.cir",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_spice,
};

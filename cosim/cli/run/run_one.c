#include "cosim/cli/run/run_one.h"

#include "cosim/cli/progress.h"
#include "cosim/cli/run/run_cpu.h"
#include "cosim/report/report.h"

typedef struct {
    Cli *cli;
    const char *label;
} Bar;

static bool show_progress(void *context, Picoseconds now, Picoseconds duration) {
    const Bar *bar = context;
    return cli_progress(bar->cli, bar->label, (double)now / (double)duration);
}

static bool execute(Cli *cli, Run *run, const Coverage **coverage) {
    Recorder *cpu_recorder;
    if (!cli_watch_cpu(cli, run, &cpu_recorder)) {
        return false;
    }
    const bool wants_report = cli_given(cli, "report");
    Report *report = wants_report ? report_attach(run, NULL, &cli->error) : NULL;
    if ((wants_report && report == NULL) || !run_execute(run, &cli->error) ||
        !cli_add_profile(cli, run, cpu_recorder, coverage)) {
        return false;
    }
    if (wants_report) {
        report_write(report);
    }
    return true;
}

Run *cli_execute_run(Cli *cli, const Scenario *scenario, const char *folder, Words other_inputs,
                     const Coverage **coverage) {
    Bar bar = {cli, scenario->name};
    const RunOptions options = {.folder = folder,
                                .strict = cli_given(cli, "strict"),
                                .progress = show_progress,
                                .context = &bar,
                                .protected_paths = other_inputs.items,
                                .protected_count = other_inputs.count};
    if (!cli_interrupted()) {
        cli_catch_interrupt();
    }
    Run *run = run_start(scenario, &options, &cli->error);
    if (run != NULL && !execute(cli, run, coverage)) {
        run_destroy(run);
        return NULL;
    }
    return run;
}

void copy_run_json(Run *run, cJSON *object) {
    for (const cJSON *member = run_json(run)->child; member != NULL; member = member->next) {
        json_add(object, member->string, cJSON_Duplicate(member, true));
    }
}

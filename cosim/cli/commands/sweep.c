#include "cosim/cli/print.h"
#include "cosim/cli/progress.h"
#include "cosim/cli/scenario_flags.h"
#include "cosim/cli/sweep/sweep_flags.h"
#include "cosim/cli/sweep/sweep_print.h"
#include "cosim/sweep/runner.h"
#include "cosim/sweep/shard.h"
#include "waveforms/base/path.h"

#include <dirent.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

// Each NULL unless asked for. They are opened first, so that a bad path wastes no runs.
typedef struct {
    FILE *csv, *plot, *json;
} Files;

static bool open_if_given(Cli *cli, const char *path, FILE **stream) {
    *stream = path != NULL ? outputs_open(cli->outputs, path, &cli->error) : NULL;
    return path == NULL || *stream != NULL;
}

static bool open_files(Cli *cli, Files *files) {
    const char *out = cli_text(cli, "out");
    return open_if_given(cli, cli_text(cli, "csv"), &files->csv) &&
           open_if_given(cli, cli_text(cli, "plot"), &files->plot) &&
           open_if_given(cli, out != NULL ? path_inside(&cli->arena, out, "sweep.json") : NULL,
                         &files->json);
}

static void report(Cli *cli, const Sweep *sweep, Files files) {
    const SweepSummary summary = sweep_summarise(&cli->arena, sweep, WHOLE_SWEEP);
    sweep_summary_json(cli->result, &summary);
    print_sweep(cli, &summary);
    cli->check_failed = summary.failure_count > 0;
    if (files.csv != NULL) {
        sweep_write_csv(files.csv, sweep);
    }
    if (files.plot != NULL) {
        sweep_write_histograms(files.plot, &summary);
    }
    if (files.json != NULL) {
        json_write(files.json, cli->result);
    }
}

static bool show_progress(void *cli, size_t done, size_t total) {
    char label[64];
    snprintf(label, sizeof label, "%zu of %zu runs", done, total);
    return cli_progress(cli, label, (double)done / (double)total);
}

static bool execute(Cli *cli, SweepRunner *runner, Shard shard) {
    return sweep_runner_execute(runner, shard, (PoolProgress){show_progress, cli}, &cli->error);
}

static void protect_inputs(Outputs *outputs, const SweepRunner *runner) {
    size_t count = 0;
    const char *const *inputs = sweep_runner_inputs(runner, &count);
    for (size_t i = 0; i < count; i++) {
        outputs_protect(outputs, inputs[i]);
    }
}

static bool run_whole(Cli *cli, SweepRunner *runner) {
    Files files;
    protect_inputs(cli->outputs, runner);
    if (!open_files(cli, &files) || !execute(cli, runner, WHOLE_SWEEP)) {
        return false;
    }
    report(cli, sweep_runner_sweep(runner), files);
    return true;
}

// An interrupted shard is not written, so it cannot replace a whole one.
static bool run_shard(Cli *cli, SweepRunner *runner, Shard shard, Outputs *outputs) {
    const Sweep *sweep = sweep_runner_sweep(runner);
    const char *folder =
        cli_given(cli, "out") ? cli_text(cli, "out") : path_inside(&cli->arena, "out", sweep->name);
    const char *path = path_inside(
        &cli->arena, folder,
        arena_format(&cli->arena, "shard-%zu-of-%zu.jsonl", shard.index + 1, shard.count));
    size_t input_count = 0;
    const char *const *inputs = sweep_runner_inputs(runner, &input_count);
    SweepIdentity identity;
    protect_inputs(outputs, runner);
    FILE *stream = outputs_open(outputs, path, &cli->error);
    if (stream == NULL ||
        !sweep_identify(&cli->arena, sweep, MONSIM_VERSION, inputs, input_count, &identity,
                        &cli->error) ||
        !execute(cli, runner, shard)) {
        return false;
    }
    const SweepSummary summary = sweep_summarise(&cli->arena, sweep, shard);
    if (!summary.partial) {
        shard_write(stream, sweep, &identity, shard);
        if (!outputs_commit(outputs, &cli->error)) {
            return false;
        }
    }
    sweep_summary_json(cli->result, &summary);
    cJSON *json = json_add_object(cli->result, "shard");
    json_add_integer(json, "index", (int64_t)shard.index + 1);
    json_add_integer(json, "count", (int64_t)shard.count);
    json_add_text(json, "file", summary.partial ? NULL : path);
    cli->check_failed = summary.failure_count > 0;
    cli_print(cli, "Shard %zu/%zu: %zu of %zu runs passed; %s %s\n", shard.index + 1, shard.count,
              summary.yield.passed, summary.yield.runs,
              summary.partial ? "partial, so it did not write" : "wrote", path);
    return true;
}

static bool run_sweep(Cli *cli) {
    SweepRequest request;
    Shard shard = WHOLE_SWEEP;
    SweepRunner *runner = cli_sweep_request(cli, &request) && cli_sweep_shard(cli, &shard)
                              ? sweep_runner_create(&request, &cli->error)
                              : NULL;
    if (runner == NULL) {
        return false;
    }
    cli_catch_interrupt();
    Outputs *shard_outputs = outputs_create();
    const bool is_done = cli_given(cli, "shard") ? run_shard(cli, runner, shard, shard_outputs)
                                                 : run_whole(cli, runner);
    outputs_destroy(shard_outputs);
    sweep_runner_destroy(runner);
    return is_done;
}

static bool merge_file(Cli *cli, ShardMerge *merge, const char *path) {
    uint64_t size = 0;
    FILE *file = file_open(path, &size, &cli->error);
    if (file == NULL) {
        return false;
    }
    outputs_protect(cli->outputs, path);
    const bool is_merged = shard_merge_add(merge, file, path, &cli->error);
    fclose(file);
    return is_merged;
}

static int is_shard_name(const struct dirent *entry) {
    return fnmatch("shard-*-of-*.jsonl", entry->d_name, 0) == 0;
}

static bool merge_file_or_folder(Cli *cli, ShardMerge *merge, const char *path) {
    struct dirent **entries = NULL;
    const int count = scandir(path, &entries, is_shard_name, alphasort);
    if (count < 0) {
        return merge_file(cli, merge, path);
    }
    bool ok = count > 0 ||
              error_input(&cli->error, "%s: this folder has no file like shard-1-of-8.jsonl", path);
    for (int i = 0; i < count; i++) {
        ok = ok && merge_file(cli, merge, path_inside(&cli->arena, path, entries[i]->d_name));
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static bool run_merge(Cli *cli) {
    ShardMerge merge = {.shard_count = 0};
    Files files;
    bool ok = true;
    for (size_t i = 0; ok && i < cli->arguments.count; i++) {
        ok = merge_file_or_folder(cli, &merge, cli->arguments.items[i]);
    }
    ok = ok && shard_merge_finish(&merge, &cli->error) && open_files(cli, &files);
    if (ok) {
        report(cli, &merge.sweep, files);
    }
    arena_release(&merge.sweep.arena);
    return ok;
}

#define FILE_OPTIONS                                                                               \
    {.name = "csv",                                                                                \
     .value = "FILE",                                                                              \
     .help = "Write every run's parts, measures and replay command"},                              \
    {                                                                                              \
        .name = "plot", .value = "FILE", .help = "Draw a histogram of each measure, as SVG"        \
    }

static const Option MERGE_OPTIONS[] = {
    FILE_OPTIONS,
    {.name = "out", .value = "DIR", .help = "Save the result there, as sweep.json"},
};

static const Command MERGE = {
    .name = "merge",
    .summary = "Join the shards of a sweep into its result",
    .arguments = "SHARD...",
    .description = "Give the shard files, or their folder. The result is that of the sweep run in "
                   "one piece. A missing, repeated, damaged or foreign shard is refused.",
    .examples = "monsim sweep merge out/board --plot spread.svg",
    COMMAND_OPTIONS(MERGE_OPTIONS),
    .run = run_merge,
};

static const Command *const SUBCOMMANDS[] = {&MERGE};

static const Option OPTIONS[] = {
    {.name = "runs",
     .value = "N",
     .help = "Random boards within the tolerances (default 100; with --vary, none)"},
    {.name = "corners", .help = "Boards with every part at one end of its tolerance"},
    {.name = "vary",
     .value = "PATH=VALUES",
     .help = "Try each of a,b,c or FROM..TO:STEP or 1k..10k:E12; with decimal commas, a;b;c. "
             "Several make a grid",
     .repeats = true},
    {.name = "tolerance",
     .value = "[NAME=]P",
     .help = "Of resistors (default 5%), or of a NAME: capacitors (10%), supply (5%), clock "
             "(0.01%), a part such as osd.menu, or osd.*",
     .repeats = true},
    {.name = "distribution",
     .value = "uniform|normal",
     .help = "Default uniform; normal has the tolerance at three standard deviations"},
    SET_OPTION,
    {.name = "seed",
     .value = "N",
     .help = "Draws another set of random boards (default: the scenario's seed)"},
    {.name = "strict", .help = "A finding fails its run"},
    {.name = "jobs", .value = "J", .help = "Threads (default: all cores); the result is the same"},
    {.name = "shard",
     .value = "I/N",
     .help = "Do share I of N, from 1, and write it for \"sweep merge\""},
    FILE_OPTIONS,
    {.name = "out",
     .value = "DIR",
     .help = "Save the result there as sweep.json, or the shard (default out/NAME)"},
};

const Command sweep_command = {
    .name = "sweep",
    .summary = "Run a scenario over part tolerances, worst-case corners or listed values",
    .arguments = "SCENARIO",
    .description = "Reports the yield, each measure's spread, the parts that matter most, and the "
                   "command that replays a failing run. The exit status is 1 when any run fails. "
                   "Ctrl-C gives the result so far, marked as partial.",
    .examples = "monsim sweep board.json --runs 1000 --tolerance 1% --plot spread.svg\n"
                "monsim sweep board.json --corners\n"
                "monsim sweep board.json --vary board.vdd=4.5V..5.5V:250mV --vary "
                "mcu.chip=nt6861,nt68p61a\n"
                "monsim sweep board.json --runs 100000 --shard 3/8",
    COMMAND_OPTIONS(OPTIONS),
    COMMAND_SUBCOMMANDS(SUBCOMMANDS),
    .run = run_sweep,
};

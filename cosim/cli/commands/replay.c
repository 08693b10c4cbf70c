#include "cosim/replay/replay.h"

#include "cosim/cli/progress.h"
#include "cosim/cli/run/run_one.h"
#include "cosim/cli/run/run_print.h"
#include "cosim/cli/sync/sync_flags.h"
#include "cosim/cli/sync/sync_print.h"
#include "cosim/cli/table.h"
#include "cosim/report/report.h"

static void add_counter(Table *table, bool counted, const CounterRange *range) {
    if (!counted) {
        table_cell(table, "-");
    } else if (range->least == range->most) {
        table_cell(table, "%u", range->usual);
    } else if (range->most - range->least == 1) {
        table_cell(table, "%u or %u", range->least, range->most);
    } else {
        table_cell(table, "%u (%u to %u)", range->usual, range->least, range->most);
    }
}

static void print_outcomes(Cli *cli, const Replay *replay) {
    const SyncAnalysis *analysis = replay->analysis;
    const Scenario *scenario = replay->probe.scenario;
    cli_styled(cli, STYLE_HEADING, "\nOn the %s", scenario->chip->name);
    cli_print(cli, " (%s)\n", time_text(run_result(replay->run)->reached).text);
    Table *table = table_create(cli, ">From|Signal|>HCNT|>VCNT|>Locked after|Firmware, in the end");
    for (size_t i = 0; i < rows_shown(cli, analysis->segment_count); i++) {
        const SegmentOutcome *outcome = &replay->outcomes[i];
        if (outcome->began != TIME_NEVER) {
            table_cell(table, "%s", moment_text(cli, outcome->began));
            table_cell(table, "%s", segment_describe(&cli->arena, &analysis->segments[i]));
            add_counter(table, outcome->counted, &outcome->hcnt);
            add_counter(table, outcome->counted, &outcome->vcnt);
            table_cell(table, "%s",
                       outcome->locked_after == TIME_NEVER ? ""
                                                           : time_text(outcome->locked_after).text);
            table_cell(table, "%s", verdict_describe(&cli->arena, outcome->verdict));
        }
    }
    table_print(table);
    print_rows_left_out(cli, analysis->segment_count);
}

static void add_times(Cli *cli, Table *table, Picoseconds at, Picoseconds capture_at) {
    table_cell(table, "%s", moment_text(cli, at));
    table_cell(table, "%s", capture_at == at ? "" : moment_text(cli, capture_at));
}

static void print_decisions(Cli *cli, const Replay *replay) {
    cli_styled(cli, STYLE_HEADING, "\nDecisions\n");
    Table *table = table_create(cli, ">At|>In the capture|Firmware");
    for (size_t i = 0; i < rows_shown(cli, replay->decision_count); i++) {
        const Decision *decision = &replay->decisions[i];
        add_times(cli, table, decision->at, decision->capture_at);
        table_cell(table, "%s", verdict_describe(&cli->arena, decision->verdict));
    }
    table_print(table);
    print_rows_left_out(cli, replay->decision_count);
}

static void print_upsets(Cli *cli, const Replay *replay) {
    if (replay->upset_count == 0) {
        const bool locked = replay_ever_locked(replay);
        cli_styled(cli, locked ? STYLE_GOOD : STYLE_WARNING, "\n%s\n",
                   locked ? "Nothing upset the firmware once it had locked."
                          : "The firmware never locked to a mode that it knows.");
        return;
    }
    cli_styled(cli, STYLE_BAD, "\nThe firmware was upset %s\n",
               replay->upset_count == 1
                   ? "once"
                   : arena_format(&cli->arena, "%zu times", replay->upset_count));
    Table *table = table_create(cli, ">At|>In the capture|>Recovery|Cause");
    for (size_t i = 0; i < rows_shown(cli, replay->upset_count); i++) {
        const Upset *upset = &replay->upsets[i];
        add_times(cli, table, upset->at, upset->capture_at);
        table_cell(table, "%s",
                   upset->recovery == TIME_NEVER ? "none" : time_text(upset->recovery).text);
        if (upset->cause == NULL) {
            table_cell(table, "no odd pulse came before it");
        } else {
            table_cell(table, "at %s: %s", moment_text(cli, upset->cause->at),
                       anomaly_describe(&cli->arena, upset->cause));
        }
    }
    table_print(table);
    print_rows_left_out(cli, replay->upset_count);
}

static void print_replay(Cli *cli, const Replay *replay) {
    print_sync(cli, replay->analysis, replay->probe.scenario->chip);
    print_outcomes(cli, replay);
    print_notes(cli, replay->notes, replay->note_count);
    if (replay->sees_decisions) {
        print_decisions(cli, replay);
        print_upsets(cli, replay);
    }
    const RunResult *result = run_result(replay->run);
    print_findings(cli, result->findings, result->finding_count);
}

static bool show_progress(void *cli, Picoseconds now, Picoseconds duration) {
    return cli_progress(cli, "replay", (double)now / (double)duration);
}

static const char *output_folder(Cli *cli) {
    const char *out = cli_text(cli, "out");
    return out == NULL && cli_given(cli, "report") ? "out/replay" : out;
}

static bool read_options(Cli *cli, ReplayOptions *options) {
    static const char *const STYLES[] = {"none", "whole", "clean"};
    *options = (ReplayOptions){
        .plan.lead_in = REPLAY_LEAD_IN,
        .run = {.folder = output_folder(cli),
                .strict = cli_given(cli, "strict"),
                .progress = show_progress,
                .context = cli},
    };
    size_t style = PLAY_SETTLED;
    if (!cli_probe_setup(cli, &options->probe) ||
        !cli_choice(cli, "loop", STYLES, COUNT_OF(STYLES), &style) ||
        !cli_time(cli, "lead-in", &options->plan.lead_in) ||
        !cli_time(cli, "duration", &options->duration)) {
        return false;
    }
    options->plan.style = (TapeStyle)style;
    return options->duration > 0 || !cli_given(cli, "duration") ||
           cli_fail(cli, "duration", "must be above 0");
}

static bool execute(Cli *cli, Replay *replay) {
    const bool wants_report = cli_given(cli, "report");
    Report *report = wants_report ? report_attach(replay->run, replay, &cli->error) : NULL;
    if ((wants_report && report == NULL) || !replay_execute(replay, &cli->error)) {
        return false;
    }
    if (wants_report) {
        report_write(report);
    }
    return run_commit(replay->run, &cli->error);
}

static bool run_replay(Cli *cli) {
    ReplayOptions options;
    SyncAnalysis *analysis = read_options(cli, &options) ? cli_analyse_sync(cli) : NULL;
    Replay *replay = analysis != NULL ? replay_start(analysis, &options, &cli->error) : NULL;
    cli_catch_interrupt();
    const bool ok = replay != NULL && execute(cli, replay);
    if (ok) {
        copy_run_json(replay->run, cli->result);
        print_replay(cli, replay);
        if (cli_given(cli, "report")) {
            cli_print(cli, "\nWrote to %s: report.html, result.json\n", options.run.folder);
        }
        cli->check_failed = !run_result(replay->run)->passed;
    }
    replay_destroy(replay);
    sync_analysis_destroy(analysis);
    return ok;
}

static const Option OPTIONS[] = {
    {.name = "chip", .value = "CHIP", .help = "The chip to play it to", .required = true},
    {.name = "firmware", .value = "FILE", .help = "An image, builtin (the default) or none"},
    PROBE_FLAGS,
    {.name = "power-at",
     .value = "LABEL",
     .help = "The same for its DPMS state, 0 for on; default power"},
    {.name = "mute-at",
     .value = "LABEL",
     .help = "The same for its mute, 0 for a picture; default muted or mute"},
    {.name = "loop",
     .value = "clean|whole|none",
     .help = "What repeats: the clean frames at both ends (the default), all of it, or nothing"},
    {.name = "lead-in",
     .value = "T",
     .help = "The least time before the first odd pulse or change; default 450ms"},
    {.name = "duration",
     .value = "T",
     .help = "How long to run; by default until 1.5 s after the last odd pulse or change"},
    {.name = "out", .value = "DIR", .help = "Save the result there, as result.json"},
    {.name = "report", .help = "Also write report.html there; the folder defaults to out/replay"},
    {.name = "strict", .help = "Fail on any finding, such as sync outside the chip's range"},
    {.name = "all", .help = "List every segment, odd pulse and decision, not just the first"},
    SYNC_FLAGS,
};

const Command replay_command = {
    .name = "replay",
    .summary = "Play a capture's sync to a chip, and tell what its firmware made of it",
    .arguments = "FILE",
    .description = "Tells what the signal is, what the chip's counters read, what the firmware "
                   "decided and when, which pulse upset it, and how long it took to recover.",
    .examples = "monsim replay capture.sr --chip nt6861\n"
                "monsim replay scope.csv --chip wt6018 --firmware rom.bin --mode-at 0x92",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_replay,
};

#include "cosim/cli/run/run_cpu.h"

#include "cosim/cli/table.h"
#include "cosim/debug/cpu_recorder.h"
#include "cosim/debug/cpu_text.h"

#include <inttypes.h>

enum { ROUTINE_ROW_LIMIT = 12, LABEL_ROW_LIMIT = 5 };

static bool read_window(Cli *cli, const Scenario *scenario, CpuRecording *recording) {
    static const char *const ENDS[] = {"trace-from", "trace-to"};
    for (size_t i = 0; i < COUNT_OF(ENDS); i++) {
        if (cli_given(cli, ENDS[i]) && !cli_given(cli, "trace")) {
            return cli_fail(cli, ENDS[i], "it needs --trace FILE");
        }
    }
    recording->trace_to = scenario->duration;
    if (!cli_time(cli, "trace-from", &recording->trace_from) ||
        !cli_time(cli, "trace-to", &recording->trace_to)) {
        return false;
    }
    if (recording->trace_from >= scenario->duration) {
        return cli_fail(cli, "trace-from", "the scenario ends at %s",
                        time_text(scenario->duration).text);
    }
    return recording->trace_to > recording->trace_from ||
           cli_fail(cli, "trace-to", "it must come after the trace's start, %s",
                    time_text(recording->trace_from).text);
}

bool cli_watch_cpu(Cli *cli, Run *run, Recorder **recorder) {
    const Scenario *scenario = simulation_scenario(run_simulation(run));
    const char *path = cli_text(cli, "trace");
    CpuRecording recording = {.profile = cli_given(cli, "profile")};
    *recorder = NULL;
    if (!read_window(cli, scenario, &recording)) {
        return false;
    }
    if (path == NULL && !recording.profile) {
        return true;
    }
    if (scenario->chip_options.firmware == NULL) {
        return cli_fail(cli, path != NULL ? "trace" : "profile",
                        "%s has no firmware, so its CPU never runs", scenario->path);
    }
    if (path != NULL && (recording.trace = run_open_path(run, path, &cli->error)) == NULL) {
        return false;
    }
    *recorder = cpu_recorder_create(run_simulation(run), &recording);
    run_add_recorder(run, *recorder, path != NULL ? path : "--profile");
    return true;
}

bool cli_add_profile(Cli *cli, Run *run, const Recorder *recorder, const Coverage **coverage) {
    const Profile *profile = recorder != NULL ? cpu_recorder_profile(recorder) : NULL;
    if (profile == NULL) {
        return true;
    }
    FILE *listing = run_open_file(run, "profile.lst", &cli->error);
    if (listing == NULL) {
        return false;
    }
    const Coverage made = coverage_make(&cli->arena, profile);
    *coverage = arena_copy(&cli->arena, &made, 1, sizeof made);
    coverage_write_listing(&made, listing);
    json_add_profile(run_json(run), &made);
    return true;
}

static void add_share(Table *table, const Profile *profile, Picoseconds time) {
    table_cell(table, "%.2f %%", 100 * (double)time / (double)profile->duration);
}

static void print_routines(Cli *cli, const Profile *profile) {
    Table *table = table_create(cli, "Routine|>CPU load|>With callees|>Calls|>Longest call");
    Picoseconds rest = 0;
    for (size_t i = 0; i < profile->routine_count; i++) {
        const RoutineLoad *routine = &profile->routines[i];
        if (i >= ROUTINE_ROW_LIMIT) {
            rest += routine->self;
            continue;
        }
        table_cell(table, "%s", routine->name);
        add_share(table, profile, routine->self);
        add_share(table, profile, routine->total);
        table_cell(table, "%" PRIu64, routine->calls);
        table_cell(table, "%s", time_text(routine->longest).text);
    }
    const struct {
        const char *name;
        Picoseconds time;
    } others[] = {
        {arena_format(&cli->arena, "(%zu more)", profile->routine_count - ROUTINE_ROW_LIMIT), rest},
        {"(CPU stopped)", profile->stopped}};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        if (others[i].time > 0) {
            table_styled(table, STYLE_FAINT, "%s", others[i].name);
            add_share(table, profile, others[i].time);
            for (int blank = 0; blank < 3; blank++) {
                table_cell(table, "%s", "");
            }
        }
    }
    cli_print(cli, "\n");
    table_print(table);
}

static void print_labels(Cli *cli, const Profile *profile) {
    Table *table = table_create(cli, "Busiest labels|>CPU load");
    for (size_t i = 0; i < profile->label_count && i < LABEL_ROW_LIMIT; i++) {
        table_cell(table, "%s", profile->labels[i].name);
        add_share(table, profile, profile->labels[i].self);
    }
    cli_print(cli, "%s", profile->label_count > 0 ? "\n" : "");
    table_print(table);
}

static void add_stack(Cli *cli, Table *table, const Profile *profile) {
    const DeepestStack *stack = &profile->stack;
    const char *calls = "";
    for (size_t i = 0; i < stack->calls.count; i++) {
        const CallFrame *frame = &stack->calls.frames[i];
        calls = arena_format(
            &cli->arena, "%s%s%s", calls, i == 0 ? " in " : " > ",
            routine_name_text(profile->options->firmware, frame->routine, frame->entry).text);
    }
    table_cell(table, "Deepest stack");
    table_cell(table, "%u %s%s", stack->depth, profile->model->cpu->stack_unit,
               plural(stack->depth));
    table_cell(table, "%s",
               stack->depth > 0
                   ? arena_format(&cli->arena, "at %s%s", time_text(stack->at).text, calls)
                   : "");
}

static void print_extremes(Cli *cli, const Coverage *coverage) {
    const Profile *profile = coverage->profile;
    Table *table = table_create(cli, "||");
    add_stack(cli, table, profile);
    for (size_t i = 0; i < profile->interrupt_count; i++) {
        const InterruptLoad *load = &profile->interrupts[i];
        const CpuText place = code_address_text(profile->options->firmware, load->worst_pc);
        table_cell(table, "Worst %s latency", load->source);
        table_cell(table, "%s", time_text(load->worst_latency).text);
        table_cell(table, "of %" PRIu64 "; requested at %s, taken at %s", load->count,
                   time_text(load->worst_at).text, place.text);
    }
    if (profile->watchdog_margin != TIME_NEVER) {
        const bool fired = profile->watchdog_margin == 0;
        table_cell(table, "Watchdog margin");
        table_styled(table, fired ? STYLE_BAD : STYLE_PLAIN, "%s",
                     time_text(profile->watchdog_margin).text);
        table_cell(table, "%s", fired ? "it fired" : "the least time that it had left");
    }
    const size_t code = coverage->listing.code_cells;
    table_cell(table, "Code that ran");
    table_cell(table, "%zu %s%s", coverage->ran_cells, rom_cell_name(profile->model),
               plural(coverage->ran_cells));
    table_cell(table, "of %zu found, in %zu range%s", code, coverage->range_count,
               plural(coverage->range_count));
    cli_print(cli, "\n");
    table_print(table);
}

void print_profile(Cli *cli, const Coverage *coverage) {
    print_routines(cli, coverage->profile);
    print_labels(cli, coverage->profile);
    print_extremes(cli, coverage);
}

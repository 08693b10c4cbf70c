#include "cosim/sweep/runner.h"

#include "cosim/run.h"
#include "cosim/scenario/json.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// So many points stay as they were read for checking. Later ones are read again when their turn
// comes, since each holds its firmware and may hold temporary files.
enum { KEPT_POINTS = 32 };

struct SweepRunner {
    Sweep sweep;
    size_t jobs;
    const char *text; // of the scenario
    Scenario *kept[KEPT_POINTS];

    pthread_mutex_t lock; // for the rest, and for the sweep's arena and findings
    const char **inputs;
    size_t input_count;
    PartList *parts; // of each point
    size_t part_count;
};

// The point that a thread has read for itself.
typedef struct {
    size_t point;
    Scenario *scenario;
} OwnPoint;

typedef struct {
    SweepRunner *runner;
    Shard shard;
    OwnPoint own[POOL_THREAD_LIMIT];
} Execution;

static Scenario *read_point(const SweepRunner *runner, size_t point, Error *error) {
    Arena arena = {0};
    const ScenarioOptions options = sweep_point_options(&arena, &runner->sweep, point);
    Scenario *scenario = scenario_parse(runner->text, runner->sweep.path, &options, error);
    arena_release(&arena);
    return scenario;
}

static void note_inputs(SweepRunner *runner, const Scenario *scenario) {
    Arena *arena = &runner->sweep.arena;
    for (size_t i = 0; i < scenario->input_count; i++) {
        size_t known = 0;
        while (known < runner->input_count &&
               strcmp(runner->inputs[known], scenario->input_paths[i]) != 0) {
            known++;
        }
        if (known == runner->input_count) {
            const char *path = arena_format(arena, "%s", scenario->input_paths[i]);
            ARENA_APPEND(arena, runner->inputs, runner->input_count, path);
        }
    }
}

// The first point is kept, so its texts need no copies.
static void describe(Sweep *sweep, const Scenario *first) {
    sweep->name = first->name;
    sweep->title = first->title;
    sweep->measure_count = first->measure_count;
    sweep->measures = ARENA_NEW(&sweep->arena, Measure, first->measure_count);
    for (size_t i = 0; i < first->measure_count; i++) {
        const Measure *measure = &first->measures[i];
        sweep->measures[i] = (Measure){.name = measure->name,
                                       .unit = measure->unit,
                                       .has_expectation = measure->has_expectation,
                                       .expect_low = measure->expect_low,
                                       .expect_high = measure->expect_high};
    }
}

static bool has_same_measures(const Sweep *sweep, const Scenario *scenario) {
    bool same = scenario->measure_count == sweep->measure_count;
    for (size_t i = 0; same && i < sweep->measure_count; i++) {
        const Measure *a = &sweep->measures[i], *b = &scenario->measures[i];
        same = strcmp(a->name, b->name) == 0 && a->unit == b->unit &&
               a->has_expectation == b->has_expectation && a->expect_low == b->expect_low &&
               a->expect_high == b->expect_high;
    }
    return same;
}

static bool check_point(const Sweep *sweep, const Scenario *scenario, Error *error) {
    if (sweep->boards != BOARD_NOMINAL && scenario->tolerances.chosen.kind != BOARD_NOMINAL) {
        return error_input(error,
                           "%s: tolerances: \"sample\" and \"corner\" pick one board, and this "
                           "sweep picks its own; remove that key",
                           sweep->path);
    }
    if (!has_same_measures(sweep, scenario)) {
        return error_input(error,
                           "%s: measure: names, units and expectations cannot be varied; they "
                           "are what the runs are compared by",
                           sweep->path);
    }
    return scenario_can_start(scenario, error);
}

// Past the limit only the count is kept, by which sweep_add_point will refuse the sweep.
static void note_point(SweepRunner *runner, size_t point, const Scenario *scenario) {
    Arena scratch = {0}, *arena = &runner->sweep.arena;
    PartList list = scenario_parts(&scratch, scenario, runner->sweep.boards);
    pthread_mutex_lock(&runner->lock);
    runner->part_count += list.count;
    const size_t kept = runner->part_count <= SWEEP_PART_LIMIT ? list.count : 0;
    list.parts = arena_copy(arena, list.parts, kept, sizeof *list.parts);
    for (size_t i = 0; i < kept; i++) {
        list.parts[i].name = arena_format(arena, "%s", list.parts[i].name);
    }
    runner->parts[point] = list;
    note_inputs(runner, scenario);
    pthread_mutex_unlock(&runner->lock);
    arena_release(&scratch);
}

static bool plan_point(void *context, PoolTask task, Error *error) {
    SweepRunner *runner = context;
    Scenario *scenario =
        task.number == 0 ? runner->kept[0] : read_point(runner, task.number, error);
    const bool ok = scenario != NULL && check_point(&runner->sweep, scenario, error);
    if (ok) {
        note_point(runner, task.number, scenario);
    }
    if (task.number < KEPT_POINTS) {
        runner->kept[task.number] = scenario;
    } else {
        scenario_destroy(scenario);
    }
    return ok;
}

static bool plan(SweepRunner *runner, size_t sample_count, Error *error) {
    Sweep *sweep = &runner->sweep;
    PoolJob job = {.threads = runner->jobs, .work = plan_point, .context = runner};
    runner->kept[0] =
        sweep_grid_size(sweep, &job.task_count, error) ? read_point(runner, 0, error) : NULL;
    if (runner->kept[0] == NULL) {
        return false;
    }
    describe(sweep, runner->kept[0]);
    runner->parts = ARENA_NEW(&sweep->arena, PartList, job.task_count);
    bool ok = pool_run(&job, error);
    for (size_t point = 0; ok && point < job.task_count; point++) {
        const PartList parts = runner->parts[point];
        const size_t run_count = sweep->boards == BOARD_SAMPLE   ? sample_count
                                 : sweep->boards == BOARD_CORNER ? parts.corner_count
                                                                 : 1;
        ok = sweep_add_point(sweep, parts, run_count, error);
    }
    return ok;
}

SweepRunner *sweep_runner_create(const SweepRequest *request, Error *error) {
    SweepRunner *runner = memory_allocate(1, sizeof *runner);
    runner->sweep = (Sweep){.path = request->path,
                            .settings = request->scenario.settings,
                            .setting_count = request->scenario.setting_count,
                            .strict = request->strict,
                            .boards = request->boards,
                            .axes = request->axes,
                            .axis_count = request->axis_count};
    runner->jobs = request->jobs;
    pthread_mutex_init(&runner->lock, NULL);
    runner->text = text_read(&runner->sweep.arena, request->path, JSON_SIZE_LIMIT, error);
    if (runner->text == NULL || !plan(runner, request->sample_count, error)) {
        sweep_runner_destroy(runner);
        return NULL;
    }
    sweep_make_room(&runner->sweep);
    return runner;
}

void sweep_runner_destroy(SweepRunner *runner) {
    if (runner == NULL) {
        return;
    }
    for (size_t i = 0; i < KEPT_POINTS; i++) {
        scenario_destroy(runner->kept[i]);
    }
    pthread_mutex_destroy(&runner->lock);
    arena_release(&runner->sweep.arena);
    free(runner);
}

const Sweep *sweep_runner_sweep(const SweepRunner *runner) {
    return &runner->sweep;
}

const char *const *sweep_runner_inputs(const SweepRunner *runner, size_t *count) {
    *count = runner->input_count;
    return runner->inputs;
}

static const Scenario *scenario_for(const SweepRunner *runner, OwnPoint *own, size_t point,
                                    Error *error) {
    if (point < KEPT_POINTS) {
        return runner->kept[point];
    }
    if (own->scenario == NULL || own->point != point) {
        scenario_destroy(own->scenario);
        *own = (OwnPoint){point, read_point(runner, point, error)};
    }
    return own->scenario;
}

static void keep_result(SweepRunner *runner, size_t run, const RunResult *result) {
    Sweep *sweep = &runner->sweep;
    SweepRun outcome = {.done = true, .passed = result->passed};
    for (size_t i = 0; i < sweep->measure_count; i++) {
        const double value = result->measures[i].value;
        // Only what a shard file can carry: no infinity and no -0.
        sweep->values[run * sweep->measure_count + i] = isfinite(value) ? value + 0.0 : NAN;
    }
    pthread_mutex_lock(&runner->lock);
    for (size_t i = 0; i < result->finding_count; i++) {
        outcome.findings |= 1u << result->findings[i].code;
        sweep_note_finding(sweep, result->findings[i].code, run, result->findings[i].message);
    }
    pthread_mutex_unlock(&runner->lock);
    sweep->runs[run] = outcome;
}

static bool keep_going(void *stopped, Picoseconds now, Picoseconds duration) {
    (void)now, (void)duration;
    return !*(atomic_bool *)stopped;
}

static bool simulate(void *context, PoolTask task, Error *error) {
    Execution *execution = context;
    SweepRunner *runner = execution->runner;
    const Sweep *sweep = &runner->sweep;
    const size_t number = execution->shard.index + task.number * execution->shard.count;
    const Scenario *written =
        scenario_for(runner, &execution->own[task.thread], sweep_point_of(sweep, number), error);
    if (written == NULL) {
        return false;
    }
    Arena arena = {0};
    Scenario scenario = *written;
    scenario_deviate(&arena, &scenario, sweep_board_of(sweep, number));
    const RunOptions options = {
        .strict = sweep->strict, .progress = keep_going, .context = task.stopped};
    Run *run = run_start(&scenario, &options, error);
    const bool ok = run != NULL && run_execute(run, error);
    if (!ok) {
        error_prefix(error, "run %zu (%s)", number + 1,
                     sweep_replay_command(&arena, sweep, number));
    } else if (!run_result(run)->partial) {
        keep_result(runner, number, run_result(run));
    }
    run_destroy(run);
    arena_release(&arena);
    return ok;
}

bool sweep_runner_execute(SweepRunner *runner, Shard shard, PoolProgress progress, Error *error) {
    Execution execution = {.runner = runner, .shard = shard};
    const PoolJob job = {shard_run_count(&runner->sweep, shard), runner->jobs, simulate, &execution,
                         progress};
    const bool ok = pool_run(&job, error);
    for (size_t i = 0; i < POOL_THREAD_LIMIT; i++) {
        scenario_destroy(execution.own[i].scenario);
    }
    return ok;
}

#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for sched_getaffinity
#include "cosim/sweep/runner.h"

#include "cosim/run.h"
#include "cosim/scenario/json.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// So many points stay as they were read for checking. Later ones are read again when their turn
// comes, since each holds its firmware and may hold temporary files.
enum { KEPT_POINTS = 32, PROGRESS_NANOSECONDS = 50000000, NANOSECONDS = 1000000000 };

struct SweepRunner {
    Sweep sweep;
    const char *text; // of the scenario
    Scenario *kept[KEPT_POINTS];
    const char **inputs;
    size_t input_count;
};

typedef struct {
    SweepRunner *runner;
    Shard shard;
    size_t total;
    atomic_size_t next, done;
    atomic_bool stopped;

    pthread_mutex_t lock; // for the rest, and for the sweep's findings
    pthread_cond_t finished;
    size_t working;
    atomic_size_t broken_run; // SIZE_MAX for none
    Error error;
} Pool;

typedef struct {
    Pool *pool;
    size_t point;
    Scenario *scenario; // that of `point`, where it is not a kept one
} Worker;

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

static PartList keep_parts(Arena *arena, const Scenario *scenario, BoardKind boards) {
    Arena scratch = {0};
    PartList list = scenario_parts(&scratch, scenario, boards);
    list.parts = arena_copy(arena, list.parts, list.count, sizeof *list.parts);
    for (size_t i = 0; i < list.count; i++) {
        list.parts[i].name = arena_format(arena, "%s", list.parts[i].name);
    }
    arena_release(&scratch);
    return list;
}

static bool plan_point(Sweep *sweep, const Scenario *scenario, size_t sample_count, Error *error) {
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
    const PartList parts = keep_parts(&sweep->arena, scenario, sweep->boards);
    const size_t run_count = sweep->boards == BOARD_SAMPLE   ? sample_count
                             : sweep->boards == BOARD_CORNER ? parts.corner_count
                                                             : 1;
    return scenario_can_start(scenario, error) && sweep_add_point(sweep, parts, run_count, error);
}

static bool plan(SweepRunner *runner, size_t sample_count, Error *error) {
    Sweep *sweep = &runner->sweep;
    size_t point_count = 0;
    bool ok = sweep_grid_size(sweep, &point_count, error);
    for (size_t point = 0; ok && point < point_count; point++) {
        Scenario *scenario = read_point(runner, point, error);
        if (scenario == NULL) {
            return false;
        }
        if (point == 0) {
            describe(sweep, scenario);
        }
        note_inputs(runner, scenario);
        ok = plan_point(sweep, scenario, sample_count, error);
        if (point < KEPT_POINTS) {
            runner->kept[point] = scenario;
        } else {
            scenario_destroy(scenario);
        }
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

static const Scenario *scenario_for(Worker *worker, size_t point, Error *error) {
    const SweepRunner *runner = worker->pool->runner;
    if (point < KEPT_POINTS) {
        return runner->kept[point];
    }
    if (worker->point != point) {
        scenario_destroy(worker->scenario);
        worker->scenario = read_point(runner, point, error);
        worker->point = point;
    }
    return worker->scenario;
}

static void keep_result(Pool *pool, size_t run, const RunResult *result) {
    Sweep *sweep = &pool->runner->sweep;
    SweepRun outcome = {.done = true, .passed = result->passed};
    for (size_t i = 0; i < sweep->measure_count; i++) {
        const double value = result->measures[i].value;
        // Only what a shard file can carry: no infinity and no -0.
        sweep->values[run * sweep->measure_count + i] = isfinite(value) ? value + 0.0 : NAN;
    }
    pthread_mutex_lock(&pool->lock);
    for (size_t i = 0; i < result->finding_count; i++) {
        outcome.findings |= 1u << result->findings[i].code;
        sweep_note_finding(sweep, result->findings[i].code, run, result->findings[i].message);
    }
    pthread_mutex_unlock(&pool->lock);
    sweep->runs[run] = outcome;
    pool->done++;
}

static bool keep_going(void *context, Picoseconds now, Picoseconds duration) {
    (void)now, (void)duration;
    const Pool *pool = context;
    return !pool->stopped;
}

static bool simulate(Worker *worker, size_t number, Error *error) {
    Pool *pool = worker->pool;
    const Sweep *sweep = &pool->runner->sweep;
    const Scenario *written = scenario_for(worker, sweep_point_of(sweep, number), error);
    if (written == NULL) {
        return false;
    }
    Arena arena = {0};
    Scenario scenario = *written;
    scenario_deviate(&arena, &scenario, sweep_board_of(sweep, number));
    const RunOptions options = {.strict = sweep->strict, .progress = keep_going, .context = pool};
    Run *run = run_start(&scenario, &options, error);
    const bool ok = run != NULL && run_execute(run, error);
    if (ok && !run_result(run)->partial) {
        keep_result(pool, number, run_result(run));
    }
    run_destroy(run);
    arena_release(&arena);
    return ok;
}

// Runs are handed out in order and those under way are finished, so the lowest broken one is always
// found.
static void *work(void *context) {
    Worker worker = {.pool = context};
    Pool *pool = worker.pool;
    for (size_t turn = pool->next++; turn < pool->total && !pool->stopped; turn = pool->next++) {
        const size_t run = pool->shard.index + turn * pool->shard.count;
        Error error;
        if (run > pool->broken_run) {
            break;
        }
        if (!simulate(&worker, run, &error)) {
            pthread_mutex_lock(&pool->lock);
            if (run < pool->broken_run) {
                pool->broken_run = run;
                pool->error = error;
            }
            pthread_mutex_unlock(&pool->lock);
        }
    }
    scenario_destroy(worker.scenario);
    pthread_mutex_lock(&pool->lock);
    pool->working--;
    pthread_cond_signal(&pool->finished);
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

// A batch system grants a job some of the machine's cores through its affinity.
static size_t usable_cores(void) {
    cpu_set_t cores;
    const long count = sched_getaffinity(0, sizeof cores, &cores) == 0
                           ? CPU_COUNT(&cores)
                           : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (size_t)count : 1;
}

// With the lock held.
static void watch(Pool *pool, const SweepOptions *options) {
    while (pool->working > 0) {
        pthread_mutex_unlock(&pool->lock);
        if (options->progress != NULL &&
            !options->progress(options->context, pool->done, pool->total)) {
            pool->stopped = true;
        }
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += PROGRESS_NANOSECONDS;
        until.tv_sec += until.tv_nsec / NANOSECONDS;
        until.tv_nsec %= NANOSECONDS;
        pthread_mutex_lock(&pool->lock);
        if (pool->working > 0) {
            pthread_cond_timedwait(&pool->finished, &pool->lock, &until);
        }
    }
}

// False where not even one thread starts.
static bool run_pool(Pool *pool, const SweepOptions *options) {
    const size_t jobs = options->jobs > 0 ? options->jobs : usable_cores();
    pthread_t threads[SWEEP_JOB_LIMIT];
    size_t started = 0;
    pthread_mutex_lock(&pool->lock);
    while (started < jobs && started < pool->total && started < SWEEP_JOB_LIMIT &&
           pthread_create(&threads[started], NULL, work, pool) == 0) {
        pool->working = ++started;
    }
    watch(pool, options);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
    }
    return started > 0 || pool->total == 0;
}

bool sweep_runner_execute(SweepRunner *runner, const SweepOptions *options, Error *error) {
    const Shard shard = options->shard.count > 0 ? options->shard : (Shard){0, 1};
    Pool pool = {.runner = runner,
                 .shard = shard,
                 .total = shard_run_count(&runner->sweep, shard),
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .finished = PTHREAD_COND_INITIALIZER,
                 .broken_run = SIZE_MAX};
    const bool has_run = run_pool(&pool, options);
    pthread_cond_destroy(&pool.finished);
    pthread_mutex_destroy(&pool.lock);
    if (!has_run) {
        return error_input(error, "the system would not start a thread");
    }
    if (pool.broken_run == SIZE_MAX) {
        return true;
    }
    *error = pool.error;
    return error_at(error, "run %zu (%s)", pool.broken_run + 1,
                    sweep_replay_command(&runner->sweep.arena, &runner->sweep, pool.broken_run));
}

// Plans a sweep and runs it on many threads.
//
//     SweepRunner *runner = sweep_runner_create(&request, &error);
//     bool ok = runner != NULL && sweep_runner_execute(runner, WHOLE_SWEEP, progress, &error);
//     ... sweep_runner_sweep(runner) ...
//     sweep_runner_destroy(runner);
#pragma once

#include "cosim/sweep/pool.h"
#include "cosim/sweep/sweep.h"

typedef struct SweepRunner SweepRunner;

// What it points to must outlive the runner.
typedef struct {
    const char *path;
    ScenarioOptions scenario;
    const SweepAxis *axes;
    size_t axis_count;
    BoardKind boards;
    size_t sample_count; // at each point, for BOARD_SAMPLE
    bool strict;
    size_t jobs; // 0 for every core
} SweepRequest;

// Reads and checks the scenario at every point, and runs nothing.
SweepRunner *sweep_runner_create(const SweepRequest *request, Error *error);
void sweep_runner_destroy(SweepRunner *runner);

// Fails on the lowest run that cannot be simulated. Stopping it keeps the runs done so far.
bool sweep_runner_execute(SweepRunner *runner, Shard shard, PoolProgress progress, Error *error);

const Sweep *sweep_runner_sweep(const SweepRunner *runner);

// Every file that a point reads, once; the scenario is the first, the rest in any order.
const char *const *sweep_runner_inputs(const SweepRunner *runner, size_t *count);

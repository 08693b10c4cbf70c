// One scenario run into a folder: its recordings, its saved bytes and result.json.
// Nothing gets its final name before run_commit, so a run that fails leaves earlier outputs whole.
//
//     Run *run = run_start(scenario, &options, &error);
//     bool ok = run != NULL && run_execute(run, &error) && run_commit(run, &error);
//     ... run_result(run) ...
//     run_destroy(run);
#pragma once

#include "cosim/record/recorder.h"
#include "cosim/result.h"

typedef struct Run Run;

typedef struct {
    const char *folder; // NULL records and writes nothing
    bool strict;        // a finding fails the run
    // Optional; called many times a second. False ends the run there, with its files marked
    // partial.
    bool (*progress)(void *context, Picoseconds now, Picoseconds duration);
    void *context;
    const char *const *protected_paths; // inputs beyond the scenario's own
    size_t protected_count;
} RunOptions;

// The scenario must outlive the run.
Run *run_start(const Scenario *scenario, const RunOptions *options, Error *error);
void run_destroy(Run *run);

Simulation *run_simulation(const Run *run);

// Before run_execute. The run takes the recorder over; its errors are put under `name`.
void run_add_recorder(Run *run, Recorder *recorder, const char *name);

// One more file in the folder, listed in the result. The stream belongs to the run.
FILE *run_open_file(Run *run, const char *name, Error *error);

// The same for a path that the user gave on the command line.
FILE *run_open_path(Run *run, const char *path, Error *error);

// Simulates to the end and finishes the recordings.
bool run_execute(Run *run, Error *error);

// After run_execute.
const RunResult *run_result(const Run *run);

// The result as JSON, made at the first call; members may be added before run_commit. The run owns
// it.
cJSON *run_json(Run *run);

// Writes result.json and gives every file its final name.
bool run_commit(Run *run, Error *error);

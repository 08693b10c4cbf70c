// What a run came to.
#pragma once

#include "board/programmer.h"
#include "cosim/format/json_out.h"
#include "cosim/sim/simulation.h"

enum { RESULT_FORMAT = 1 };

typedef struct {
    const Measure *measure;
    double value; // NAN where there is none
    bool passed;
} MeasureResult;

// It points into the simulation and the scenario, and lives no longer than they do.
typedef struct {
    const Scenario *scenario;
    bool passed;  // it ran to the end, met every expectation and, if strict, raised no finding
    bool partial; // it was stopped at `reached`
    Picoseconds reached;
    MeasureResult *measures; // one for each of the scenario's
    size_t measure_count;
    const DdcResult *ddc;
    size_t ddc_count;
    Finding *findings; // in order of time
    size_t finding_count;
    const ResetLog *resets;
    const Programmer *programmer; // NULL for none; a burn that fails, fails the run
    const char *idle_panel_cause; // why an LCD that the scenario looks at ends blank, or NULL
    const char **files;
    size_t file_count;
} RunResult;

// Closes the simulation's findings. `files` is left empty.
RunResult result_collect(Arena *arena, Simulation *simulation, bool strict);

// Release with cJSON_Delete.
cJSON *result_to_json(const RunResult *result);

// Adds the list "findings".
void json_add_findings(cJSON *parent, const Finding *findings, size_t count);

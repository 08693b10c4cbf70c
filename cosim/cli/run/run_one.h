// One scenario run as the command line asks: --strict, --report, the progress bar and Ctrl-C.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/run.h"

// Runs to the end or to Ctrl-C. The caller may add to run_json, then commits and destroys the run.
// No output may replace one of `other_inputs`.
Run *cli_execute_run(Cli *cli, const Scenario *scenario, const char *folder, Words other_inputs);

// Copies the members of the run's JSON into `object`.
void copy_run_json(Run *run, cJSON *object);

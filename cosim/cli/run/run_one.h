// One scenario run as the command line asks: --strict, --report, --trace, --profile, the progress
// bar and Ctrl-C.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/debug/coverage.h"
#include "cosim/run.h"

// Runs to the end or to Ctrl-C. The caller may add to run_json, then commits and destroys the run.
// No output may replace one of `other_inputs`. `*coverage` is set only under --profile.
Run *cli_execute_run(Cli *cli, const Scenario *scenario, const char *folder, Words other_inputs,
                     const Coverage **coverage);

// Copies the members of the run's JSON into `object`.
void copy_run_json(Run *run, cJSON *object);

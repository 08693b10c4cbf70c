// A run's result for people.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/debug/coverage.h"
#include "cosim/result.h"

// The title, all the tables that have something to say, and the verdict. `coverage` and `folder`
// may be NULL.
void print_run_result(Cli *cli, const RunResult *result, const Coverage *coverage,
                      const char *folder);

// A blank line and a table; nothing where there are no findings.
void print_findings(Cli *cli, const Finding *findings, size_t count);

// The same for the measures.
void print_measures(Cli *cli, const RunResult *result);

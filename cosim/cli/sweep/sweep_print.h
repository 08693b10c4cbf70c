// A sweep's summary as tables for people.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/sweep/summary.h"

void print_sweep(Cli *cli, const SweepSummary *summary);

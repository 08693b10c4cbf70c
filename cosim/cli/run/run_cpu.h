// --trace and --profile.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/debug/coverage.h"
#include "cosim/run.h"

// clang-format off
#define CPU_FLAGS                                                                                  \
    {.name = "trace", .value = "FILE",                                                             \
     .help = "Write every instruction, with its time, labels and registers"},                      \
    {.name = "trace-from", .value = "TIME", .help = "Where the trace begins; default 0"},          \
    {.name = "trace-to", .value = "TIME", .help = "Where the trace ends; default the end"},        \
    {.name = "profile",                                                                            \
     .help = "Report CPU load, stack, interrupt latency, watchdog margin and which code ran"}
// clang-format on

// Before run_execute. `*recorder` is the run's, or NULL where neither flag was given.
bool cli_watch_cpu(Cli *cli, Run *run, Recorder **recorder);

// After run_execute: puts the profile into the run's JSON, and its listing into the run's folder.
// `*coverage` lives as long as the run, and stays NULL without --profile.
bool cli_add_profile(Cli *cli, Run *run, const Recorder *recorder, const Coverage **coverage);

void print_profile(Cli *cli, const Coverage *coverage);

// For every command that takes a scenario.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/sim/simulation.h"

// Entries for a command's list of options.
#define SET_OPTION                                                                                 \
    {                                                                                              \
        .name = "set", .value = "PATH=VALUE",                                                      \
        .help = "Change a value of the scenario, as in mcu.chip=wt6018 or events[0].at=5ms",       \
        .repeats = true                                                                            \
    }
#define SEED_OPTION                                                                                \
    {                                                                                              \
        .name = "seed", .value = "N",                                                              \
        .help = "The seed for all that is random: RAM at power-up, key bounce, jitter"             \
    }

// The settings of --set and --seed, in the Cli's arena.
bool cli_scenario_options(Cli *cli, ScenarioOptions *options);

// Loads it with those settings, and protects its inputs in cli->outputs. For scenario_destroy.
Scenario *cli_load_scenario(Cli *cli, const char *path);

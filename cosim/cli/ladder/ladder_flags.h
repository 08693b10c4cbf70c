// The board that `ladder check` and `ladder design` work on: a scenario's, flags, or both.
#pragma once

#include "cosim/cli/scenario_flags.h"
#include "cosim/design/ladder/ladder.h"
#include "cosim/design/ladder/ladder_design.h"

typedef struct {
    Scenario *scenario; // NULL with flags alone; for scenario_destroy, also after a failure
    LadderAdc adc;
    AnalogBoard board;
    size_t first, count; // which of the board's ladders are meant
    bool is_design;      // they are new, so the scenario's firmware cannot know them
} LadderJob;

// All but the keys. A pull resistor that is not given, or is `free`, is NAN.
bool cli_ladder_job(Cli *cli, LadderJob *job);

// The scenario as it would be with another chip.
Scenario *cli_ladder_scenario(Cli *cli, const ChipModel *chip);

// Fails, blaming the option, where it is given and several ladders are meant.
bool cli_needs_one_ladder(Cli *cli, const LadderJob *job, const char *option);

// Adds or replaces the keys of --key.
bool cli_ladder_keys(Cli *cli, LadderJob *job);

bool cli_ladder_request(Cli *cli, const LadderJob *job, LadderRequest *request);

// --- For options that name keys.

// Cuts "NAME=VALUE" at its last '='. `value` is NULL where there is none.
typedef struct {
    const char *name, *value;
} Assignment;
Assignment assignment_of(Arena *arena, const char *text);

// The key's index, or the number of keys.
size_t ladder_find_key(const Ladder *ladder, const char *name);
bool cli_choose_key(Cli *cli, const char *option, const Ladder *ladder, const char *name,
                    size_t *key);

// The new key's resistor is NAN.
bool cli_add_key(Cli *cli, const char *option, Ladder *ladder, const char *name);
bool cli_key_ohms(Cli *cli, const char *option, Assignment given, double *ohms);

// Ladders, for people.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/design/ladder/ladder.h"

void print_ladder(Cli *cli, const LadderCheck *check);

// `held` is LADDER_NO_KEY where the user has not said which key it was.
void print_reading(Cli *cli, const LadderCheck *check, const LadderReading *reading, size_t held);

// Prints it, adds it to the result's `findings`, and fails the command's check.
void report_ladder_finding(Cli *cli, LadderFinding finding);

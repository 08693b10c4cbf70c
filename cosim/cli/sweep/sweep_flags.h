// Turns the options of `monsim sweep` into a request.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/sweep/runner.h"

bool cli_sweep_request(Cli *cli, SweepRequest *request);

// Leaves `shard` as it is without --shard.
bool cli_sweep_shard(Cli *cli, Shard *shard);

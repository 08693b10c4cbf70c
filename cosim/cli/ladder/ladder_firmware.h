// Pressed beside decoded: the part of `ladder` that runs a firmware.
#pragma once

#include "cosim/cli/ladder/ladder_flags.h"
#include "cosim/design/ladder/ladder.h"

// Presses the keys against --firmware, or else against the scenario's if that can be read, and
// reports. It also tries `measured_volts` unless that is NAN.
bool cli_ladder_firmware(Cli *cli, const LadderJob *job, const LadderCheck *check,
                         double measured_volts);

// What `monsim edid` shows: each function fills the JSON result and prints for people.
#pragma once

#include "board/ddc/edid.h"
#include "board/ddc/i2c_capture.h"
#include "cosim/cli/cli.h"

void show_edid(Cli *cli, const Edid *edid);

// The result's fixed keys, for a capture with no EDID in it.
void show_no_edid(Cli *cli, const char *reason);

// People see the first `most` transfers.
void show_i2c_recording(Cli *cli, const I2cRecording *recording, size_t most);

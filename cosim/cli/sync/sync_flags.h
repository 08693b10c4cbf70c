// The flags that `sync`, `replay` and `modes` share. Put the macros among the command's options.
#pragma once

#include "cosim/cli/capture_flags.h"
#include "cosim/replay/firmware_probe.h"
#include "cosim/sync/analysis.h"

// clang-format off
#define SYNC_FLAGS                                                                                 \
    {.name = "hsync", .value = "CH",                                                               \
     .help = "The channel with H or composite sync, by name or number; by default found"},         \
    {.name = "vsync", .value = "CH", .help = "The channel with V"},                                \
    {.name = "invert", .help = "The recorder inverted the signal, as many sound cards do"},        \
    EDGE_FLAGS,                                                                                    \
    CAPTURE_FLAGS

#define PROBE_FLAGS                                                                                \
    {.name = "labels", .value = "FILE",                                                            \
     .help = "The firmware's labels, from ld65 -Ln; default NAME.labels or NAME.lbl beside it"},   \
    {.name = "clock", .value = "HZ", .help = "The chip's oscillator; default 8MHz"},               \
    {.name = "mode-at", .value = "LABEL",                                                          \
     .help = "The label or address of the firmware's mode number, 0 for none; default mode"}
// clang-format on

// Analyses the capture that is the command's argument. NULL unless there is sync in it.
SyncAnalysis *cli_analyse_sync(Cli *cli);

// --chip, which must have a sync processor; NULL where it is not given.
bool cli_sync_chip(Cli *cli, const ChipModel **chip);

// Fills all of `setup`, from --chip, --firmware and the flags above.
bool cli_probe_setup(Cli *cli, ProbeSetup *setup);

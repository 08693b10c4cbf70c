// The flags of every command that reads a capture. Put the two macros among the command's options.
#pragma once

#include "cosim/cli/cli.h"
#include "waveforms/edges/edges.h"

// clang-format off
#define CAPTURE_FLAGS                                                                              \
    {.name = "format", .value = "audio|sr|vcd|csv|raw",                                            \
     .help = "What kind of file the capture is; by default found from its content"},               \
    {.name = "rate", .value = "HZ",                                                                \
     .help = "The sample rate, for a capture with no time base or a wrong one"},                   \
    {.name = "unit-size", .value = "BYTES",                                                        \
     .help = "Bytes in a sample of raw logic; default 1"},                                         \
    {.name = "full-scale", .value = "V",                                                           \
     .help = "The volts of a full-scale audio sample; default from its comment, or 16 V"},         \
    {.name = "partial", .help = "Read as much as there is of a truncated capture"}

#define EDGE_FLAGS                                                                                 \
    {.name = "threshold", .value = "V",                                                            \
     .help = "Where to slice: volts, auto (the default), sync-tip or sync-tip-top"},               \
    {.name = "hysteresis", .value = "V",                                                           \
     .help = "From the lower switching point to the upper; by default found from the signal"}
// clang-format on

// Each fills all of `options`.
bool cli_capture_options(Cli *cli, CaptureOptions *options);
bool cli_edge_options(Cli *cli, EdgeOptions *options);

// capture_open with the flags applied.
Capture *cli_open_capture(Cli *cli, const char *path);

#include "cosim/cli/sync/sync_flags.h"
#include "cosim/cli/sync/sync_print.h"
#include "cosim/sync/sync_result.h"

static bool run_sync(Cli *cli) {
    const ChipModel *chip = NULL;
    SyncAnalysis *analysis = cli_sync_chip(cli, &chip) ? cli_analyse_sync(cli) : NULL;
    if (analysis == NULL) {
        return false;
    }
    json_add_sync(cli->result, analysis, chip);
    print_sync(cli, analysis, chip);
    sync_analysis_destroy(analysis);
    return true;
}

static const Option OPTIONS[] = {
    {.name = "chip", .value = "CHIP", .help = "Check against this chip's limits only"},
    {.name = "all", .help = "List every segment and odd pulse, not just the first"},
    SYNC_FLAGS,
};

const Command sync_command = {
    .name = "sync",
    .summary = "Tell what the sync in a capture is, and list its odd pulses",
    .arguments = "FILE",
    .description = "FILE comes from a scope, a logic analyser or a sound card. H and V are found "
                   "among its channels, also as composite sync or sync on green. The figures are "
                   "those of the longest steady segment.",
    .examples = "monsim sync capture.sr\n"
                "monsim sync scope.csv --hsync CH2 --vsync CH1 --chip nt6861",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_sync,
};

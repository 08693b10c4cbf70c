#include "cosim/cli/sync/sync_flags.h"

#include "waveforms/base/names.h"

SyncAnalysis *cli_analyse_sync(Cli *cli) {
    SyncOptions options = {{cli_text(cli, "hsync"), cli_text(cli, "vsync")},
                           .invert = cli_given(cli, "invert")};
    if (!cli_capture_options(cli, &options.capture) || !cli_edge_options(cli, &options.edges)) {
        return NULL;
    }
    SyncAnalysis *analysis = sync_analyse(cli->arguments.items[0], &options, &cli->error);
    if (analysis != NULL && !sync_require_signal(analysis, &options, &cli->error)) {
        sync_analysis_destroy(analysis);
        return NULL;
    }
    return analysis;
}

bool cli_sync_chip(Cli *cli, const ChipModel **chip) {
    *chip = NULL;
    return cli_chip(cli, chip) &&
           (*chip == NULL || (*chip)->sync != NULL ||
            cli_fail(cli, "chip", "%s has no sync processor", (*chip)->name));
}

bool cli_probe_setup(Cli *cli, ProbeSetup *setup) {
    *setup = (ProbeSetup){
        .firmware = cli_text(cli, "firmware"),
        .labels = cli_text(cli, "labels"),
        .variables = {cli_text(cli, "mode-at"), cli_text(cli, "power-at"),
                      cli_text(cli, "mute-at")},
    };
    double clock_hz = 0;
    if (!cli_sync_chip(cli, &setup->chip) ||
        !cli_quantity(cli, "clock", UNIT_HERTZ, 1e3, 100e6, &clock_hz)) {
        return false;
    }
    setup->clock_hz = llround(clock_hz);
    const bool is_file = setup->firmware != NULL && !names_equal(setup->firmware, "builtin") &&
                         !names_equal(setup->firmware, "none");
    return is_file || setup->labels == NULL ||
           cli_fail(cli, "labels", "needs a file for --firmware");
}

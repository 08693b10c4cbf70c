#include "cosim/cli/capture_flags.h"

#include "waveforms/base/names.h"
#include "waveforms/read/logic_units.h"

bool cli_capture_options(Cli *cli, CaptureOptions *options) {
    *options = (CaptureOptions){.partial = cli_given(cli, "partial")};
    const char *format = cli_text(cli, "format");
    if (format != NULL && !capture_format_parse(format, &options->format, &cli->error)) {
        return cli_blame(cli, "format");
    }
    int64_t unit_size = 0;
    const bool ok =
        cli_quantity(cli, "rate", UNIT_HERTZ, 1e-6, CAPTURE_RATE_LIMIT, &options->rate) &&
        cli_quantity(cli, "full-scale", UNIT_VOLT, 1e-9, 1e9, &options->full_scale) &&
        cli_integer(cli, "unit-size", 1, LOGIC_UNIT_LIMIT, &unit_size);
    options->unit_size = (size_t)unit_size;
    return ok;
}

bool cli_edge_options(Cli *cli, EdgeOptions *options) {
    static const char *const modes[] = {[SLICE_AUTO] = "auto",
                                        [SLICE_SYNC_TIP] = "sync-tip",
                                        [SLICE_SYNC_TIP_TOP] = "sync-tip-top"};
    const char *threshold = cli_text(cli, "threshold");
    *options = (EdgeOptions){.mode = threshold != NULL ? SLICE_FIXED : SLICE_AUTO};
    for (size_t i = 0; threshold != NULL && i < COUNT_OF(modes); i++) {
        if (modes[i] != NULL && names_equal(threshold, modes[i])) {
            options->mode = (SliceMode)i;
        }
    }
    return (options->mode != SLICE_FIXED ||
            cli_quantity(cli, "threshold", UNIT_VOLT, -1e9, 1e9, &options->threshold)) &&
           cli_quantity(cli, "hysteresis", UNIT_VOLT, 1e-12, 1e9, &options->hysteresis);
}

Capture *cli_open_capture(Cli *cli, const char *path) {
    CaptureOptions options;
    return cli_capture_options(cli, &options) ? capture_open(path, &options, &cli->error) : NULL;
}

#include "cosim/cli/capture_flags.h"
#include "cosim/cli/edid_output.h"
#include "cosim/cli/print.h"

enum { SHOWN_TRANSFERS = 20 };

static const Option OPTIONS[] = {
    {.name = "save", .value = "FILE", .help = "Write the EDID as a binary file"},
    {.name = "strict", .help = "Exit with 1 if there are problems, such as a wrong checksum"},
    {.name = "scl", .value = "CH", .help = "The capture's clock channel; by default found"},
    {.name = "sda", .value = "CH", .help = "The capture's data channel; by default found"},
    {.name = "transfers", .help = "List every transfer, even of a capture with no EDID in it"},
    CAPTURE_FLAGS,
    EDGE_FLAGS,
};

static bool present(Cli *cli, Bytes bytes) {
    Edid edid = edid_decode(&cli->arena, bytes);
    cli->check_failed = cli_given(cli, "strict") && edid.problem_count > 0;
    if (cli_given(cli, "save")) {
        FILE *file = outputs_open(cli->outputs, cli_text(cli, "save"), &cli->error);
        if (file == NULL) {
            return false;
        }
        fwrite(bytes.data, 1, bytes.size, file);
    }
    show_edid(cli, &edid);
    return true;
}

static bool present_recording(Cli *cli, const char *path, const I2cRecording *recording) {
    bool lists_all = cli_given(cli, "transfers");
    Bytes bytes;
    Error cause;
    if (i2c_recording_edid(&cli->arena, recording, &bytes, &cause)) {
        if (!present(cli, bytes)) {
            return false;
        }
    } else if (lists_all && !cli_given(cli, "save")) {
        cli->check_failed = cli_given(cli, "strict");
        show_no_edid(cli, cause.message);
    } else {
        return error_input(&cli->error, "%s: %s; --transfers lists that traffic", path,
                           cause.message);
    }
    show_i2c_recording(cli, recording, lists_all ? SIZE_MAX : SHOWN_TRANSFERS);
    return true;
}

static bool present_capture(Cli *cli, const char *path, Capture *capture) {
    I2cCaptureOptions options = {.scl = cli_text(cli, "scl"),
                                 .sda = cli_text(cli, "sda"),
                                 .scl_flag = "--scl",
                                 .sda_flag = "--sda"};
    I2cRecording recording;
    if (!cli_edge_options(cli, &options.edges) ||
        !i2c_capture_decode(&cli->arena, capture, &options, &recording, &cli->error)) {
        return false;
    }
    if (capture_info(capture)->note != NULL) {
        cli_note(cli, "%s: %s", path, capture_info(capture)->note);
    }
    return present_recording(cli, path, &recording);
}

static bool is_said_to_be_a_capture(const Cli *cli) {
    return cli_given(cli, "scl") || cli_given(cli, "sda") || cli_given(cli, "format") ||
           cli_given(cli, "rate");
}

static bool run_edid(Cli *cli) {
    const char *path = cli->arguments.items[0];
    Bytes file, bytes;
    Error cause;
    bool begun = false;
    bool is_read = !is_said_to_be_a_capture(cli) &&
                   file_read(&cli->arena, path, EDID_FILE_LIMIT, &file, &cause);
    if (is_read && edid_parse(&cli->arena, file, &bytes, &begun, &cause)) {
        bool ok = present(cli, bytes);
        json_add_list(cli->result, "transfers");
        return ok;
    }
    if (begun) {
        return error_input(&cli->error, "%s: %s", path, cause.message);
    }
    Capture *capture = cli_open_capture(cli, path);
    if (capture == NULL) {
        return is_read && error_at(&cli->error, "%s: %s.\nAs a capture", path, cause.message);
    }
    bool ok = present_capture(cli, path, capture);
    capture_close(capture);
    return ok;
}

const Command edid_command = {
    .name = "edid",
    .summary = "Explain an EDID, from a file or from a capture of SCL and SDA",
    .arguments = "FILE",
    .description = "FILE is a binary EDID, a hex dump of one, or a capture of a PC reading it. "
                   "Shows the monitor, its range limits and the modes that it advertises; for a "
                   "capture, also the I2C transfers.",
    .examples = "monsim edid edid.bin\n"
                "monsim edid pc.sr --save edid.bin\n"
                "monsim edid scope.csv --scl CH1 --sda CH2 --transfers",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_edid,
};

#include "cosim/cli/sweep/sweep_flags.h"

#include "cosim/cli/print.h"
#include "cosim/cli/scenario_flags.h"
#include "cosim/scenario/quantity_range.h"
#include "cosim/sweep/shard.h"

#include <string.h>

enum { DEFAULT_SAMPLES = 100 };

// "5%" is for the resistors, "NAME=5%" for a kind or for parts.
static bool tolerance_setting(Cli *cli, const char *text, const char **setting) {
    const char *equals = strrchr(text, '='), *value = equals != NULL ? equals + 1 : text;
    const char *name = equals != NULL
                           ? arena_format(&cli->arena, "%.*s", (int)(equals - text), text)
                           : PART_KIND_NAMES[PART_RESISTOR];
    double share = 0;
    if (name[0] == '\0' || strpbrk(name, "]=") != NULL) {
        return cli_fail(cli, "tolerance", "write P or NAME=P, as in 1%% or capacitors=20%%");
    }
    *setting = arena_format(&cli->arena, "tolerances.parts[%s]=%s", name, value);
    return (quantity_parse(value, UNIT_RATIO, &share, &cli->error) &&
            quantity_check(share, (QuantityRange){UNIT_RATIO, 0, PART_TOLERANCE_LIMIT},
                           &cli->error)) ||
           cli_blame(cli, "tolerance");
}

// The flags become settings, which the replay commands can carry.
static bool read_settings(Cli *cli, ScenarioOptions *options) {
    const Words tolerances = cli_texts(cli, "tolerance");
    size_t distribution = DISTRIBUTION_COUNT;
    if (!cli_scenario_options(cli, options) ||
        !cli_choice(cli, "distribution", DISTRIBUTION_NAMES, DISTRIBUTION_COUNT, &distribution)) {
        return false;
    }
    const char **settings =
        ARENA_NEW(&cli->arena, const char *, options->setting_count + tolerances.count + 1);
    options->settings =
        memcpy(settings, options->settings, options->setting_count * sizeof *settings);
    if (distribution != DISTRIBUTION_COUNT) {
        settings[options->setting_count++] = arena_format(&cli->arena, "tolerances.distribution=%s",
                                                          DISTRIBUTION_NAMES[distribution]);
    }
    for (size_t i = 0; i < tolerances.count; i++) {
        if (!tolerance_setting(cli, tolerances.items[i], &settings[options->setting_count++])) {
            return false;
        }
    }
    return true;
}

static bool read_axes(Cli *cli, SweepRequest *request) {
    const Words texts = cli_texts(cli, "vary");
    SweepAxis *axes = ARENA_NEW(&cli->arena, SweepAxis, texts.count);
    request->axes = axes;
    request->axis_count = texts.count;
    for (size_t i = 0; i < texts.count; i++) {
        if (!sweep_axis_parse(&cli->arena, texts.items[i], &axes[i], &cli->error)) {
            return error_at(&cli->error, "--vary %.120s", texts.items[i]);
        }
        if (axes[i].caution != NULL) {
            cli_note(cli, "--vary %s: %s", axes[i].path, axes[i].caution);
        }
    }
    return true;
}

static bool forbid(Cli *cli, const char *name, const char *reason) {
    return !cli_given(cli, name) || cli_fail(cli, name, "%s", reason);
}

bool cli_sweep_request(Cli *cli, SweepRequest *request) {
    const bool is_listed = cli_given(cli, "vary") && !cli_given(cli, "runs");
    int64_t samples = DEFAULT_SAMPLES, jobs = 0;
    *request = (SweepRequest){.path = cli->arguments.items[0],
                              .strict = cli_given(cli, "strict"),
                              .boards = cli_given(cli, "corners") ? BOARD_CORNER
                                        : is_listed               ? BOARD_NOMINAL
                                                                  : BOARD_SAMPLE};
    if (!cli_integer(cli, "runs", 1, SWEEP_RUN_LIMIT, &samples) ||
        !cli_integer(cli, "jobs", 1, POOL_THREAD_LIMIT, &jobs)) {
        return false;
    }
    request->sample_count = (size_t)samples;
    request->jobs = (size_t)jobs;
    return (request->boards != BOARD_CORNER ||
            forbid(cli, "runs",
                   "does not go with --corners, whose number follows from the parts")) &&
           (request->boards != BOARD_NOMINAL ||
            forbid(cli, "tolerance", "needs --runs or --corners; --vary alone uses exact parts")) &&
           (request->boards == BOARD_SAMPLE || forbid(cli, "distribution", "is for --runs only")) &&
           read_settings(cli, &request->scenario) && read_axes(cli, request);
}

bool cli_sweep_shard(Cli *cli, Shard *shard) {
    static const char FOR_MERGE[] = "does not go with --shard; give it to \"sweep merge\"";
    const char *text = cli_text(cli, "shard");
    return text == NULL || ((shard_parse(text, shard, &cli->error) || cli_blame(cli, "shard")) &&
                            forbid(cli, "csv", FOR_MERGE) && forbid(cli, "plot", FOR_MERGE));
}

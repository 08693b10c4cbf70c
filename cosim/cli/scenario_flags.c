#include "cosim/cli/scenario_flags.h"

#include <inttypes.h>

bool cli_scenario_options(Cli *cli, ScenarioOptions *options) {
    const Words given = cli_texts(cli, "set");
    const char **settings = ARENA_NEW(&cli->arena, const char *, given.count + 1);
    *options = (ScenarioOptions){.settings = settings, .setting_count = given.count};
    for (size_t i = 0; i < given.count; i++) {
        settings[i] = given.items[i];
    }
    int64_t seed = -1;
    if (!cli_integer(cli, "seed", 0, INT64_MAX, &seed)) {
        return false;
    }
    if (seed >= 0) {
        settings[options->setting_count++] =
            arena_format(&cli->arena, "seed=\"%" PRId64 "\"", seed);
    }
    return true;
}

Scenario *cli_load_scenario(Cli *cli, const char *path) {
    ScenarioOptions options;
    Scenario *scenario =
        cli_scenario_options(cli, &options) ? scenario_load(path, &options, &cli->error) : NULL;
    for (size_t i = 0; scenario != NULL && i < scenario->input_count; i++) {
        outputs_protect(cli->outputs, scenario->input_paths[i]);
    }
    return scenario;
}

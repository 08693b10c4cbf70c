#include "cosim/cli/help.h"

static bool run_help(Cli *cli) {
    cli->json = false;
    if (cli_given(cli, "man")) {
        man_page_print(cli);
        return true;
    }
    if (cli_given(cli, "bash-completion")) {
        completion_print(cli);
        return true;
    }
    const char **words = ARENA_NEW(&cli->arena, const char *, cli->arguments.count + 1);
    words[0] = "--help";
    for (size_t i = 0; i < cli->arguments.count; i++) {
        words[i + 1] = cli->arguments.items[i];
    }
    if (!cli_parse(cli, (Words){words, cli->arguments.count + 1})) {
        return false;
    }
    help_print(cli);
    return true;
}

static const Option OPTIONS[] = {
    {.name = "man", .help = "Print the man page, as roff"},
    {.name = "bash-completion", .help = "Print the completion script for bash"},
};

const Command help_command = {
    .name = "help",
    .summary = "Explain a command",
    .arguments = "[COMMAND...]",
    .examples = "monsim help run\n"
                "source <(monsim help --bash-completion)",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_help,
};

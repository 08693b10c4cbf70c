#include "cosim/cli/help.h"

#include "cosim/cli/table.h"

static const Option COMMON_OPTIONS[] = {
    {.name = "json", .help = "Print one JSON object and nothing else"},
    {.name = "help", .help = "Show the options and an example"},
};

size_t command_option_count(const Command *command) {
    return command->option_count + COUNT_OF(COMMON_OPTIONS);
}

const Option *command_option(const Command *command, size_t index) {
    return index < command->option_count ? &command->options[index]
                                         : &COMMON_OPTIONS[index - command->option_count];
}

const char *option_synopsis(Arena *arena, const Option *option) {
    return option->value == NULL ? arena_format(arena, "--%s", option->name)
                                 : arena_format(arena, "--%s %s", option->name, option->value);
}

const char *option_help(Arena *arena, const Option *option) {
    return arena_format(arena, "%s%s", option->help, option->repeats ? " (may be repeated)" : "");
}

const char *command_synopsis(Arena *arena, const Command *command) {
    const char *synopsis = command->run == NULL ? "COMMAND" : command->arguments;
    synopsis = synopsis == NULL ? "" : arena_format(arena, "%s ", synopsis);
    for (size_t i = 0; i < command->option_count; i++) {
        if (command->options[i].required) {
            synopsis = arena_format(arena, "%s%s ", synopsis,
                                    option_synopsis(arena, &command->options[i]));
        }
    }
    return arena_format(arena, "%s[OPTIONS]", synopsis);
}

static void print_heading(Cli *cli, const char *heading) {
    cli_print(cli, "\n");
    cli_styled(cli, STYLE_HEADING, "%s:", heading);
    cli_print(cli, "\n");
}

static void print_subcommands(Cli *cli, size_t width) {
    Table *table = table_create(cli, "|");
    for (size_t i = 0; i < cli->command->subcommand_count; i++) {
        table_cell(table, "%s", cli->command->subcommands[i]->name);
        table_cell(table, "%s", cli->command->subcommands[i]->summary);
    }
    print_heading(cli, "Commands");
    table_print_within(table, width);
}

static void print_options(Cli *cli, size_t width) {
    Table *table = table_create(cli, "|");
    for (size_t i = 0; i < command_option_count(cli->command); i++) {
        const Option *option = command_option(cli->command, i);
        table_cell(table, "%s", option_synopsis(&cli->arena, option));
        table_cell(table, "%s", option_help(&cli->arena, option));
    }
    print_heading(cli, "Options");
    table_print_within(table, width);
}

// A command that only groups others may leave the examples to them.
static void print_examples(Cli *cli, const Command *command) {
    if (command->examples != NULL) {
        cli_print(cli, "  ");
        cli_wrapped(cli, STYLE_PLAIN, 2, SIZE_MAX, command->examples);
        return;
    }
    for (size_t i = 0; i < command->subcommand_count; i++) {
        print_examples(cli, command->subcommands[i]);
    }
}

void help_print(Cli *cli) {
    enum { WIDEST = 96 };
    const Command *command = cli->command;
    const size_t width = terminal_width() < WIDEST ? terminal_width() : WIDEST;
    cli_print(cli, "%s.\n", command->summary);
    print_heading(cli, "Usage");
    cli_print(cli, "  %s %s\n", cli->command_name, command_synopsis(&cli->arena, command));
    if (command->description != NULL) {
        cli_print(cli, "\n");
        cli_wrapped(cli, STYLE_PLAIN, 0, width, command->description);
    }
    if (command->subcommand_count > 0) {
        print_subcommands(cli, width);
    }
    print_options(cli, width);
    print_heading(cli, "Examples");
    print_examples(cli, command);
}

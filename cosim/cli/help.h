// What is generated from the commands' descriptors: --help, the man page and bash completion.
#pragma once

#include "cosim/cli/cli.h"

// A command's own options, then those that every command has.
size_t command_option_count(const Command *command);
const Option *command_option(const Command *command, size_t index);

// "--set PATH=VALUE"
const char *option_synopsis(Arena *arena, const Option *option);

// The option's help, and whether it is required or repeats.
const char *option_help(Arena *arena, const Option *option);

// What follows the command's name: "SCENARIO... [OPTIONS]".
const char *command_synopsis(Arena *arena, const Command *command);

// For cli->command.
void help_print(Cli *cli);

void man_page_print(Cli *cli);
void completion_print(Cli *cli);

#include "cosim/cli/help.h"

#include "cosim/cli/print.h"
#include "waveforms/base/utf8.h"

// `line_end` stands for each line end within the text.
static void print_roff(Cli *cli, const char *text, const char *line_end) {
    cli_print(cli, "\\&"); // so that a leading '.' is not a request
    while (*text != '\0') {
        const Utf8Character character = utf8_decode(text);
        if (*text == '\n') {
            cli_print(cli, "%s\\&", line_end);
        } else if (*text == '-') {
            cli_print(cli, "\\-");
        } else if (*text == '\\' || *text == '\'') {
            cli_print(cli, "%s", *text == '\\' ? "\\e" : "\\(aq");
        } else if (character.length > 1) {
            cli_print(cli, "\\[u%04X]", character.code);
        } else {
            cli_print(cli, "%c", *text);
        }
        text += character.length;
    }
    cli_print(cli, "\n");
}

static void print_part(Cli *cli, const char *request, const char *text) {
    if (text != NULL) {
        cli_print(cli, "%s\n", request);
        print_roff(cli, text, "\n.PP\n");
    }
}

static void print_options(Cli *cli, const Command *command, size_t count) {
    for (size_t i = 0; i < count; i++) {
        print_part(cli, ".TP\n.B", option_synopsis(&cli->arena, command_option(command, i)));
        print_roff(cli, option_help(&cli->arena, command_option(command, i)), "\n");
    }
}

static void print_examples(Cli *cli, const Command *command) {
    if (command->examples != NULL) {
        cli_print(cli, ".PP\n.RS 4\n.EX\n");
        print_roff(cli, command->examples, "\n");
        cli_print(cli, ".EE\n.RE\n");
    }
}

static void print_command(Cli *cli, const Command *command, const char *name) {
    Arena *arena = &cli->arena;
    if (command->run != NULL) {
        print_part(cli, ".SS",
                   arena_format(arena, "%s %s", name, command_synopsis(arena, command)));
        print_roff(cli, arena_format(arena, "%s.", command->summary), "\n");
        print_part(cli, ".PP", command->description);
        print_options(cli, command, command->option_count);
        print_examples(cli, command);
    }
    for (size_t i = 0; i < command->subcommand_count; i++) {
        const Command *child = command->subcommands[i];
        print_command(cli, child, arena_format(arena, "%s %s", name, child->name));
    }
}

void man_page_print(Cli *cli) {
    const Command *program = &monsim_command;
    cli_print(cli, ".TH MONSIM 1 \"\" \"monsim %s\" \"User Commands\"\n.nh\n.ad l\n",
              MONSIM_VERSION);
    cli_print(cli, ".SH NAME\nmonsim \\- %s\n", program->summary);
    cli_print(cli, ".SH SYNOPSIS\n.B monsim\n%s\n", command_synopsis(&cli->arena, program));
    print_part(cli, ".SH DESCRIPTION", program->description);
    cli_print(cli, ".SH OPTIONS\n");
    print_options(cli, program, command_option_count(program));
    cli_print(cli, ".SH COMMANDS\n");
    print_command(cli, program, program->name);
    cli_print(cli, ".SH EXIT STATUS\n"
                   ".TP\n0\nAll is well.\n"
                   ".TP\n1\nAn expectation or a design check failed.\n"
                   ".TP\n2\nBad input or usage.\n"
                   ".TP\n3\nAn output could not be written.\n"
                   ".TP\n130\nInterrupted. The files of a run are valid, and marked as partial.\n"
                   ".SH ENVIRONMENT\n"
                   ".TP\n.B NO_COLOR\nWhen set and not empty, turns colour off.\n"
                   ".SH EXAMPLES\n");
    print_examples(cli, program);
}

#include "cosim/cli/help.h"

#include "cosim/cli/print.h"
#include "mcu/chips/catalog.h"

#include <string.h>

// _monsim_command looks a command up. _monsim_value sets how an option's value is completed, and
// fails for a flag.
static const char COMPLETER[] =
    "_monsim() {\n"
    "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}\n"
    "    local name=monsim word commands options words= files=\n"
    "    for word in \"${COMP_WORDS[@]:1:COMP_CWORD-1}\"; do\n"
    "        _monsim_command \"$name $word\" && name+=\" $word\"\n"
    "    done\n"
    "    _monsim_command \"$name\"\n"
    "    [[ $current == = ]] && current=\n"
    "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}\n"
    "    if _monsim_value \"$name $previous\"; then :\n"
    "    elif [[ $current == -* ]]; then words=$options files=\n"
    "    else words=$commands\n"
    "    fi\n"
    "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\"\n"
    "        [[ -z $files ]] || compgen \"$files\" -- \"$current\")\n"
    "    [[ -z $files ]] || compopt -o filenames 2>/dev/null || true\n"
    "}\n"
    "complete -F _monsim monsim\n";

// The words of "a|b" or "[a|b]", or none for a placeholder in capitals.
static void print_choices(Cli *cli, const char *choices) {
    for (const char *at = choices; strchr(choices, '|') != NULL && *at != '\0'; at++) {
        if (strchr("[]'", *at) == NULL) {
            cli_print(cli, "%c", *at == '|' ? ' ' : *at);
        }
    }
}

static void print_command_case(Cli *cli, const Command *command, const char *name) {
    const char *arguments = command->arguments != NULL ? command->arguments : "";
    cli_print(cli, "    '%s') files=%s commands='", name,
              arguments[0] != '\0' && strchr(arguments, '|') == NULL ? "-f" : "");
    for (size_t i = 0; i < command->subcommand_count; i++) {
        cli_print(cli, "%s ", command->subcommands[i]->name);
    }
    print_choices(cli, arguments);
    cli_print(cli, "' options='");
    for (size_t i = 0; i < command_option_count(command); i++) {
        cli_print(cli, "--%s ", command_option(command, i)->name);
    }
    cli_print(cli, "' ;;\n");
}

static void print_value_cases(Cli *cli, const Command *command, const char *name) {
    for (size_t i = 0; i < command->option_count; i++) {
        const char *value = command->options[i].value;
        if (value == NULL) {
            continue;
        }
        const bool is_file = strstr(value, "FILE") != NULL || strcmp(value, "OUT") == 0;
        cli_print(cli, "    '%s --%s') files=%s words='", name, command->options[i].name,
                  is_file                     ? "-f"
                  : strcmp(value, "DIR") == 0 ? "-d"
                                              : "");
        print_choices(cli, value);
        for (size_t chip = 0; strcmp(value, "CHIP") == 0 && chip < chip_count(); chip++) {
            cli_print(cli, "%s ", chip_at(chip)->name);
        }
        cli_print(cli, "' ;;\n");
    }
}

typedef void CasePrinter(Cli *cli, const Command *command, const char *name);

static void print_cases(Cli *cli, CasePrinter *print, const Command *command, const char *name) {
    print(cli, command, name);
    for (size_t i = 0; i < command->subcommand_count; i++) {
        const Command *child = command->subcommands[i];
        print_cases(cli, print, child, arena_format(&cli->arena, "%s %s", name, child->name));
    }
}

static void print_function(Cli *cli, const char *function, CasePrinter *print) {
    cli_print(cli, "%s() {\n    case $1 in\n", function);
    print_cases(cli, print, &monsim_command, monsim_command.name);
    cli_print(cli, "    *) return 1 ;;\n    esac\n}\n\n");
}

void completion_print(Cli *cli) {
    cli_print(cli, "# Bash completion for monsim, from \"monsim help --bash-completion\".\n\n");
    print_function(cli, "_monsim_command", print_command_case);
    print_function(cli, "_monsim_value", print_value_cases);
    cli_print(cli, "%s", COMPLETER);
}

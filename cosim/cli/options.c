#include "cosim/cli/cli.h"

#include "cosim/cli/help.h"
#include "cosim/scenario/quantity_range.h"
#include "mcu/chips/catalog.h"
#include "waveforms/base/names.h"

#include <inttypes.h>
#include <string.h>

static bool is_option(const char *word) {
    return word[0] == '-' && word[1] != '\0' && (word[1] < '0' || word[1] > '9');
}

static const char **subcommand_names(Cli *cli) {
    const char **names = ARENA_NEW(&cli->arena, const char *, cli->command->subcommand_count);
    for (size_t i = 0; i < cli->command->subcommand_count; i++) {
        names[i] = cli->command->subcommands[i]->name;
    }
    return names;
}

// Moves to the sub-command `word`. A command that can run by itself takes any other word.
static bool enter_subcommand(Cli *cli, const char *word, bool *entered) {
    const Command *parent = cli->command;
    size_t index = 0;
    *entered = names_choose(word, subcommand_names(cli), parent->subcommand_count, "command",
                            &index, &cli->error);
    if (*entered) {
        cli->command = parent->subcommands[index];
        cli->command_name =
            arena_format(&cli->arena, "%s %s", cli->command_name, cli->command->name);
    }
    return *entered || parent->run != NULL;
}

static bool unknown_option(Cli *cli, const char *typed) {
    const size_t count = command_option_count(cli->command);
    const char **names = ARENA_NEW(&cli->arena, const char *, count);
    for (size_t i = 0; i < count; i++) {
        names[i] = command_option(cli->command, i)->name;
    }
    const char *nearest = names_nearest(typed + strspn(typed, "-"), names, count);
    if (nearest != NULL) {
        return error_input(&cli->error, "unknown option \"%.80s\"; did you mean \"--%s\"?", typed,
                           nearest);
    }
    return error_input(&cli->error, "unknown option \"%.80s\"; see \"%s --help\"", typed,
                       cli->command_name);
}

static const Option *find_option(const Command *command, const char *typed) {
    typed = strcmp(typed, "-h") == 0 ? "--help" : typed;
    for (size_t i = 0; typed[1] == '-' && i < command_option_count(command); i++) {
        if (strcmp(typed + 2, command_option(command, i)->name) == 0) {
            return command_option(command, i);
        }
    }
    return NULL;
}

// Takes the option at `*position`, and moves that on to its value if that is a word of its own.
static bool take_option(Cli *cli, Words words, size_t *position) {
    const char *word = words.items[*position];
    const char *equals = strchr(word, '=');
    const char *typed = arena_format(&cli->arena, "%.*s", (int)strcspn(word, "="), word);
    const Option *option = find_option(cli->command, typed);
    if (option == NULL) {
        return unknown_option(cli, typed);
    }
    const char *value = equals != NULL ? equals + 1 : "";
    if (option->value == NULL && equals != NULL) {
        return cli_fail(cli, option->name, "takes no value");
    }
    if (option->value != NULL && equals == NULL && *position + 1 < words.count &&
        !names_start_with(words.items[*position + 1], "--")) {
        value = words.items[++*position];
    }
    if (option->value != NULL && value[0] == '\0') {
        return cli_fail(cli, option->name, "needs a value: --%s %s", option->name, option->value);
    }
    if (option->value != NULL && !option->repeats && cli_given(cli, option->name)) {
        return cli_fail(cli, option->name, "is given twice");
    }
    ARENA_APPEND(&cli->arena, cli->given, cli->given_count, (GivenOption){option, value});
    return true;
}

static bool check_argument_count(Cli *cli) {
    const char *pattern = cli->command->arguments != NULL ? cli->command->arguments : "";
    size_t least = 0, most = 0;
    for (const char *at = pattern; *at != '\0'; at++) {
        if (at == pattern || at[-1] == ' ') {
            least += *at != '[';
            most++;
        }
    }
    if (cli->arguments.count < least) {
        return error_input(&cli->error, "an argument is missing: %s %s (see --help)",
                           cli->command_name, pattern);
    }
    if (cli->arguments.count > most && strstr(pattern, "...") == NULL) {
        return error_input(&cli->error, "unexpected argument \"%.80s\"; see \"%s --help\"",
                           cli->arguments.items[most], cli->command_name);
    }
    return true;
}

static bool check_complete(Cli *cli) {
    const Command *command = cli->command;
    if (command->run == NULL) {
        char list[400];
        names_list(list, sizeof list, subcommand_names(cli), command->subcommand_count);
        return error_input(&cli->error, "\"%s\" needs a command (there are %s); see --help",
                           cli->command_name, list);
    }
    for (size_t i = 0; i < command->option_count; i++) {
        if (command->options[i].required && !cli_require(cli, command->options[i].name)) {
            return false;
        }
    }
    return check_argument_count(cli);
}

bool cli_parse(Cli *cli, Words words) {
    const char **arguments = ARENA_NEW(&cli->arena, const char *, words.count + 1);
    cli->arguments = (Words){arguments, 0};
    cli->command = &monsim_command;
    cli->command_name = monsim_command.name;
    bool options_ended = false;
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words.items[i];
        bool taken = !options_ended && is_option(word);
        if (taken && strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (taken) {
            if (!take_option(cli, words, &i)) {
                return false;
            }
        } else if (!options_ended && cli->arguments.count == 0 &&
                   !enter_subcommand(cli, word, &taken)) {
            return false;
        }
        if (!taken) {
            arguments[cli->arguments.count++] = word;
        }
    }
    cli->wants_help = cli_given(cli, "help");
    return cli->wants_help || cli_given(cli, "version") || check_complete(cli);
}

const char *cli_text(const Cli *cli, const char *name) {
    for (size_t i = 0; i < cli->given_count; i++) {
        if (strcmp(cli->given[i].option->name, name) == 0) {
            return cli->given[i].value;
        }
    }
    return NULL;
}

bool cli_given(const Cli *cli, const char *name) {
    return cli_text(cli, name) != NULL;
}

Words cli_texts(Cli *cli, const char *name) {
    const char **values = ARENA_NEW(&cli->arena, const char *, cli->given_count + 1);
    size_t count = 0;
    for (size_t i = 0; i < cli->given_count; i++) {
        if (strcmp(cli->given[i].option->name, name) == 0) {
            values[count++] = cli->given[i].value;
        }
    }
    return (Words){values, count};
}

bool cli_require(Cli *cli, const char *name) {
    return cli_given(cli, name) ||
           error_input(&cli->error, "--%s is missing; see \"%s --help\"", name, cli->command_name);
}

bool cli_quantity(Cli *cli, const char *name, Unit unit, double low, double high, double *value) {
    const char *text = cli_text(cli, name);
    return text == NULL ||
           (quantity_parse(text, unit, value, &cli->error) &&
            quantity_check(*value, (QuantityRange){unit, low, high}, &cli->error)) ||
           cli_blame(cli, name);
}

bool cli_time(Cli *cli, const char *name, Picoseconds *time) {
    const char *text = cli_text(cli, name);
    return text == NULL || time_parse(text, time, &cli->error) || cli_blame(cli, name);
}

bool cli_integer(Cli *cli, const char *name, int64_t low, int64_t high, int64_t *value) {
    const char *text = cli_text(cli, name);
    if (text == NULL) {
        return true;
    }
    if (!integer_parse(text, value, &cli->error)) {
        return cli_blame(cli, name);
    }
    return (*value >= low && *value <= high) ||
           cli_fail(cli, name, "%.60s is out of range: it must be from %" PRId64 " to %" PRId64,
                    text, low, high);
}

bool cli_choice(Cli *cli, const char *name, const char *const *words, size_t count, size_t *index) {
    const char *text = cli_text(cli, name);
    return text == NULL || names_choose(text, words, count, name, index, &cli->error) ||
           cli_blame(cli, name);
}

bool cli_chip(Cli *cli, const ChipModel **chip) {
    const char *name = cli_text(cli, "chip");
    if (name != NULL) {
        *chip = chip_find(name, &cli->error);
    }
    return name == NULL || *chip != NULL || cli_blame(cli, "chip");
}

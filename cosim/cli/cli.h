// The command line. A command is one file, commands/NAME.c, that defines `const Command
// NAME_command`; the build finds it, and parsing, --help, the man page and completion follow:
//
//     static const Option OPTIONS[] = {
//         {.name = "pullup", .value = "R", .help = "The resistor to VDD", .required = true},
//         {.name = "wiring", .value = "parallel|series", .help = "Default parallel"},
//     };
//     const Command ladder_command = {
//         .name = "ladder", .summary = "Check a key ladder", .arguments = "[SCENARIO]",
//         .examples = "monsim ladder --pullup 10k", COMMAND_OPTIONS(OPTIONS), .run = run_ladder};
//
// `run` fills cli->result and also prints for people (print.h, table.h); only one of the two
// reaches standard output. It returns false with cli->error filled, which gives exit status 2 or 3.
#pragma once

#include "cosim/format/json_out.h"
#include "mcu/chip.h"
#include "waveforms/base/output.h"
#include "waveforms/quantity.h"

#define DEFAULT_CHIP "nt6861"

typedef struct Cli Cli;

// Every command also has --help and --json.
typedef struct {
    const char *name;  // without the dashes
    const char *value; // NULL for a flag. FILE, DIR, CHIP and "a|b" are completed by the shell
    const char *help;
    bool repeats;
    bool required;
} Option;

typedef struct Command Command;
struct Command {
    const char *name;
    const char *summary;     // one short line, with no full stop
    const char *arguments;   // "FILE", "SCENARIO...", "[TOPIC]" or NULL; the count is checked
    const char *description; // optional paragraphs, a line each; help wraps them
    const char *examples;    // command lines, a line each
    const Option *options;
    size_t option_count;
    const Command *const *subcommands; // chosen by the next word, as in "ladder check"
    size_t subcommand_count;
    bool (*run)(Cli *cli); // NULL where a sub-command must be given
};
#define COMMAND_OPTIONS(array) .options = (array), .option_count = COUNT_OF(array)
#define COMMAND_SUBCOMMANDS(array) .subcommands = (array), .subcommand_count = COUNT_OF(array)

// The program itself, whose sub-commands are all the commands. The build generates it.
extern const Command monsim_command;

typedef struct {
    const char *const *items;
    size_t count;
} Words;

typedef struct {
    const Option *option;
    const char *value;
} GivenOption;

struct Cli {
    Arena arena; // lives until the program ends
    Error error;
    bool json;         // --json was given
    bool check_failed; // set it for exit status 1
    Words arguments;   // those that are not options
    cJSON *result;     // the object that --json prints
    Outputs *outputs;  // committed when `run` succeeds; the arguments are protected already

    // The framework's own.
    const Command *command;
    const char *command_name; // "monsim ladder check"
    GivenOption *given;
    size_t given_count;
    double started_seconds, progress_drawn_seconds;
    bool wants_help;
    bool colour;
};

typedef enum {
    STATUS_FINE = 0,
    STATUS_CHECK_FAILED = 1,
    STATUS_BAD_INPUT = 2,
    STATUS_BAD_OUTPUT = 3,
    STATUS_INTERRUPTED = 130,
} ExitStatus;

// Finds the command and sorts the words after the program's name into options and arguments.
bool cli_parse(Cli *cli, Words words);

// Options are named without their dashes; one that the command does not have counts as not given.
bool cli_given(const Cli *cli, const char *name);
const char *cli_text(const Cli *cli, const char *name); // NULL when not given
Words cli_texts(Cli *cli, const char *name);            // of an option that repeats

// Each leaves its result alone and succeeds when the option is not given, so set defaults first.
bool cli_quantity(Cli *cli, const char *name, Unit unit, double low, double high, double *value);
bool cli_time(Cli *cli, const char *name, Picoseconds *time);
bool cli_integer(Cli *cli, const char *name, int64_t low, int64_t high, int64_t *value);
bool cli_choice(Cli *cli, const char *name, const char *const *words, size_t count, size_t *index);
bool cli_chip(Cli *cli, const ChipModel **chip); // --chip

// Fails when the option is not given; for those that only some uses of a command need.
bool cli_require(Cli *cli, const char *name);

// Both are false. cli_blame puts "--name" in front of the cause already in cli->error.
#define cli_blame(cli, name) error_at(&(cli)->error, "--%s", name)
#define cli_fail(cli, name, ...)                                                                   \
    (error_set(&(cli)->error, ERROR_INPUT, __VA_ARGS__), cli_blame(cli, name))

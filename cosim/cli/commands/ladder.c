#include "cosim/cli/file_flags.h"
#include "cosim/cli/ladder/ladder_firmware.h"
#include "cosim/cli/ladder/ladder_print.h"
#include "cosim/cli/print.h"
#include "cosim/design/ladder/ladder_export.h"

static void write_scenario(const LadderCheck *checks, size_t count, FILE *stream) {
    cJSON *root = cJSON_CreateObject();
    json_add_text(root, "duration", "1s");
    cJSON *mcu = json_add_object(root, "mcu"), *board = json_add_object(root, "board");
    json_add_text(mcu, "chip", checks[0].adc.chips[0]->name);
    json_add_bool(mcu, "adc_pullup", checks[0].adc.options.adc_pull_up);
    json_add_number(board, "vdd", checks[0].board->vdd_volts);
    json_add_ladder_parts(json_add_object(board, "ladders"), checks, count);
    json_write(stream, root);
    cJSON_Delete(root);
}

static bool write_table(Cli *cli, const LadderCheck *checks, size_t count) {
    TableLanguage language = TABLE_CA65;
    FILE *stream = cli_open_table(cli, "table", &language);
    if (stream != NULL) {
        (language == TABLE_C ? ladder_write_c : ladder_write_ca65)(checks, count, stream);
    }
    return stream != NULL;
}

static bool write_files(Cli *cli, const LadderCheck *checks, size_t count) {
    static const struct {
        const char *option, *extension;
        void (*write)(const LadderCheck *checks, size_t count, FILE *stream);
    } FILES[] = {{"plot", ".svg", ladder_plot}, {"save", ".json", write_scenario}};
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        if (!cli_given(cli, FILES[i].option)) {
            continue;
        }
        FILE *stream = cli_open_file(cli, FILES[i].option, FILES[i].extension);
        if (stream == NULL) {
            return false;
        }
        FILES[i].write(checks, count, stream);
    }
    return !cli_given(cli, "table") || write_table(cli, checks, count);
}

typedef struct {
    double volts; // NAN for none
    size_t held;
} Measured;

static bool read_measured(Cli *cli, const LadderJob *job, Measured *measured) {
    const char *held = cli_text(cli, "held");
    *measured = (Measured){NAN, LADDER_NO_KEY};
    if (held != NULL && !cli_given(cli, "measured")) {
        return cli_fail(cli, "held", "needs --measured");
    }
    // A meter, or a supply a little above --vdd, may show somewhat more than the rail.
    return cli_needs_one_ladder(cli, job, "measured") &&
           cli_quantity(cli, "measured", UNIT_VOLT, 0, 1.1 * job->board.vdd_volts,
                        &measured->volts) &&
           (held == NULL ||
            cli_choose_key(cli, "held", &job->board.ladders[job->first], held, &measured->held));
}

static void print_verdict(Cli *cli, const LadderCheck *checks, size_t count) {
    double margin = INFINITY;
    for (size_t i = 0; i < count; i++) {
        margin = fmin(margin, checks[i].margin);
        for (size_t k = 0; k < checks[i].finding_count; k++) {
            report_ladder_finding(cli, checks[i].findings[k]);
        }
    }
    cli_styled(cli, cli->check_failed ? STYLE_BAD : STYLE_GOOD, "%s",
               cli->check_failed ? "FAILED" : "PASSED");
    cli_print(cli, ": the margin is %.2f steps\n", margin);
    json_add_bool(cli->result, "passed", !cli->check_failed);
}

static bool check_ladders(Cli *cli, const LadderJob *job) {
    Measured measured;
    LadderCheck *checks = ARENA_NEW(&cli->arena, LadderCheck, job->count);
    for (size_t i = 0; i < job->count; i++) {
        const LadderCheck *check =
            ladder_check(&cli->arena, &job->adc, &job->board, job->first + i, &cli->error);
        if (check == NULL) {
            return false;
        }
        checks[i] = *check;
    }
    if (!read_measured(cli, job, &measured) || !write_files(cli, checks, job->count)) {
        return false;
    }
    json_add_ladders(cli->result, checks, job->count);
    json_add_list(cli->result, "findings");
    for (size_t i = 0; i < job->count; i++) {
        print_ladder(cli, &checks[i]);
    }
    if (!isnan(measured.volts)) {
        const LadderReading reading = ladder_explain(&cli->arena, checks, measured.volts);
        json_add_reading(json_add_object(cli->result, "measured"), checks, &reading);
        print_reading(cli, checks, &reading, measured.held);
    }
    if (!cli_ladder_firmware(cli, job, checks, measured.volts)) {
        return false;
    }
    print_verdict(cli, checks, job->count);
    return true;
}

static bool run_check(Cli *cli) {
    LadderJob job;
    const bool is_fine =
        cli_ladder_job(cli, &job) && cli_ladder_keys(cli, &job) && check_ladders(cli, &job);
    scenario_destroy(job.scenario);
    return is_fine;
}

static const char *advice_text(Arena *arena, LadderAdvice advice) {
    const char *ways[4];
    size_t count = 0;
    if (advice.most_keys > 0) {
        ways[count++] =
            arena_format(arena, "at most %zu key%s", advice.most_keys, plural(advice.most_keys));
    }
    if (!isnan(advice.tolerance)) {
        ways[count++] = arena_format(arena, "a tolerance of %s",
                                     quantity_text(advice.tolerance, UNIT_RATIO).text);
    }
    if (advice.least_pins > 0) {
        ways[count++] = arena_format(arena, "--pins %zu", advice.least_pins);
    }
    if (advice.full_range_works) {
        ways[count++] = "--full-range";
    }
    const char *text =
        count > 0 ? "it would with "
                  : "nor would fewer keys or finer parts, so look at the given and kept values";
    for (size_t i = 0; i < count; i++) {
        text = arena_format(arena, "%s%s%s", text, i > 0 ? ", or with " : "", ways[i]);
    }
    return isnan(advice.tolerance) && count > 0
               ? arena_format(arena, "%s; no tolerance is fine enough", text)
               : text;
}

static void report_no_ladder(Cli *cli, const LadderRequest *request) {
    const LadderAdvice advice = ladder_advise(request);
    const Ladder *ladder = &request->ladder;
    json_add_bool(cli->result, "passed", false);
    json_add_number(cli->result, "margin", NAN);
    json_add_number(cli->result, "pullup", ladder->pulls_down ? NAN : ladder->pull_ohms);
    json_add_list(cli->result, "keys");
    json_add_list(cli->result, "findings");
    cJSON *object = json_add_object(cli->result, "would_work");
    json_add_number(object, "keys", advice.most_keys > 0 ? (double)advice.most_keys : NAN);
    json_add_number(object, "tolerance", advice.tolerance);
    json_add_number(object, "pins", advice.least_pins > 0 ? (double)advice.least_pins : NAN);
    json_add_bool(object, "full_range", advice.full_range_works);
    const char *message = arena_format(
        &cli->arena, "no ladder of %zu key%s at ±%s works on %s; %s", ladder->key_count,
        plural(ladder->key_count), quantity_text(ladder->tolerance, UNIT_RATIO).text,
        ladder_adc_name(&cli->arena, &request->adc), advice_text(&cli->arena, advice));
    report_ladder_finding(cli, (LadderFinding){"no-ladder", message});
}

// The new ladders take the old one's place, after the board's others.
static void install_design(Arena *arena, LadderJob *job, const LadderDesign *design) {
    Ladder *ladders = NULL;
    size_t count = 0;
    for (size_t i = 0; i < job->board.ladder_count; i++) {
        if (i != job->first) {
            ARENA_APPEND(arena, ladders, count, job->board.ladders[i]);
        }
    }
    job->first = count;
    job->count = design->ladder_count;
    job->is_design = true;
    for (size_t i = 0; i < design->ladder_count; i++) {
        ARENA_APPEND(arena, ladders, count, design->ladders[i]);
    }
    job->board.ladders = ladders;
    job->board.ladder_count = count;
}

static bool design_ladders(Cli *cli, LadderJob *job) {
    LadderRequest request;
    if (!cli_ladder_request(cli, job, &request)) {
        return false;
    }
    const LadderDesign design = ladder_design(&cli->arena, &request);
    json_add_bool(cli->result, "optimal", design.is_proven);
    if (!design.is_proven) {
        cli_note(cli, "the search reached its limit, so a better ladder may exist");
    }
    if (design.ladder_count == 0) {
        report_no_ladder(cli, &request);
        return true;
    }
    install_design(&cli->arena, job, &design);
    return check_ladders(cli, job);
}

static bool run_design(Cli *cli) {
    LadderJob job;
    const bool is_fine = cli_ladder_job(cli, &job) && design_ladders(cli, &job);
    scenario_destroy(job.scenario);
    return is_fine;
}

// clang-format off
#define BOARD_OPTIONS                                                                              \
    {.name = "chip", .value = "CHIP", .repeats = true,                                             \
     .help = "The chip; repeat it for a board that must take each of several"},                    \
    {.name = "wiring", .value = "parallel|series",                                                 \
     .help = "A resistor for each key (default), or a chain from the pin with a key at each tap"}, \
    {.name = "adc-error", .value = "LSB", .help = "The converter's error; default the datasheet's"},\
    {.name = "adc-pullup", .help = "The pin's own pull-up is on"},                                 \
    {.name = "full-range", .help = "Allow keys outside the converter's linear range"},             \
    {.name = "pin", .value = "PIN", .help = "Default AD0"},                                        \
    {.name = "vdd", .value = "V", .help = "Default 5V"},                                           \
    {.name = "c", .value = "C", .help = "The capacitor at the pin; default none"},                 \
    {.name = "contact", .value = "R", .help = "The resistance of a closed key; default 0"},        \
    {.name = "leakage", .value = "R", .help = "The resistance of an open key; default infinite"},  \
    {.name = "bounce", .value = "TIME", .help = "How long a contact chatters; default 2ms"},       \
    {.name = "ladder", .value = "NAME", .help = "Which of the scenario's ladders"},                \
    SET_OPTION

#define OUTPUT_OPTIONS                                                                             \
    {.name = "table", .value = "FILE",                                                             \
     .help = "Write the windows for ca65 (.inc, .s, .asm) or C (.h, .c)"},                         \
    {.name = "plot", .value = "FILE", .help = "Draw the windows on the code axis, as SVG"},        \
    {.name = "save", .value = "FILE", .help = "Write the ladder as a scenario"},                   \
    {.name = "firmware", .value = "FILE",                                                          \
     .help = "Press each key against this image, or builtin; none skips the scenario's"},          \
    {.name = "labels", .value = "FILE",                                                            \
     .help = "Its labels, from ld65 -Ln; default NAME.labels or NAME.lbl beside it"},              \
    {.name = "key-at", .value = "LABEL",                                                           \
     .help = "The label or address of the byte that holds its key; default key"},                  \
    {.name = "expect", .value = "NAME=BYTE", .repeats = true,                                      \
     .help = "What that byte is for a key; default 1, 2, 3 in the keys' order"},                   \
    {.name = "patch", .help = "First put the windows in its table key_windows, in memory only"},   \
    {.name = "hold", .value = "TIME",                                                              \
     .help = "The time for start-up, each press and each rest; default about 200ms"},              \
    SEED_OPTION
// clang-format on

static const Option CHECK_OPTIONS[] = {
    {.name = "key", .value = "NAME=R", .help = "A key and its resistor", .repeats = true},
    {.name = "pullup", .value = "R", .help = "The resistor to VDD, with keys to ground"},
    {.name = "pulldown", .value = "R", .help = "Or the resistor to ground, with keys to VDD"},
    {.name = "tolerance", .value = "P", .help = "Of every resistor; default 5%"},
    BOARD_OPTIONS,
    {.name = "measured", .value = "V", .help = "Explain this voltage at the pin, with a key held"},
    {.name = "held", .value = "NAME", .help = "Which key that was; default each in turn"},
    OUTPUT_OPTIONS,
};

static const Option DESIGN_OPTIONS[] = {
    {.name = "keys", .value = "N", .help = "How many keys in all, or their names: menu,down,up"},
    {.name = "series", .value = "E6|E12|E24|E48|E96", .help = "The values to use; default E24"},
    {.name = "values", .value = "LIST", .help = "Or the values that you have: 1k,2k2,4k7,10k"},
    {.name = "pullup", .value = "R", .help = "The resistor to VDD, or free (the default)"},
    {.name = "pulldown", .value = "R", .help = "Or the resistor to ground, or free"},
    {.name = "tolerance",
     .value = "P",
     .help = "Of every resistor; default the series' usual one: 5% for E24, 1% for E96"},
    {.name = "keep",
     .value = "NAME=R",
     .help = "A resistor that is already on the board; with a scenario, NAME or all will do",
     .repeats = true},
    {.name = "pins", .value = "N", .help = "Spread the keys over this many ADC pins; default 1"},
    BOARD_OPTIONS,
    OUTPUT_OPTIONS,
};

static const Command CHECK = {
    .name = "check",
    .summary = "Check a key ladder in the worst case, and write its thresholds",
    .arguments = "[SCENARIO]",
    .description = "Takes flags, a scenario, or a scenario with flags that override it. The exit "
                   "status is 1 when two levels can give one code, when a key is outside the "
                   "converter's linear range, or when a firmware decodes a key wrongly.",
    .examples = "monsim ladder check --chip nt6861 --pullup 10k --key menu=5k1 --key up=18k\n"
                "monsim ladder check board.json --chip nt6861 --chip nt68p61a --table keys.inc\n"
                "monsim ladder check board.json --measured 2.31V --held menu",
    COMMAND_OPTIONS(CHECK_OPTIONS),
    .run = run_check,
};

static const Command DESIGN = {
    .name = "design",
    .summary = "Choose the resistors that give a key ladder the largest margin",
    .arguments = "[SCENARIO]",
    .description = "Of all the ladders that pass `monsim ladder check`, finds the one with the "
                   "largest worst-case margin, and checks it. Where there is none, the exit status "
                   "is 1 and it says what would work.",
    .examples = "monsim ladder design --chip nt6861 --keys 8 --series E96 --table key_windows.inc\n"
                "monsim ladder design --chip wt6018 --keys menu,down,up --values 1k,4k7,10k,22k\n"
                "monsim ladder design board.json --keep all --keys 4",
    COMMAND_OPTIONS(DESIGN_OPTIONS),
    .run = run_design,
};

static const Command *const SUBCOMMANDS[] = {&CHECK, &DESIGN};

const Command ladder_command = {
    .name = "ladder",
    .summary = "Check or design a resistor ladder for keys on an ADC pin",
    .examples = "monsim ladder design --chip nt6861 --keys 4\n"
                "monsim ladder check board.json",
    COMMAND_SUBCOMMANDS(SUBCOMMANDS),
};

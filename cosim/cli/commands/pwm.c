#include "cosim/cli/print.h"
#include "cosim/cli/progress.h"
#include "cosim/cli/pwm/pwm_flags.h"
#include "cosim/cli/pwm/pwm_output.h"

typedef bool PwmJob(Cli *cli, const PwmSetup *setup, const PwmRequests *requests);

static bool run_job(Cli *cli, PwmJob *job) {
    PwmSetup setup;
    PwmRequests requests;
    Scenario *scenario;
    const bool ok = cli_pwm_setup(cli, &setup, &scenario) &&
                    pwm_read_requests(cli, &setup, &requests) && job(cli, &setup, &requests);
    json_add_bool(cli->result, "passed", !cli->check_failed);
    scenario_destroy(scenario);
    return ok;
}

// For a board that the solver refuses.
static bool blame_board(Cli *cli, const PwmSetup *setup) {
    return cli->arguments.count > 0 && error_at(&cli->error, "%s: board.filters.%s",
                                                cli->arguments.items[0], pwm_filter(setup)->name);
}

static bool analyse(Cli *cli, const PwmSetup *setup, const PwmRequests *requests) {
    if (cli->arguments.count == 0 &&
        ((pwm_is_open_drain(setup) && !cli_require(cli, "pullup")) || !cli_require(cli, "stage"))) {
        return false;
    }
    PwmAnalysis *analysis = ARENA_NEW(&cli->arena, PwmAnalysis, 1);
    if (!pwm_analyse(setup, analysis, &cli->error)) {
        return blame_board(cli, setup);
    }
    if (!pwm_write_files(cli, analysis, requests)) {
        return false;
    }
    pwm_show_analysis(cli, analysis, requests);
    return true;
}

// No choice of parts protects a pin from its supply.
static void show_overvoltage(Cli *cli, const PwmSetup *setup, double volts) {
    const char *message =
        arena_format(&cli->arena, "The pin would see %s, and the datasheet allows %s on it.",
                     quantity_text(volts, UNIT_VOLT).text,
                     quantity_text(pwm_pin_limit_volts(setup), UNIT_VOLT).text);
    json_add_text(json_add_list(cli->result, "conflict"), NULL, "pin_voltage");
    json_add_text(cli->result, "message", message);
    json_add_list(cli->result, "reachable");
    cli_styled(cli, STYLE_BAD, "No filter found. %s\n", message);
    cli->check_failed = true;
}

static void show_progress(void *cli, double share) {
    cli_progress(cli, "design", share);
}

static bool design(Cli *cli, const PwmSetup *setup, const PwmRequests *requests) {
    PwmGoal goal;
    if (!cli_pwm_goal(cli, setup, &goal)) {
        return false;
    }
    if (pwm_is_open_drain(setup) && pwm_supply_volts(setup) > pwm_pin_limit_volts(setup)) {
        show_overvoltage(cli, setup, pwm_supply_volts(setup));
        return true;
    }
    goal.progress = show_progress;
    goal.context = cli;
    PwmDesign *found = ARENA_NEW(&cli->arena, PwmDesign, 1);
    if (!pwm_design(&cli->arena, setup, &goal, found, &cli->error)) {
        return blame_board(cli, setup);
    }
    const PwmAnalysis *analysis = &found->analysis;
    if (!found->passed) {
        pwm_show_conflict(cli, &goal, found);
        cli->check_failed = true;
    } else if (pwm_pin_is_overdriven(analysis)) {
        const bool is_high = analysis->swing.pin_max_volts > pwm_pin_limit_volts(setup);
        show_overvoltage(cli, setup,
                         is_high ? analysis->swing.pin_max_volts : analysis->swing.pin_min_volts);
    } else if (pwm_write_files(cli, analysis, requests)) {
        pwm_show_analysis(cli, analysis, requests);
        pwm_show_design(cli, &goal, analysis);
    } else {
        return false;
    }
    return true;
}

static bool run_pwm(Cli *cli) {
    return run_job(cli, analyse);
}

static bool run_design(Cli *cli) {
    return run_job(cli, design);
}

static const Option DESIGN_OPTIONS[] = {
    {.name = "ripple",
     .value = "V",
     .help = "The most, peak to peak, at any code",
     .required = true},
    {.name = "settle",
     .value = "T",
     .help = "The longest that a full step may take to come within half a step",
     .required = true},
    {.name = "range",
     .value = "LOW:HIGH",
     .help = "The voltages that the output must reach; one value is the least span"},
    {.name = "inl", .value = "STEPS", .help = "The most non-linearity"},
    {.name = "stages", .value = "1|2|3", .help = "Default as few as will do"},
    {.name = "series", .value = "E6|E12|E24|E48|E96", .help = "Of the resistors; default E12"},
    {.name = "c-series", .value = "E6|E12|E24", .help = "Of the capacitors; default E6"},
    PWM_BOARD_FLAGS,
    PWM_OUTPUT_FLAGS,
};

static const Command DESIGN_COMMAND = {
    .name = "design",
    .summary = "Choose a PWM filter's parts for limits on ripple, settling, range and linearity",
    .arguments = "[SCENARIO]",
    .description =
        "It picks the stages, and the pull-up unless --pullup is given, within the pin's limits. "
        "From a scenario it keeps the filter's pin, supply and load, and the circuit lines.\n"
        "When no filter will do, it says which limits conflict and what is reachable, and the exit "
        "status is 1.",
    .examples =
        "monsim pwm design --chip nt6861 --ripple 5mV --settle 20ms\n"
        "monsim pwm design --supply 12V --load 1M --ripple 2mV --settle 5ms --range 0.5V:9V\n"
        "monsim pwm design board.json --filter brightness --ripple 1mV --settle 10ms --inl 2",
    COMMAND_OPTIONS(DESIGN_OPTIONS),
    .run = run_design,
};

static const Option OPTIONS[] = {
    {.name = "stage",
     .value = "R:C",
     .help = "A series resistor, then a capacitor to ground; the first is at the pin",
     .repeats = true},
    PWM_BOARD_FLAGS,
    PWM_OUTPUT_FLAGS,
    {.name = "strict", .help = "Exit with 1 when the pin is taken past a limit"},
};

static const Command *const SUBCOMMANDS[] = {&DESIGN_COMMAND};

const Command pwm_command = {
    .name = "pwm",
    .summary = "Give a PWM filter's mean, ripple and settling for every code, or design one",
    .arguments = "[SCENARIO]",
    .description = "The filter comes from the options, or from a scenario with its circuit lines. "
                   "With a scenario, options replace its values.",
    .examples =
        "monsim pwm --chip nt6861 --pullup 4k7 --supply 5V --stage 10k:100n --volts 2.5\n"
        "monsim pwm board.json --filter brightness --plot brightness.svg --table linear.inc\n"
        "monsim pwm --chip wt6018 --pin DAC8 --stage 10k:47n --wav ramp.wav --shape ramp",
    COMMAND_OPTIONS(OPTIONS),
    COMMAND_SUBCOMMANDS(SUBCOMMANDS),
    .run = run_pwm,
};

#include "cosim/cli/pwm/pwm_flags.h"

#include "cosim/scenario/part_values.h"
#include "cosim/scenario/reader.h"
#include "mcu/chips/catalog.h"
#include "mcu/peripherals/pwm.h"
#include "waveforms/base/names.h"

#include <string.h>

bool split_pair(Arena *arena, const char *text, const char *halves[2]) {
    const char *colon = strchr(text, ':');
    if (colon == NULL || strchr(colon + 1, ':') != NULL) {
        return false;
    }
    halves[0] = arena_format(arena, "%.*s", (int)(colon - text), text);
    halves[1] = colon + 1;
    return true;
}

static bool parse_part(const char *text, Unit unit, double *value, Error *error) {
    return quantity_parse(text, unit, value, error) && part_value_check(*value, unit, error);
}

static bool read_ohms(Cli *cli, const char *name, double *ohms) {
    const char *text = cli_text(cli, name);
    return text == NULL || parse_part(text, UNIT_OHM, ohms, &cli->error) || cli_blame(cli, name);
}

static bool read_in_range(Cli *cli, const char *name, QuantityRange range, double *value) {
    return cli_quantity(cli, name, range.unit, range.low, range.high, value);
}

static bool read_stages(Cli *cli, Filter *filter) {
    const Words texts = cli_texts(cli, "stage");
    if (texts.count > STAGE_LIMIT) {
        return cli_fail(cli, "stage", "a filter can have %d stages at most", STAGE_LIMIT);
    }
    if (texts.count > 0) {
        filter->stages = ARENA_NEW(&cli->arena, FilterStage, texts.count);
        filter->stage_count = texts.count;
    }
    for (size_t i = 0; i < texts.count; i++) {
        const char *halves[2];
        if (!split_pair(&cli->arena, texts.items[i], halves)) {
            return cli_fail(cli, "stage", "\"%.60s\" is not R:C, such as 10k:100n", texts.items[i]);
        }
        if (!parse_part(halves[0], UNIT_OHM, &filter->stages[i].ohms, &cli->error) ||
            !parse_part(halves[1], UNIT_FARAD, &filter->stages[i].farads, &cli->error)) {
            return error_at(&cli->error, "--stage %.60s (R:C)", texts.items[i]);
        }
    }
    return true;
}

static bool check_pwm_pin(Cli *cli, const PwmSetup *setup, PinId pin) {
    DriveState low, high;
    const ChipModel *chip = setup->chip;
    if (chip->pwm == NULL) {
        return error_input(&cli->error, "the %s has no PWM", chip->name);
    }
    return chip_pwm_states(chip, &setup->options, pin, &low, &high) ||
           error_input(&cli->error, "%s is no PWM output (the %s has DAC0 to DAC%zu)",
                       chip->pins[pin].names[0], chip->name, chip->pwm->channel_count - 1);
}

static bool start_from_flags(Cli *cli, PwmSetup *setup) {
    static const char *const SCENARIO_ONLY[] = {"set", "others"};
    for (size_t i = 0; i < COUNT_OF(SCENARIO_ONLY); i++) {
        if (cli_given(cli, SCENARIO_ONLY[i])) {
            return cli_fail(cli, SCENARIO_ONLY[i], "needs a scenario");
        }
    }
    setup->chip = chip_find(DEFAULT_CHIP, &cli->error);
    if (!cli_chip(cli, &setup->chip)) {
        return false;
    }
    setup->options = chip_default_options(setup->chip);
    if (setup->chip->pwm == NULL) {
        return cli_fail(cli, "chip", "the %s has no PWM", setup->chip->name);
    }
    const char *name = cli_text(cli, "filter"), *pin = cli_text(cli, "pin");
    Filter *filter = ARENA_NEW(&cli->arena, Filter, 1);
    *filter = (Filter){.name = name != NULL ? name : "out",
                       .pullup_ohms = INFINITY,
                       .supply_volts = NAN,
                       .load_ohms = INFINITY};
    setup->board = analog_board_default();
    const AnalogNetlist bare = analog_netlist_build(&cli->arena, setup->chip, &setup->board);
    NodeId namesake;
    if (analog_find_node(&bare, filter->name, &namesake, &(Error){0})) {
        return cli_fail(cli, "filter", "\"%.60s\" is already the name of a pin or a supply rail",
                        filter->name);
    }
    setup->board.filters = filter;
    setup->board.filter_count = 1;
    return (chip_find_pin(setup->chip, NULL, pin != NULL ? pin : "DAC0", &filter->pin,
                          &cli->error) &&
            check_pwm_pin(cli, setup, filter->pin)) ||
           cli_blame(cli, "pin");
}

static bool pick_filter(Cli *cli, PwmSetup *setup) {
    const size_t count = setup->board.filter_count;
    const char **names = ARENA_NEW(&cli->arena, const char *, count + 1);
    for (size_t i = 0; i < count; i++) {
        names[i] = setup->board.filters[i].name;
    }
    if (count == 0) {
        return error_input(&cli->error, "the board has no filter");
    }
    if (count > 1 && !cli_given(cli, "filter")) {
        char list[600];
        names_list(list, sizeof list, names, count);
        return error_input(&cli->error, "the board has %zu filters; pick one with --filter (%s)",
                           count, list);
    }
    return cli_choice(cli, "filter", names, count, &setup->filter) &&
           (check_pwm_pin(cli, setup, pwm_filter(setup)->pin) ||
            error_at(&cli->error, "board.filters.%s.pin", pwm_filter(setup)->name));
}

// Without `circuit` lines, only what is on the filter's own pin matters.
static void drop_other_filters(PwmSetup *setup) {
    const Filter chosen = *pwm_filter(setup);
    size_t kept = 0;
    for (size_t i = 0; i < setup->board.filter_count; i++) {
        if (setup->board.filters[i].pin == chosen.pin || setup->board.line_count > 0) {
            setup->filter = setup->board.filters[i].name == chosen.name ? kept : setup->filter;
            setup->board.filters[kept++] = setup->board.filters[i];
        }
    }
    setup->board.filter_count = kept;
}

static bool start_from_scenario(Cli *cli, PwmSetup *setup, Scenario **loaded) {
    if (cli_given(cli, "chip")) {
        return cli_fail(cli, "chip", "the scenario names the chip; change it with --set mcu.chip=");
    }
    if (cli_given(cli, "pin")) {
        return cli_fail(cli, "pin", "the scenario names the pins; pick a filter with --filter");
    }
    const Scenario *scenario = *loaded = cli_load_scenario(cli, cli->arguments.items[0]);
    if (scenario == NULL) {
        return false;
    }
    setup->chip = scenario->chip;
    setup->options = scenario->chip_options;
    setup->board = scenario->board;
    if (!pick_filter(cli, setup)) {
        return error_at(&cli->error, "%s", scenario->path);
    }
    setup->board.filters =
        arena_copy(&cli->arena, setup->board.filters, setup->board.filter_count, sizeof(Filter));
    drop_other_filters(setup);
    return true;
}

bool cli_pwm_setup(Cli *cli, PwmSetup *setup, Scenario **scenario) {
    *setup = (PwmSetup){0};
    *scenario = NULL;
    if (!(cli->arguments.count > 0 ? start_from_scenario(cli, setup, scenario)
                                   : start_from_flags(cli, setup))) {
        return false;
    }
    Filter *filter = &setup->board.filters[setup->filter];
    double hz = (double)setup->options.clock_hz;
    int64_t others = PWM_RESET_CODE;
    const bool ok =
        read_ohms(cli, "pullup", &filter->pullup_ohms) &&
        read_in_range(cli, "supply", VOLTAGES, &filter->supply_volts) && read_stages(cli, filter) &&
        read_ohms(cli, "load", &filter->load_ohms) &&
        read_ohms(cli, "r-on", &setup->options.r_on_ohms) &&
        read_in_range(cli, "vdd", SUPPLY_VOLTAGES, &setup->board.vdd_volts) &&
        read_in_range(cli, "clock", CLOCKS, &hz) &&
        cli_integer(cli, "others", setup->chip->pwm->lowest_code, PWM_LAST_CODE, &others);
    setup->options.clock_hz = llround(hz);
    setup->others_code = (unsigned)others;
    return ok &&
           (!cli_given(cli, "supply") || isfinite(filter->pullup_ohms) ||
            pwm_is_open_drain(setup) ||
            cli_fail(cli, "supply", "needs --pullup, as the pin is push-pull and drives to VDD"));
}

static bool read_volts(Cli *cli, const char *text, double *volts) {
    return text[0] == '\0' || (quantity_parse(text, UNIT_VOLT, volts, &cli->error) &&
                               quantity_check(*volts, VOLTAGES, &cli->error));
}

static bool read_range(Cli *cli, double *limits) {
    const char *text = cli_text(cli, "range"), *halves[2];
    if (text == NULL || !split_pair(&cli->arena, text, halves)) {
        return read_in_range(cli, "range", POSITIVE_VOLTAGES, &limits[FIGURE_SPAN]);
    }
    if (!read_volts(cli, halves[0], &limits[FIGURE_LOW]) ||
        !read_volts(cli, halves[1], &limits[FIGURE_HIGH])) {
        return cli_blame(cli, "range");
    }
    return (strcmp(text, ":") != 0 && !(limits[FIGURE_LOW] >= limits[FIGURE_HIGH])) ||
           cli_fail(cli, "range", "\"%.60s\" is not LOW:HIGH, such as 0.5V:4V", text);
}

bool cli_pwm_goal(Cli *cli, const PwmSetup *setup, PwmGoal *goal) {
    *goal = (PwmGoal){.keeps_pullup = cli_given(cli, "pullup") || !pwm_is_open_drain(setup)};
    double *limits = goal->limits;
    for (size_t i = 0; i < FIGURE_COUNT; i++) {
        limits[i] = NAN;
    }
    Picoseconds settle = 0;
    int64_t stages = 0;
    size_t resistors = E12, capacitors = E6;
    if (!cli_quantity(cli, "ripple", UNIT_VOLT, 1e-6, 1e3, &limits[FIGURE_RIPPLE]) ||
        !cli_time(cli, "settle", &settle) || !read_range(cli, limits) ||
        !cli_quantity(cli, "inl", UNIT_NONE, 0.001, PWM_CODE_COUNT, &limits[FIGURE_INL]) ||
        !cli_integer(cli, "stages", 1, PWM_DESIGN_STAGE_LIMIT, &stages) ||
        !cli_choice(cli, "series", E_SERIES_NAMES, E_SERIES_COUNT, &resistors) ||
        !cli_choice(cli, "c-series", E_SERIES_NAMES, E24 + 1, &capacitors)) {
        return false;
    }
    limits[FIGURE_SETTLE] = time_to_seconds(settle);
    limits[FIGURE_PIN_AMPS] = pwm_pin(setup)->max_amps;
    goal->stage_count = (size_t)stages;
    goal->resistors = (ESeries)resistors;
    goal->capacitors = (ESeries)capacitors;
    return (settle > 0 || cli_fail(cli, "settle", "must be above 0")) &&
           (pwm_supply_volts(setup) > 0 ||
            error_input(&cli->error, "a design needs a supply above 0 V"));
}

// A filter's analysis, for people and as JSON.
#include "cosim/cli/pwm/pwm_output.h"
#include "cosim/cli/table.h"
#include "cosim/design/pwm/pwm_text.h"
#include "cosim/result.h"

static ShortText volts(double value) {
    return quantity_text(round(value * 1e9) / 1e9, UNIT_VOLT);
}

void pwm_add_parts(Cli *cli, cJSON *parent, const PwmSetup *setup) {
    const Filter *filter = pwm_filter(setup);
    json_add_number(parent, "pullup", filter->pullup_ohms);
    json_add_number(parent, "supply", pwm_supply_volts(setup));
    cJSON *stages = json_add_list(parent, "stages");
    for (size_t i = 0; i < filter->stage_count; i++) {
        cJSON *stage = json_add_object(stages, NULL);
        json_add_number(stage, "r", filter->stages[i].ohms);
        json_add_number(stage, "c", filter->stages[i].farads);
    }
    json_add_number(parent, "load", filter->load_ohms);
    json_add_text(parent, "scenario", pwm_scenario_text(&cli->arena, setup));
}

static void add_figures(Cli *cli, const PwmAnalysis *analysis) {
    const PwmSetup *setup = &analysis->setup;
    cJSON *result = cli->result;
    json_add_text(result, "chip", setup->chip->name);
    json_add_text(result, "filter", pwm_filter(setup)->name);
    json_add_number(result, "frequency", pwm_hertz(setup));
    pwm_add_parts(cli, result, setup);
    json_add_integer(result, "first_code", pwm_first_code(setup));
    json_add_number(result, "low", analysis->low_volts);
    json_add_number(result, "high", analysis->high_volts);
    json_add_number(result, "step", analysis->step_volts);
    json_add_number(result, "least_step", analysis->least_step_volts);
    json_add_number(result, "largest_step", analysis->largest_step_volts);
    json_add_number(result, "inl", analysis->inl);
    json_add_number(result, "linearised_inl", analysis->linearised_inl);
    json_add_number(result, "ripple", analysis->ripple_volts);
    json_add_number(result, "rise", analysis->swing.rise);
    json_add_number(result, "fall", analysis->swing.fall);

    cJSON *pin = json_add_object(result, "pin");
    json_add_text(pin, "name", pwm_pin(setup)->names[0]);
    json_add_bool(pin, "open_drain", pwm_is_open_drain(setup));
    json_add_number(pin, "current", analysis->swing.pin_amps);
    json_add_number(pin, "current_limit", pwm_pin(setup)->max_amps);
    json_add_numbers(pin, "volts",
                     (double[]){analysis->swing.pin_min_volts, analysis->swing.pin_max_volts}, 2);
    json_add_numbers(pin, "volts_limit",
                     (double[]){pwm_pin(setup)->min_volts, pwm_pin_limit_volts(setup)}, 2);

    cJSON *codes = json_add_list(result, "codes");
    for (unsigned code = 0; code <= PWM_LAST_CODE; code++) {
        cJSON *entry = json_add_object(codes, NULL);
        json_add_integer(entry, "code", code);
        // Picovolts and millionths of a step are more than the solver promises.
        json_add_number(entry, "mean", round(analysis->levels[code].mean * 1e12) / 1e12);
        json_add_number(entry, "ripple", round(analysis->levels[code].ripple * 1e12) / 1e12);
        json_add_number(entry, "error", round(analysis->error_steps[code] * 1e6) / 1e6 + 0.0);
    }
}

static void print_figures(Cli *cli, const PwmAnalysis *analysis) {
    const PwmSetup *setup = &analysis->setup;
    const PwmSwing *swing = &analysis->swing;
    Table *table = table_create(cli, "||");
    table_cell(table, "Mean");
    table_cell(table, "%s to %s", volts(analysis->low_volts).text,
               volts(analysis->high_volts).text);
    table_cell(table, "codes %u to %d", pwm_first_code(setup), PWM_LAST_CODE);
    table_cell(table, "Ripple");
    table_cell(table, "%s", volts(analysis->ripple_volts).text);
    table_cell(table, "peak to peak at code %u: %.2f steps", analysis->ripple_code,
               analysis->ripple_volts / fabs(analysis->step_volts));
    table_cell(table, "Settling");
    table_cell(table, "rise %s, fall %s", quantity_text(swing->rise, UNIT_SECOND).text,
               quantity_text(swing->fall, UNIT_SECOND).text);
    table_cell(table, "end to end, within half a step");
    table_cell(table, "Step");
    table_cell(table, "%s", volts(analysis->step_volts).text);
    table_cell(table, "from %s to %s", volts(analysis->least_step_volts).text,
               volts(analysis->largest_step_volts).text);
    table_cell(table, "Non-linearity");
    table_cell(table, "%.2f steps", analysis->inl);
    if (analysis->linearised_inl < analysis->inl - 0.01) {
        table_cell(table, "at code %u; %.2f with --table", analysis->inl_code,
                   analysis->linearised_inl);
    } else {
        table_cell(table, "at code %u", analysis->inl_code);
    }
    table_cell(table, "Pin current");
    table_styled(table, pwm_pin_is_overloaded(analysis) ? STYLE_BAD : STYLE_PLAIN, "%s",
                 quantity_text(swing->pin_amps, UNIT_AMPERE).text);
    table_cell(table, "limit %s", quantity_text(pwm_pin(setup)->max_amps, UNIT_AMPERE).text);
    table_cell(table, "Pin voltage");
    table_styled(table, pwm_pin_is_overdriven(analysis) ? STYLE_BAD : STYLE_PLAIN, "%s to %s",
                 volts(swing->pin_min_volts).text, volts(swing->pin_max_volts).text);
    table_cell(table, "limits %s to %s", volts(pwm_pin(setup)->min_volts).text,
               volts(pwm_pin_limit_volts(setup)).text);
    table_print(table);
}

static void print_codes(Cli *cli, const PwmAnalysis *analysis) {
    const unsigned first = pwm_first_code(&analysis->setup);
    const unsigned stride = cli_given(cli, "all") ? 1 : 32;
    Table *table = table_create(cli, ">Code|>Mean|>Ripple|>Steps off");
    for (unsigned code = first; code <= PWM_LAST_CODE; code++) {
        if (code == first || code % stride == 0 || code == PWM_LAST_CODE) {
            table_cell(table, "%u", code);
            table_cell(table, "%.4f V", round(analysis->levels[code].mean * 1e4) / 1e4 + 0.0);
            table_cell(table, "%s", volts(analysis->levels[code].ripple).text);
            table_cell(table, "%.2f", round(analysis->error_steps[code] * 100) / 100 + 0.0);
        }
    }
    cli_print(cli, "\n");
    table_print(table);
}

static void show_wanted(Cli *cli, const PwmAnalysis *analysis, const PwmRequests *requests) {
    if (requests->wanted_count == 0) {
        return;
    }
    cJSON *list = json_add_list(cli->result, "wanted");
    Table *table = table_create(cli, ">Wanted|>Code|>Hex|>Mean|>Ripple|Note");
    for (size_t i = 0; i < requests->wanted_count; i++) {
        const double wanted = requests->wanted_volts[i];
        const unsigned code = pwm_code_for(analysis, wanted);
        const bool reached = pwm_reaches(analysis, wanted);
        cJSON *entry = json_add_object(list, NULL);
        json_add_number(entry, "volts", wanted);
        json_add_integer(entry, "code", code);
        json_add_number(entry, "mean", analysis->levels[code].mean);
        json_add_number(entry, "ripple", analysis->levels[code].ripple);
        json_add_bool(entry, "reached", reached);
        table_cell(table, "%s", volts(wanted).text);
        table_cell(table, "%u", code);
        table_cell(table, "$%02X", code);
        table_cell(table, "%.4f V", analysis->levels[code].mean);
        table_cell(table, "%s", volts(analysis->levels[code].ripple).text);
        table_styled(table, STYLE_BAD, "%s", reached ? "" : "out of reach");
        cli->check_failed |= !reached;
    }
    cli_print(cli, "\n");
    table_print(table);
}

static void show_findings(Cli *cli, const PwmAnalysis *analysis) {
    const PwmSetup *setup = &analysis->setup;
    const PinInfo *pin = pwm_pin(setup);
    const PwmSwing *swing = &analysis->swing;
    Findings *findings = ARENA_NEW(&cli->arena, Findings, 1);
    if (pwm_pin_is_overloaded(analysis)) {
        findings_raise(findings, FINDING_PIN_OVERCURRENT, 0, TIME_NEVER,
                       "%s carries %s; the datasheet rates it for %s", pin->names[0],
                       quantity_text(swing->pin_amps, UNIT_AMPERE).text,
                       quantity_text(pin->max_amps, UNIT_AMPERE).text);
    }
    if (pwm_pin_is_overdriven(analysis)) {
        findings_raise(findings, FINDING_PIN_OVERVOLTAGE, 0, TIME_NEVER,
                       "%s goes from %s to %s; the datasheet allows %s to %s", pin->names[0],
                       volts(swing->pin_min_volts).text, volts(swing->pin_max_volts).text,
                       volts(pin->min_volts).text, volts(pwm_pin_limit_volts(setup)).text);
    }
    json_add_findings(cli->result, findings->items, findings->count);
    for (size_t i = 0; i < findings->count; i++) {
        cli_styled(cli, STYLE_BAD, "%s%s: %s\n", i == 0 ? "\n" : "",
                   finding_code_name(findings->items[i].code), findings->items[i].message);
    }
    cli->check_failed |= findings->count > 0 && cli_given(cli, "strict");
}

static void show_files(Cli *cli) {
    static const char *const OPTIONS[] = {"plot", "table", "wav"};
    cJSON *files = json_add_list(cli->result, "files");
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++) {
        const char *path = cli_text(cli, OPTIONS[i]);
        if (path != NULL) {
            cli_print(cli, "%sWrote %s\n", files->child == NULL ? "\n" : "", path);
            json_add_text(files, NULL, path);
        }
    }
}

void pwm_show_analysis(Cli *cli, const PwmAnalysis *analysis, const PwmRequests *requests) {
    const PwmSetup *setup = &analysis->setup;
    add_figures(cli, analysis);
    cli_styled(cli, STYLE_HEADING, "%s", pwm_filter(setup)->name);
    cli_print(cli, ": %s\n%s\n", pwm_pin_text(&cli->arena, setup),
              pwm_parts_text(&cli->arena, setup));
    if (analysis->is_joined_to_pwm) {
        cli_print(cli, "The other PWMs that it is joined to stay at code %u.\n",
                  setup->others_code);
    }
    if (analysis->is_joined_to_other_pin) {
        cli_print(cli, "The pins without a PWM that it is joined to count as off.\n");
    }
    cli_print(cli, "\n");
    print_figures(cli, analysis);
    print_codes(cli, analysis);
    show_wanted(cli, analysis, requests);
    show_findings(cli, analysis);
    show_files(cli);
}

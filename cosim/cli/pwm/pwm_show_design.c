// A design against its limits, or the limits that conflict, for people and as JSON.
#include "cosim/cli/pwm/pwm_output.h"
#include "cosim/cli/table.h"
#include "cosim/design/pwm/pwm_text.h"
#include "waveforms/base/names.h"

static const char *figure_text(Cli *cli, PwmFigure figure, double value) {
    return figure == FIGURE_INL
               ? arena_format(&cli->arena, "%.3g step%s", value, value == 1 ? "" : "s")
               : arena_format(&cli->arena, "%s",
                              quantity_text(value, PWM_FIGURES[figure].unit).text);
}

static const char *limit_text(Cli *cli, const PwmGoal *goal, PwmFigure figure) {
    return arena_format(&cli->arena, "%s %s", PWM_FIGURES[figure].is_least ? "at least" : "at most",
                        figure_text(cli, figure, goal->limits[figure]));
}

static void add_limits(Cli *cli, const PwmGoal *goal) {
    cJSON *limits = json_add_object(cli->result, "limits");
    for (PwmFigure figure = 0; figure < FIGURE_COUNT; figure++) {
        json_add_number(limits, PWM_FIGURES[figure].key, goal->limits[figure]);
    }
}

void pwm_show_design(Cli *cli, const PwmGoal *goal, const PwmAnalysis *analysis) {
    add_limits(cli, goal);
    Table *table = table_create(cli, "Limit|Asked|>Design|>To spare");
    for (PwmFigure figure = 0; figure < FIGURE_COUNT; figure++) {
        const double value = pwm_figure(analysis, figure), limit = goal->limits[figure];
        if (isnan(limit)) {
            continue;
        }
        table_cell(table, "%s", PWM_FIGURES[figure].words);
        table_cell(table, "%s", limit_text(cli, goal, figure));
        table_cell(table, "%s", figure_text(cli, figure, value));
        if (figure <= FIGURE_SPAN) {
            table_cell(table, "%s", figure_text(cli, figure, fabs(limit - value)));
        } else {
            table_cell(table, "%.0f %%", floor(100 * (1 - value / limit)));
        }
    }
    cli_print(cli, "\n");
    table_print(table);
    cli_styled(cli, STYLE_GOOD, "\nWith exact parts, it meets every limit.");
    cli_print(cli, " For board.filters of a scenario:\n\n  %s\n",
              pwm_scenario_text(&cli->arena, &analysis->setup));
}

// Three digits, and on the easy side, so that it can be typed back in as a limit.
static double eased(PwmFigure figure, double value) {
    const double digit = value != 0 ? pow(10, floor(log10(fabs(value))) - 2) : 1;
    return (PWM_FIGURES[figure].is_least ? floor : ceil)(value / digit) * digit;
}

static void show_compromise(Cli *cli, cJSON *list, const PwmCompromise *compromise) {
    const PwmAnalysis *analysis = &compromise->analysis;
    const PwmFigure figure = compromise->figure;
    cJSON *entry = json_add_object(list, NULL);
    json_add_text(entry, "limit", PWM_FIGURES[figure].key);
    json_add_number(entry, "best", pwm_figure(analysis, figure));
    json_add_bool(entry, "keeps_other_limits", compromise->keeps_all_others);
    pwm_add_parts(cli, entry, &analysis->setup);

    cli_print(cli, "\n%s, the best %s is ",
              compromise->keeps_all_others ? "Within the other limits"
                                           : "Even without the limits outside this conflict",
              PWM_FIGURES[figure].words);
    cli_styled(cli, STYLE_HEADING, "%s",
               figure_text(cli, figure, eased(figure, pwm_figure(analysis, figure))));
    cli_print(cli, ":\n  %s\n  mean %s to %s, ripple %s, settling %s, non-linearity %s\n",
              pwm_parts_text(&cli->arena, &analysis->setup),
              figure_text(cli, FIGURE_LOW, analysis->low_volts),
              figure_text(cli, FIGURE_HIGH, analysis->high_volts),
              figure_text(cli, FIGURE_RIPPLE, analysis->ripple_volts),
              figure_text(cli, FIGURE_SETTLE, pwm_figure(analysis, FIGURE_SETTLE)),
              figure_text(cli, FIGURE_INL, analysis->inl));
}

void pwm_show_conflict(Cli *cli, const PwmGoal *goal, const PwmDesign *design) {
    add_limits(cli, goal);
    cJSON *conflict = json_add_list(cli->result, "conflict");
    const char *limits[FIGURE_COUNT];
    size_t count = 0;
    for (PwmFigure figure = 0; figure < FIGURE_COUNT; figure++) {
        if (design->conflict[figure]) {
            json_add_text(conflict, NULL, PWM_FIGURES[figure].key);
            limits[count++] = arena_format(&cli->arena, "%s %s", PWM_FIGURES[figure].words,
                                           limit_text(cli, goal, figure));
        }
    }
    char list[600];
    names_list(list, sizeof list, limits, count);
    const char *message = arena_format(
        &cli->arena, count > 1 ? "These limits conflict: %s." : "This limit is out of reach: %s.",
        list);
    json_add_text(cli->result, "message", message);
    cli_styled(cli, STYLE_BAD, "No filter found. %s\n", message);
    cJSON *reachable = json_add_list(cli->result, "reachable");
    for (size_t i = 0; i < design->compromise_count; i++) {
        show_compromise(cli, reachable, &design->compromises[i]);
    }
}

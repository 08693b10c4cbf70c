#include "cosim/cli/sweep/sweep_print.h"

#include "cosim/cli/table.h"
#include "cosim/measure_text.h"

#include "cosim/sim/simulation.h"

#include <inttypes.h>

// --json and --csv have the rest.
enum {
    SHOWN_FAILURES = 5,
    SHOWN_MISSES = 3,
    SHOWN_INFLUENCES = 4,
    SHOWN_POINTS = 64,
    POINT_COLUMNS = 6
};

// A yield short of all or above none never rounds to that.
static const char *percent(Cli *cli, double share) {
    int digits = 3;
    while (share < 1 && digits < 9 && 1 - share < pow(10, -digits)) {
        digits++;
    }
    return arena_format(&cli->arena, "%s", quantity_text_digits(share, UNIT_RATIO, digits).text);
}

static const char *extend(Cli *cli, const char *list, const char *item) {
    return arena_format(&cli->arena, "%s%s%s", list, list[0] != '\0' ? ", " : "", item);
}

static void print_tolerances(Cli *cli, const PartList *list) {
    static const char *const NOUNS[] = {"resistors", "capacitors", "supplies", "clock"};
    const char *text = "";
    for (PartKind kind = 0; kind < PART_KIND_COUNT; kind++) {
        double least = INFINITY, most = 0;
        for (size_t i = 0; i < list->count; i++) {
            least = list->parts[i].kind == kind ? fmin(least, list->parts[i].tolerance) : least;
            most = list->parts[i].kind == kind ? fmax(most, list->parts[i].tolerance) : most;
        }
        const char *from =
            least < most ? arena_format(&cli->arena, "%s to ", percent(cli, least)) : "";
        if (most > 0) {
            text = extend(
                cli, text,
                arena_format(&cli->arena, "%s ±%s%s", NOUNS[kind], from, percent(cli, most)));
        }
    }
    cli_print(cli, "%zu part%s with a tolerance%s%s\n", list->count, plural(list->count),
              list->count > 0 ? ": " : "", text);
}

static bool varies_parts(const Sweep *sweep) {
    const PartList *first = &sweep->points[0].parts;
    for (size_t point = 1; point < sweep->point_count; point++) {
        const PartList *list = &sweep->points[point].parts;
        for (size_t i = 0; i < list->count; i++) {
            if (list->count != first->count ||
                list->parts[i].tolerance != first->parts[i].tolerance) {
                return true;
            }
        }
    }
    return false;
}

static void print_heading(Cli *cli, const SweepSummary *summary) {
    static const char *const COVERAGES[] = {
        "every combination of high and low",
        "every combination within each circuit, with the supplies and the clock",
        "NOT every combination: a circuit has too many parts, so the worst case may be missed"};
    const Sweep *sweep = summary->sweep;
    const SweepPoint *first = &sweep->points[0];
    cli_styled(cli, STYLE_HEADING, "%s\n", sweep->title);
    if (sweep->axis_count > 0) {
        cli_print(cli, "%zu combination%s of listed values%s", sweep->point_count,
                  plural(sweep->point_count),
                  sweep->boards == BOARD_NOMINAL ? ", with exact parts\n" : ", each with ");
    }
    if (sweep->boards == BOARD_SAMPLE) {
        cli_print(cli, "%zu random board%s (%s, seed %" PRIu64 ")\n", first->run_count,
                  plural(first->run_count), DISTRIBUTION_NAMES[first->parts.distribution],
                  first->parts.seed);
    } else if (sweep->boards == BOARD_CORNER) {
        cli_styled(cli, summary->coverage == CORNERS_SOME ? STYLE_WARNING : STYLE_PLAIN,
                   "%zu corner%s: %s\n", first->run_count, plural(first->run_count),
                   COVERAGES[summary->coverage]);
    }
    if (sweep->boards != BOARD_NOMINAL) {
        cli_print(cli, "%s", varies_parts(sweep) ? "The first has " : "");
        print_tolerances(cli, &first->parts);
    }
}

static void print_spreads(Cli *cli, const SweepSummary *summary) {
    Table *table =
        table_create(cli, "Measure|>Min|>Median|>Max|>Std dev|Expected|>Failed|>No value");
    for (size_t i = 0; i < summary->sweep->measure_count; i++) {
        const Measure *measure = &summary->sweep->measures[i];
        const Spread *spread = &summary->spreads[i];
        table_cell(table, "%s", measure->name);
        table_cell(table, "%s", measure_value_text(measure, spread->min).text);
        table_cell(table, "%s", measure_value_text(measure, spread->median).text);
        table_cell(table, "%s", measure_value_text(measure, spread->max).text);
        table_cell(table, "%s",
                   spread->min < spread->max
                       ? quantity_text_digits(spread->deviation, measure->unit, 3).text
                       : "");
        table_cell(table, "%s", measure_expectation_text(&cli->arena, measure));
        table_styled(table, STYLE_BAD, "%.0zu", spread->failed);
        table_styled(table, STYLE_WARNING, "%.0zu", spread->missing);
    }
    cli_print(cli, "%s", summary->sweep->measure_count > 0 ? "\n" : "");
    table_print(table);
}

static const char *yield_text(Cli *cli, Yield yield) {
    return yield.runs == 0 ? "not run"
           : isnan(yield.low)
               ? percent(cli, yield.share)
               : arena_format(&cli->arena, "%s (%s to %s)", percent(cli, yield.share),
                              percent(cli, yield.low), percent(cli, yield.high));
}

// The cells of the first row are the headings, since users' names may hold a '|'.
static Table *point_table(Cli *cli, const Sweep *sweep, const size_t *measures, size_t count) {
    const char *layout = "";
    for (size_t i = 0; i < sweep->axis_count + count; i++) {
        layout = arena_format(&cli->arena, "%s%s", layout, i < sweep->axis_count ? "|" : ">|");
    }
    Table *table = table_create(cli, layout);
    for (size_t i = 0; i < sweep->axis_count; i++) {
        table_styled(table, STYLE_HEADING, "%s", sweep->axes[i].path);
    }
    for (size_t i = 0; i < count; i++) {
        table_styled(table, STYLE_HEADING, "%s", sweep->measures[measures[i]].name);
    }
    table_styled(table, STYLE_HEADING, sweep->boards == BOARD_NOMINAL ? "Verdict" : "Yield");
    return table;
}

static void add_point(Cli *cli, Table *table, const Sweep *sweep, size_t point,
                      const size_t *measures, size_t count) {
    for (size_t i = 0; i < sweep->axis_count; i++) {
        table_cell(table, "%s", sweep->axes[i].values[sweep_level(sweep, point, i)]);
    }
    for (size_t i = 0; i < count; i++) {
        const Measure *measure = &sweep->measures[measures[i]];
        const Spread spread = sweep_spread(sweep, measures[i], sweep_point_runs(sweep, point));
        const bool spreads = spread.min < spread.max;
        table_styled(table, spread.failed > 0 ? STYLE_BAD : STYLE_PLAIN, "%s%s%s",
                     measure_value_text(measure, spread.min).text, spreads ? " to " : "",
                     spreads ? measure_value_text(measure, spread.max).text : "");
    }
    const Yield yield = sweep_yield(sweep, sweep_point_runs(sweep, point));
    table_styled(table, yield.passed < yield.runs ? STYLE_BAD : STYLE_GOOD, "%s",
                 sweep->boards != BOARD_NOMINAL || yield.runs == 0 ? yield_text(cli, yield)
                 : yield.passed > 0                                ? "ok"
                                                                   : "FAILED");
}

static void print_points(Cli *cli, const SweepSummary *summary) {
    const Sweep *sweep = summary->sweep;
    const size_t room = sweep->boards == BOARD_NOMINAL ? POINT_COLUMNS : POINT_COLUMNS / 2;
    size_t measures[POINT_COLUMNS] = {0}, count = 0; // the first that are not the same in all runs
    for (size_t i = 0; i < sweep->measure_count && count < room; i++) {
        if (summary->spreads[i].min < summary->spreads[i].max || summary->spreads[i].missing > 0) {
            measures[count++] = i;
        }
    }
    Table *table = point_table(cli, sweep, measures, count);
    for (size_t point = 0; point < sweep->point_count && point < SHOWN_POINTS; point++) {
        add_point(cli, table, sweep, point, measures, count);
    }
    cli_print(cli, "\n");
    table_print(table);
    if (sweep->point_count > SHOWN_POINTS) {
        cli_print(cli, "  and %zu more, which --json and --csv list\n",
                  sweep->point_count - SHOWN_POINTS);
    }
}

static void print_influences(Cli *cli, const SweepSummary *summary) {
    const Sweep *sweep = summary->sweep;
    Table *table = table_create(
        cli, "Spread of|Comes from (share of the variance; ↑ rises with the part, ↓ falls)");
    bool any = false;
    for (size_t i = 0; i <= sweep->measure_count; i++) {
        const Influences *influences = &summary->influences[i];
        const char *text = "";
        for (size_t rank = 0; rank < influences->count && rank < SHOWN_INFLUENCES; rank++) {
            const Influence *item = &influences->items[rank];
            const char *arrow = item->effect > 0 ? " ↑" : item->effect < 0 ? " ↓" : "";
            text = extend(cli, text,
                          arena_format(&cli->arena, "%s%s %ld %%", item->name, arrow,
                                       lround(100 * item->share)));
        }
        if (influences->count > 0) {
            table_cell(table, "%s",
                       i < sweep->measure_count ? sweep->measures[i].name : "(failures)");
            table_cell(table, "%s", text);
            any = true;
        }
    }
    cli_print(cli, "%s", any ? "\n" : "");
    table_print(table);
}

static void print_sweep_findings(Cli *cli, const Sweep *sweep) {
    Table *table = table_create(cli, "Finding|>Runs|>First|There");
    bool any = false;
    for (FindingCode code = 0; code < FINDING_CODE_COUNT; code++) {
        if (sweep->findings[code].message != NULL) {
            table_styled(table, sweep->strict ? STYLE_BAD : STYLE_WARNING, "%s",
                         finding_code_name(code));
            table_cell(table, "%zu", sweep_finding_count(sweep, code));
            table_cell(table, "%zu", sweep->findings[code].run + 1);
            table_cell(table, "%s", sweep->findings[code].message);
            any = true;
        }
    }
    cli_print(cli, "%s", any ? "\n" : "");
    table_print(table);
}

static const char *failure_cause(Cli *cli, const Sweep *sweep, size_t run) {
    const char *text = "";
    size_t misses = 0;
    for (size_t i = 0; i < sweep->measure_count; i++) {
        const Measure *measure = &sweep->measures[i];
        const double value = sweep_value(sweep, run, i);
        if (!measure_passes(measure, value) && ++misses <= SHOWN_MISSES) {
            text = extend(cli, text,
                          arena_format(&cli->arena, "%s is %s", measure->name,
                                       measure_value_text(measure, value).text));
        }
    }
    if (misses > SHOWN_MISSES) {
        text = extend(cli, text, arena_format(&cli->arena, "and %zu more", misses - SHOWN_MISSES));
    }
    for (FindingCode code = 0; code < FINDING_CODE_COUNT && sweep->strict; code++) {
        if ((sweep->runs[run].findings >> code & 1) != 0) {
            text = extend(cli, text, finding_code_name(code));
        }
    }
    return text[0] != '\0' ? text : "its replay tells why";
}

static void print_failures(Cli *cli, const SweepSummary *summary) {
    const size_t failed = summary->yield.runs - summary->yield.passed;
    cli_print(cli, "%s", failed > 0 ? "\n" : "");
    for (size_t i = 0; i < summary->failure_count && i < SHOWN_FAILURES; i++) {
        const size_t run = summary->failures[i];
        cli_styled(cli, STYLE_BAD, "  Run %zu failed", run + 1);
        cli_print(cli, ": %s\n    %s\n", failure_cause(cli, summary->sweep, run),
                  sweep_replay_command(&cli->arena, summary->sweep, run));
    }
    if (failed > SHOWN_FAILURES) {
        cli_print(cli, "  and %zu more; --csv FILE has the command for every run\n",
                  failed - SHOWN_FAILURES);
    }
}

static void print_verdict(Cli *cli, const SweepSummary *summary) {
    const Yield yield = summary->yield;
    bool expects = summary->sweep->strict || yield.passed < yield.runs;
    for (size_t i = 0; i < summary->sweep->measure_count; i++) {
        expects |= summary->sweep->measures[i].has_expectation;
    }
    cli_print(cli, "\n");
    if (summary->partial) {
        cli_styled(cli, STYLE_WARNING, "Partial: stopped after %zu of %zu runs\n", yield.runs,
                   summary->planned);
    }
    if (yield.runs == 0) {
        return;
    }
    cli_styled(cli, yield.passed < yield.runs ? STYLE_BAD : STYLE_GOOD, "Yield %s",
               percent(cli, yield.share));
    cli_print(cli, ": %zu of %zu run%s passed", yield.passed, yield.runs, plural(yield.runs));
    if (!expects) {
        cli_print(cli, ", but no measure has an \"expect\" to fail");
    } else if (!isnan(yield.low)) {
        cli_print(cli, "; %s to %s, with %s confidence", percent(cli, yield.low),
                  percent(cli, yield.high), percent(cli, YIELD_CONFIDENCE));
    }
    cli_print(cli, "\n");
}

void print_sweep(Cli *cli, const SweepSummary *summary) {
    print_heading(cli, summary);
    if (summary->yield.runs > 0) {
        if (summary->sweep->axis_count > 0) {
            print_points(cli, summary);
        }
        print_spreads(cli, summary);
        print_influences(cli, summary);
        print_sweep_findings(cli, summary->sweep);
        print_failures(cli, summary);
    }
    print_verdict(cli, summary);
}

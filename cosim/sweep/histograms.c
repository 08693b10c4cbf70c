#include "cosim/sweep/summary.h"

#include "cosim/measure_text.h"
#include "cosim/plot/chart.h"
#include "cosim/sim/simulation.h"

enum { BIN_LIMIT = 60, FEWEST_BINS = 8, PANEL_HEIGHT = 110 };
static const double BAR_SHARE = 0.92; // of its bin

typedef struct {
    double low, width;
    size_t count;
    bool whole; // every value is a whole number
    double passed[BIN_LIMIT], failed[BIN_LIMIT];
} Bins;

static bool has_value(const Sweep *sweep, size_t run, size_t measure) {
    return sweep->runs[run].done && !isnan(sweep_value(sweep, run, measure));
}

// Whole numbers get bins of a whole width, or some bins would hold more of them than others.
static Bins lay_out_bins(const Sweep *sweep, size_t measure, const Spread *spread) {
    bool whole = sweep->measures[measure].unit == UNIT_NONE;
    for (size_t run = 0; run < sweep->run_count && whole; run++) {
        const double value = sweep_value(sweep, run, measure);
        whole = !has_value(sweep, run, measure) || value == floor(value);
    }
    const double span = spread->max - spread->min;
    if (whole) {
        const double width = ceil((span + 1) / BIN_LIMIT);
        return (Bins){spread->min - 0.5, width, (size_t)fmin(ceil((span + 1) / width), BIN_LIMIT),
                      .whole = true};
    }
    if (span == 0) {
        const double width = spread->min != 0 ? fabs(spread->min) / 1000 : 1e-3;
        return (Bins){spread->min - width / 2, width, .count = 1};
    }
    const double count = fmin(fmax(ceil(sqrt((double)spread->count)), FEWEST_BINS), BIN_LIMIT);
    return (Bins){spread->min, span / count, .count = (size_t)count};
}

static void fill_bins(Bins *bins, const Sweep *sweep, size_t measure) {
    for (size_t run = 0; run < sweep->run_count; run++) {
        if (has_value(sweep, run, measure)) {
            const double value = sweep_value(sweep, run, measure);
            const size_t bin =
                (size_t)fmin((value - bins->low) / bins->width, (double)bins->count - 1);
            (measure_passes(&sweep->measures[measure], value) ? bins->passed : bins->failed)[bin]++;
        }
    }
}

static void draw_bars(ChartPanel *panel, const Bins *bins) {
    for (size_t i = 0; i < bins->count; i++) {
        const double centre = bins->low + ((double)i + 0.5) * bins->width;
        const double half = BAR_SHARE * bins->width / 2, passed = bins->passed[i];
        if (passed > 0) {
            chart_box(panel, centre - half, centre + half, 0, passed,
                      (ChartStyle){.colour = CHART_BLUE});
        }
        if (bins->failed[i] > 0) {
            chart_box(panel, centre - half, centre + half, passed, passed + bins->failed[i],
                      (ChartStyle){.colour = CHART_BAD, .legend = "failed"});
        }
    }
}

static const char *panel_title(Arena *arena, const Measure *measure, const Spread *spread) {
    const char *title = measure->name;
    if (measure->has_expectation) {
        title = arena_format(arena, "%s: expected %s, %zu failed", title,
                             measure_expectation_text(arena, measure), spread->failed);
    }
    return spread->missing > 0
               ? arena_format(arena, "%s (%zu with no value)", title, spread->missing)
               : title;
}

// A limit is drawn only where it is near enough to leave the bars their shape.
static void draw_measure(Arena *arena, Chart *chart, const SweepSummary *summary, size_t index) {
    const Measure *measure = &summary->sweep->measures[index];
    const Spread *spread = &summary->spreads[index];
    Bins bins = lay_out_bins(summary->sweep, index, spread);
    fill_bins(&bins, summary->sweep, index);
    const double span = bins.width * (double)bins.count, high = bins.low + span;
    const double margin = bins.whole ? 0.5 : 0;
    const double limits[] = {measure->expect_low - margin, measure->expect_high + margin};
    bool shown[2];
    ChartAxis x = {.unit = measure->unit, .low = bins.low, .high = high, .whole = bins.whole};
    for (size_t i = 0; i < 2; i++) {
        shown[i] = measure->has_expectation && limits[i] > bins.low - 2 * span &&
                   limits[i] < high + 2 * span;
        x.low = shown[i] ? fmin(x.low, limits[i]) : x.low;
        x.high = shown[i] ? fmax(x.high, limits[i]) : x.high;
    }
    const double padding = bins.count == 1 && !bins.whole ? 10 * bins.width : (x.high - x.low) / 25;
    x.low -= padding;
    x.high += padding;
    ChartPanel *panel =
        chart_panel(chart, x, (ChartAxis){.label = "Runs", .whole = true}, PANEL_HEIGHT);
    chart_panel_title(panel, panel_title(arena, measure, spread));
    draw_bars(panel, &bins);
    for (size_t i = 0; i < 2; i++) {
        if (shown[i]) {
            chart_rule(panel, limits[i], limits[i], -INFINITY, INFINITY,
                       (ChartStyle){.colour = CHART_INK, .dashed = true, .legend = "limit"});
        }
    }
}

// The most telling come first: those that fail, then those that spread. The constant ones are drawn
// only where there is nothing else.
enum { RANK_FAILS, RANK_SPREADS, RANK_CONSTANT, RANK_EMPTY };

static int rank_of(const Spread *spread) {
    return spread->count == 0          ? RANK_EMPTY
           : spread->failed > 0        ? RANK_FAILS
           : spread->min < spread->max ? RANK_SPREADS
                                       : RANK_CONSTANT;
}

void sweep_write_histograms(FILE *stream, const SweepSummary *summary) {
    const Sweep *sweep = summary->sweep;
    size_t drawn[HISTOGRAM_LIMIT], count = 0;
    for (int rank = RANK_FAILS; rank < RANK_CONSTANT || (rank == RANK_CONSTANT && count == 0);
         rank++) {
        for (size_t i = 0; i < sweep->measure_count && count < HISTOGRAM_LIMIT; i++) {
            if (rank_of(&summary->spreads[i]) == rank) {
                drawn[count++] = i;
            }
        }
    }
    Arena arena = {0};
    const char *subtitle =
        arena_format(&arena, "%s%zu of %zu runs passed", summary->partial ? "Partial: " : "",
                     summary->yield.passed, summary->yield.runs);
    if (count < sweep->measure_count) {
        subtitle = arena_format(
            &arena, "%s; %zu of %zu measures, %s", subtitle, count, sweep->measure_count,
            count < HISTOGRAM_LIMIT ? "as the others do not spread" : "the failing ones first");
    }
    Chart *chart = chart_create(&arena, sweep->title, subtitle);
    for (size_t i = 0; i < count; i++) {
        draw_measure(&arena, chart, summary, drawn[i]);
    }
    chart_write(chart, stream);
    arena_release(&arena);
}

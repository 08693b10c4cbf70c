#include "cosim/sweep/summary.h"

#include "cosim/sim/simulation.h"

SweepSummary sweep_summarise(Arena *arena, const Sweep *sweep, Shard shard) {
    SweepSummary summary = {.sweep = sweep,
                            .planned = shard_run_count(sweep, shard),
                            .yield = sweep_yield(sweep, sweep_all_runs(sweep)),
                            .spreads = ARENA_NEW(arena, Spread, sweep->measure_count),
                            .influences = sweep_influences(arena, sweep)};
    summary.partial = summary.yield.runs < summary.planned;
    for (size_t i = 0; i < sweep->measure_count; i++) {
        summary.spreads[i] = sweep_spread(sweep, i, sweep_all_runs(sweep));
    }
    for (size_t i = 0; i < sweep->point_count; i++) {
        const CornerCoverage coverage = sweep->points[i].parts.coverage;
        summary.coverage = coverage > summary.coverage ? coverage : summary.coverage;
    }
    for (size_t run = 0; run < sweep->run_count; run++) {
        if (sweep->runs[run].done && !sweep->runs[run].passed &&
            summary.failure_count < LISTED_FAILURE_LIMIT) {
            summary.failures[summary.failure_count++] = run;
        }
    }
    return summary;
}

static void add_yield(cJSON *json, Yield yield) {
    json_add_integer(json, "runs", (int64_t)yield.runs);
    json_add_integer(json, "failed", (int64_t)(yield.runs - yield.passed));
    json_add_number(json, "yield", yield.share);
    if (!isnan(yield.low)) {
        json_add_numbers(json, "yield_interval", (double[]){yield.low, yield.high}, 2);
        json_add_number(json, "confidence", YIELD_CONFIDENCE);
    }
}

static void add_spread(cJSON *json, const Spread *spread) {
    json_add_number(json, "min", spread->min);
    json_add_number(json, "p5", spread->p5);
    json_add_number(json, "median", spread->median);
    json_add_number(json, "p95", spread->p95);
    json_add_number(json, "max", spread->max);
    json_add_number(json, "mean", spread->mean);
    json_add_number(json, "stddev", spread->deviation);
    json_add_integer(json, "failed", (int64_t)spread->failed);
    json_add_integer(json, "missing", (int64_t)spread->missing);
}

static void add_influences(cJSON *json, const Influences *influences) {
    cJSON *list = json_add_list(json, "influences");
    for (size_t i = 0; i < influences->count; i++) {
        cJSON *item = json_add_object(list, NULL);
        json_add_text(item, "name", influences->items[i].name);
        json_add_number(item, "share", influences->items[i].share);
        json_add_number(item, "effect", influences->items[i].effect);
    }
}

static void add_command(cJSON *json, const char *key, const Sweep *sweep, size_t run) {
    Arena arena = {0};
    json_add_text(json, key, sweep_replay_command(&arena, sweep, run));
    arena_release(&arena);
}

static void add_measure(cJSON *measures, const SweepSummary *summary, size_t index) {
    const Measure *measure = &summary->sweep->measures[index];
    const Spread *spread = &summary->spreads[index];
    cJSON *item = json_add_object(measures, measure->name);
    json_add_text(item, "unit", unit_name(measure->unit));
    if (measure->has_expectation) {
        json_add_numbers(item, "expect", (double[]){measure->expect_low, measure->expect_high}, 2);
    }
    add_spread(item, spread);
    if (spread->count > 0) {
        add_command(item, "min_command", summary->sweep, spread->min_run);
        add_command(item, "max_command", summary->sweep, spread->max_run);
    }
    add_influences(item, &summary->influences[index]);
}

static void add_levels(cJSON *json, const Sweep *sweep, size_t point) {
    cJSON *values = json_add_object(json, "values");
    for (size_t i = 0; i < sweep->axis_count; i++) {
        const SweepAxis *axis = &sweep->axes[i];
        json_add_text(values, axis->path, axis->values[sweep_level(sweep, point, i)]);
    }
}

static void add_points(cJSON *json, const Sweep *sweep) {
    cJSON *points = json_add_list(json, "points");
    for (size_t point = 0; point < sweep->point_count && sweep->axis_count > 0; point++) {
        const RunRange range = sweep_point_runs(sweep, point);
        cJSON *item = json_add_object(points, NULL);
        add_levels(item, sweep, point);
        add_yield(item, sweep_yield(sweep, range));
        cJSON *measures = json_add_object(item, "measures");
        for (size_t i = 0; i < sweep->measure_count; i++) {
            const Spread spread = sweep_spread(sweep, i, range);
            cJSON *figures = json_add_object(measures, sweep->measures[i].name);
            json_add_number(figures, "min", spread.min);
            json_add_number(figures, "mean", spread.mean);
            json_add_number(figures, "max", spread.max);
        }
    }
}

static void add_parts(cJSON *json, const PartList *list) {
    cJSON *parts = json_add_list(json, "parts");
    for (const TolerancedPart *part = list->parts; part < list->parts + list->count; part++) {
        cJSON *item = json_add_object(parts, NULL);
        json_add_text(item, "name", part->name);
        json_add_number(item, "nominal", part->nominal);
        json_add_text(item, "unit", unit_name(part_unit(part->kind)));
        json_add_number(item, "tolerance", part->tolerance);
    }
}

static void add_findings(cJSON *json, const Sweep *sweep) {
    cJSON *findings = json_add_list(json, "findings");
    for (FindingCode code = 0; code < FINDING_CODE_COUNT; code++) {
        const SweepFinding *first = &sweep->findings[code];
        if (first->message != NULL) {
            cJSON *item = json_add_object(findings, NULL);
            json_add_text(item, "code", finding_code_name(code));
            json_add_integer(item, "runs", (int64_t)sweep_finding_count(sweep, code));
            json_add_text(item, "message", first->message);
            add_command(item, "command", sweep, first->run);
        }
    }
}

static void add_failure(cJSON *failures, const Sweep *sweep, size_t run) {
    const size_t point = sweep_point_of(sweep, run);
    const PartList *list = &sweep->points[point].parts;
    cJSON *item = json_add_object(failures, NULL);
    json_add_integer(item, "run", (int64_t)run + 1);
    add_command(item, "command", sweep, run);
    cJSON *missed = json_add_object(item, "measures");
    for (size_t i = 0; i < sweep->measure_count; i++) {
        if (!measure_passes(&sweep->measures[i], sweep_value(sweep, run, i))) {
            json_add_number(missed, sweep->measures[i].name, sweep_value(sweep, run, i));
        }
    }
    add_levels(item, sweep, point);
    cJSON *parts = json_add_object(item, "parts");
    for (size_t i = 0; i < list->count; i++) {
        json_add_number(parts, list->parts[i].name,
                        part_value(list, i, sweep_board_of(sweep, run)));
    }
}

void sweep_summary_json(cJSON *json, const SweepSummary *summary) {
    const Sweep *sweep = summary->sweep;
    const PartList *parts = &sweep->points[0].parts;
    json_add_integer(json, "format", SWEEP_RESULT_FORMAT);
    json_add_bool(json, "passed", !summary->partial && summary->failure_count == 0);
    json_add_text(json, "scenario", sweep->name);
    json_add_text(json, "title", sweep->title);
    json_add_text(json, "method", SWEEP_METHOD_NAMES[sweep->boards]);
    if (sweep->boards == BOARD_CORNER) {
        json_add_text(json, "coverage", CORNER_COVERAGE_NAMES[summary->coverage]);
    } else if (sweep->boards == BOARD_SAMPLE) {
        json_add_text(json, "distribution", DISTRIBUTION_NAMES[parts->distribution]);
    }
    json_add_integer(json, "seed", (int64_t)parts->seed);
    json_add_bool(json, "partial", summary->partial);
    json_add_integer(json, "planned", (int64_t)summary->planned);
    add_yield(json, summary->yield);
    cJSON *measures = json_add_object(json, "measures");
    for (size_t i = 0; i < sweep->measure_count; i++) {
        add_measure(measures, summary, i);
    }
    add_influences(json, &summary->influences[sweep->measure_count]);
    add_parts(json, parts);
    add_points(json, sweep);
    add_findings(json, sweep);
    cJSON *failures = json_add_list(json, "failures");
    for (size_t i = 0; i < summary->failure_count; i++) {
        add_failure(failures, sweep, summary->failures[i]);
    }
}

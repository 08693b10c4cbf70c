#include "cosim/result.h"

#include "cosim/format/ddc_json.h"
#include "waveforms/base/order.h"

#include <stdlib.h>

static int compare_findings(const void *left, const void *right) {
    const Finding *a = left, *b = right;
    if (a->at != b->at) {
        return a->at < b->at ? -1 : 1;
    }
    if (a->code != b->code) {
        return a->code < b->code ? -1 : 1;
    }
    return ORDER_OF(a->subject, b->subject);
}

static const char *idle_panel_cause(Simulation *simulation) {
    const Scenario *scenario = simulation_scenario(simulation);
    const Chip *chip = board_chip(simulation_board(simulation));
    const ChipOps *ops = chip->model->ops;
    if (ops->panel_image == NULL) {
        return NULL;
    }
    bool is_watched = false;
    for (size_t i = 0; i < scenario->measure_count; i++) {
        is_watched |= scenario->measures[i].kind == MEASURE_PIXEL;
    }
    for (size_t i = 0; i < scenario->record_count; i++) {
        is_watched |= scenario->records[i].format == RECORD_PNG;
    }
    return is_watched ? ops->panel_image(chip).idle_cause : NULL;
}

RunResult result_collect(Arena *arena, Simulation *simulation, bool strict) {
    const Scenario *scenario = simulation_scenario(simulation);
    simulation_close_findings(simulation);
    const Findings *findings = simulation_findings(simulation);
    RunResult result = {
        .scenario = scenario,
        .reached = simulation_now(simulation),
        .partial = simulation_now(simulation) < scenario->duration,
        .measures = ARENA_NEW(arena, MeasureResult, scenario->measure_count),
        .measure_count = scenario->measure_count,
        .findings = arena_copy(arena, findings->items, findings->count, sizeof(Finding)),
        .finding_count = findings->count,
        .programmer = simulation_programmer(simulation),
        .idle_panel_cause = idle_panel_cause(simulation),
        .resets = board_resets(simulation_board(simulation)),
    };
    qsort(result.findings, result.finding_count, sizeof(Finding), compare_findings);
    result.ddc = simulation_ddc_results(simulation, &result.ddc_count);
    result.passed = !result.partial && !(strict && findings->count > 0) &&
                    (result.programmer == NULL || programmer_succeeded(result.programmer));
    for (size_t i = 0; i < scenario->measure_count; i++) {
        const Measure *measure = &scenario->measures[i];
        const double value = simulation_measure(simulation, i);
        result.measures[i] = (MeasureResult){measure, value, measure_passes(measure, value)};
        result.passed &= result.measures[i].passed;
    }
    return result;
}

void json_add_findings(cJSON *parent, const Finding *findings, size_t count) {
    cJSON *list = json_add_list(parent, "findings");
    for (size_t i = 0; i < count; i++) {
        cJSON *item = json_add_object(list, NULL);
        json_add_text(item, "code", finding_code_name(findings[i].code));
        json_add_time(item, "at", findings[i].at);
        json_add_integer(item, "count", (int64_t)findings[i].count);
        json_add_text(item, "message", findings[i].message);
    }
}

static void add_measure(cJSON *measures, const MeasureResult *result) {
    const Measure *measure = result->measure;
    cJSON *item = json_add_object(measures, measure->name);
    json_add_number(item, "value", result->value);
    json_add_text(item, "unit", unit_name(measure->unit));
    if (measure->has_expectation) {
        json_add_numbers(item, "expect", (double[]){measure->expect_low, measure->expect_high}, 2);
    }
    json_add_bool(item, "passed", result->passed);
}

static void add_programmer(cJSON *json, const Programmer *programmer) {
    const ProgrammerOutcome *outcome = programmer_outcome(programmer);
    cJSON *item = json_add_object(json, "programmer");
    json_add_bool(item, "ok", programmer_succeeded(programmer));
    json_add_bool(item, "finished", outcome->finished);
    if (outcome->finished) {
        json_add_time(item, "finished_at", outcome->finished_at);
    }
    json_add_integer(item, "programmed", outcome->programmed);
    json_add_integer(item, "verified", outcome->verified);
    json_add_integer(item, "mismatches", outcome->mismatches);
    if (outcome->mismatches > 0) {
        cJSON *first = json_add_object(item, "first_mismatch");
        json_add_integer(first, "address", outcome->first_mismatch);
        json_add_integer(first, "expected", outcome->expected);
        json_add_integer(first, "found", outcome->found);
    }
    json_add_bool(item, "secured", outcome->secured);
}

cJSON *result_to_json(const RunResult *result) {
    const Scenario *scenario = result->scenario;
    cJSON *json = cJSON_CreateObject();
    json_add_integer(json, "format", RESULT_FORMAT);
    json_add_bool(json, "passed", result->passed);
    json_add_text(json, "scenario", scenario->name);
    json_add_text(json, "title", scenario->title);
    json_add_text(json, "chip", scenario->chip->name);
    json_add_time(json, "duration", scenario->duration);
    json_add_bool(json, "partial", result->partial);
    if (result->partial) {
        json_add_time(json, "reached", result->reached);
    }
    cJSON *measures = json_add_object(json, "measures");
    for (size_t i = 0; i < result->measure_count; i++) {
        add_measure(measures, &result->measures[i]);
    }
    cJSON *ddc = json_add_list(json, "ddc");
    for (size_t i = 0; i < result->ddc_count; i++) {
        json_add_ddc_result(ddc, NULL, &result->ddc[i]);
    }
    if (result->programmer != NULL) {
        add_programmer(json, result->programmer);
    }
    json_add_findings(json, result->findings, result->finding_count);
    cJSON *files = json_add_list(json, "files");
    for (size_t i = 0; i < result->file_count; i++) {
        json_add_text(files, NULL, result->files[i]);
    }
    return json;
}

#include "cosim/cli/run/run_print.h"

#include "cosim/cli/run/run_cpu.h"
#include "cosim/cli/table.h"
#include "cosim/format/ddc_json.h"
#include "cosim/measure_text.h"

#include <inttypes.h>

enum { DDC_ROW_LIMIT = 20 };

void print_measures(Cli *cli, const RunResult *result) {
    Table *table = table_create(cli, "Measure|Of|When|>Value|Expected|");
    for (size_t i = 0; i < result->measure_count; i++) {
        const MeasureResult *measured = &result->measures[i];
        const Measure *measure = measured->measure;
        const bool is_unreached = measure->to > result->reached;
        table_cell(table, "%s", measure->name);
        table_styled(table, STYLE_FAINT, "%s", measure->description);
        table_styled(table, STYLE_FAINT, "%s", measure_time_text(&cli->arena, measure));
        table_styled(table, measured->passed || is_unreached ? STYLE_PLAIN : STYLE_BAD, "%s",
                     measure_value_text(measure, measured->value).text);
        table_cell(table, "%s", measure_expectation_text(&cli->arena, measure));
        if (is_unreached || !measure->has_expectation) {
            table_styled(table, STYLE_WARNING, "%s", is_unreached ? "not reached" : "");
        } else {
            table_styled(table, measured->passed ? STYLE_GOOD : STYLE_BAD, "%s",
                         measured->passed ? "ok" : "FAILED");
        }
    }
    cli_print(cli, "%s", result->measure_count > 0 ? "\n" : "");
    table_print(table);
}

static void print_ddc(Cli *cli, const RunResult *result) {
    Table *table = table_create(cli, "DDC request|>At|>Longest stretch|Answer");
    const Event *event = result->scenario->events;
    size_t left_out = 0, failures_left_out = 0;
    for (size_t i = 0; i < result->ddc_count; i++, event++) {
        const DdcResult *ddc = &result->ddc[i];
        while (event->kind != EVENT_DDC) {
            event++;
        }
        if (i >= DDC_ROW_LIMIT) {
            left_out++;
            failures_left_out += !ddc->ok;
            continue;
        }
        table_cell(table, "%s", event->description);
        table_cell(table, "%s", time_text(ddc->at).text);
        table_cell(table, "%s",
                   ddc->longest_stretch > 0 ? time_text(ddc->longest_stretch).text : "");
        table_styled(table, ddc->ok ? STYLE_PLAIN : STYLE_WARNING, "%s%s",
                     ddc->ok ? "" : "failed: ", ddc_result_summary(&cli->arena, ddc));
    }
    cli_print(cli, "%s", result->ddc_count > 0 ? "\n" : "");
    table_print(table);
    if (left_out > 0) {
        cli_print(cli, "  and %zu more in result.json, of which %zu failed\n", left_out,
                  failures_left_out);
    }
}

void print_findings(Cli *cli, const Finding *findings, size_t count) {
    Table *table = table_create(cli, "Finding|>First at|>Times|What happened");
    for (size_t i = 0; i < count; i++) {
        table_styled(table, STYLE_WARNING, "%s", finding_code_name(findings[i].code));
        table_cell(table, "%s", time_text(findings[i].at).text);
        table_cell(table, "%" PRIu64, findings[i].count);
        table_cell(table, "%s", findings[i].message);
    }
    cli_print(cli, "%s", count > 0 ? "\n" : "");
    table_print(table);
}

static void print_files(Cli *cli, const RunResult *result, const char *folder) {
    cli_print(cli, "Wrote to %s: ", folder);
    for (size_t i = 0; i < result->file_count; i++) {
        cli_print(cli, "%s, ", result->files[i]);
    }
    cli_print(cli, "result.json\n");
}

static void print_programmer(Cli *cli, const Programmer *programmer) {
    if (programmer == NULL) {
        return;
    }
    const ProgrammerOutcome *outcome = programmer_outcome(programmer);
    const bool ok = programmer_succeeded(programmer);
    cli_print(cli, "\nProgrammer: ");
    cli_styled(cli, ok ? STYLE_GOOD : STYLE_BAD, "%s", ok ? "ok" : "FAILED");
    cli_print(cli, ", %u bytes burnt, %u verified%s; ", outcome->programmed, outcome->verified,
              outcome->secured ? ", secured" : "");
    if (outcome->mismatches > 0) {
        cli_print(cli, "%u wrong, the first at $%04X ($%02X for $%02X)\n", outcome->mismatches,
                  outcome->first_mismatch, outcome->found, outcome->expected);
    } else if (outcome->finished) {
        cli_print(cli, "the chip boots at %s\n", time_text(outcome->finished_at).text);
    } else {
        cli_print(cli, "the run ended before it had finished\n");
    }
}

static void print_verdict(Cli *cli, const RunResult *result) {
    size_t expected = 0, met = 0;
    for (size_t i = 0; i < result->measure_count; i++) {
        const bool has_expectation = result->measures[i].measure->has_expectation;
        expected += has_expectation;
        met += has_expectation && result->measures[i].passed;
    }
    if (result->partial) {
        cli_styled(cli, STYLE_WARNING, "INTERRUPTED");
        cli_print(cli, " at %s of %s: the files are valid, but partial\n",
                  time_text(result->reached).text, time_text(result->scenario->duration).text);
        return;
    }
    cli_styled(cli, result->passed ? STYLE_GOOD : STYLE_BAD, "%s",
               result->passed ? "PASSED" : "FAILED");
    if (expected == 0) {
        cli_print(cli, ": no expectations");
    } else {
        cli_print(cli, ": %zu of %zu expectation%s met", met, expected, plural(expected));
    }
    if (result->finding_count == 0) {
        cli_print(cli, ", no findings\n");
    } else {
        cli_print(cli, ", %zu finding%s%s\n", result->finding_count, plural(result->finding_count),
                  !result->passed && cli_given(cli, "strict") ? " under --strict" : "");
    }
}

void print_run_result(Cli *cli, const RunResult *result, const Coverage *coverage,
                      const char *folder) {
    const Scenario *scenario = result->scenario;
    cli_styled(cli, STYLE_HEADING, "%s", scenario->title);
    cli_print(cli, " (%s, %s)\n", scenario->chip->name, time_text(scenario->duration).text);
    print_measures(cli, result);
    if (result->idle_panel_cause != NULL) {
        cli_print(cli, "\nNote: The LCD ends blank, since %s.\n", result->idle_panel_cause);
    }
    print_programmer(cli, result->programmer);
    print_ddc(cli, result);
    if (coverage != NULL) {
        print_profile(cli, coverage);
    }
    print_findings(cli, result->findings, result->finding_count);
    cli_print(cli, "\n");
    if (folder != NULL) {
        print_files(cli, result, folder);
    }
    print_verdict(cli, result);
}

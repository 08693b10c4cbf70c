#include "cosim/report/report.h"

#include "cosim/format/markup.h"
#include "cosim/report/logic_lanes.h"
#include "cosim/report/sections.h"
#include "cosim/report/traces.h"

#include <stdlib.h>
#include <string.h>

// Report.cmake embeds these.
extern const unsigned char report_page_html[], report_style_css[], report_signals_js[],
    report_rows_js[], report_timeline_js[], report_dygraphs[], report_dygraphs_licence[];

static const char FILE_NAME[] = "report.html";

struct Report {
    Recorder recorder;
    Arena arena;
    Page page;
    Run *run;
    Story *story;
    Traces *traces;
    LogicLanes *lanes;
    bool lacks_signals, picks_traces;
};

static bool catch_up(Recorder *recorder, Picoseconds now, Error *error) {
    (void)error;
    Report *report = (Report *)recorder;
    if (now >= story_deadline(report->story)) {
        story_catch_up(report->story, now);
    }
    traces_catch_up(report->traces, now, false);
    logic_lanes_catch_up(report->lanes, now, false, story_distance, report->story);
    recorder->deadline = time_min(story_deadline(report->story), traces_deadline(report->traces));
    return true;
}

static bool finish(Recorder *recorder, Picoseconds now, Error *error) {
    (void)error;
    traces_catch_up(((Report *)recorder)->traces, now, true);
    return true;
}

static void destroy(Recorder *recorder) {
    Report *report = (Report *)recorder;
    logic_lanes_destroy(report->lanes);
    arena_release(&report->arena);
    free(report);
}

Report *report_attach(Run *run, const Replay *replay, Error *error) {
    FILE *out = run_open_file(run, FILE_NAME, error);
    if (out == NULL) {
        return NULL;
    }
    Simulation *simulation = run_simulation(run);
    const Choice traces = choose_traces(simulation), lanes = choose_lanes(simulation);
    Report *report = memory_allocate(1, sizeof *report);
    report->recorder = (Recorder){0, catch_up, finish, destroy};
    report->run = run;
    report->story = story_create(&report->arena, simulation, replay);
    report->traces = traces_create(&report->arena, simulation, &traces);
    report->lanes = logic_lanes_create(simulation, &lanes);
    report->lacks_signals = traces.is_incomplete || lanes.is_incomplete;
    report->picks_traces = traces.is_open;
    report->page = (Page){out,    &report->arena, simulation_scenario(simulation), run_result(run),
                          replay, report->story,  simulation_board(simulation)};
    run_add_recorder(run, &report->recorder, FILE_NAME);
    return report;
}

// Times are in picoseconds.
static void write_data(const Report *report) {
    cJSON *data = cJSON_CreateObject();
    json_add_integer(data, "end", report->page.result->reached);
    json_add_bool(data, "lacksSignals", report->lacks_signals);
    json_add_bool(data, "picksTraces", report->picks_traces);
    json_add_story(data, report->story);
    json_add_traces(data, report->traces);
    json_add_lanes(data, report->lanes);
    char *text = cJSON_PrintUnformatted(data);
    if (text == NULL) {
        abort(); // out of memory
    }
    // Only a '<' can end a script element, and in JSON it is always within a string.
    for (const char *at = text; *at != '\0'; at++) {
        if (*at == '<') {
            fputs("\\u003c", report->page.out);
        } else {
            putc(*at, report->page.out);
        }
    }
    cJSON_free(text);
    cJSON_Delete(data);
}

// Without the line that would make a browser look for another file.
static void write_dygraphs(const Page *page) {
    const char *script = (const char *)report_dygraphs;
    const char *map = strstr(script, "//# sourceMappingURL");
    fwrite(script, 1, map != NULL ? (size_t)(map - script) : strlen(script), page->out);
}

static void write_licence(const Page *page) {
    markup_write_text(page->out, (const char *)report_dygraphs_licence);
}

static void write_title(const Page *page) {
    html(page->out, "%s", page->scenario->title);
}

// In the order of page.html. One with neither a function nor a file is the data.
static const struct {
    const char *name;
    void (*write)(const Page *page);
    const unsigned char *file;
} SLOTS[] = {
    {"{{title}}", write_title, NULL},
    {"{{style.css}}", NULL, report_style_css},
    {"{{verdict}}", section_verdict, NULL},
    {"{{measures}}", section_measures, NULL},
    {"{{findings}}", section_findings, NULL},
    {"{{sync}}", section_sync, NULL},
    {"{{ddc}}", section_ddc, NULL},
    {"{{ladders}}", section_ladders, NULL},
    {"{{board}}", section_board, NULL},
    {"{{licence}}", write_licence, NULL},
    {"{{data}}", NULL, NULL},
    {"{{dygraphs}}", write_dygraphs, NULL},
    {"{{signals.js}}", NULL, report_signals_js},
    {"{{rows.js}}", NULL, report_rows_js},
    {"{{timeline.js}}", NULL, report_timeline_js},
};

void report_write(Report *report) {
    const Page *page = &report->page;
    story_finish(report->story, page->result);
    logic_lanes_catch_up(report->lanes, page->result->reached, true, story_distance, report->story);
    const char *rest = (const char *)report_page_html;
    for (size_t i = 0; i < COUNT_OF(SLOTS); i++) {
        const char *slot = strstr(rest, SLOTS[i].name);
        fwrite(rest, 1, (size_t)(slot - rest), page->out);
        rest = slot + strlen(SLOTS[i].name);
        if (SLOTS[i].write != NULL) {
            SLOTS[i].write(page);
        } else if (SLOTS[i].file != NULL) {
            fputs((const char *)SLOTS[i].file, page->out);
        } else {
            write_data(report);
        }
    }
    fputs(rest, page->out);
}

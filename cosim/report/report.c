#include "cosim/report/report.h"

#include "cosim/report/sections.h"

#include <stdlib.h>
#include <string.h>

extern const unsigned char report_page_html[], report_style_css[];

struct Report {
    Recorder recorder;
    Arena arena;
    Page page;
    Run *run;
};

static bool catch_up(Recorder *recorder, Picoseconds now, Error *error) {
    (void)recorder, (void)now, (void)error;
    return true;
}

static void destroy(Recorder *recorder) {
    Report *report = (Report *)recorder;
    arena_release(&report->arena);
    free(report);
}

Report *report_attach(Run *run, const Replay *replay, Error *error) {
    FILE *out = run_open_file(run, "report.html", error);
    if (out == NULL) {
        return NULL;
    }
    Report *report = memory_allocate(1, sizeof *report);
    *report = (Report){
        .recorder = {TIME_NEVER, catch_up, catch_up, destroy},
        .page = {out, &report->arena, simulation_scenario(run_simulation(run)), .replay = replay},
        .run = run};
    run_add_recorder(run, &report->recorder, "report.html");
    return report;
}

static void write_title(const Page *page) {
    html(page->out, "%s", page->scenario->title);
}

static void write_style(const Page *page) {
    fputs((const char *)report_style_css, page->out);
}

static const struct {
    const char *slot;
    void (*write)(const Page *page);
} SLOTS[] = {
    {"{{title}}", write_title},         {"{{style}}", write_style},
    {"{{verdict}}", section_verdict},   {"{{measures}}", section_measures},
    {"{{findings}}", section_findings}, {"{{ddc}}", section_ddc},
};

void report_write(Report *report) {
    Page *page = &report->page;
    page->result = run_result(report->run);
    const char *rest = (const char *)report_page_html;
    for (size_t i = 0; i < COUNT_OF(SLOTS); i++) {
        const char *slot = strstr(rest, SLOTS[i].slot);
        fwrite(rest, 1, (size_t)(slot - rest), page->out);
        SLOTS[i].write(page);
        rest = slot + strlen(SLOTS[i].slot);
    }
    fputs(rest, page->out);
}

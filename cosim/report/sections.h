// The parts of the page. Each writes its own markup, or nothing where it has nothing to say.
#pragma once

#include "cosim/report/html.h"
#include "cosim/report/story.h"

enum { REPORT_ROW_LIMIT = 200 }; // of one table

typedef struct {
    FILE *out;
    Arena *arena;
    const Scenario *scenario;
    const RunResult *result;
    const Replay *replay; // NULL for a scenario's run
    const Story *story;
    const Board *board;
} Page;

void section_verdict(const Page *page);
void section_measures(const Page *page);
void section_findings(const Page *page);
void section_sync(const Page *page);
void section_ddc(const Page *page);
void section_ladders(const Page *page);
void section_board(const Page *page);

static inline size_t rows_within_limit(size_t count) {
    return count < REPORT_ROW_LIMIT ? count : REPORT_ROW_LIMIT;
}

// A link that brings that stretch of the timeline into view.
void page_time_link(const Page *page, const char *text, Picoseconds from, Picoseconds to);

// A table cell with such a link, which reads as `from`.
void page_time_cell(const Page *page, Picoseconds from, Picoseconds to);

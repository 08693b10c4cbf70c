// What the run came to: the verdict, the measures and the findings.
#include "cosim/measure_text.h"
#include "cosim/report/sections.h"
#include "waveforms/base/names.h"

enum { MOMENT_DIGITS = 6 };

void page_time_link(const Page *page, const char *text, Picoseconds from, Picoseconds to) {
    html(page->out, "<a class='moment' href='#t=%s,%s'>%s</a>",
         decimal_text(time_to_seconds(from)).text,
         decimal_text(time_to_seconds(time_min(to, page->result->reached))).text, text);
}

void page_time_cell(const Page *page, Picoseconds from, Picoseconds to) {
    html(page->out, "<td class='number'>");
    page_time_link(page,
                   quantity_text_digits(time_to_seconds(from), UNIT_SECOND, MOMENT_DIGITS).text,
                   from, to);
    html(page->out, "</td>");
}

static void write_count(const Page *page, size_t count, const char *noun, const char *anchor) {
    if (count == 0) {
        html(page->out, "<li>no %ss</li>", noun);
    } else {
        html(page->out, "<li class='warn'><a href='#%s'>%zu %s%s</a></li>", anchor, count, noun,
             plural(count));
    }
}

static void write_tally(const Page *page) {
    const RunResult *result = page->result;
    size_t expected = 0, met = 0, resets = 0;
    for (size_t i = 0; i < result->measure_count; i++) {
        const bool has_expectation = result->measures[i].measure->has_expectation;
        expected += has_expectation;
        met += has_expectation && result->measures[i].passed;
    }
    for (ResetCause cause = 0; cause < RESET_CAUSE_COUNT; cause++) {
        resets += result->resets->counts[cause];
    }
    html(page->out, "<ul class='tally'>");
    if (result->partial) {
        html(page->out, "<li class='warn'>partial: stopped at %s of %s</li>",
             time_text(result->reached).text, time_text(page->scenario->duration).text);
    }
    if (expected > 0) {
        html(page->out, "<li>%zu of %zu expectation%s met</li>", met, expected, plural(expected));
    }
    if (page->replay != NULL && page->replay->sees_decisions) {
        write_count(page, page->replay->upset_count, "upset", "sync");
    }
    if (result->programmer != NULL) {
        const bool ok = programmer_succeeded(result->programmer);
        html(page->out, "<li class='%s'>programming %s, %d bytes verified</li>", ok ? "" : "bad",
             ok ? "done" : "failed", (int)programmer_outcome(result->programmer)->verified);
    }
    write_count(page, result->finding_count, "finding", "findings");
    write_count(page, resets, "reset", "timeline");
    html(page->out, "</ul>");
}

typedef struct {
    const char *tone, *word;
} Badge;

// A replay has no expectations to pass, so it tells what the firmware made of the signal.
static Badge choose_badge(const Page *page) {
    const Replay *replay = page->replay;
    if (page->result->partial) {
        return (Badge){"warn", "Interrupted"};
    }
    if (!page->result->passed) {
        return (Badge){"bad", "Failed"};
    }
    if (replay == NULL) {
        return (Badge){"good", "Passed"};
    }
    return !replay->sees_decisions      ? (Badge){"good", "Played"}
           : replay->upset_count > 0    ? (Badge){"bad", "Lost sync"}
           : replay_ever_locked(replay) ? (Badge){"good", "Locked"}
                                        : (Badge){"warn", "Never locked"};
}

void section_verdict(const Page *page) {
    const Scenario *scenario = page->scenario;
    const Badge badge = choose_badge(page);
    html(page->out,
         "<div><p class='kicker'><b>monsim</b> %s · %s at %s · %s</p>\n<h1>%s</h1></div>\n",
         scenario->name, scenario->chip->name,
         quantity_text((double)scenario->chip_options.clock_hz, UNIT_HERTZ).text,
         time_text(scenario->duration).text, scenario->title);
    html(page->out, "<div class='outcome'><strong id='verdict' class='%s'>%s</strong>", badge.tone,
         badge.word);
    write_tally(page);
    html(page->out, "</div>");
}

static bool has_failed(const Page *page, const MeasureResult *measured) {
    return !measured->passed && measured->measure->to <= page->result->reached;
}

static void write_measure(const Page *page, const MeasureResult *measured) {
    const Measure *measure = measured->measure;
    const bool is_reached = measure->to <= page->result->reached;
    html(page->out, "<li class='%s'><h3>%s</h3><p class='value'>%s</p><p>%s</p><p>",
         !is_reached                 ? "warn"
         : !measure->has_expectation ? ""
         : measured->passed          ? "good"
                                     : "bad",
         measure->name,
         is_reached ? measure_value_text(measure, measured->value).text : "not reached",
         measure->description);
    page_time_link(page, measure_time_text(page->arena, measure), measure->from, measure->to);
    html(page->out, "</p>");
    if (measure->has_expectation) {
        html(page->out, "<p class='expected'>%s %s</p>",
             !is_reached        ? "expected"
             : measured->passed ? "✓"
                                : "✗ expected",
             measure_expectation_text(page->arena, measure));
    }
    html(page->out, "</li>\n");
}

void section_measures(const Page *page) {
    const RunResult *result = page->result;
    if (result->measure_count == 0) {
        return;
    }
    size_t shown = 0;
    html(page->out, "<section id='measures' aria-label='Measures'><ul class='cards'>\n");
    for (int failures = 1; failures >= 0; failures--) {
        for (size_t i = 0; i < result->measure_count && shown < REPORT_ROW_LIMIT; i++) {
            if (has_failed(page, &result->measures[i]) == failures) {
                write_measure(page, &result->measures[i]);
                shown++;
            }
        }
    }
    html(page->out, "</ul>");
    if (shown < result->measure_count) {
        html(page->out, "<p class='note'>%zu more are in result.json.</p>",
             result->measure_count - shown);
    }
    html(page->out, "</section>");
}

void section_findings(const Page *page) {
    const RunResult *result = page->result;
    if (result->finding_count == 0) {
        return;
    }
    html(page->out, "<section id='findings' class='panel'><h2>Findings</h2>");
    html_table_begin(page->out, ">First at|Finding|>Times|What happened");
    for (size_t i = 0; i < result->finding_count; i++) {
        const Finding *finding = &result->findings[i];
        html(page->out, "<tr>");
        page_time_cell(page, finding->at, finding->at);
        html(page->out,
             "<td><code class='warn' title='%s'>%s</code></td><td class='number'>%zu</td>"
             "<td class='prose'>%s</td></tr>\n",
             finding_code_meaning(finding->code), finding_code_name(finding->code),
             (size_t)finding->count, finding->message);
    }
    html_table_end(page->out, 0, 0);
    html(page->out, "</section>");
}

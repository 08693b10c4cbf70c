// The video signal and what the firmware made of it, side by side in order of time.
#include "cosim/report/sections.h"
#include "cosim/sync/sync_result.h"

#include <math.h>

static Picoseconds start_of(const Band *band, size_t index) {
    return index < band->count ? band->spans[index].from : TIME_NEVER;
}

// Each decision is timed from the last change of signal or reset.
static void write_sequence(const Page *page, const Band *signal, const Band *firmware) {
    const ResetLog *resets = page->result->resets;
    html_table_begin(page->out, ">At|>After|Signal and firmware");
    size_t s = 0, f = 0, r = 0;
    Picoseconds cause = 0;
    while (s + f + r < rows_within_limit(signal->count + firmware->count + resets->logged)) {
        const Picoseconds reset = r < resets->logged ? resets->log[r].at : TIME_NEVER;
        const Picoseconds at =
            time_min(reset, time_min(start_of(signal, s), start_of(firmware, f)));
        html(page->out, "<tr>");
        page_time_cell(page, at, at);
        if (at == start_of(signal, s)) {
            html(page->out, "<td></td><td class='prose'><b>%s</b></td></tr>\n",
                 signal->spans[s++].text);
            cause = at;
        } else if (at == reset) {
            html(page->out, "<td></td><td class='bad'>%s</td></tr>\n",
                 RESET_WORDS[resets->log[r++].cause]);
            cause = at;
        } else {
            const StorySpan *span = &firmware->spans[f++];
            html(page->out, "<td class='number note'>%s</td><td class='%s'>%s</td></tr>\n",
                 quantity_text(time_to_seconds(at - cause), UNIT_SECOND).text,
                 TONE_NAMES[span->tone], span->text);
        }
    }
    html_table_end(page->out, s + f + r, signal->total + firmware->total + resets->logged);
}

static void write_line(const Page *page, const LineFigures *line) {
    if (!line->present) {
        html(page->out, "<td class='note'>none</td>");
        return;
    }
    html(page->out, "<td>%s<br><span class='note'>%s, %s wide</span></td>",
         quantity_text_digits(line->hz, UNIT_HERTZ, 5).text, polarity_name(line->positive),
         quantity_text_digits(line->width, UNIT_SECOND, 3).text);
}

static void write_counter(const Page *page, bool counted, const CounterRange *range) {
    html(page->out, "<td>%s", counted ? decimal_text(range->usual).text : "");
    if (counted && range->most > range->least) {
        html(page->out, "<br><span class='note'>%d to %d</span>", (int)range->least,
             (int)range->most);
    }
    html(page->out, "</td>");
}

static void write_segments(const Page *page) {
    const SyncAnalysis *analysis = page->replay->analysis;
    const size_t shown = rows_within_limit(analysis->segment_count);
    html(page->out, "<h3>The capture</h3>");
    html_table_begin(page->out, ">From|>To|Signal|H|V|>Lines|HCNT|VCNT|Locked after");
    for (size_t i = 0; i < shown; i++) {
        const SyncSegment *segment = &analysis->segments[i];
        const SegmentOutcome *outcome = &page->replay->outcomes[i];
        html(page->out,
             "<tr><td class='number'>%s</td><td class='number'>%s</td><td><b>%s</b></td>",
             time_text(segment->from).text, time_text(segment->to).text,
             segment_describe(page->arena, segment));
        write_line(page, &segment->h);
        write_line(page, &segment->v);
        html(page->out, "<td class='number'>%s</td>",
             segment->state == SEGMENT_ON
                 ? decimal_text(round(segment->timing.lines * 10) / 10).text
                 : "");
        write_counter(page, outcome->counted, &outcome->hcnt);
        write_counter(page, outcome->counted, &outcome->vcnt);
        html(page->out, "<td>%s</td></tr>\n",
             outcome->locked_after == TIME_NEVER ? "" : time_text(outcome->locked_after).text);
    }
    html_table_end(page->out, shown, analysis->segment_count);
}

static void write_upsets(const Page *page) {
    const Replay *replay = page->replay;
    const size_t shown = rows_within_limit(replay->upset_count);
    html(page->out, "<h3 class='bad'>What upset the firmware</h3>");
    html_table_begin(page->out, ">At|>In the capture|>Recovery|Cause");
    for (size_t i = 0; i < shown; i++) {
        const Upset *upset = &replay->upsets[i];
        html(page->out, "<tr>");
        page_time_cell(page, upset->at, upset->at);
        html(page->out, "<td class='number'>%s</td><td class='number'>%s</td><td>",
             time_text(upset->capture_at).text,
             upset->recovery == TIME_NEVER ? "none" : time_text(upset->recovery).text);
        if (upset->cause == NULL) {
            html(page->out, "no odd pulse came before it");
        } else {
            page_time_link(page, anomaly_describe(page->arena, upset->cause),
                           upset->at - upset->delay, upset->at - upset->delay);
            html(page->out, ", %s before", time_text(upset->delay).text);
        }
        html(page->out, "</td></tr>\n");
    }
    html_table_end(page->out, shown, replay->upset_count);
}

static void write_odd_pulses(const Page *page, const Band *band) {
    const size_t shown = rows_within_limit(band->count);
    html(page->out, "<h3>Odd pulses</h3>");
    html_table_begin(page->out, ">At|What");
    for (size_t i = 0; i < shown; i++) {
        html(page->out, "<tr>");
        page_time_cell(page, band->spans[i].from, band->spans[i].to);
        html(page->out, "<td>%s</td></tr>\n", band->spans[i].text);
    }
    html_table_end(page->out, shown, band->total);
}

static void write_notes(const Page *page, const char *const *notes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        html(page->out, "<p class='note'>%s</p>\n", notes[i]);
    }
}

void section_sync(const Page *page) {
    const Band *signal = story_band(page->story, BAND_VGA);
    const Band *odd_pulses = story_band(page->story, BAND_ODD_PULSES);
    const Replay *replay = page->replay;
    if (signal->count == 0) {
        return;
    }
    html(page->out, "<section id='sync' class='panel'><h2>Sync</h2>\n");
    if (replay != NULL) {
        write_segments(page);
        write_notes(page, replay->analysis->notes, replay->analysis->note_count);
        write_notes(page, replay->notes, replay->note_count);
        if (replay->upset_count > 0) {
            write_upsets(page);
        }
        html(page->out, "<h3>The run</h3>");
    }
    write_sequence(page, signal, story_band(page->story, BAND_FIRMWARE));
    if (odd_pulses->count > 0) {
        write_odd_pulses(page, odd_pulses);
    }
    html(page->out, "</section>");
}

#include "cosim/report/story.h"

#include "cosim/format/ddc_json.h"
#include "cosim/report/html.h"
#include "waveforms/base/names.h"
#include "waveforms/base/order.h"

#include <stdlib.h>
#include <string.h>

static const Picoseconds SHORTEST_LOOK = 100 * MICROSECOND;
enum { LOOK_PRECISION = 100000 }; // late in a run, a decision is timed to one part in this
enum { MOMENT_LIMIT = 4096, I2C_BYTES_SHOWN = 12 };

const char *const TONE_NAMES[] = {"plain", "good", "warn", "bad", "idle"};
const char *const RESET_WORDS[] = {"watchdog reset", "low-voltage reset", "reset by the pin"};

struct Story {
    Arena *arena;
    Simulation *simulation;
    const Replay *replay;
    Band bands[BAND_COUNT];

    FirmwareProbe probe;
    Picoseconds looked_at, next_look;
    Verdict verdict;
    const SyncSegment *segment;
    size_t findings_seen, resets_seen;

    Picoseconds moments[MOMENT_LIMIT]; // of interest
    size_t moment_count, moments_sorted;
};

static void note_moment(Story *story, Picoseconds at) {
    if (story->moment_count < MOMENT_LIMIT) {
        story->moments[story->moment_count++] = at;
    }
}

// Gives the span, for its text to be filled in; NULL once the band is full.
static StorySpan *add_span(Story *story, BandKind kind, Picoseconds from, Picoseconds to,
                           Tone tone) {
    Band *band = &story->bands[kind];
    if (band->count > 0 && band->spans[band->count - 1].to == TIME_NEVER) {
        band->spans[band->count - 1].to = from;
    }
    if (band->total++ >= BAND_SPAN_LIMIT) {
        return NULL;
    }
    note_moment(story, from);
    ARENA_APPEND(story->arena, band->spans, band->count, (StorySpan){from, to, "", tone});
    return &band->spans[band->count - 1];
}

// The text is made only if there is room for it. TIME_NEVER ends a span where the next one begins.
#define ADD_SPAN(story, kind, from, to, tone, words)                                               \
    do {                                                                                           \
        StorySpan *added = add_span(story, kind, from, to, tone);                                  \
        if (added != NULL) {                                                                       \
            added->text = (words);                                                                 \
        }                                                                                          \
    } while (0)

static void add_vga(Story *story, const Event *event) {
    const VgaSignal *signal = event->vga;
    const bool is_idle = signal->kind == VGA_OFF || signal->dpms != DPMS_ON;
    const char *words = event->description;
    words += names_start_with(words, "vga ") ? strlen("vga ") : 0;
    ADD_SPAN(story, BAND_VGA, event->at, TIME_NEVER, is_idle ? TONE_IDLE : TONE_PLAIN,
             is_idle || signal->kind != VGA_MODE
                 ? words
                 : arena_format(story->arena, "%s (%s, %s)", words,
                                quantity_text(video_mode_h_hz(&signal->mode), UNIT_HERTZ).text,
                                quantity_text(video_mode_v_hz(&signal->mode), UNIT_HERTZ).text));
    Band *odd = &story->bands[BAND_ODD_PULSES];
    while (odd->count > 0 && odd->spans[odd->count - 1].from >= event->at) { // it never came
        odd->total = --odd->count;
    }
    for (size_t i = 0; i < signal->fault_count; i++) {
        const PulseFault *fault = &signal->faults[i];
        const Picoseconds at = event->at + fault->after;
        ADD_SPAN(story, BAND_ODD_PULSES, at, at, TONE_WARN,
                 arena_format(story->arena, "%s %s pulse from here", PULSE_FAULT_NAMES[fault->kind],
                              SYNC_LINE_NAMES[fault->line]));
    }
}

static void add_events(Story *story, const Scenario *scenario) {
    for (size_t i = 0; i < scenario->event_count; i++) {
        const Event *event = &scenario->events[i];
        ADD_SPAN(story, BAND_EVENTS, event->at, event->at, TONE_PLAIN, event->description);
        if (event->kind == EVENT_VGA) {
            add_vga(story, event);
        } else if (event->kind == EVENT_PRESS) {
            const KeyPress *press = &event->press;
            ADD_SPAN(story, BAND_KEYS, event->at, event->at + press->length, TONE_PLAIN,
                     scenario->board.ladders[press->ladder].keys[press->key].name);
        }
    }
}

Story *story_create(Arena *arena, Simulation *simulation, const Replay *replay) {
    const Scenario *scenario = simulation_scenario(simulation);
    Story *story = ARENA_NEW(arena, Story, 1);
    story->arena = arena;
    story->simulation = simulation;
    story->replay = replay;

    story->looked_at = -1;
    story->probe = replay != NULL ? replay->probe : probe_of_labels(scenario);
    story->verdict = (Verdict){{VERDICT_UNKNOWN, VERDICT_UNKNOWN, VERDICT_UNKNOWN}};
    note_moment(story, 0);
    note_moment(story, scenario->duration);
    if (replay == NULL) {
        add_events(story, scenario);
    }
    for (size_t i = 0; i < scenario->measure_count && i < BAND_SPAN_LIMIT; i++) {
        note_moment(story, scenario->measures[i].from);
    }
    return story;
}

Picoseconds story_deadline(const Story *story) {
    return story->next_look;
}

static void add_decision(Story *story, Picoseconds at, Verdict verdict) {
    ADD_SPAN(story, BAND_FIRMWARE, at, TIME_NEVER,
             verdict_is_locked(verdict) ? TONE_GOOD : TONE_IDLE,
             verdict_describe(story->arena, verdict));
}

static void follow_firmware(Story *story, Picoseconds now) {
    const Replay *replay = story->replay;
    if (replay != NULL) {
        for (size_t i = story->bands[BAND_FIRMWARE].total; i < replay->decision_count; i++) {
            add_decision(story, replay->decisions[i].at, replay->decisions[i].verdict);
        }
    } else if (now >= PROBE_FIRST_LOOK) {
        const Verdict verdict = probe_verdict(&story->probe, story->simulation);
        if (!verdict_equal(verdict, story->verdict)) {
            add_decision(story, now, verdict);
            story->verdict = verdict;
        }
    }
}

// The capture from `from` to `to`, both included, was played `shift` later in the run.
static void add_played(Story *story, Picoseconds from, Picoseconds to, Picoseconds shift) {
    const SyncAnalysis *analysis = story->replay->analysis;
    const SyncSegment *last = &analysis->segments[analysis->segment_count - 1];
    const SyncSegment *segment = story->segment != NULL && story->segment->from <= from
                                     ? story->segment
                                     : analysis->segments;
    for (; segment <= last && segment->from <= to; segment++) {
        if (segment != story->segment && segment->to > from) {
            story->segment = segment;
            ADD_SPAN(story, BAND_VGA, time_max(from, segment->from) + shift, TIME_NEVER,
                     segment->state == SEGMENT_ON ? TONE_PLAIN : TONE_IDLE,
                     segment_describe(story->arena, segment));
        }
    }
    for (size_t i = sync_anomalies_until(analysis, from - 1);
         i < analysis->anomaly_count && analysis->anomalies[i].at <= to; i++) {
        const SyncAnomaly *anomaly = &analysis->anomalies[i];
        ADD_SPAN(story, BAND_ODD_PULSES, anomaly->at + shift, anomaly->at + shift, TONE_WARN,
                 anomaly_describe(story->arena, anomaly));
    }
}

// The tape can only tell how long it has played unbroken, so each stretch is found from its end.
static void follow_tape(Story *story, Picoseconds now) {
    const SyncTape *tape = &story->probe.signal->tape;
    for (Picoseconds start = story->looked_at + 1; start <= now;) {
        Picoseconds end = now;
        TapePosition position = sync_tape_position(tape, end);
        while (end - position.unbroken > start) {
            end -= position.unbroken + 1;
            position = sync_tape_position(tape, end);
        }
        add_played(story, position.at - (end - start), position.at, end - position.at);
        start = end + 1;
    }
}

static void follow_alarms(Story *story) {

    const Findings *findings = simulation_findings(story->simulation);
    for (; story->findings_seen < findings->count; story->findings_seen++) {
        const Finding *finding = &findings->items[story->findings_seen];
        ADD_SPAN(story, BAND_ALARMS, finding->at, finding->at, TONE_WARN,
                 arena_format(story->arena, "%s: %s", finding_code_name(finding->code),
                              finding->message));
    }
    const ResetLog *resets = board_resets(simulation_board(story->simulation));
    for (; story->resets_seen < resets->logged; story->resets_seen++) {
        const Picoseconds at = resets->log[story->resets_seen].at;
        ADD_SPAN(story, BAND_ALARMS, at, at, TONE_BAD,
                 RESET_WORDS[resets->log[story->resets_seen].cause]);
    }
}

void story_catch_up(Story *story, Picoseconds now) {
    follow_firmware(story, now);
    follow_alarms(story);
    if (story->replay != NULL) {
        follow_tape(story, now);
    }
    story->looked_at = now;
    story->next_look = now + time_max(SHORTEST_LOOK, now / LOOK_PRECISION);
}

static void add_ddc(Story *story, const Event *event, const DdcResult *result,
                    Picoseconds reached) {
    ADD_SPAN(story, BAND_DDC, result->at, time_min(result->end, reached),
             result->ok ? TONE_PLAIN : TONE_WARN,
             arena_format(story->arena, "%s: %s", event->description,
                          ddc_result_summary(story->arena, result)));
    for (size_t i = 0; i < result->transfer_count; i++) {
        const I2cTransfer *transfer = &result->transfers[i];
        const Bytes bytes = {transfer->bytes, transfer->size};
        ADD_SPAN(story, BAND_I2C, transfer->at,
                 time_min(time_max(transfer->at, transfer->end), reached),
                 transfer->acknowledged ? TONE_PLAIN : TONE_WARN,
                 arena_format(story->arena, "%s 0x%02X: %s", transfer->reads ? "read" : "write",
                              transfer->address,
                              transfer->acknowledged
                                  ? bytes_preview(story->arena, bytes, I2C_BYTES_SHOWN)
                                  : "NAK"));
    }
}

// Events are known in advance, so an interrupted run has some that never came.
static void cut_at(Band *band, Picoseconds reached) {
    size_t kept = 0;
    for (size_t i = 0; i < band->count; i++) {
        if (band->spans[i].from <= reached) {
            band->spans[kept] = band->spans[i];
            band->spans[kept++].to = time_min(band->spans[i].to, reached);
        }
    }
    band->total = kept < band->count ? kept : band->total;
    band->count = kept;
}

void story_finish(Story *story, const RunResult *result) {
    story_catch_up(story, result->reached);
    const Event *event = result->scenario->events;
    for (size_t i = 0; i < result->ddc_count; event++) {
        if (event->kind == EVENT_DDC) {
            add_ddc(story, event, &result->ddc[i++], result->reached);
        }
    }
    for (size_t i = 0; story->replay != NULL && i < story->replay->upset_count; i++) {
        const Picoseconds at = story->replay->upsets[i].at;
        ADD_SPAN(story, BAND_ALARMS, at, at, TONE_BAD, "the firmware lost its lock");
    }
    for (BandKind kind = 0; kind < BAND_COUNT; kind++) {
        cut_at(&story->bands[kind], result->reached);
    }
    for (ResetCause cause = 0; cause < RESET_CAUSE_COUNT; cause++) {
        story->bands[BAND_ALARMS].total += result->resets->counts[cause];
    }
    story->bands[BAND_ALARMS].total -= result->resets->logged;
}

Picoseconds story_distance(void *context, Picoseconds from, Picoseconds to) {
    Story *story = context;
    if (story->moments_sorted < story->moment_count) {
        qsort(story->moments, story->moment_count, sizeof *story->moments, order_times);
        story->moments_sorted = story->moment_count;
    }
    size_t before = 0; // the last moment up to `to`; the first of all is 0
    for (size_t step = MOMENT_LIMIT / 2; step > 0; step /= 2) {
        before +=
            before + step < story->moment_count && story->moments[before + step] <= to ? step : 0;
    }
    const Picoseconds next =
        before + 1 < story->moment_count ? story->moments[before + 1] : TIME_LIMIT;
    // The present counts too, since what comes next may make the last chunks matter.
    const Picoseconds ahead = time_min(next, time_max(story->looked_at, to)) - to;
    return time_min(time_max(0, from - story->moments[before]), ahead);
}

const Band *story_band(const Story *story, BandKind kind) {
    return &story->bands[kind];
}

void json_add_story(cJSON *parent, const Story *story) {
    static const char *const NAMES[BAND_COUNT] = {"events",   "odd pulses", "alarms", "VGA",
                                                  "firmware", "keys",       "DDC",    "I²C"};
    cJSON *bands = json_add_object(parent, "bands");
    for (BandKind kind = 0; kind < BAND_COUNT; kind++) {
        const Band *band = &story->bands[kind];
        cJSON *object = json_add_object(bands, NAMES[kind]);
        json_add_integer(object, "total", (int64_t)band->total);
        cJSON *spans = json_add_list(object, "spans");
        for (size_t i = 0; i < band->count; i++) {
            cJSON *span = json_add_list(spans, NULL);
            json_add_integer(span, NULL, band->spans[i].from);
            json_add_integer(span, NULL, band->spans[i].to);
            json_add_text(span, NULL, TONE_NAMES[band->spans[i].tone]);
            json_add_text(span, NULL, html_shorten(band->spans[i].text, HTML_LABEL_LIMIT).text);
        }
    }
}

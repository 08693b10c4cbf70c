#include "cosim/sync/sync_tape.h"

#include "cosim/sync/part_frame.h"
#include "cosim/sync/tape_edges.h"
#include "waveforms/quantity.h"

#include <math.h>

typedef struct {
    const SyncAnalysis *analysis;
    SyncEdges edges[SYNC_LINE_COUNT]; // what goes on the tape
    const Spool *steps;
    Spool *drafts[4]; // H restored, sharpened and continued; V continued
    size_t draft_count;
} Cutter;

static Picoseconds edge_at(const SyncEdges *edges, uint64_t edge) {
    SpoolReader reader = {.spool = edges->times};
    return edge < sync_edge_count(edges) ? *(const Picoseconds *)spool_read(&reader, edge)
                                         : TIME_NEVER;
}

static bool write_steps(const Cutter *cutter, Spool *steps, Error *error) {
    SyncStep step = {0, {cutter->edges[SYNC_H].first_level, cutter->edges[SYNC_V].first_level}};
    SpoolReader readers[SYNC_LINE_COUNT] = {{.spool = cutter->edges[SYNC_H].times},
                                            {.spool = cutter->edges[SYNC_V].times}};
    uint64_t taken[SYNC_LINE_COUNT] = {0};
    Picoseconds next[SYNC_LINE_COUNT] = {edge_at(&cutter->edges[SYNC_H], 0),
                                         edge_at(&cutter->edges[SYNC_V], 0)};
    while (spool_append(steps, &step, 1, error)) {
        const SyncLine line = next[SYNC_V] < next[SYNC_H] ? SYNC_V : SYNC_H;
        if (next[line] == TIME_NEVER) {
            return true;
        }
        step.at = next[line];
        step.high[line] = !step.high[line];
        const Picoseconds *time = spool_read(&readers[line], ++taken[line]);
        next[line] = time == NULL ? TIME_NEVER : *time;
    }
    return false;
}

// A step begins with its time, so the steps can be searched as edges are.
static uint64_t step_from(const Spool *steps, Picoseconds time) {
    return sync_edge_from(&(SyncEdges){.times = steps}, time);
}

// The pulses that a loop counts in: a segment's frames, or its lines where it has no V.
typedef struct {
    const SyncEdges *edges;
    const LineFigures *figures;
    bool positive;
} Beat;

static Beat beat_of(const Cutter *cutter, const SyncSegment *segment) {
    if (segment->v_from_h) {
        return (Beat){&cutter->analysis->channels.separated.edges, &segment->v, true};
    }
    return segment->v.present ? (Beat){&cutter->edges[SYNC_V], &segment->v, segment->v.positive}
                              : (Beat){&cutter->edges[SYNC_H], &segment->h, segment->h.positive};
}

static uint64_t leading_edge_from(Beat beat, Picoseconds time) {
    const uint64_t edge = sync_edge_from(beat.edges, time);
    return edge + ((beat.edges->first_level == (edge % 2 == 1)) != beat.positive);
}

static Picoseconds beat_until(Beat beat, Picoseconds time) {
    const uint64_t next = leading_edge_from(beat, time + 1);
    return next < 2 ? -1 : edge_at(beat.edges, next - 2);
}

// Moves both ends on to the same edge of H in the middle of the V pulse, where V is quiet.
static void align_with_h(const SyncEdges *h, Picoseconds offset, Picoseconds *from,
                         Picoseconds *to) {
    const uint64_t first = sync_edge_from(h, *from + offset);
    const Picoseconds start = edge_at(h, first);
    if (start >= *to) {
        return;
    }
    const Picoseconds aim = start + (*to - *from);
    uint64_t last = sync_edge_from(h, aim);
    last += (last - first) % 2;
    if (last > first + 2 && aim - edge_at(h, last - 2) < edge_at(h, last) - aim) {
        last -= 2;
    }
    if (edge_at(h, last) != TIME_NEVER) {
        *from = start;
        *to = edge_at(h, last);
    }
}

static SyncLoop loop_between(const Cutter *cutter, Picoseconds from, Picoseconds to) {
    return (SyncLoop){step_from(cutter->steps, from), step_from(cutter->steps, to), from, to - from,
                      LOOP_FOR_EVER};
}

// The most whole frames within [from, to], which begins in `first` and ends in `last`.
static SyncLoop join(const Cutter *cutter, const SyncSegment *first, const SyncSegment *last,
                     Picoseconds from, Picoseconds to) {
    const Beat opening = beat_of(cutter, first), closing = beat_of(cutter, last);
    if (!opening.figures->present || !closing.figures->present ||
        first->v.present != last->v.present) {
        return (SyncLoop){0};
    }
    const Picoseconds width = time_from_seconds(closing.figures->width);
    const Picoseconds period = time_from_seconds(1 / closing.figures->hz);
    from = edge_at(opening.edges,
                   leading_edge_from(opening, time_max(from, opening.figures->first_start)));
    to = beat_until(closing, time_min(to - 2 * width, closing.figures->last_start));
    if (from < to && first == last && last->interlaced &&
        llround((double)(to - from) / (double)period) % 2 == 1) {
        to = beat_until(closing, to - period / 2);
    }
    if (from >= to) {
        return (SyncLoop){0};
    }
    if (first->state == SEGMENT_ON && last->state == SEGMENT_ON) {
        align_with_h(&cutter->edges[SYNC_H], width / 2, &from, &to);
    }
    return loop_between(cutter, from, to);
}

static bool holds_part_of_a_frame(const Cutter *cutter) {
    const SyncAnalysis *analysis = cutter->analysis;
    const SyncSegment *only = analysis->segments;
    return analysis->segment_count == 1 && only->h.present && !only->v.present &&
           (sync_edge_count(&cutter->edges[SYNC_V]) > 0 || only->sync != SYNC_SEPARATE);
}

static bool loop_whole(const Cutter *cutter, SyncTape *tape, Error *error) {
    const SyncAnalysis *analysis = cutter->analysis;
    const Picoseconds duration = analysis->channels.duration;
    if (analysis->segment_count == 0) {
        return true;
    }
    const SyncSegment *first = analysis->segments, *last = first + analysis->segment_count - 1;
    SyncLoop *loop = &tape->loops[TAPE_TAIL];
    *loop = join(cutter, first, last, 0, duration);
    if (holds_part_of_a_frame(cutter) ||
        (loop->repeats == 0 && first == last && first->v.present)) {
        const VideoMode *mode = part_frame_mode(analysis);
        return error_input(error,
                           "%s: its %s do not hold a whole frame from one V pulse to the next, so "
                           "it cannot be looped%s%s",
                           analysis->path, time_text(duration).text,
                           mode != NULL ? "; it looks like a part of " : "",
                           mode != NULL ? mode->name : "");
    }
    if (loop->repeats == 0 && spool_count(cutter->steps) > 1) {
        *loop = loop_between(cutter, 0, duration);
    }
    return true;
}

static void loop_clean_ends(const Cutter *cutter, Picoseconds lead_in, SyncTape *tape) {
    const SyncAnalysis *analysis = cutter->analysis;
    if (analysis->segment_count == 0 || holds_part_of_a_frame(cutter)) {
        return;
    }
    const SyncSegment *first = analysis->segments, *last = first + analysis->segment_count - 1;
    Picoseconds clean_until = first->to, clean_from = last->from;
    if (analysis->anomaly_count > 0) {
        clean_until = time_min(clean_until, analysis->anomalies[0].at);
        clean_from = time_max(clean_from, analysis->anomalies[analysis->anomaly_count - 1].at + 1);
    }
    SyncLoop *opening = &tape->loops[TAPE_LEAD_IN], *tail = &tape->loops[TAPE_TAIL];
    *tail = join(cutter, last, last, clean_from, last->to);
    if (clean_until < time_min(lead_in, analysis->channels.duration)) {
        *opening = join(cutter, first, first, 0, clean_until);
        if (opening->repeats > 0) {
            opening->repeats = (uint64_t)((lead_in - clean_until) / opening->length + 1);
        } else if (first == last) {
            tail->repeats = 0; // it would play the odd pulses only while the firmware starts
        }
    }
    if (tail->repeats == 0) {
        *tail = join(cutter, last, last, last->from, last->to);
    }
}

// A new Spool for a line's edges, which the Cutter owns.
static Spool *next_draft(Cutter *cutter) {
    return cutter->drafts[cutter->draft_count++] = spool_create(sizeof(Picoseconds));
}

static bool mend_h(Cutter *cutter, Error *error) {
    const SyncAnalysis *analysis = cutter->analysis;
    const PulseTrains *trains = &analysis->channels.lines[SYNC_H].trains;
    SyncEdges *h = &cutter->edges[SYNC_H];
    if (has_hidden_pulses(trains)) {
        Spool *restored = next_draft(cutter);
        h->times = restored;
        if (!restore_hidden_pulses(trains, restored, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < analysis->segment_count; i++) {
        if (sharpened_width(&analysis->segments[i]) > 0) {
            const SyncEdges blurred = *h;
            Spool *sharp = next_draft(cutter);
            h->times = sharp;
            return sharpen_pulses(analysis, &blurred, sharp, error);
        }
    }
    return true;
}

// Regular pulses fill the capture up to whole frames of `mode`, and all of that repeats.
static bool complete_frame(Cutter *cutter, const VideoMode *mode, Spool *steps, SyncTape *tape,
                           Error *error) {
    const SyncSegment *only = cutter->analysis->main;
    const double line = (double)SECOND / only->h.hz, field = video_mode_lines(mode) * line;
    const double frame = mode->interlaced ? 2 * field : field;
    const double left =
        ceil((double)only->to / frame) * frame - (double)(only->h.last_start - only->h.first_start);
    const Picoseconds until = only->h.last_start + llround(round(left / line) * line);
    for (SyncLine axis = 0; axis < SYNC_LINE_COUNT; axis++) {
        const LineFigures *figures = axis == SYNC_H ? &only->h : &only->v;
        const Pulse last = {.start = figures->last_start,
                            .end = figures->last_start + time_from_seconds(figures->width)};
        const SyncEdges recorded = cutter->edges[axis];
        Spool *continued = next_draft(cutter);
        cutter->edges[axis].times = continued;
        if (!continue_pulses(&recorded, last, axis == SYNC_H ? line : field, until, continued,
                             error)) {
            return false;
        }
    }
    if (!write_steps(cutter, steps, error)) {
        return false;
    }
    tape->loops[TAPE_TAIL] = loop_between(cutter, only->h.first_start, until);
    return true;
}

static bool cut_tape(Cutter *cutter, TapePlan plan, Spool *steps, SyncTape *tape, Error *error) {
    const SyncAnalysis *analysis = cutter->analysis;
    const SyncChannel *lines = analysis->channels.lines;
    const bool has_v_pulses =
        analysis->main != NULL && line_is_seen(&analysis->main->v) && !analysis->main->v_from_h;
    for (SyncLine line = 0; line < SYNC_LINE_COUNT; line++) {
        tape->has_line[line] =
            lines[line].trains.count > 0 || (line == SYNC_V && has_v_pulses) ||
            (lines[line].named &&
             !(line == SYNC_H && plan.style == PLAY_SETTLED && analysis->too_slow_for_h));
        cutter->edges[line] = tape->has_line[line] ? lines[line].trains.edges : (SyncEdges){0};
    }
    if (!mend_h(cutter, error)) {
        return false;
    }
    if (plan.style == PLAY_SETTLED && has_v_pulses && part_frame_mode(analysis) != NULL) {
        return complete_frame(cutter, part_frame_mode(analysis), steps, tape, error);
    }
    if (!write_steps(cutter, steps, error)) {
        return false;
    }
    if (plan.style == PLAY_SETTLED) {
        loop_clean_ends(cutter, plan.lead_in, tape);
    }
    return plan.style != PLAY_LOOPED || loop_whole(cutter, tape, error);
}

Spool *sync_tape_make(const SyncAnalysis *analysis, TapePlan plan, SyncTape *tape, Error *error) {
    Spool *steps = spool_create(sizeof(SyncStep));
    *tape = (SyncTape){.steps = steps};
    Cutter cutter = {analysis, .steps = steps};
    if (!cut_tape(&cutter, plan, steps, tape, error)) {
        spool_destroy(steps);
        steps = NULL;
    }
    for (size_t i = 0; i < cutter.draft_count; i++) {
        spool_destroy(cutter.drafts[i]);
    }
    return steps;
}

TapePosition sync_tape_position(const SyncTape *tape, Picoseconds time) {
    TapePosition position = {time, time};
    for (size_t i = 0; i < TAPE_LOOP_COUNT; i++) {
        const SyncLoop *loop = &tape->loops[i];
        if (loop->repeats > 0 && position.at >= loop->from + loop->length) {
            const uint64_t laps = (uint64_t)((position.at - loop->from) / loop->length);
            position.at -=
                (Picoseconds)(laps < loop->repeats ? laps : loop->repeats) * loop->length;
            position.unbroken = position.at - loop->from;
        }
    }
    return position;
}

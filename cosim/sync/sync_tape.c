#include "cosim/sync/sync_tape.h"

#include "waveforms/quantity.h"

#include <math.h>

typedef struct {
    const SyncAnalysis *analysis;
    SyncEdges edges[SYNC_LINE_COUNT]; // what goes on the tape
    const Spool *steps;
} Cutter;

static Picoseconds edge_at(const SyncEdges *edges, uint64_t edge) {
    SpoolReader reader = {.spool = edges->times};
    return edge < sync_edge_count(edges) ? *(const Picoseconds *)spool_read(&reader, edge)
                                         : TIME_NEVER;
}

static bool has_sparse_train(const PulseTrains *trains) {
    for (size_t i = 0; i < trains->count; i++) {
        if (trains->items[i].cadence.sparse) {
            return true;
        }
    }
    return false;
}

static bool add_hidden_pulses(const Cadence *cadence, Pulse before, Picoseconds next,
                              Spool *restored, Error *error) {
    const int64_t periods = cadence_periods(cadence, next - before.start);
    for (int64_t i = 1; i < periods; i++) {
        const Picoseconds start = before.start + (next - before.start) * i / periods;
        const Picoseconds pulse[] = {start, start + llround(cadence->width)};
        if (start > before.end && !spool_append(restored, pulse, COUNT_OF(pulse), error)) {
            return false;
        }
    }
    return true;
}

static bool restore_hidden_pulses(const PulseTrains *h, Spool *restored, Error *error) {
    SpoolReader reader = {.spool = h->edges.times};
    const PulseTrain *train = h->items;
    Pulse before = {0};
    const Picoseconds *time;
    for (uint64_t edge = 0; (time = spool_read(&reader, edge)) != NULL; edge++) {
        while (train + 1 < h->items + h->count && *time > train->last_start) {
            train++;
        }
        const bool leading = (h->edges.first_level == (edge % 2 == 1)) == train->cadence.positive;
        if (leading && train->cadence.sparse && before.start >= train->first_start &&
            *time <= train->last_start &&
            !add_hidden_pulses(&train->cadence, before, *time, restored, error)) {
            return false;
        }
        *(leading ? &before.start : &before.end) = *time;
        if (!spool_append(restored, time, 1, error)) {
            return false;
        }
    }
    return true;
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
           (sync_edge_count(&cutter->edges[SYNC_V]) > 0 || only->sync != SYNC_SEPARATE ||
            only->to < LONGEST_FRAME);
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
        return error_input(error, "%s: its %s do not hold a whole frame, so it cannot be looped",
                           analysis->path, time_text(duration).text);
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

static bool cut_tape(Cutter *cutter, TapePlan plan, Spool *steps, Spool *restored, SyncTape *tape,
                     Error *error) {
    const SyncChannel *lines = cutter->analysis->channels.lines;
    for (SyncLine line = 0; line < SYNC_LINE_COUNT; line++) {
        tape->has_line[line] =
            lines[line].trains.count > 0 ||
            (lines[line].named &&
             !(line == SYNC_H && plan.style == PLAY_SETTLED && cutter->analysis->too_slow_for_h));
        cutter->edges[line] = tape->has_line[line] ? lines[line].trains.edges : (SyncEdges){0};
    }
    if (has_sparse_train(&lines[SYNC_H].trains)) {
        if (!restore_hidden_pulses(&lines[SYNC_H].trains, restored, error)) {
            return false;
        }
        cutter->edges[SYNC_H].times = restored;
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
    Spool *steps = spool_create(sizeof(SyncStep)), *restored = spool_create(sizeof(Picoseconds));
    *tape = (SyncTape){.steps = steps};
    Cutter cutter = {analysis, .steps = steps};
    if (!cut_tape(&cutter, plan, steps, restored, tape, error)) {
        spool_destroy(steps);
        steps = NULL;
    }
    spool_destroy(restored);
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

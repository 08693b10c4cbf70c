#include "cosim/spice/spice_track.h"

#include "cosim/spice/spice_text.h"

#include <inttypes.h>

enum { BATCH_STEPS = 96, STEPS_IN_A_LINE = 3, SHORTEST_TRAIN = 3 };

static void begin_source(SpiceTrack *track) {
    if (track->source_count++ == 0) {
        fprintf(track->stream, "R%s %s 0 1\n", track->node, track->node);
    }
    fprintf(track->stream, "I%s.%" PRIu64 " 0 %s ", track->node, track->source_count, track->node);
}

static void write_point(const SpiceTrack *track, const char *gap, Picoseconds at, double value) {
    fprintf(track->stream, "%s%s %s", gap, spice_time(at).text, spice_number(value).text);
}

// Unless it is the last batch, it falls to 0 at `next`, just as the next one rises from there.
static void write_batch(SpiceTrack *track, Picoseconds next) {
    begin_source(track);
    double value = track->before;
    write_point(track, "PWL(", 0, value);
    for (size_t i = 0; i < track->step_count; i++) {
        const TrackStep step = track->steps[i];
        write_point(track, i % STEPS_IN_A_LINE == 0 && i > 0 ? "\n+ " : " ", step.at - SPICE_EDGE,
                    value);
        write_point(track, " ", step.at, step.value);
        value = step.value;
    }
    if (next != TIME_NEVER) {
        write_point(track, "\n+ ", next - SPICE_EDGE, value);
        write_point(track, " ", next, 0);
    }
    fputs(")\n", track->stream);
    track->before = 0;
    track->step_count = 0;
}

// Steps too close to keep their edges apart become one.
static void step_to(SpiceTrack *track, Picoseconds at, double value) {
    if (value == track->value) {
        return;
    }
    track->value = value;
    TrackStep *last = track->step_count > 0 ? &track->steps[track->step_count - 1] : NULL;
    if (at - (last != NULL ? last->at : 0) < 2 * SPICE_EDGE) {
        *(last != NULL ? &last->value : &track->before) = value;
        return;
    }
    if (track->steps == NULL) {
        track->steps = ARENA_NEW(track->arena, TrackStep, BATCH_STEPS);
    }
    if (track->step_count == BATCH_STEPS) {
        write_batch(track, at);
    }
    track->steps[track->step_count++] = (TrackStep){at, value};
}

static void write_train(SpiceTrack *track, const LogicWave *wave, Picoseconds first_rise,
                        int64_t count, double height) {
    const double hz = (double)wave->clock.hz;
    const ShortText edge = spice_time(SPICE_EDGE);
    begin_source(track);
    fprintf(track->stream, "PULSE(0 %s %s %s %s %s %s %" PRId64 ")\n", spice_number(height).text,
            spice_time(first_rise - SPICE_EDGE).text, edge.text, edge.text,
            spice_number((double)wave->high_ticks / hz - time_to_seconds(SPICE_EDGE)).text,
            spice_number((double)wave->period_ticks / hz).text, count);
}

void spice_track_follow(SpiceTrack *track, const LogicWave *wave, double low, double high,
                        Picoseconds from, Picoseconds to) {
    if (low == high) {
        step_to(track, from, low);
        return;
    }
    for (Picoseconds at = from; at < to; at = logic_next_edge(wave, at)) {
        const bool level = logic_level(wave, at);
        const bool rises = level && at >= 2 * SPICE_EDGE && !logic_level(wave, at - 1);
        const int64_t whole_pulses = rises ? logic_count_edges(wave, false, at, to) : 0;
        if (whole_pulses < SHORTEST_TRAIN) {
            step_to(track, at, level ? high : low);
            continue;
        }
        step_to(track, at, low);
        write_train(track, wave, at, whole_pulses, high - low);
        at = logic_edge_time(wave, false, logic_edge_number(wave, false, to));
    }
}

bool spice_track_finish(SpiceTrack *track) {
    if (track->source_count == 0 && track->step_count == 0) {
        return false;
    }
    if (track->step_count > 0) {
        write_batch(track, TIME_NEVER);
    } else if (track->before != 0) {
        begin_source(track);
        fprintf(track->stream, "%s\n", spice_number(track->before).text);
    }
    return true;
}

#include "cosim/sync/analysis.h"

#include "cosim/sync/aliasing.h"
#include "cosim/sync/line_measure.h"
#include "cosim/sync/part_frame.h"
#include "waveforms/edges/rhythm.h"
#include "waveforms/quantity.h"

#include <math.h>
#include <stdlib.h>

static const double AC_MEAN_SHARE = 0.005; // of the swing
static const double USUAL_WIDTH_ERROR = 0.25;

static const Picoseconds LEAST_H_TIME = 300 * MICROSECOND; // for three pulses of any line rate

enum { STRAY_EDGES = 6 }; // a line that rests may still change level as the signal changes

#define add_note(analysis, ...)                                                                    \
    ARENA_APPEND(&(analysis)->arena, (analysis)->notes, (analysis)->note_count,                    \
                 arena_format(&(analysis)->arena, __VA_ARGS__))

static double sample_rate(const SyncAnalysis *analysis) {
    return (double)SECOND / (double)analysis->channels.resolution;
}

// At a change, the pulses beyond the train's own belong to neither side. At the capture's ends they
// are judged, unless they may be part of a V pulse of composite sync.
static LineFigures measure(SyncAnalysis *analysis, const Stretch *stretch,
                           const PulseTrains *trains, const PulseTrain *train,
                           const PulseTrains *within) {
    const bool opens = within == NULL && stretch->from == 0;
    const bool closes = within == NULL && stretch->to == analysis->channels.duration;
    const LineStretch line = {
        &trains->edges, train, opens ? 0 : time_max(stretch->from, train->first_start),
        closes ? stretch->to : time_min(stretch->to - 1, train->last_start), within};
    return line_measure(analysis, &line);
}

SyncTiming segment_timing(const SyncSegment *segment) {
    return (SyncTiming){
        .h_hz = segment->h.hz,
        .h_sync_seconds = segment->h.width,
        .v_sync_seconds = segment->v.width,
        .h_positive = segment->h.positive,
        .v_positive = segment->v.positive,
        .h_polarity_unknown = segment->h_train->cadence.blurred,
        .composite = segment->sync != SYNC_SEPARATE,
    };
}

static void identify(Arena *arena, SyncSegment *segment) {
    const double lines = segment->h.hz / segment->v.hz;
    const double error = MODE_LINES_TOLERANCE + lines * (segment->h.hz_error + segment->v.hz_error);
    const bool locked = fabs(remainder(lines, 0.5)) <= error;
    segment->timing = segment_timing(segment);
    segment->timing.lines = locked ? round(2 * lines) / 2 : lines;
    segment->timing.lines_error = error < 0.25 ? MODE_LINES_TOLERANCE : error + 0.25;
    segment->interlaced = locked && lround(2 * lines) % 2 == 1;
    segment->modes = modes_matching(arena, &segment->timing, &segment->mode_count);
    if (segment->mode_count == 0) {
        segment->nearest = mode_nearest(&segment->timing);
        segment->differences = mode_differences(arena, &segment->timing, segment->nearest);
    }
}

static bool is_busy(const SyncChannel *channel, const SyncSegment *segment) {
    const SyncEdges *edges = &channel->trains.edges;
    return sync_edge_from(edges, segment->to) - sync_edge_from(edges, segment->from) > STRAY_EDGES;
}

static SegmentState state_of(const SyncAnalysis *analysis, const SyncSegment *segment) {
    const SyncChannels *channels = &analysis->channels;
    const SyncChannel *h = &channels->lines[SYNC_H], *v = &channels->lines[SYNC_V];
    if (segment->h.present && segment->v.present) {
        return SEGMENT_ON;
    }
    const bool h_hidden = !h->present || analysis->too_slow_for_h ||
                          (may_alias_h(&analysis->channels) && is_busy(h, segment));
    if ((!segment->h.present && !h_hidden && is_busy(h, segment)) ||
        (!segment->v.present && is_busy(v, segment))) {
        return SEGMENT_UNSTEADY;
    }
    if (segment->h.present) {
        const bool v_hidden = (!v->present && channels->separated.count == 0) ||
                              segment->to - segment->from < LONGEST_FRAME;
        return v_hidden ? SEGMENT_PARTIAL : SEGMENT_SUSPEND;
    }
    if (segment->v.present) {
        return h_hidden ? SEGMENT_PARTIAL : SEGMENT_STANDBY;
    }
    return SEGMENT_OFF;
}

static SyncSegment segment_of(SyncAnalysis *analysis, const Stretch *stretch) {
    const SyncChannels *channels = &analysis->channels;
    SyncSegment segment = {.from = stretch->from, .to = stretch->to, .h_train = stretch->h};
    if (stretch->h != NULL) {
        // A capture shorter than two frames shows at most one V pulse, which makes no train.
        const bool composite =
            stretch->separated != NULL || (stretch->v == NULL && stretch->h->sync != SYNC_SEPARATE);
        segment.sync = composite ? stretch->h->sync : SYNC_SEPARATE;
        segment.h = measure(analysis, stretch, &channels->lines[SYNC_H].trains, stretch->h,
                            composite ? &channels->separated : NULL);
    }
    if (stretch->v != NULL) {
        segment.v = measure(analysis, stretch, &channels->lines[SYNC_V].trains, stretch->v, NULL);
    } else if (stretch->separated != NULL) {
        segment.v = measure(analysis, stretch, &channels->separated, stretch->separated, NULL);
        segment.v.positive = segment.h.positive;
        segment.v_from_h = true;
    }
    segment.state = state_of(analysis, &segment);
    if (segment.state == SEGMENT_ON) {
        identify(&analysis->arena, &segment);
    }
    return segment;
}

// Where H is nowhere believable, its trains must not cut the timeline either.
static void drop_aliased_h(SyncAnalysis *analysis) {
    SyncChannels *channels = &analysis->channels;
    size_t count = 0;
    const Stretch *stretches = timeline_cut(&analysis->arena, channels, &count);
    const bool has_v = channels->lines[SYNC_V].trains.count + channels->separated.count > 0;
    Picoseconds believable = 0, aliased = 0;
    for (size_t i = 0; i < count; i++) {
        if (stretches[i].h != NULL &&
            (stretches[i].v != NULL || stretches[i].separated != NULL || !has_v)) {
            *(h_is_alias(&analysis->channels, &stretches[i]) ? &aliased : &believable) +=
                stretches[i].to - stretches[i].from;
        }
    }
    analysis->too_slow_for_h = may_alias_h(&analysis->channels) && believable <= aliased / 4;
    if (analysis->too_slow_for_h) {
        channels->lines[SYNC_H].trains.count = 0;
        channels->separated.count = 0;
    }
}

static int line_count(const SyncSegment *segment) {
    return segment->h.present + segment->v.present;
}

static void find_segments(SyncAnalysis *analysis) {
    drop_aliased_h(analysis);
    Stretch *stretches =
        timeline_cut(&analysis->arena, &analysis->channels, &analysis->segment_count);
    analysis->segments = ARENA_NEW(&analysis->arena, SyncSegment, analysis->segment_count);
    for (size_t i = 0; i < analysis->segment_count; i++) {
        if (h_is_alias(&analysis->channels, &stretches[i])) {
            stretches[i].h = stretches[i].separated = NULL;
        }
        SyncSegment *segment = &analysis->segments[i];
        *segment = segment_of(analysis, &stretches[i]);
        const SyncSegment *best = analysis->main;
        if (best == NULL ? line_count(segment) > 0
                         : line_count(segment) > line_count(best) ||
                               (line_count(segment) == line_count(best) &&
                                segment->to - segment->from > best->to - best->from)) {
            analysis->main = segment;
        }
    }
    if (analysis->main != NULL && !analysis->main->v.present) {
        part_frame_study(analysis, &analysis->segments[analysis->main - analysis->segments]);
    }
}

// In an analog channel the hysteresis has swallowed them already.
static void add_double_crossings(SyncAnalysis *analysis, SyncLine line) {
    const SyncChannel *channel = &analysis->channels.lines[line];
    const PulseTrain *train = trains_longest(&channel->trains);
    if (train == NULL || train->cadence.narrow || train->cadence.blurred ||
        channel->track.double_crossings == 0) {
        return;
    }
    SpoolReader reader = {.spool = channel->track.double_crossing_times};
    uint64_t listed = 0;
    for (const Picoseconds *at; (at = spool_read(&reader, listed)) != NULL; listed++) {
        anomaly_add(analysis, (SyncAnomaly){*at, ANOMALY_DOUBLE_CROSSING, line, 1, NAN, NAN});
    }
    analysis->anomaly_totals[line][ANOMALY_DOUBLE_CROSSING] +=
        channel->track.double_crossings - listed;
}

static int compare_anomalies(const void *a, const void *b) {
    const SyncAnomaly *x = a, *y = b;
    if (x->at != y->at) {
        return x->at < y->at ? -1 : 1;
    }
    return x->line != y->line ? (int)x->line - (int)y->line : (int)x->kind - (int)y->kind;
}

static const char *option_name(Arena *arena, const SyncOptions *options, const char *name) {
    return arena_format(arena, options->in_scenario ? "\"%s\"" : "--%s", name);
}

static void note_missing_h(SyncAnalysis *analysis, const SyncOptions *options) {
    Arena *arena = &analysis->arena;
    if (analysis->too_slow_for_h) {
        add_note(
            analysis,
            "Sampled too slowly for H: %s shows line rates up to %s only, so no mode can be named. "
            "Record at %d samples a line or more; if the file's time base is wrong, give %s.",
            quantity_text(sample_rate(analysis), UNIT_HERTZ).text,
            quantity_text(sample_rate(analysis) / SYNC_SAMPLES_A_LINE, UNIT_HERTZ).text,
            SYNC_SAMPLES_A_LINE, option_name(arena, options, "rate"));
    } else {
        add_note(analysis,
                 "No H pulses were found: the signal is in DPMS stand-by, or H was not recorded%s. "
                 "%s names its channel, and %s its switching level.",
                 analysis->channels.resolution > MICROSECOND
                     ? ", or its pulses fell between the samples"
                     : "",
                 option_name(arena, options, "hsync"), option_name(arena, options, "threshold"));
    }
}

static bool has_standard_h(const SyncAnalysis *analysis) {
    const VideoMode *mode = analysis->possible_modes;
    return analysis->possible_mode_count > 0 &&
           fabs(analysis->main->h.width / (mode->h.sync / (double)mode->pixel_hz) - 1) <
               USUAL_WIDTH_ERROR;
}

static void note_missing_v(SyncAnalysis *analysis, const SyncOptions *options) {
    const Picoseconds duration = analysis->channels.duration;
    if (line_is_seen(&analysis->main->v)) {
        add_note(analysis,
                 "%s is too short for V's rate, and so for the mode: it holds one V pulse, at %s. "
                 "Record %s or more.",
                 time_text(duration).text, time_text(analysis->main->v.first_start).text,
                 time_text(LONGEST_FRAME).text);
        return;
    }
    const char *cause =
        duration >= LONGEST_FRAME
            ? "The signal is in DPMS suspend, or V was not recorded"
            : arena_format(&analysis->arena,
                           "%s may be too short for V, which needs two pulses: record %s or more",
                           time_text(duration).text, time_text(LONGEST_FRAME).text);
    add_note(analysis, "No V sync was found, so no mode can be named%s. %s. %s names its channel.",
             has_standard_h(analysis) ? "" : ", and the pulses taken for H may not be sync at all",
             cause, option_name(&analysis->arena, options, "vsync"));
}

static void note_sampling(SyncAnalysis *analysis) {
    const SyncSegment *main = analysis->main;
    const Cadence *cadence = &main->h_train->cadence;
    if (cadence->blurred) {
        add_note(analysis, "The recording has smoothed H to a sine, so its width and polarity mean "
                           "nothing, and modes of either H polarity are listed.");
    } else if (main->h.width_is_rough) {
        add_note(
            analysis,
            "H pulses are less than two samples wide, which makes their width a rough figure%s.",
            cadence->sparse ? "; many fall between the samples, so missing ones cannot be told"
                            : "");
    }
    if (!main->v.present && may_alias_h(&analysis->channels) &&
        main->h.hz * ALIAS_SAMPLES_A_LINE > sample_rate(analysis)) {
        add_note(analysis,
                 "Without V, a faster H that was sampled too slowly would look the same.");
    }
    if (main->v.present && main->timing.lines_error > MODE_LINES_TOLERANCE) {
        add_note(analysis, "The line count may be off by %s; a longer capture would settle it.",
                 decimal_text(ceil(2 * main->timing.lines_error) / 2).text);
    }
}

static bool is_ac_coupled(const EdgeTrack *track) {
    const double near_zero = AC_MEAN_SHARE * (track->max - track->min);
    return track->restored ||
           (fabs(track->mean) < near_zero && track->min < -near_zero && track->max > near_zero);
}

// Many sound cards invert, and nothing in the recording tells whether this one did.
static void note_inversion(SyncAnalysis *analysis, const SyncOptions *options) {
    const SyncSegment *main = analysis->main;
    const SyncChannel *lines = analysis->channels.lines;
    if (options->invert || main->state != SEGMENT_ON || main->timing.composite ||
        !is_ac_coupled(&lines[SYNC_H].track)) {
        return;
    }
    SyncTiming inverted = main->timing;
    inverted.h_positive = !inverted.h_positive;
    inverted.v_positive = !inverted.v_positive;
    size_t count = 0;
    const VideoMode *modes = modes_matching(&analysis->arena, &inverted, &count);
    if (count > 0) {
        add_note(analysis,
                 "The recording is AC-coupled, and many sound cards invert. If this one does, the "
                 "signal is %s: give %s.",
                 modes[0].name, option_name(&analysis->arena, options, "invert"));
    }
}

static void write_notes(SyncAnalysis *analysis, const SyncOptions *options) {
    const SyncChannels *channels = &analysis->channels;
    if (channels->note != NULL) {
        add_note(analysis, "%s", channels->note);
    }
    if (analysis->main == NULL) {
        return;
    }
    note_inversion(analysis, options);
    if (analysis->main->h.present) {
        note_sampling(analysis);
    } else {
        note_missing_h(analysis, options);
    }
    if (!analysis->main->v.present) {
        note_missing_v(analysis, options);
    }
    if (channels->lines[SYNC_H].trains.count == PULSE_TRAIN_LIMIT ||
        channels->lines[SYNC_V].trains.count == PULSE_TRAIN_LIMIT) {
        add_note(analysis, "After %d changes on one line, the rest counts as unsteady.",
                 PULSE_TRAIN_LIMIT);
    }
}

SyncAnalysis *sync_analyse(const char *path, const SyncOptions *options, Error *error) {
    SyncAnalysis *analysis = memory_allocate(1, sizeof *analysis);
    analysis->path = arena_format(&analysis->arena, "%s", path);
    if (!sync_channels_find(&analysis->arena, path, options, &analysis->channels, error)) {
        sync_analysis_destroy(analysis);
        return NULL;
    }
    find_segments(analysis);
    add_double_crossings(analysis, SYNC_H);
    add_double_crossings(analysis, SYNC_V);
    if (analysis->anomaly_count > 0) {
        qsort(analysis->anomalies, analysis->anomaly_count, sizeof *analysis->anomalies,
              compare_anomalies);
    }
    write_notes(analysis, options);
    return analysis;
}

void sync_analysis_destroy(SyncAnalysis *analysis) {
    if (analysis != NULL) {
        sync_channels_release(&analysis->channels);
        arena_release(&analysis->arena);
        free(analysis);
    }
}

// What a channel that was named for a line does instead.
static const char *describe_named(Arena *arena, const SyncAnalysis *analysis, SyncLine line) {
    const SyncChannel *channel = &analysis->channels.lines[line];
    if (!channel->present) {
        return "";
    }
    const double hz = rhythm_measure(&channel->track, analysis->channels.resolution).frequency;
    return arena_format(arena, "; channel %s, taken for %s, %s %s", channel->track.name,
                        line == SYNC_H ? "H" : "V", hz > 0 ? "repeats at" : "does not",
                        hz > 0 ? quantity_text(hz, UNIT_HERTZ).text : "repeat");
}

bool sync_require_signal(const SyncAnalysis *analysis, const SyncOptions *options, Error *error) {
    if (analysis->main != NULL) {
        return true;
    }
    Arena arena = {0};
    const char *slow =
        analysis->channels.duration < LEAST_H_TIME
            ? "; it may be too short, as H needs three pulses and V two"
        : !may_alias_h(&analysis->channels)
            ? ""
            : arena_format(
                  &arena, "; at %s it is sampled too slowly for line rates over %s",
                  quantity_text(sample_rate(analysis), UNIT_HERTZ).text,
                  quantity_text(sample_rate(analysis) / SYNC_SAMPLES_A_LINE, UNIT_HERTZ).text);
    error_set(error, ERROR_INPUT,
              "%s: no sync found in its %s: no steady pulses at %s to %s (H) or %s to %s "
              "(V)%s%s%s. Name the channels with %s and %s, set the switching level with %s, or "
              "correct the time base with %s",
              analysis->path, time_text(analysis->channels.duration).text,
              quantity_text(SYNC_H_MIN_HZ, UNIT_HERTZ).text,
              quantity_text(SYNC_H_MAX_HZ, UNIT_HERTZ).text,
              quantity_text(SYNC_V_MIN_HZ, UNIT_HERTZ).text,
              quantity_text(SYNC_V_MAX_HZ, UNIT_HERTZ).text,
              describe_named(&arena, analysis, SYNC_H), describe_named(&arena, analysis, SYNC_V),
              slow, option_name(&arena, options, "hsync"), option_name(&arena, options, "vsync"),
              option_name(&arena, options, "threshold"), option_name(&arena, options, "rate"));
    arena_release(&arena);
    return false;
}

uint64_t sync_anomaly_total(const SyncAnalysis *analysis) {
    uint64_t total = 0;
    for (AnomalyKind kind = 0; kind < ANOMALY_KIND_COUNT; kind++) {
        total += analysis->anomaly_totals[SYNC_H][kind] + analysis->anomaly_totals[SYNC_V][kind];
    }
    return total;
}

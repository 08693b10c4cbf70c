#include "cosim/sync/channels.h"

#include "cosim/sync/composite.h"
#include "waveforms/base/names.h"

#include <math.h>

enum {
    SHORTLIST = 8,              // of channels that could be H
    EDGES_A_REGULAR_PULSE = 50, // with more, a channel is mostly something else
};

// A channel scores the share of the capture in which it pulses regularly, plus these. A colour line
// loses because it rests during the vertical blanking, and a PWM because it drifts against V.
static const double USUAL_DUTY_SCORE = 0.1;
static const double USUAL_RATE_SCORE = 1;
static const double USUAL_V_HZ[] = {40, 200};
static const double NAME_SCORE = 0.002;
static const double LOCKED_SCORE = 1;
static const double SYNC_TIP_MARGIN = 0.005;
static const double WIDEST_USUAL_DUTY[SYNC_LINE_COUNT] = {0.16, 0.05};
static const double WIDEST_FOUND_DUTY[SYNC_LINE_COUNT] = {0.4, 0.2};
static const double LOCKED_LINES_ERROR = 0.04;
static const double LONE_PULSE_SCORE = 0.001;
static const double CLEAN_SHARE = 0.98;  // of composite sync's time, the V pulses take the rest
static const double BLANKING_LINES = 19; // a V pulse this long is a picture's blanking

typedef struct {
    Arena *arena;
    Capture *capture;
    const SyncOptions *options;
    SyncChannels *found;
    size_t named[SYNC_LINE_COUNT];    // SIZE_MAX for none
    SyncChannel shortlist[SHORTLIST]; // the best first
} Search;

static void release_channel(SyncChannel *channel) {
    if (channel->present) {
        spool_destroy(channel->track.times);
        spool_destroy(channel->track.double_crossing_times);
    }
    *channel = (SyncChannel){0};
}

static double duty_of(const PulseTrain *train) {
    return train->cadence.width / train->cadence.period;
}

// An aliased H can be as slow as V, but is seldom so narrow and at so likely a rate.
static double frame_score(const PulseTrain *train) {
    const double hz = (double)SECOND / train->cadence.period;
    return (hz >= USUAL_V_HZ[0] && hz <= USUAL_V_HZ[1] ? USUAL_RATE_SCORE : 0) +
           USUAL_RATE_SCORE * (1 - duty_of(train) / WIDEST_FOUND_DUTY[SYNC_V]);
}

static SyncChannel examine(Search *search, const EdgeTrack *track, SyncLine line) {
    const SyncEdges edges = {track->times, track->first_level, line, search->found->resolution};
    SyncChannel channel = {.track = *track, .trains = trains_find(search->arena, edges)};
    const PulseTrain *train = trains_longest(&channel.trains);
    const bool by_chance =
        channel.trains.regular_pulses * EDGES_A_REGULAR_PULSE < sync_edge_count(&edges);
    if (train != NULL && !by_chance &&
        (duty_of(train) < WIDEST_FOUND_DUTY[line] || (line == SYNC_H && train->cadence.blurred))) {
        const bool usual = train->cadence.narrow || duty_of(train) < WIDEST_USUAL_DUTY[line];
        channel.score =
            channel.trains.regular_time / (double)search->found->duration +
            (usual ? USUAL_DUTY_SCORE : 0) + (line == SYNC_V ? frame_score(train) : 0) +
            (names_start_with(track->name, line == SYNC_H ? "h" : "v") ? NAME_SCORE : 0);
    } else if (line == SYNC_V && search->found->duration < LONGEST_FRAME &&
               sync_edge_count(&edges) == 2) {
        channel.score = LONE_PULSE_SCORE;
    }
    return channel;
}

// Takes the track's edges over.
static void keep(Search *search, SyncChannel *place, SyncChannel channel, EdgeTrack *track) {
    *place = channel;
    place->present = true;
    place->track.name = arena_format(search->arena, "%s", track->name);
    track->times = track->double_crossing_times = NULL;
}

static void shortlist(Search *search, SyncChannel channel, EdgeTrack *track) {
    SyncChannel *list = search->shortlist;
    size_t place = SHORTLIST - 1;
    if (list[place].present && channel.score <= list[place].score) {
        return;
    }
    release_channel(&list[place]);
    for (; place > 0 && (!list[place - 1].present || channel.score > list[place - 1].score);
         place--) {
        list[place] = list[place - 1];
    }
    keep(search, &list[place], channel, track);
}

static void consider(Search *search, EdgeTrack *track, bool sync_tips) {
    const size_t *named = search->named;
    if (track->channel != named[SYNC_V] &&
        (named[SYNC_H] == SIZE_MAX || track->channel == named[SYNC_H])) {
        SyncChannel channel = examine(search, track, SYNC_H);
        const bool wanted = channel.score > 0 || (track->channel == named[SYNC_H] && !sync_tips);
        channel.sync_tips = sync_tips;
        channel.score -= sync_tips ? SYNC_TIP_MARGIN * (1 + track->restored) : 0;
        if (wanted) {
            shortlist(search, channel, track);
            return;
        }
    }
    if (!sync_tips && (named[SYNC_V] == SIZE_MAX || track->channel == named[SYNC_V])) {
        SyncChannel *best = &search->found->lines[SYNC_V];
        const SyncChannel channel = examine(search, track, SYNC_V);
        if (channel.score > best->score || track->channel == named[SYNC_V]) {
            release_channel(best);
            keep(search, best, channel, track);
        }
    }
}

static bool examine_batch(Search *search, const size_t *channels, size_t count,
                          const EdgeOptions *options, Error *error) {
    EdgeSet *set = edges_find(search->capture, channels, count, options, error);
    if (set == NULL) {
        return false;
    }
    search->found->duration = set->duration;
    search->found->resolution = set->resolution;
    for (size_t i = 0; i < set->track_count; i++) {
        set->tracks[i].first_level ^= search->options->invert;
        consider(search, &set->tracks[i], options->mode != search->options->edges.mode);
    }
    edges_destroy(set);
    return true;
}

static bool is_wanted(const Search *search, size_t channel, bool sync_tips) {
    const size_t *named = search->named;
    const bool could_be_h =
        named[SYNC_H] == channel || (named[SYNC_H] == SIZE_MAX && named[SYNC_V] != channel);
    if (sync_tips) {
        return could_be_h && !capture_info(search->capture)->channels[channel].logic;
    }
    return could_be_h || named[SYNC_V] == channel || named[SYNC_V] == SIZE_MAX;
}

static bool examine_all(Search *search, SliceMode mode, bool clamp_tips, Error *error) {
    EdgeOptions options = search->options->edges;
    const bool sync_tips = mode != options.mode;
    options.mode = mode;
    options.clamp_tips = clamp_tips;
    const size_t total = capture_info(search->capture)->channel_count;
    size_t batch[EDGE_TRACK_LIMIT], count = 0;
    for (size_t channel = 0; channel < total; channel++) {
        if (is_wanted(search, channel, sync_tips)) {
            batch[count++] = channel;
        }
        if (count == EDGE_TRACK_LIMIT || (count > 0 && channel + 1 == total)) {
            if (!examine_batch(search, batch, count, &options, error)) {
                return false;
            }
            count = 0;
        }
    }
    return true;
}

// Whether a frame is a whole number of its half lines.
static bool locked_to(const PulseTrains *h, const PulseTrain *v) {
    for (size_t i = 0; v != NULL && i < h->count; i++) {
        const PulseTrain *train = &h->items[i];
        if (train->first_start < v->last_start && v->first_start < train->last_start) {
            const double lines = v->cadence.period / train->cadence.period;
            const double error =
                lines * (double)h->edges.resolution / (double)(v->last_start - v->first_start);
            if (fabs(remainder(lines, 0.5)) <= LOCKED_LINES_ERROR + error) {
                return true;
            }
        }
    }
    return false;
}

static SyncChannel *best_h(Search *search) {
    const PulseTrain *v = trains_longest(&search->found->lines[SYNC_V].trains);
    for (size_t i = 0; i < SHORTLIST && search->shortlist[i].present; i++) {
        SyncChannel *channel = &search->shortlist[i];
        if (locked_to(&channel->trains, v) &&
            channel->score + LOCKED_SCORE > search->shortlist[0].score) {
            return channel;
        }
    }
    return &search->shortlist[0];
}

static bool separate(Search *search, SyncChannel *h, Error *error) {
    SyncChannels *found = search->found;
    spool_truncate(found->separated_edges, 0);
    if (!composite_separate(&h->trains, found->separated_edges, error)) {
        return false;
    }
    found->separated = trains_find(
        search->arena, (SyncEdges){found->separated_edges, false, SYNC_V, found->resolution});
    return true;
}

// A flat colour line looks like composite sync whose pulses are the blanking.
static bool is_picture(const Search *search, const SyncChannel *h) {
    const PulseTrain *line = trains_longest(&h->trains);
    const PulseTrain *frame = trains_longest(&search->found->separated);
    return line != NULL && frame != NULL && !line->cadence.narrow &&
           duty_of(line) > WIDEST_USUAL_DUTY[SYNC_H] &&
           frame->cadence.width > BLANKING_LINES * line->cadence.period;
}

static bool examine_tips(Search *search, bool clamp, Error *error) {
    return examine_all(search, SLICE_SYNC_TIP, clamp, error) &&
           examine_all(search, SLICE_SYNC_TIP_TOP, clamp, error) &&
           separate(search, best_h(search), error);
}

// Behind a coupling capacitor the tips move with the picture, past any fixed threshold.
static bool look_below_picture(Search *search, Error *error) {
    if (!examine_tips(search, false, error)) {
        return false;
    }
    const SyncChannel *h = best_h(search);
    const bool clean = h->trains.regular_time > CLEAN_SHARE * (double)search->found->duration &&
                       !is_picture(search, h);
    return clean || examine_tips(search, true, error);
}

static bool choose_h(Search *search, Error *error) {
    if (!separate(search, best_h(search), error)) {
        return false;
    }
    SyncChannels *found = search->found;
    const bool has_v = found->lines[SYNC_V].trains.count > 0 ? best_h(search)->trains.count > 0
                                                             : found->separated.count > 0;
    const bool too_slow =
        (double)found->resolution * SYNC_SAMPLES_A_LINE * SYNC_H_MIN_HZ > (double)SECOND;
    if ((!has_v || is_picture(search, best_h(search))) && !too_slow &&
        search->options->edges.mode == SLICE_AUTO && !look_below_picture(search, error)) {
        return false;
    }
    SyncChannel *best = best_h(search);
    if (search->named[SYNC_H] == SIZE_MAX && is_picture(search, best)) {
        found->separated.count = 0;
        return true;
    }
    SyncChannel *v = &found->lines[SYNC_V];
    if (best->present && v->present && best->track.channel == v->track.channel) {
        // Two slicings of one channel: the one for H stands only if it shows the V pulses too.
        release_channel(found->separated.count > 0 || v->trains.count == 0 ? v : best);
    }
    found->lines[SYNC_H] = *best;
    *best = (SyncChannel){0};
    return true;
}

static bool find_named(Search *search, Error *error) {
    for (SyncLine line = 0; line < SYNC_LINE_COUNT; line++) {
        const char *name = search->options->channels[line];
        search->named[line] = SIZE_MAX;
        if (name != NULL &&
            !capture_find_channel(search->capture, name, &search->named[line], error)) {
            return error_at(error, "%s%s", search->options->in_scenario ? "" : "--",
                            SYNC_LINE_NAMES[line]);
        }
    }
    if (search->named[SYNC_H] == search->named[SYNC_V]) {
        search->named[SYNC_V] = SIZE_MAX; // one way to say "composite"
    }
    return true;
}

bool sync_channels_find(Arena *arena, const char *path, const SyncOptions *options,
                        SyncChannels *found, Error *error) {
    *found = (SyncChannels){.separated_edges = spool_create(sizeof(Picoseconds))};
    Search search = {arena, capture_open(path, &options->capture, error), options, .found = found};
    if (search.capture == NULL) {
        return false;
    }
    const bool ok = find_named(&search, error) &&
                    examine_all(&search, options->edges.mode, false, error) &&
                    choose_h(&search, error);
    for (SyncLine line = 0; ok && line < SYNC_LINE_COUNT; line++) {
        found->lines[line].named = search.named[line] != SIZE_MAX;
    }
    const CaptureInfo *info = capture_info(search.capture);
    found->format = arena_format(arena, "%s", info->format);
    found->note = info->note == NULL ? NULL : arena_format(arena, "%s", info->note);
    for (size_t i = 0; i < SHORTLIST; i++) {
        release_channel(&search.shortlist[i]);
    }
    capture_close(search.capture);
    return ok;
}

void sync_channels_release(SyncChannels *channels) {
    release_channel(&channels->lines[SYNC_H]);
    release_channel(&channels->lines[SYNC_V]);
    spool_destroy(channels->separated_edges);
    channels->separated_edges = NULL;
}

#include "waveforms/edges/edges.h"

#include "waveforms/base/memory.h"
#include "waveforms/edges/grid.h"
#include "waveforms/edges/slicer.h"
#include "waveforms/edges/tip_clamp.h"

#include <stdlib.h>
#include <string.h>

#define TTL_THRESHOLD 1.4 // tells a steady low from a steady high

typedef struct {
    Survey survey;
    Slicer slicer;
    bool clamped;
    TipClamp clamp;
} Work;

typedef struct {
    EdgeSet set; // first, so that a pointer to it is one to the whole
    Arena arena;
} OwnedSet;

typedef bool Visit(Work *work, const CaptureBlock *block, const double *values, Error *error);

static bool visit_survey(Work *work, const CaptureBlock *block, const double *values,
                         Error *error) {
    return survey_add(&work->survey, block, values, error);
}

static bool visit_slicer(Work *work, const CaptureBlock *block, const double *values,
                         Error *error) {
    if (work->slicer.track->logic) {
        totals_add(&work->survey.totals, block, values);
    }
    return slicer_run(&work->slicer, block, values, error);
}

static bool run_pass(Capture *capture, Work **works, size_t count, Visit *visit, Error *error) {
    size_t channels[EDGE_TRACK_LIMIT] = {0};
    for (size_t k = 0; k < count; k++) {
        channels[k] = works[k]->slicer.track->channel;
        works[k]->clamp = (TipClamp){.top = works[k]->clamp.top};
    }
    double clamped[CAPTURE_BLOCK_ROWS];
    CaptureBlock block = {.count = count};
    bool ok = count == 0 || capture_start(capture, channels, count, error);
    while (ok && block.count > 0) {
        ok = capture_read(capture, &block, error);
        for (size_t k = 0; ok && k < count && block.count > 0; k++) {
            if (works[k]->clamped) {
                tip_clamp_run(&works[k]->clamp, &block, block.values[k], clamped);
            }
            ok = visit(works[k], &block, works[k]->clamped ? clamped : block.values[k], error);
        }
    }
    return ok;
}

static void describe(const Work *work, const EdgeOptions *options, Picoseconds duration) {
    EdgeTrack *track = work->slicer.track;
    const Slicing *slicing = &work->slicer.slicing;
    track->min = work->survey.totals.min;
    track->max = work->survey.totals.max;
    track->mean = totals_mean(&work->survey.totals, duration);
    track->low = track->logic ? track->min : slicing->low;
    track->high = track->logic ? track->max : slicing->high;
    track->threshold = slicing->threshold;
    track->hysteresis = slicing->hysteresis;
    track->noise = slicing->noise;
    track->restored = slicing_restores(slicing) || work->clamped;
    if (slicing->low == slicing->high) {
        track->threshold = options->mode == SLICE_FIXED ? options->threshold : TTL_THRESHOLD;
        track->first_level = track->mean > track->threshold;
    }
}

static bool fill_tracks(Capture *capture, EdgeSet *set, Work *work, const EdgeOptions *options,
                        Error *error) {
    Work *chosen[EDGE_TRACK_LIMIT];
    size_t count = 0;
    for (size_t k = 0; k < set->track_count; k++) {
        if (!set->tracks[k].logic) {
            work[k].clamped = options->clamp_tips;
            work[k].clamp.top = options->mode == SLICE_SYNC_TIP_TOP;
            chosen[count++] = &work[k];
        }
    }
    if (!run_pass(capture, chosen, count, visit_survey, error)) {
        return false;
    }
    count = 0;
    for (size_t k = 0; k < set->track_count; k++) {
        Slicing *slicing = &work[k].slicer.slicing;
        *slicing = set->tracks[k].logic ? (Slicing){.high = 1, .threshold = 0.5}
                                        : slicing_choose(&work[k].survey, options);
        if (slicing->low != slicing->high) {
            chosen[count++] = &work[k];
        }
    }
    if (!run_pass(capture, chosen, count, visit_slicer, error)) {
        return false;
    }
    const CaptureInfo *info = capture_info(capture);
    set->duration = info->duration;
    set->resolution = info->rate > 0
                          ? time_from_seconds(1 / info->rate)
                          : time_max(info->tick, grid_find(set->tracks, set->track_count));
    for (size_t k = 0; k < set->track_count; k++) {
        describe(&work[k], options, set->duration);
    }
    return true;
}

EdgeSet *edges_find(Capture *capture, const size_t *channels, size_t count,
                    const EdgeOptions *options, Error *error) {
    const CaptureInfo *info = capture_info(capture);
    if (count > EDGE_TRACK_LIMIT) {
        error_set(error, ERROR_INPUT, "%s: edges are found in at most %d channels at once",
                  info->path, EDGE_TRACK_LIMIT);
        return NULL;
    }
    if (!capture_start(capture, channels, count, error)) {
        return NULL;
    }
    OwnedSet *owned = memory_allocate(1, sizeof *owned);
    EdgeSet *set = &owned->set;
    set->tracks = ARENA_NEW(&owned->arena, EdgeTrack, count);
    set->track_count = count;
    Work *work = memory_allocate(count, sizeof *work);
    for (size_t k = 0; k < count; k++) {
        const size_t index = channels != NULL ? channels[k] : k;
        const CaptureChannel *channel = &info->channels[index];
        set->tracks[k] = (EdgeTrack){.channel = index,
                                     .name = arena_format(&owned->arena, "%s", channel->name),
                                     .logic = channel->logic,
                                     .times = spool_create(sizeof(Picoseconds)),
                                     .double_crossing_times = spool_create(sizeof(Picoseconds))};
        work[k].slicer =
            (Slicer){.track = &set->tracks[k], .stepwise = channel->logic || info->stepwise};
    }
    const bool ok =
        fill_tracks(capture, set, work, options != NULL ? options : &(EdgeOptions){0}, error);
    for (size_t k = 0; k < count; k++) {
        survey_release(&work[k].survey);
    }
    free(work);
    if (!ok) {
        edges_destroy(set);
        return NULL;
    }
    return set;
}

void edges_destroy(EdgeSet *set) {
    if (set == NULL) {
        return;
    }
    for (size_t k = 0; k < set->track_count; k++) {
        spool_destroy(set->tracks[k].times);
        spool_destroy(set->tracks[k].double_crossing_times);
    }
    arena_release(&((OwnedSet *)set)->arena);
    free(set);
}

bool edges_next(EdgeMerge *lanes, size_t count, Edge *edge) {
    EdgeMerge *earliest = NULL;
    for (size_t k = 0; k < count; k++) {
        EdgeMerge *lane = &lanes[k];
        lane->reader.spool = lane->track->times;
        const Picoseconds *at = spool_read(&lane->reader, lane->taken);
        if (at != NULL && (earliest == NULL || *at < edge->at)) {
            earliest = lane;
            *edge = (Edge){*at, (uint32_t)k, edge_level(lane->track, lane->taken)};
        }
    }
    if (earliest != NULL) {
        earliest->taken++;
    }
    return earliest != NULL;
}

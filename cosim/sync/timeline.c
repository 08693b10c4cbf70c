// H tells to a line when it changes, and V only to a frame. So H is cut first, and a change of V
// near a cut is taken to have happened there.
#include "cosim/sync/timeline.h"

#include "waveforms/base/order.h"

#include <math.h>
#include <stdlib.h>

static const double V_REACH_PERIODS = 2.5;

typedef struct {
    Picoseconds from, to;
} Span;

typedef struct {
    const PulseTrains *trains;
    Span *spans; // one for each train
    size_t next;
} Lane;

typedef struct {
    Arena *arena;
    Picoseconds duration;
    Picoseconds *cuts;
    size_t cut_count;
} Cuts;

static void add_cut(Cuts *cuts, Picoseconds at) {
    ARENA_APPEND(cuts->arena, cuts->cuts, cuts->cut_count, at);
}

static Picoseconds period_of(const PulseTrain *train) {
    return llround(train->cadence.period);
}

static Lane cut_at_h(Cuts *cuts, const PulseTrains *trains) {
    const Lane lane = {trains, ARENA_NEW(cuts->arena, Span, trains->count), 0};
    for (size_t i = 0; i < trains->count; i++) {
        const PulseTrain *train = &trains->items[i];
        const Picoseconds next = i + 1 < trains->count ? train[1].first_start : cuts->duration;
        const Picoseconds end = train->last_start + period_of(train);
        lane.spans[i] = (Span){i == 0 && train->first_start < H_SILENCE ? 0 : train->first_start,
                               next - end < H_SILENCE ? next : end};
        add_cut(cuts, lane.spans[i].from);
        add_cut(cuts, lane.spans[i].to);
    }
    return lane;
}

// The cut nearest to `time`, or `otherwise` if none is within reach.
static Picoseconds snap(const Cuts *cuts, size_t count, Picoseconds time, double reach,
                        Picoseconds otherwise) {
    Picoseconds best = otherwise;
    for (size_t i = 0; i < count; i++) {
        const double distance = fabs((double)(cuts->cuts[i] - time));
        if (distance < reach) {
            best = cuts->cuts[i];
            reach = distance;
        }
    }
    return best;
}

static Lane cut_at_v(Cuts *cuts, const PulseTrains *trains) {
    const Lane lane = {trains, ARENA_NEW(cuts->arena, Span, trains->count), 0};
    const size_t earlier_cuts = cuts->cut_count;
    for (size_t i = 0; i < trains->count; i++) {
        const PulseTrain *train = &trains->items[i];
        const Picoseconds period = period_of(train);
        const double reach = V_REACH_PERIODS * train->cadence.period;
        Picoseconds from = train->first_start,
                    to = time_min(train->last_start + period, cuts->duration);
        if (i > 0 && (double)(from - train[-1].last_start) < reach + train[-1].cadence.period) {
            from = lane.spans[i - 1].to;
        }
        from = snap(cuts, earlier_cuts, train->first_start - period / 2, reach, from);
        if (i + 1 < trains->count) {
            to = time_min(to, (train->last_start + train[1].first_start) / 2 + period / 2);
            to = time_min(to, train[1].first_start);
        }
        lane.spans[i] =
            (Span){from, snap(cuts, earlier_cuts, train->last_start + period / 2, reach, to)};
        add_cut(cuts, lane.spans[i].from);
        add_cut(cuts, lane.spans[i].to);
    }
    return lane;
}

// Times must rise from call to call.
static const PulseTrain *train_at(Lane *lane, Picoseconds time) {
    while (lane->next < lane->trains->count && lane->spans[lane->next].to <= time) {
        lane->next++;
    }
    return lane->next < lane->trains->count && lane->spans[lane->next].from <= time
               ? &lane->trains->items[lane->next]
               : NULL;
}

Stretch *timeline_cut(Arena *arena, const SyncChannels *channels, size_t *count) {
    Cuts cuts = {arena, channels->duration, NULL, 0};
    add_cut(&cuts, 0);
    add_cut(&cuts, channels->duration);
    Lane h = cut_at_h(&cuts, &channels->lines[SYNC_H].trains);
    Lane v = cut_at_v(&cuts, &channels->lines[SYNC_V].trains);
    Lane separated = cut_at_v(&cuts, &channels->separated);
    qsort(cuts.cuts, cuts.cut_count, sizeof *cuts.cuts, order_times);

    Stretch *stretches = ARENA_NEW(arena, Stretch, cuts.cut_count);
    *count = 0;
    for (size_t i = 1; i < cuts.cut_count; i++) {
        const Picoseconds from = cuts.cuts[i - 1];
        Stretch stretch = {from, cuts.cuts[i], train_at(&h, from), train_at(&v, from),
                           train_at(&separated, from)};
        stretch.separated = stretch.h == NULL ? NULL : stretch.separated;
        Stretch *last = *count > 0 ? &stretches[*count - 1] : NULL;
        if (last != NULL && last->h == stretch.h && last->v == stretch.v &&
            last->separated == stretch.separated) {
            last->to = stretch.to;
        } else if (stretch.to > from) {
            stretches[(*count)++] = stretch;
        }
    }
    return stretches;
}

#include "cosim/sync/tape_edges.h"

#include <math.h>

static const double BLUR_SHARE = 0.25;

bool has_hidden_pulses(const PulseTrains *trains) {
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

bool restore_hidden_pulses(const PulseTrains *h, Spool *restored, Error *error) {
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

double sharpened_width(const SyncSegment *segment) {
    if (!segment->h.width_is_rough || segment->mode_count == 0 || segment->sync != SYNC_SEPARATE) {
        return 0;
    }
    const VideoMode *mode = segment->modes;
    const double width = mode->h.sync / (video_axis_total(&mode->h) * segment->h.hz);
    return width * (1 + BLUR_SHARE) < segment->h.width ? width : 0;
}

bool sharpen_pulses(const SyncAnalysis *analysis, const SyncEdges *h, Spool *sharp, Error *error) {
    SpoolReader reader = {.spool = h->times};
    const SyncSegment *segment = analysis->segments, *last = segment + analysis->segment_count - 1;
    Pulse pulse = {0};
    const Picoseconds *time;
    for (uint64_t edge = 0; (time = spool_read(&reader, edge)) != NULL; edge++) {
        while (segment < last && *time >= segment->to) {
            segment++;
        }
        pulse = (Pulse){.start = pulse.end, .end = *time};
        const double width = sharpened_width(segment);
        // A sine has no polarity, so the mode's is taken.
        if (width > 0 && edge > 0 &&
            (h->first_level == (edge % 2 == 1)) != segment->modes->h.positive &&
            (segment->h_train->cadence.blurred ||
             cadence_compare_width(&segment->h_train->cadence, &pulse) == 0)) {
            pulse.end = time_min(pulse.end, pulse.start + time_from_seconds(width));
        }
        if (!spool_append(sharp, &pulse.end, 1, error)) {
            return false;
        }
    }
    return true;
}

bool continue_pulses(const SyncEdges *edges, Pulse last, double period, Picoseconds until,
                     Spool *continued, Error *error) {
    SpoolReader reader = {.spool = edges->times};
    bool ok = true;
    for (uint64_t edge = 0, end = sync_edge_from(edges, last.start); ok && edge < end; edge++) {
        ok = spool_append(continued, spool_read(&reader, edge), 1, error);
    }
    for (int64_t n = 0; ok && last.start + llround((double)n * period) <= until; n++) {
        const Picoseconds shift = llround((double)n * period);
        ok = spool_append(continued, (Picoseconds[]){last.start + shift, last.end + shift}, 2,
                          error);
    }
    return ok;
}

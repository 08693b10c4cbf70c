#include "cosim/sync/part_frame.h"

#include <math.h>

static const double V_WIDTH_LINES[] = {0.8, 19}; // a longer pulse is a picture's blanking
static const double SAME_WIDTH_LINES = 0.6;

static void measure_lone_v(const SyncChannels *channels, SyncSegment *main) {
    const bool composite = main->sync != SYNC_SEPARATE;
    const SyncEdges *edges =
        composite ? &channels->separated.edges : &channels->lines[SYNC_V].trains.edges;
    Picoseconds times[2];
    if (sync_edge_count(edges) != COUNT_OF(times)) {
        return;
    }
    spool_copy(edges->times, 0, COUNT_OF(times), times);
    const double width = (double)(times[1] - times[0]) / (double)SECOND;
    if (width * main->h.hz > V_WIDTH_LINES[0] && width * main->h.hz < V_WIDTH_LINES[1]) {
        main->v = (LineFigures){.positive = composite ? main->h.positive : !edges->first_level,
                                .hz = NAN,
                                .width = width,
                                .jitter = NAN,
                                .pulse_count = 1,
                                .first_start = times[0],
                                .last_start = times[0]};
        main->v_from_h = composite;
    }
}

void part_frame_study(SyncAnalysis *analysis, SyncSegment *main) {
    if (analysis->segment_count == 1 && main->state == SEGMENT_PARTIAL) {
        measure_lone_v(&analysis->channels, main);
    }
    const Picoseconds without_v =
        line_is_seen(&main->v) ? time_max(main->v.first_start, main->to - main->v.first_start) : 0;
    SyncTiming timing = segment_timing(main);
    timing.lines = (double)without_v / (double)SECOND * main->h.hz;
    analysis->possible_modes =
        modes_possible(&analysis->arena, &timing, &analysis->possible_mode_count);
}

const VideoMode *part_frame_mode(const SyncAnalysis *analysis) {
    const SyncSegment *main = analysis->main;
    const VideoMode *found = NULL;
    for (size_t i = 0; i < analysis->possible_mode_count; i++) {
        const VideoMode *mode = &analysis->possible_modes[i];
        if (main->v_from_h || fabs(main->v.width * main->h.hz - mode->v.sync) > SAME_WIDTH_LINES) {
            continue;
        }
        if (found != NULL && video_mode_lines(found) != video_mode_lines(mode)) {
            return NULL;
        }
        found = found != NULL ? found : mode;
    }
    return found;
}

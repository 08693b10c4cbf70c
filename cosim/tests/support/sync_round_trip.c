#include "cosim/tests/support/sync_round_trip.h"

#include <string.h>

bool segment_lists(const SyncSegment *segment, const char *name) {
    for (size_t i = 0; i < segment->mode_count; i++) {
        if (strcmp(segment->modes[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

SyncAnalysis *round_trip(const char *file, const VgaSignal *signal, double frames,
                         Digitiser digitiser) {
    const SyncRecording recording =
        record_signal(*signal, time_from_seconds(frames / video_mode_v_hz(&signal->mode)));
    const SyncOptions options = {.capture.rate =
                                     strstr(file, ".raw") != NULL ? (double)digitiser.rate : 0};
    Error error;
    SyncAnalysis *analysis =
        sync_analyse(write_capture(file, &recording, digitiser), &options, &error);
    assert_non_null(analysis);
    return analysis;
}

void assert_identified(const char *file, const VgaSignal *signal, double frames,
                       Digitiser digitiser) {
    SyncAnalysis *analysis = round_trip(file, signal, frames, digitiser);
    const SyncSegment *main = analysis->main;
    const VideoMode *mode = &signal->mode;
    if (main == NULL || !segment_lists(main, mode->name) || analysis->segment_count != 1 ||
        analysis->anomaly_count != 0 || main->sync != signal->sync) {
        fail_msg("%s, %s, in %s at %lld Hz: %s (%s, %g lines), %zu segments, %s", mode->name,
                 SYNC_KIND_NAMES[signal->sync], file, (long long)digitiser.rate,
                 main == NULL ? "nothing" : segment_describe(test_arena(), main),
                 main == NULL ? "" : SYNC_KIND_NAMES[main->sync],
                 main == NULL ? 0 : main->timing.lines, analysis->segment_count,
                 analysis->anomaly_count == 0
                     ? "no anomaly"
                     : anomaly_describe(test_arena(), analysis->anomalies));
    }
    assert_near(main->h.hz / video_mode_h_hz(mode), 1, 3e-4);
    assert_near(main->v.hz / video_mode_v_hz(mode), 1, 3e-4);
    assert_near(main->timing.lines, video_mode_lines(mode), 0);
    assert_int_equal(main->interlaced, mode->interlaced);
    assert_int_equal(main->h.positive, mode->h.positive);
    sync_analysis_destroy(analysis);
}

// Generated sync, written as instruments record it, must be identified again.
#include "cosim/tests/support/sync_capture.h"

#include "cosim/sync/analysis.h"
#include "waveforms/base/random.h"

#include <math.h>
#include <string.h>

static bool lists(const SyncSegment *segment, const char *name) {
    for (size_t i = 0; i < segment->mode_count; i++) {
        if (strcmp(segment->modes[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

static SyncAnalysis *round_trip(const char *file, const VgaSignal *signal, double frames,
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

static void assert_identified(const char *file, const VgaSignal *signal, double frames,
                              Digitiser digitiser) {
    SyncAnalysis *analysis = round_trip(file, signal, frames, digitiser);
    const SyncSegment *main = analysis->main;
    const VideoMode *mode = &signal->mode;
    if (main == NULL || !lists(main, mode->name) || analysis->segment_count != 1 ||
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

static bool is_wanted(const VideoMode *mode) {
    return mode->standard == VIDEO_DMT && video_mode_h_hz(mode) >= 30e3 &&
           video_mode_h_hz(mode) <= 120e3;
}

static void every_dmt_mode_comes_back_from_each_format(void **state) {
    (void)state;
    static const char *const FILES[] = {"trip.wav", "trip.csv", "trip.sr", "trip.vcd", "trip.raw"};
    Random random = random_stream(4, "round trip");
    for (size_t i = 0; i < video_mode_count(); i++) {
        const VideoMode *mode = video_mode_at(i);
        for (size_t k = 0; is_wanted(mode) && k < COUNT_OF(FILES); k++) {
            const VgaSignal signal = {.kind = VGA_MODE,
                                      .mode = *mode,
                                      .jitter =
                                          (Picoseconds)random_below(&random, 20 * NANOSECOND)};
            // A table is slow to write, so its pulses get fewer samples.
            const double samples_a_pulse =
                k == 1 ? random_between(&random, 0.8, 1.2) : random_between(&random, 1.2, 4);
            const double rate =
                fmin(samples_a_pulse / video_mode_h_sync_seconds(mode), k < 2 ? 4e6 : 24e6);
            const Digitiser digitiser = {llround(rate / 1e4) * 10000,
                                         random_between(&random, 2.5, 5), 0.04, 0};
            assert_identified(FILES[k], &signal, random_between(&random, 2.1, 3.5), digitiser);
        }
    }
}

static void every_kind_of_composite_sync_is_recognised(void **state) {
    (void)state;
    static const char *const MODES[] = {"640x480@60",  "800x600@72", "1024x768i@87", "1280x1024@85",
                                        "720x576i@50", "720x240@60", "1440x900@60rb"};
    for (size_t i = 0; i < COUNT_OF(MODES); i++) {
        for (SyncKind sync = SYNC_OR; sync < SYNC_KIND_COUNT; sync++) {
            VgaSignal signal = signal_of(MODES[i]);
            signal.sync = sync;
            signal.jitter = 5 * NANOSECOND;
            assert_identified("composite.vcd", &signal, 5.5, (Digitiser){0});
            assert_identified("composite.sr", &signal, 4.2, (Digitiser){.rate = 16000000});
        }
    }
}

static void four_samples_a_line_give_h(void **state) {
    (void)state;
    static const char *const MODES[] = {"640x480@60",  "720x400@70",   "800x600@60", "1024x768@60",
                                        "1024x768@75", "1280x1024@60", "720x288@50"};
    static const double SAMPLES_A_LINE[] = {4.03, 4.37, 5.21, 6.1, 9.7};
    for (size_t i = 0; i < COUNT_OF(MODES) * COUNT_OF(SAMPLES_A_LINE); i++) {
        const VgaSignal signal = signal_of(MODES[i % COUNT_OF(MODES)]);
        const int64_t rate =
            llround(SAMPLES_A_LINE[i / COUNT_OF(MODES)] * video_mode_h_hz(&signal.mode));
        assert_identified("slow.sr", &signal, 20, (Digitiser){.rate = rate});
        assert_identified("slow.wav", &signal, 20, (Digitiser){rate, 4, 0.01, 0});
    }
}

// Whatever aliasing makes of H, the answer is the true mode or "too slow", and V is right.
static void a_sound_card_never_gives_a_wrong_mode(void **state) {
    (void)state;
    static const int64_t RATES[] = {44100, 48000, 96000, 192000};
    for (size_t i = 0; i < video_mode_count() * COUNT_OF(RATES); i++) {
        const VgaSignal signal = {.kind = VGA_MODE, .mode = *video_mode_at(i / COUNT_OF(RATES))};
        const int64_t rate = RATES[i % COUNT_OF(RATES)];
        SyncAnalysis *analysis =
            round_trip("card.wav", &signal, 12, (Digitiser){rate, 4, 0.005, 10});
        const SyncSegment *main = analysis->main;
        const double samples_a_line = (double)rate / video_mode_h_hz(&signal.mode);
        if (main == NULL || fabs(main->v.hz / video_mode_v_hz(&signal.mode) - 1) > 1e-3 ||
            (main->h.present ? !lists(main, signal.mode.name)
                             : !analysis->too_slow_for_h || samples_a_line >= 4)) {
            fail_msg("%s at %lld Hz: %s, H %g, V %g", signal.mode.name, (long long)rate,
                     main == NULL ? "nothing" : segment_describe(test_arena(), main),
                     main == NULL ? 0 : main->h.hz, main == NULL ? 0 : main->v.hz);
        }
        sync_analysis_destroy(analysis);
    }
}

static void gtf_and_cvt_timings_are_named(void **state) {
    (void)state;
    static const char *const MODES[] = {"gtf:1024x768@100", "gtf:640x480@120", "cvt:1280x1024@70",
                                        "cvt:1920x1080@60rb", "gtf:1280x1024i@90"};
    for (size_t i = 0; i < COUNT_OF(MODES); i++) {
        const VgaSignal signal = signal_of(MODES[i]);
        assert_identified("formula.vcd", &signal, 5, (Digitiser){0});
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_dmt_mode_comes_back_from_each_format),
        cmocka_unit_test(every_kind_of_composite_sync_is_recognised),
        cmocka_unit_test(four_samples_a_line_give_h),
        cmocka_unit_test(a_sound_card_never_gives_a_wrong_mode),
        cmocka_unit_test(gtf_and_cvt_timings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

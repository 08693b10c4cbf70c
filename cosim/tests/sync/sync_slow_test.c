// Recordings with few samples a line, or too few.
#include "cosim/sync/aliasing.h"
#include "cosim/tests/support/program.h"
#include "cosim/tests/support/sync_round_trip.h"

#include <math.h>

static void four_samples_a_line_give_h(void **state) {
    (void)state;
    static const char *const MODES[] = {"640x480@60",  "720x400@70",   "800x600@60", "1024x768@60",
                                        "1024x768@75", "1280x1024@60", "720x288@50"};
    static const double SAMPLES_A_LINE[] = {4.03, 4.37, 5.21, 6.1, 9.7};
    for (size_t i = 0; i < COUNT_OF(MODES) * COUNT_OF(SAMPLES_A_LINE); i++) {
        const VgaSignal signal = signal_of(MODES[i % COUNT_OF(MODES)]);
        const int64_t rate =
            llround(SAMPLES_A_LINE[i / COUNT_OF(MODES)] * video_mode_h_hz(&signal.mode));
        assert_identified("slow.sr", &signal, 10, (Digitiser){.rate = rate});
        assert_identified("slow.wav", &signal, 10, (Digitiser){rate, 4, 0.01, 0});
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
            round_trip("card.wav", &signal, 8, (Digitiser){rate, 4, 0.005, 10});
        const SyncSegment *main = analysis->main;
        const double samples_a_line = (double)rate / video_mode_h_hz(&signal.mode);
        if (main == NULL || fabs(main->v.hz / video_mode_v_hz(&signal.mode) - 1) > 1e-3 ||
            (main->h.present ? !segment_lists(main, signal.mode.name)
                             : !analysis->too_slow_for_h || samples_a_line >= 4)) {
            fail_msg("%s at %lld Hz: %s, H %g, V %g", signal.mode.name, (long long)rate,
                     main == NULL ? "nothing" : segment_describe(test_arena(), main),
                     main == NULL ? 0 : main->h.hz, main == NULL ? 0 : main->v.hz);
        }
        sync_analysis_destroy(analysis);
    }
}

// At 250 kHz, the fifth harmonic of this H folds to 50.1 kHz, which is 668 lines to the frame.
static void h_is_told_from_the_alias_of_its_harmonic(void **state) {
    (void)state;
    const VgaSignal signal = signal_of("1024x768@75");
    assert_identified("harmonic.sr", &signal, 8, (Digitiser){.rate = 250000});
}

// At 192 kHz this frame is a whole number of samples, so an error at V would be the same each time.
static void composite_sync_is_timed_across_its_v_pulses(void **state) {
    (void)state;
    VgaSignal signal = signal_of("640x480@75");
    signal.sync = SYNC_XOR;
    for (; signal.mode.h.back > 0; signal.mode.h.back -= 20, signal.mode.h.front += 20) {
        SyncAnalysis *analysis = round_trip("xor.sr", &signal, 8, (Digitiser){.rate = 192000});
        assert_true(analysis->main != NULL && segment_lists(analysis->main, "640x480@75"));
        assert_near(analysis->main->h.hz, 37500, 2);
        sync_analysis_destroy(analysis);
    }
}

// sox filters as a sound card does: edges ring, a fast H becomes a sine, and a faster one is lost.
static void a_band_limited_recording_gives_the_mode_or_v_alone(void **state) {
    (void)state;
    require_program("sox");
    static const char *const MODES[] = {"640x480@60", "800x600@72", "1024x768i@87", "1024x768@75",
                                        "1280x720@60"};
    static const int RATES[] = {48000, 96000, 192000};
    static const char *const FILTERS[] = {"", "-a"}; // steep, and one that lets aliases through
    for (size_t i = 0; i < COUNT_OF(MODES); i++) {
        const VgaSignal signal = signal_of(MODES[i]);
        const SyncRecording recording = record_signal(signal, 170 * MILLISECOND);
        write_capture("wide.wav", &recording, (Digitiser){1536000, 4, 0, 0});
        for (size_t k = 0; k < COUNT_OF(RATES) * COUNT_OF(FILTERS); k++) {
            const int rate = RATES[k / COUNT_OF(FILTERS)];
            assert_int_equal(shell("sox -R wide.wav card.wav rate %s %d highpass -1 20 trim 0.06",
                                   FILTERS[k % COUNT_OF(FILTERS)], rate)
                                 .status,
                             0);
            const cJSON *result = monsim_json(0, "sync card.wav");
            assert_near(pick_number(result, "vsync.frequency"), video_mode_v_hz(&signal.mode),
                        0.02);
            if (rate > 3.9 * video_mode_h_hz(&signal.mode)) {
                assert_string_equal(pick_text(result, "modes[0]"), MODES[i]);
                assert_near(pick_number(result, "anomaly_count"), 0, 0);
            } else {
                assert_true(pick_bool(result, "too_slow_for_h"));
            }
        }
    }
}

// A gentle filter lets through an H just past half the sample rate. Folded down, it has between two
// and three samples a period, and its peaks beat with the samples.
static void the_beats_of_a_folded_h_are_no_h(void **state) {
    (void)state;
    enum { RATE = 96000, FRAMES = 30000, LINES = 926 };
    const double lines_a_sample = 1.002 * 55468.75 / RATE; // 1440x900@60rb, with a fast clock
    double *h = ARENA_NEW(test_arena(), double, FRAMES),
           *v = ARENA_NEW(test_arena(), double, FRAMES);
    for (size_t n = 0; n < FRAMES; n++) {
        const double line = lines_a_sample * (double)n;
        h[n] = 0.48 * cos(2 * M_PI * line);
        v[n] = fmod(line + 100, LINES) < 6 ? 4.8 : 0;
    }
    write_volts("beats.wav", (double *const[]){h, v}, 2, FRAMES, RATE);
    assert_true(pick_bool(monsim_json(0, "sync beats.wav"), "too_slow_for_h"));
}

// 415 lines at 60 Hz fit the frame, and are neither a standard mode nor the alias of one.
static void an_h_that_fits_the_frame_may_still_be_beats(void **state) {
    (void)state;
    const double frame = (double)SECOND / 60;
    const SyncChannels channels = {.resolution = SECOND / 120000};
    const PulseTrain v = {{.period = frame, .width = frame / 100}, .last_start = 100 * SECOND};
    const PulseTrain sound = {{.period = frame / 415, .blurred = true}, .last_start = 100 * SECOND};
    PulseTrain brief = sound, gappy = sound;
    brief.last_start = MILLISECOND;
    gappy.cadence.sparse = true;
    assert_false(h_is_alias(&channels, &(Stretch){.h = &sound, .v = &v}));
    assert_true(h_is_alias(&channels, &(Stretch){.h = &brief, .v = &v}));
    assert_true(h_is_alias(&channels, &(Stretch){.h = &gappy, .v = &v}));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(four_samples_a_line_give_h),
        cmocka_unit_test(a_sound_card_never_gives_a_wrong_mode),
        cmocka_unit_test(composite_sync_is_timed_across_its_v_pulses),
        cmocka_unit_test(h_is_told_from_the_alias_of_its_harmonic),
        cmocka_unit_test(the_beats_of_a_folded_h_are_no_h),
        cmocka_unit_test(an_h_that_fits_the_frame_may_still_be_beats),
        cmocka_unit_test(a_band_limited_recording_gives_the_mode_or_v_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

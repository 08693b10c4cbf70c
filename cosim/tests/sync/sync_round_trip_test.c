// Generated sync, written as instruments record it, must be identified again.
#include "cosim/tests/support/sync_round_trip.h"

#include "waveforms/base/random.h"

#include <math.h>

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
                fmin(samples_a_pulse / video_mode_h_sync_seconds(mode), k == 1   ? 1e6
                                                                        : k == 0 ? 2e6
                                                                                 : 12e6);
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
        cmocka_unit_test(gtf_and_cvt_timings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

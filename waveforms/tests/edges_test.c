// Pulse trains with known edges go through a model of the recorder, and must come out again.
#include "waveforms/base/random.h"
#include "waveforms/edges/rhythm.h"
#include "waveforms/tests/support/testing.h"
#include "waveforms/write/audio_writer.h"

#include <math.h>

// A sample lasts 1 µs. Lengths are in samples, and heights in shares of the swing.
typedef struct {
    const char *name;
    size_t samples;
    double period, width, start;
    double tolerance;
    double slope;    // the samples that an edge takes; 1 if not given
    double noise;    // rms
    double coupling; // the time constant of a capacitor in series
    double ringing, hum, spike;
    double settling;    // an offset that dies away
    double later_swing; // in the second half
} Recording;

static double share_risen(double since, double slope) {
    return fmax(0, fmin(1, since / slope + 0.5));
}

static double ring(double since) {
    return since > 0 ? exp(-since / 12) * sin(since * M_PI / 3) : 0;
}

static double pulses_at(const Recording *r, double time) {
    const double slope = fmax(1, r->slope);
    const double number = fmax(0, floor((time - r->start + slope) / r->period));
    const double since = time - r->start - number * r->period;
    const double swing =
        r->later_swing > 0 && 2 * (time - since) > (double)r->samples ? r->later_swing : 1;
    return swing * (share_risen(since, slope) - share_risen(since - r->width, slope)) +
           (r->ringing > 0 ? r->ringing * (ring(since) - ring(since - r->width)) : 0);
}

static double *record(const Recording *r, double gain, double offset, uint64_t seed) {
    Random random = random_stream(seed, r->name);
    double *volts = ARENA_NEW(test_arena(), double, r->samples);
    double charge = 0;
    for (size_t n = 0; n < r->samples; n++) {
        const double time = (double)n;
        double value = pulses_at(r, time) - charge;
        charge += r->coupling > 0 ? value / r->coupling : 0;
        value += r->noise * random_normal(&random) + r->hum * sin(time / 150) +
                 r->settling * exp(-time / (r->coupling > 0 ? r->coupling : 20000));
        volts[n] = offset + gain * value;
    }
    volts[(size_t)(r->start + 2 * r->period + r->width / 2)] += gain * r->spike;
    return volts;
}

static EdgeSet *slice_file(const char *path, EdgeOptions options) {
    Error error;
    Capture *capture = capture_open(path, NULL, &error);
    EdgeSet *set = capture != NULL ? edges_find(capture, NULL, 1, &options, &error) : NULL;
    assert_ok(set != NULL, error);
    capture_close(capture);
    return set;
}

static EdgeSet *slice(const double *volts, size_t samples, EdgeOptions options) {
    const AudioLayout layout = {.rate = 1000000, .channel_count = 1, .full_scale = 64};
    FILE *stream = fopen(scratch_path("e.wav"), "w+b");
    Error error;
    AudioWriter *writer = audio_writer_create(stream, &layout, &error);
    assert_ok(writer != NULL && audio_write(writer, volts, samples, &error) &&
                  audio_writer_finish(writer, &error),
              error);
    audio_writer_destroy(writer);
    fclose(stream);
    return slice_file(scratch_path("e.wav"), options);
}

static bool edges_match(const Recording *r, const EdgeTrack *track, bool inverted) {
    EdgeMerge lane = {.track = track};
    Edge edge = {0};
    for (uint64_t n = 0;; n++) {
        const double expected =
            r->start + floor((double)n / 2) * r->period + (double)(n % 2) * r->width;
        if (expected > (double)r->samples - fmax(10, r->slope)) {
            return spool_count(track->times) <= n + 6;
        }
        if (!edges_next(&lane, 1, &edge) || edge.level != ((n % 2 == 0) != inverted) ||
            fabs((double)edge.at / MICROSECOND - expected) > r->tolerance) {
            print_message("%s: edge %d belongs at %.2f, not %.2f (levels %g and %g, threshold %g ± "
                          "%g, restored %d)\n",
                          r->name, (int)n, expected, (double)edge.at / MICROSECOND, track->low,
                          track->high, track->threshold, track->hysteresis / 2, track->restored);
            return false;
        }
    }
}

static const Recording RECORDINGS[] = {
    {"clean", 20000, 31.778, 5.8, 10.3, 1e-4, .slope = 2},
    {"slow edges", 60000, 9000.7, 3000, 1500, 0.5, .slope = 700},
    {"0.3 % duty", 200000, 16683.3, 50, 900, 0.5, .noise = 0.04},
    {"idle for long", 400000, 63.5, 4.7, 398000, 0.5, .noise = 0.03},
    {"a step between two blocks", 20000, 4096, 2048, 2047.5, 1e-4, .noise = 0},
    {"four samples a line", 20000, 4.013, 0.5, 3, 0.9, .noise = 0.003},
    {"pulses of a sample", 20000, 8.37, 1.1, 3, 0.7, .noise = 0.02},
    {"three samples of V", 100000, 800.8, 3.05, 100, 0.6, .noise = 0.05},
    {"noise", 100000, 400.3, 48, 100, 2, .slope = 4, .noise = 0.1},
    {"heavy noise", 200000, 16683.3, 400, 100, 5, .noise = 0.2},
    {"ringing", 20000, 200.4, 60, 50, 1, .ringing = 0.8},
    {"a spike", 20000, 200.4, 30, 50, 0.5, .noise = 0.02, .spike = 6},
    {"a spike in one block", 2000, 200.4, 30, 50, 0.5, .noise = 0.02, .spike = 6},
    {"a weaker second half", 100000, 200.4, 30, 50, 0.6, .noise = 0.01, .later_swing = 0.45},
    {"mild droop", 100000, 800.8, 3.05, 100, 0.6, .noise = 0.02, .coupling = 400},
    {"AC-coupled H", 100000, 31.778, 3.8, 10, 0.6, .noise = 0.02, .coupling = 3000},
    {"droop to half", 100000, 3200.3, 100, 100, 0.6, .noise = 0.01, .coupling = 140},
    {"droop to a third", 100000, 3200.3, 100, 100, 0.7, .noise = 0.01, .coupling = 90},
    {"droop to a fifth", 100000, 3200.3, 100, 100, 0.7, .noise = 0.01, .coupling = 60},
    {"a drooping square", 100000, 800.8, 400, 100, 1, .slope = 3, .noise = 0.02, .coupling = 200},
    {"only spikes left", 100000, 800.8, 100, 100, 0.7, .noise = 0.02, .coupling = 6},
    {"settling", 100000, 800.8, 12, 100, 0.6, .noise = 0.02, .settling = 3},
    {"hum", 100000, 800.8, 12, 100, 0.6, .noise = 0.02, .hum = 0.6},
};

static void every_recording_gives_its_edges(void **state) {
    (void)state;
    size_t failures = 0;
    for (const Recording *r = RECORDINGS; r < RECORDINGS + COUNT_OF(RECORDINGS); r++) {
        for (uint64_t inverted = 0; inverted < 2; inverted++) {
            const double *volts = inverted ? record(r, -4.2, 4.5, 1) : record(r, 0.3, -0.1, 2);
            EdgeSet *set = slice(volts, r->samples, (EdgeOptions){0});
            failures += !edges_match(r, set->tracks, inverted);
            edges_destroy(set);
        }
    }
    assert_int_equal(failures, 0);
}

// Sound card recordings of H and V, some begun before the capacitor had charged.
static void random_sound_cards_give_their_edges(void **state) {
    (void)state;
    const double rates[] = {44100, 48000, 96000, 192000};
    size_t failures = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        Random random = random_stream(seed, "sound card");
        const double rate = rates[random_below(&random, COUNT_OF(rates))];
        const bool line = rate == 192000 && seed % 2 == 0;
        const double period =
            rate / (line ? random_between(&random, 15e3, 38e3) : random_between(&random, 50, 85));
        const Recording r = {test_format("seed %d", (int)seed),
                             (size_t)(rate * random_between(&random, 0.1, 0.5)),
                             period,
                             period * (line ? random_between(&random, 0.075, 0.14)
                                            : random_between(&random, 0.0035, 0.025)),
                             period * random_between(&random, 0.3, 0.9),
                             1.3,
                             .noise = random_between(&random, 0, line ? 0.01 : 0.04),
                             .coupling =
                                 rate / (2 * M_PI * 2 * pow(100, random_between(&random, 0, 1))),
                             .settling = seed % 3 == 0 ? -1 : 0};
        const bool inverted = random_below(&random, 2);
        EdgeSet *set = slice(record(&r, inverted ? -2 : 2, 0, seed), r.samples, (EdgeOptions){0});
        failures += !edges_match(&r, set->tracks, inverted);
        edges_destroy(set);
    }
    assert_int_equal(failures, 0);
}

static void random_oscilloscopes_give_their_edges(void **state) {
    (void)state;
    size_t failures = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        Random random = random_stream(seed, "oscilloscope");
        const double width = 6 * pow(300, random_between(&random, 0, 1));
        const double period = width * 2 * pow(30, random_between(&random, 0, 1));
        const double slope = seed % 2 == 0 ? 1 : 1 + width * random_between(&random, 0, 0.2);
        const Recording r = {test_format("seed %d", (int)seed),
                             (size_t)fmax(3000, 3.2 * period),
                             period,
                             width,
                             period * random_between(&random, 0.2, 0.4),
                             1.5 + slope / 3,
                             slope,
                             .noise = random_between(&random, 0, seed % 4 == 0 ? 0.03 : 0.09),
                             .ringing =
                                 seed % 4 == 0 && width > 20 ? random_between(&random, 0, 0.7) : 0};
        const bool inverted = random_below(&random, 2);
        EdgeSet *set = slice(record(&r, inverted ? -4 : 4, 4, seed), r.samples, (EdgeOptions){0});
        failures += !edges_match(&r, set->tracks, inverted) || set->tracks->restored;
        edges_destroy(set);
    }
    assert_int_equal(failures, 0);
}

// sox filters a clean recording as a sound card would: AC-coupled, and with nothing above half
// the rate. H is then a ripple on the capacitor's start-up transient.
static void band_limited_sync_keeps_its_pulses(void **state) {
    (void)state;
    require_program("sox");
    const double cases[][4] = {{31469, 88, 192000, 20},   {31469, 88, 96000, 20},
                               {15625, 92.6, 192000, 10}, {15625, 7.4, 48000, 40},
                               {37879, 12, 192000, 5},    {59.94, 99.6, 44100, 20},
                               {75, 0.4, 96000, 100}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        shell("sox -R -r 3072000 -n -b 16 -r %.0f card.wav synth 0.2 square %g 50 0.1 %g vol 0.3 "
              "highpass -1 %g",
              cases[i][2], cases[i][0], cases[i][1], cases[i][3]);
        EdgeSet *set = slice_file(scratch_path("card.wav"), (EdgeOptions){0});
        const Rhythm rhythm = rhythm_measure(set->tracks, set->resolution);
        assert_near((double)spool_count(set->tracks->times), 0.4 * cases[i][0],
                    2 + 0.001 * cases[i][0]);
        assert_near(rhythm.frequency / cases[i][0], 1, 2e-4);
        edges_destroy(set);
    }
}

static void a_return_across_the_threshold_is_counted(void **state) {
    (void)state;
    const double volts[] = {0, 0, 0, 0, 5, 6, 2, 5, 5, 5, 5, 0, 3, 0, 0, 0};
    EdgeSet *set = slice(volts, COUNT_OF(volts), (EdgeOptions){0});
    assert_true(spool_count(set->tracks->times) == 2 && set->tracks->double_crossings == 2);
    assert_int_equal(set->tracks->first_double_crossing, 5875 * NANOSECOND);
    edges_destroy(set);
    set = slice(volts, COUNT_OF(volts),
                (EdgeOptions){SLICE_FIXED, .threshold = 2.5, .hysteresis = 0.1});
    assert_true(spool_count(set->tracks->times) == 6 && set->tracks->double_crossings == 0);
    edges_destroy(set);
}

static void sync_on_green_is_sliced_at_the_tip(void **state) {
    (void)state;
    const Recording sync = {"green", 100000, 400.3, 40, 100, 0.5, .noise = 0.03};
    for (int top = 0; top < 2; top++) {
        double *volts = record(&sync, -0.3, 0.3, 3);
        for (size_t n = 0; n < sync.samples; n++) {
            const double column = fmod((double)n + sync.period - sync.start, sync.period);
            volts[n] += column > 70 && column < 390 ? 0.1 * (double)(n / 37 % 8) : 0;
            volts[n] *= top ? -1 : 1;
        }
        EdgeSet *set = slice(volts, sync.samples,
                             (EdgeOptions){.mode = top ? SLICE_SYNC_TIP_TOP : SLICE_SYNC_TIP});
        assert_true(edges_match(&sync, set->tracks, !top));
        edges_destroy(set);
    }
}

static void noise_alone_has_no_edges(void **state) {
    (void)state;
    const Recording idle = {"idle", 50000, 10, 0, 0, .noise = 1};
    for (int coarse = 0; coarse < 2; coarse++) {
        double *volts = record(&idle, 0.05, 4.8, 4);
        for (size_t n = 0; coarse && n < idle.samples; n++) {
            volts[n] = 0.08 * round(volts[n] / 0.08);
        }
        EdgeSet *set = slice(volts, idle.samples, (EdgeOptions){0});
        assert_true(spool_count(set->tracks->times) == 0 && set->tracks->first_level);
        assert_near(set->tracks->mean, 4.8, 0.002);
        edges_destroy(set);
    }
}

static void sines_of_any_speed_give_their_frequency(void **state) {
    (void)state;
    enum { SAMPLES = 60000 };
    const double periods[] = {3.3, 7.1, 48, 109.09, 1000.5, 15000};
    double *volts = ARENA_NEW(test_arena(), double, SAMPLES);
    for (size_t i = 0; i < COUNT_OF(periods); i++) {
        for (size_t n = 0; n < SAMPLES; n++) {
            volts[n] = 2 + sin(2 * M_PI * (double)n / periods[i]);
        }
        EdgeSet *set = slice(volts, SAMPLES, (EdgeOptions){0});
        const Rhythm rhythm = rhythm_measure(set->tracks, set->resolution);
        assert_near(rhythm.frequency * periods[i] / 1e6, 1, 1e-4);
        assert_near(rhythm.duty, 0.5, 0.03);
        edges_destroy(set);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_recording_gives_its_edges),
        cmocka_unit_test(random_sound_cards_give_their_edges),
        cmocka_unit_test(random_oscilloscopes_give_their_edges),
        cmocka_unit_test(band_limited_sync_keeps_its_pulses),
        cmocka_unit_test(a_return_across_the_threshold_is_counted),
        cmocka_unit_test(sync_on_green_is_sliced_at_the_tip),
        cmocka_unit_test(noise_alone_has_no_edges),
        cmocka_unit_test(sines_of_any_speed_give_their_frequency),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

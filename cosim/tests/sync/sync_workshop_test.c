// Captures as a repair bench gives them: a scope's screenful, a slow analyser, a coupling
// capacitor.
#include "cosim/tests/support/program.h"
#include "cosim/tests/support/sync_capture.h"

#include <math.h>
#include <stdio.h>

static const Digitiser ANALYSER = {.rate = 12000000};
static const double VGA_H_HZ = 25.175e6 / 800;

static void assert_clean(const cJSON *result, const char *mode) {
    assert_string_equal(pick_text(result, "modes[0]"), mode);
    assert_int_equal(pick_count(result, "anomalies"), 0);
}

static void check_change_list(const char *mode) {
    const SyncRecording recording = record_signal(signal_of(mode), 50 * MILLISECOND);
    enum { RATE = 500000, SAMPLES = RATE / 20 };
    const double *h = trace_samples(&recording.traces[SYNC_H], RATE, SAMPLES);
    const double *v = trace_samples(&recording.traces[SYNC_V], RATE, SAMPLES);
    FILE *file = fopen(scratch_path("changes.csv"), "w");
    fputs("Time [s],Channel 0,Channel 1\n", file);
    for (long n = 0, last = -1; n < SAMPLES; n++) {
        const long levels = lround(h[n]) + 2 * lround(v[n]);
        if (levels != last) {
            fprintf(file, "0.%06ld,%ld,%ld\n", 2 * n, levels % 2, levels / 2);
        }
        last = levels;
    }
    fclose(file);
    assert_clean(monsim_json(0, "sync changes.csv"), mode);
}

static void a_list_of_changes_shows_its_sample_rate(void **state) {
    (void)state;
    check_change_list("1024x768i@87"); // most lines take 14 samples, and some 15
    check_change_list("1024x768@75");  // a third of the pulses fall between the samples
}

static void one_v_pulse_is_measured_and_its_frame_completed(void **state) {
    (void)state;
    const char *const FILES[] = {"screen.vcd", "screen.wav"};
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        const cJSON *result =
            monsim_json(0, "replay %s --chip nt6861",
                        capture_of(FILES[i], signal_of("640x480@60"), 20 * MILLISECOND,
                                   (Digitiser){4000000, 4, 0.03, 0}));
        assert_string_equal(pick_text(result, "sync.vsync.polarity"), "negative");
        assert_near(pick_number(result, "sync.vsync.width"), 2 / VGA_H_HZ, 0.3e-6);
        assert_true(cJSON_IsNull(pick(result, "sync.vsync.frequency")));
        assert_int_equal(pick_count(result, "sync.modes"), 0);
        assert_int_equal(pick_count(result, "sync.possible_modes"), 1);
        assert_contains(pick_text(result, "notes[0]"), "made up");
        assert_near(pick_number(result, "outcomes[0].vcnt.min"), 525 / VGA_H_HZ / 8e-6, 1);
        assert_near(pick_number(result, "outcomes[0].vcnt.max"), 525 / VGA_H_HZ / 8e-6, 1);
        assert_int_equal(pick_integer(result, "outcomes[0].mute"), 0);
    }
}

static void three_lines_give_h_and_its_count(void **state) {
    (void)state;
    const cJSON *result =
        monsim_json(0, "replay %s --chip nt6861",
                    capture_of("lines.vcd", signal_of("640x480@60"), 100 * MICROSECOND,
                               (Digitiser){.rate = 100000000}));
    assert_near(pick_number(result, "sync.hsync.frequency"), VGA_H_HZ, 10);
    assert_int_equal(pick_count(result, "sync.possible_modes"), 3); // 480 lines, and 400 twice
    assert_near(pick_number(result, "outcomes[0].hcnt.usual"), VGA_H_HZ * 8.192e-3, 1);
}

static void three_frames_before_a_change_are_a_mode(void **state) {
    (void)state;
    const SyncScene scenes[] = {{55 * MILLISECOND, signal_of("640x480@60")},
                                {60 * MILLISECOND, signal_of("800x600@72")}};
    const SyncRecording recording = record_scenes(scenes, COUNT_OF(scenes));
    const cJSON *result =
        monsim_json(0, "sync %s", write_capture("change.vcd", &recording, ANALYSER));
    assert_string_equal(pick_text(result, "segments[0].modes[0]"), "640x480@60");
    assert_string_equal(pick_text(result, "segments[1].modes[0]"), "800x600@72");
}

static void xor_sync_may_change_v_in_mid_line(void **state) {
    (void)state;
    enum { RATE = 4000000, SAMPLES = RATE / 25 };
    double *volts = ARENA_NEW(test_arena(), double, SAMPLES);
    for (int tenths = 2; tenths < 10; tenths++) {
        for (size_t n = 0; n < SAMPLES; n++) {
            const double line = (double)n / RATE * VGA_H_HZ;
            const bool h = fmod(line, 1) < 0.12, v = fmod(line + 425 - 0.1 * tenths, 525) < 2;
            volts[n] = h != v ? 0 : 4;
        }
        const cJSON *result =
            monsim_json(0, "sync %s", write_volts("xor.wav", &volts, 1, SAMPLES, RATE));
        assert_clean(result, "640x480@60");
        assert_string_equal(pick_text(result, "sync"), "composite-xor");
        assert_near(pick_number(result, "vsync.width"), 2 / VGA_H_HZ, 1e-6);
    }
}

static void sync_on_green_is_followed_behind_a_capacitor(void **state) {
    (void)state;
    enum { RATE = 4000000, SAMPLES = RATE / 20 };
    VgaSignal signal = signal_of("640x480@60");
    signal.sync = SYNC_OR;
    const SyncRecording recording = record_signal(signal, 50 * MILLISECOND);
    const SyncTrace white = picture_trace(&signal.mode, 0, 1, 50 * MILLISECOND);
    const double *sync = trace_samples(&recording.traces[SYNC_H], RATE, SAMPLES);
    const double *picture = trace_samples(&white, RATE, SAMPLES);
    double *volts = ARENA_NEW(test_arena(), double, SAMPLES);
    for (int sign = -1; sign <= 1; sign += 2) {
        double charge = 0;
        for (size_t n = 0; n < SAMPLES; n++) {
            volts[n] = sign * (0.3 * sync[n] + 0.7 * picture[n]) - charge;
            charge += volts[n] * 2 * M_PI * 60 / RATE;
        }
        const cJSON *result =
            monsim_json(0, "sync %s", write_volts("green.wav", &volts, 1, SAMPLES, RATE));
        assert_clean(result, "640x480@60");
        assert_near(pick_number(result, "hsync.width"), 96 / 25.175e6, 0.15e-6);
    }
}

static void a_sound_cards_h_plays_with_the_width_of_its_mode(void **state) {
    (void)state;
    capture_of("card.wav", signal_of("640x480@60"), 60 * MILLISECOND,
               (Digitiser){135000, 4, 0.01, 0});
    assert_true(pick_number(monsim_json(0, "sync card.wav"), "hsync.width") > 7e-6);
    const char *scenario = scratch_write_json(
        "card.json",
        "{'duration': '50ms', 'mcu': {'chip': 'nt6861'}, 'events': [{'at': 0, 'vga': {'file': "
        "'card.wav'}}], 'measure': {'high': {'duty': 'HSYNCI'}}}");
    assert_near(pick_number(monsim_json(0, "run %s", scenario), "measures.high.value"),
                1 - 96 / 800.0, 0.005);
}

static const cJSON *nt6861_limits(const char *modeline) {
    const char *path = capture_of("widths.vcd", signal_of(modeline), 40 * MILLISECOND,
                                  (Digitiser){.rate = 100000000});
    return pick(monsim_json(0, "sync %s --chip nt6861", path), "limits[0]");
}

static void pulse_widths_are_held_against_the_datasheet(void **state) {
    (void)state;
    assert_true(cJSON_IsNull(pick(nt6861_limits("640x480@60"), "width_note")));
    const cJSON *limits = nt6861_limits("1920x1200@60rb"); // 32 pixels at 154 MHz
    assert_true(pick_bool(limits, "inside"));
    assert_contains(pick_text(limits, "width_note"), "under the datasheet's 500 ns");
    limits = nt6861_limits("2560x1600@60rb"); // at 268.5 MHz
    assert_false(pick_bool(limits, "inside"));
    assert_contains(pick_text(limits, "breach"), "glitch filter");
}

static void an_idle_scope_channel_has_no_edges(void **state) {
    (void)state;
    const cJSON *result = monsim_json(0, "wave '%s'", data_path("exports/rigol_DS1054Z-A.csv"));
    assert_int_equal(pick_integer(result, "channels[1].edges"), 0);
    assert_false(pick_bool(result, "channels[1].restored"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_list_of_changes_shows_its_sample_rate),
        cmocka_unit_test(one_v_pulse_is_measured_and_its_frame_completed),
        cmocka_unit_test(three_lines_give_h_and_its_count),
        cmocka_unit_test(three_frames_before_a_change_are_a_mode),
        cmocka_unit_test(xor_sync_may_change_v_in_mid_line),
        cmocka_unit_test(sync_on_green_is_followed_behind_a_capacitor),
        cmocka_unit_test(a_sound_cards_h_plays_with_the_width_of_its_mode),
        cmocka_unit_test(pulse_widths_are_held_against_the_datasheet),
        cmocka_unit_test(an_idle_scope_channel_has_no_edges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

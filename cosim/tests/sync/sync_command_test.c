#include "cosim/tests/support/program.h"
#include "cosim/tests/support/sync_capture.h"

#include <math.h>
#include <string.h>

static const Digitiser ANALYSER = {.rate = 12000000};
static const Digitiser SCOPE = {5000000, 4, 0.03, 0};

static const cJSON *analyse(const char *file, const SyncRecording *recording, Digitiser digitiser) {
    return monsim_json(0, "sync %s", write_capture(file, recording, digitiser));
}

static const cJSON *analyse_signal(VgaSignal signal, Picoseconds length) {
    const SyncRecording recording = record_signal(signal, length);
    return analyse("signal.vcd", &recording, ANALYSER);
}

static void assert_line(const cJSON *line, const char *channel, double hz, double hz_error,
                        double width, double width_error) {
    assert_string_equal(pick_text(line, "channel"), channel);
    assert_string_equal(pick_text(line, "polarity"), "negative");
    assert_near(pick_number(line, "frequency"), hz, hz_error);
    assert_near(pick_number(line, "width"), width, width_error);
}

static void the_atari_is_clean(void **state) {
    (void)state;
    const cJSON *result = monsim_json(0, "sync '%s'", data_path("sync/atari_1040stf.sr"));
    assert_line(pick(result, "hsync"), "D1", 15664.3, 0.05, 5.0e-6, 0.05e-6);
    assert_line(pick(result, "vsync"), "D0", 50.046, 0.0005, 191.5e-6, 0.05e-6);
    assert_near(pick_number(result, "lines"), 313, 0);
    assert_string_equal(pick_text(result, "modes[0]"), "720x288@50");
    assert_int_equal(pick_count(result, "segments"), 1);
    assert_int_equal(pick_count(result, "anomalies"), 0);
    assert_false(pick_bool(result, "limits[0].inside"));
    assert_contains(pick_text(result, "limits[0].breach"), "below 30 kHz");
}

static void the_electron_has_166_odd_lines(void **state) {
    (void)state;
    const cJSON *result = monsim_json(0, "sync '%s'", data_path("sync/acorn_electron.sr"));
    assert_line(pick(result, "hsync"), "D1", 15617.6, 0.05, 2.08e-6, 0.05e-6);
    assert_line(pick(result, "vsync"), "D0", 49.976, 0.0005, 357e-6, 2e-6);
    assert_true(pick_bool(result, "interlaced"));
    assert_string_equal(pick_text(result, "modes[0]"), "720x576i@50");
    assert_int_equal(pick_count(result, "segments"), 1);
    assert_int_equal(pick_count(result, "anomalies"), 166);
}

static void modes_with_the_same_sync_are_all_listed(void **state) {
    (void)state;
    const cJSON *result = analyse_signal(signal_of("640x400@70"), 100 * MILLISECOND);
    assert_int_equal(pick_count(result, "modes"), 2);
    assert_string_equal(pick_text(result, "modes[0]"), "720x400@70");
    assert_string_equal(pick_text(result, "modes[1]"), "640x400@70");
    result = analyse_signal(signal_of("640x350@70"), 100 * MILLISECOND);
    assert_int_equal(pick_count(result, "modes"), 1);
    assert_string_equal(pick_text(result, "modes[0]"), "640x350@70");
}

static void a_mode_that_is_no_standard_gets_only_a_nearest(void **state) {
    (void)state;
    VgaSignal signal = signal_of("640x480@60");
    signal.mode.pixel_hz = signal.mode.pixel_hz * 103 / 100;
    signal.mode.v.back += 3;
    const cJSON *result = analyse_signal(signal, 100 * MILLISECOND);
    assert_int_equal(pick_count(result, "modes"), 0);
    assert_string_equal(pick_text(result, "nearest.mode"), "640x480@60");
    assert_string_equal(pick_text(result, "nearest.differences"),
                        "H is 3 % faster, 528 lines instead of 525");
    assert_contains(monsim("sync signal.vcd").out, "none matches; the nearest is 640x480@60");
}

static void a_v_pulse_may_have_any_width(void **state) {
    (void)state;
    for (SyncKind sync = 0; sync < SYNC_KIND_COUNT; sync++) {
        VgaSignal signal = signal_of("640x480@60");
        signal.mode.v = (VideoAxis){480, 10, 16, 19, false};
        signal.sync = sync;
        const cJSON *result = analyse_signal(signal, 100 * MILLISECOND);
        assert_string_equal(pick_text(result, "modes[0]"), "640x480@60");
        assert_near(pick_number(result, "vsync.width"), 16 * 800 / 25.175e6, 1e-8);
        assert_int_equal(pick_count(result, "anomalies"), 0);
    }
}

static void the_timeline_shows_mode_changes_and_dpms(void **state) {
    (void)state;
    static const struct {
        const char *mode, *state;
        DpmsState dpms;
        SyncKind sync;
        int milliseconds;
    } PLAN[] = {
        {"720x400@70", "on", DPMS_ON, SYNC_SEPARATE, 150},
        {"640x480@60", "on", DPMS_ON, SYNC_SEPARATE, 130},
        {"800x600@72", "on", DPMS_ON, SYNC_SEPARATE, 300},
        {"800x600@72", "standby", DPMS_STANDBY, SYNC_SEPARATE, 120},
        {"800x600@72", "suspend", DPMS_SUSPEND, SYNC_SEPARATE, 110},
        {"800x600@72", "off", DPMS_OFF, SYNC_SEPARATE, 100},
        {"1024x768@60", "on", DPMS_ON, SYNC_XOR, 140},
        {"1024x768@70", "on", DPMS_ON, SYNC_SEPARATE, 90},
    };
    SyncScene scenes[COUNT_OF(PLAN)];
    for (size_t i = 0; i < COUNT_OF(PLAN); i++) {
        scenes[i] = (SyncScene){PLAN[i].milliseconds * MILLISECOND, signal_of(PLAN[i].mode)};
        scenes[i].signal.dpms = PLAN[i].dpms;
        scenes[i].signal.sync = PLAN[i].sync;
    }
    const SyncRecording recording = record_scenes(scenes, COUNT_OF(scenes));
    const cJSON *result = analyse("timeline.sr", &recording, ANALYSER);
    assert_int_equal(pick_count(result, "segments"), COUNT_OF(PLAN));
    double start = 0;
    for (size_t i = 0; i < COUNT_OF(PLAN); start += PLAN[i++].milliseconds / 1e3) {
        const cJSON *segment = pick(result, test_format("segments[%zu]", i));
        assert_string_equal(pick_text(segment, "state"), PLAN[i].state);
        assert_near(pick_number(segment, "from"), start, i == 1 ? 0.017 : 0.001);
        if (PLAN[i].dpms == DPMS_ON) {
            assert_string_equal(pick_text(segment, "modes[0]"), PLAN[i].mode);
            assert_int_equal(pick_bool(segment, "composite"), PLAN[i].sync != SYNC_SEPARATE);
        }
    }
    assert_string_equal(pick_text(result, "modes[0]"), "800x600@72");
}

static void each_odd_pulse_is_listed_with_its_time(void **state) {
    (void)state;
    const PulseFault faults[] = {
        {22 * MILLISECOND, SYNC_H, PULSE_MISSING, .count = 1},
        {40010 * MICROSECOND, SYNC_H, PULSE_EXTRA, .width = 2 * MICROSECOND},
        {55 * MILLISECOND, SYNC_H, PULSE_LONG, .width = 12 * MICROSECOND},
        {70 * MILLISECOND, SYNC_H, PULSE_SHORT, .width = MICROSECOND},
        {90 * MILLISECOND, SYNC_H, PULSE_MISSING, .count = 40},
        {115 * MILLISECOND, SYNC_V, PULSE_MISSING, .count = 1},
        {190 * MILLISECOND, SYNC_V, PULSE_EXTRA, .width = 60 * MICROSECOND},
        {282 * MILLISECOND, SYNC_V, PULSE_LONG, .width = 500 * MICROSECOND},
    };
    static const char *const KINDS[] = {"missing", "extra",   "long",  "short",
                                        "missing", "missing", "extra", "long"};
    for (SyncKind sync = SYNC_SEPARATE; sync <= SYNC_OR; sync++) {
        VgaSignal signal = signal_of("640x480@60");
        signal.sync = sync;
        signal.faults = faults;
        signal.fault_count = COUNT_OF(faults);
        const cJSON *result = analyse_signal(signal, 400 * MILLISECOND);
        assert_int_equal(pick_count(result, "segments"), 1);
        assert_int_equal(pick_count(result, "anomalies"), COUNT_OF(faults));
        for (size_t i = 0; i < COUNT_OF(faults); i++) {
            const cJSON *anomaly = pick(result, test_format("anomalies[%zu]", i));
            assert_string_equal(pick_text(anomaly, "kind"), KINDS[i]);
            assert_string_equal(pick_text(anomaly, "line"),
                                faults[i].line == SYNC_H ? "hsync" : "vsync");
            assert_near(pick_number(anomaly, "at"), time_to_seconds(faults[i].after),
                        faults[i].line == SYNC_H ? 32e-6 : 1e-3);
        }
        assert_int_equal(pick_integer(result, "anomalies[4].count"), 40);
        assert_near(pick_number(result, "hsync.frequency"), 25.175e6 / 800, 0.01);
    }
}

static SyncTrace with_ringing(const SyncTrace *clean, size_t first, size_t every) {
    SyncTrace trace = {clean->first_level, NULL, 0};
    for (size_t i = 0; i < clean->count; i++) {
        for (int crossing = 0; crossing < (i >= first && (i - first) % every == 0 ? 3 : 1);
             crossing++) {
            ARENA_APPEND(test_arena(), trace.edges, trace.count,
                         clean->edges[i] + crossing * 40 * NANOSECOND);
        }
    }
    return trace;
}

static void ringing_is_reported_and_does_not_defeat_detection(void **state) {
    (void)state;
    const SyncRecording clean = record_signal(signal_of("640x480@60"), 60 * MILLISECOND);
    SyncRecording recording = clean;
    recording.traces[SYNC_H] = with_ringing(&clean.traces[SYNC_H], 1001, 1000000);
    const cJSON *result = analyse("ring.vcd", &recording, ANALYSER);
    assert_int_equal(pick_count(result, "anomalies"), 1);
    assert_string_equal(pick_text(result, "anomalies[0].kind"), "double-crossing");
    assert_near(pick_number(result, "anomalies[0].at"),
                time_to_seconds(clean.traces[SYNC_H].edges[1001]), 1e-7);

    for (SyncLine line = 0; line < SYNC_LINE_COUNT; line++) {
        recording.traces[line] = with_ringing(&clean.traces[line], 0, 1);
    }
    result = analyse("ring.vcd", &recording, ANALYSER);
    assert_string_equal(pick_text(result, "modes[0]"), "640x480@60");
    assert_int_equal(pick_integer(result, "anomaly_count"),
                     (clean.traces[SYNC_H].count + clean.traces[SYNC_V].count) / 2);
}

static void analog_ringing_is_reported_too(void **state) {
    (void)state;
    const SyncRecording recording = record_signal(signal_of("640x480@60"), 40 * MILLISECOND);
    const size_t frames = 400000;
    double *channels[] = {trace_samples(&recording.traces[0], 10000000, frames),
                          trace_samples(&recording.traces[1], 10000000, frames)};
    const size_t rung[] = {(size_t)(recording.traces[0].edges[500] / (100 * NANOSECOND)) + 3,
                           (size_t)(recording.traces[0].edges[900] / (100 * NANOSECOND)) + 3};
    channels[0][rung[0]] = channels[0][rung[1]] = 0.54;
    const cJSON *result =
        monsim_json(0, "sync %s", write_volts("ring.wav", channels, 2, frames, 10000000));
    assert_int_equal(pick_count(result, "anomalies"), 2);
    assert_string_equal(pick_text(result, "anomalies[1].kind"), "double-crossing");
    assert_near(pick_number(result, "anomalies[1].at"), (double)rung[1] * 1e-7, 2e-7);
}

static void channels_are_found_among_colour_lines_and_a_pwm(void **state) {
    (void)state;
    const VgaSignal signal = signal_of("800x600@60");
    const Picoseconds length = 80 * MILLISECOND;
    const SyncRecording sync = record_signal(signal, length);
    VgaSignal pwm = signal;
    pwm.mode.pixel_hz = 33012345;
    const SyncRecording recording = {
        {picture_trace(&signal.mode, 0, 1, length), picture_trace(&signal.mode, 0.4, 0.5, length),
         record_signal(pwm, length).traces[SYNC_H], sync.traces[SYNC_V], sync.traces[SYNC_H]},
        5,
        length};
    for (int analog = 0; analog < 2; analog++) {
        const cJSON *result =
            analyse(analog ? "rgb.wav" : "rgb.sr", &recording, analog ? SCOPE : ANALYSER);
        assert_string_equal(pick_text(result, "hsync.channel"), "E");
        assert_string_equal(pick_text(result, "vsync.channel"), "D");
        assert_string_equal(pick_text(result, "modes[0]"), "800x600@60");
    }
    assert_string_equal(
        pick_text(monsim_json(0, "sync rgb.sr --hsync 3 --vsync d"), "hsync.channel"), "C");
    assert_refused(monsim("sync rgb.sr --hsync D --vsync E"),
                   "channel D, taken for H, repeats at 60.32 Hz");
    assert_refused(monsim("sync rgb.sr --hsync Z"), "--hsync");
}

static void sync_on_green_is_taken_from_below_the_picture(void **state) {
    (void)state;
    VgaSignal signal = signal_of("640x480@67");
    signal.sync = SYNC_SERRATED;
    const size_t frames = 350000;
    const SyncRecording sync = record_signal(signal, 70 * MILLISECOND);
    for (int variant = 0; variant < 3; variant++) {
        const SyncTrace picture =
            picture_trace(&signal.mode, variant == 1 ? 0.3 : 0, 1, sync.duration);
        double *green = trace_samples(&picture, SCOPE.rate, frames);
        const double *tips = trace_samples(&sync.traces[SYNC_H], SCOPE.rate, frames);
        for (size_t i = 0; i < frames; i++) {
            green[i] = (variant == 2 ? -1 : 1) * (0.7 * green[i] + 0.3 * (tips[i] - 1));
        }
        const cJSON *result =
            monsim_json(0, "sync %s", write_volts("green.wav", &green, 1, frames, SCOPE.rate));
        assert_string_equal(pick_text(result, "modes[0]"), "640x480@67");
        assert_string_equal(pick_text(result, "sync"), "composite-serrated");
        assert_true(pick_bool(result, "sync_on_green"));
        assert_near(pick_number(result, "hsync.width"), 64 / 30.24e6, 1e-7);
    }
}

static void a_sound_card_gives_v_and_h_if_it_is_fast_enough(void **state) {
    (void)state;
    const SyncRecording recording = record_signal(signal_of("640x480@60"), 500 * MILLISECOND);
    const cJSON *result = analyse("card.wav", &recording, (Digitiser){48000, 3, 0.01, 20});
    assert_near(pick_number(result, "vsync.frequency"), 59.9405, 0.005);
    assert_true(cJSON_IsNull(pick(result, "hsync")) && cJSON_IsNull(pick(result, "nearest")));
    assert_int_equal(pick_count(result, "modes"), 0);
    assert_contains(pick_text(result, "notes[0]"), "too slowly for H");
    assert_string_equal(pick_text(result, "segments[0].state"), "partial");

    result = analyse("card.wav", &recording, (Digitiser){192000, 3, 0.01, 20});
    assert_string_equal(pick_text(result, "modes[0]"), "640x480@60");
    result = analyse("card.wav", &recording, (Digitiser){192000, -3, 0.01, 20});
    assert_string_equal(pick_text(result, "nearest.mode"), "640x480@60");
    assert_contains(pick_text(result, "notes[0]"), "--invert");
    assert_string_equal(pick_text(monsim_json(0, "sync card.wav --invert"), "modes[0]"),
                        "640x480@60");
}

static void a_capture_may_begin_and_end_anywhere(void **state) {
    (void)state;
    for (SyncKind sync = 0; sync < SYNC_KIND_COUNT; sync++) {
        VgaSignal signal = signal_of("640x480@60");
        signal.sync = sync;
        // From the middle of one V pulse to the middle of the third after it.
        const Picoseconds start = 15600 * MICROSECOND, end = 65650 * MICROSECOND;
        SyncRecording recording = record_signal(signal, end);
        recording.duration -= start;
        for (SyncTrace *trace = recording.traces; trace <= &recording.traces[SYNC_V]; trace++) {
            for (; trace->count > 0 && trace->edges[0] <= start; trace->edges++, trace->count--) {
                trace->first_level = !trace->first_level;
            }
            for (size_t i = 0; i < trace->count; i++) {
                trace->edges[i] -= start;
            }
        }
        const cJSON *result = analyse("cut.vcd", &recording, ANALYSER);
        assert_string_equal(pick_text(result, "modes[0]"), "640x480@60");
        assert_int_equal(pick_count(result, "segments"), 1);
        assert_int_equal(pick_count(result, "anomalies"), 0);
    }
}

static void composite_sync_may_come_with_v_beside_it(void **state) {
    (void)state;
    VgaSignal signal = signal_of("800x600@60");
    SyncRecording recording = record_signal(signal, 80 * MILLISECOND);
    signal.sync = SYNC_XOR;
    recording.traces[SYNC_H] = record_signal(signal, recording.duration).traces[SYNC_H];
    const cJSON *result = analyse("both.vcd", &recording, ANALYSER);
    assert_string_equal(pick_text(result, "vsync.channel"), "B");
    assert_string_equal(pick_text(result, "sync"), "composite-xor");
    assert_int_equal(pick_count(result, "anomalies"), 0);
}

static void jitter_is_measured(void **state) {
    (void)state;
    VgaSignal signal = signal_of("1024x768@75");
    signal.jitter = 150 * NANOSECOND;
    const cJSON *result = analyse_signal(signal, 200 * MILLISECOND);
    assert_near(pick_number(result, "hsync.jitter"), 150e-9, 8e-9);
    assert_int_equal(pick_count(result, "anomalies"), 0);
}

static void captures_that_cannot_tell_say_what_would_help(void **state) {
    (void)state;
    const VgaSignal signal = signal_of("640x480@60");
    const cJSON *result = analyse_signal(signal, 20 * MILLISECOND);
    assert_near(pick_number(result, "hsync.frequency"), 31468.75, 0.1);
    assert_int_equal(pick_count(result, "modes"), 0);
    assert_contains(pick_text(result, "notes[0]"), "too short for V");

    SyncRecording recording = record_signal(signal, 60 * MILLISECOND);
    assert_refused(monsim("sync %s", write_capture("bytes.raw", &recording, ANALYSER)), "--rate");
    write_capture("whole.wav", &recording, SCOPE);
    assert_refused(shell("head -c 1100000 whole.wav > cut.wav; " MONSIM " sync cut.wav"),
                   "--partial");
    assert_string_equal(pick_text(monsim_json(0, "sync cut.wav --partial"), "modes[0]"),
                        "640x480@60");

    recording.traces[SYNC_H] = picture_trace(&signal.mode, 0, 1, recording.duration);
    recording.traces[SYNC_V] = (SyncTrace){0};
    assert_refused(monsim("sync %s", write_capture("white.wav", &recording, SCOPE)),
                   "no sync found");
    recording.traces[SYNC_H] = (SyncTrace){0};
    assert_refused(monsim("sync %s", write_capture("noise.wav", &recording, SCOPE)), "--hsync");
}

static void other_signals_are_not_taken_for_a_mode(void **state) {
    (void)state;
    assert_refused(monsim("sync '%s'", data_path("ddc/samsung_syncmaster203b.sr")),
                   "no sync found");
    const cJSON *result = monsim_json(0, "sync '%s'", data_path("exports/sigrok_pwm.sr"));
    assert_int_equal(pick_count(result, "modes"), 0);
    assert_contains(pick_text(result, "notes[0]"), "may not be sync at all");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_atari_is_clean),
        cmocka_unit_test(the_electron_has_166_odd_lines),
        cmocka_unit_test(modes_with_the_same_sync_are_all_listed),
        cmocka_unit_test(a_mode_that_is_no_standard_gets_only_a_nearest),
        cmocka_unit_test(a_v_pulse_may_have_any_width),
        cmocka_unit_test(the_timeline_shows_mode_changes_and_dpms),
        cmocka_unit_test(each_odd_pulse_is_listed_with_its_time),
        cmocka_unit_test(ringing_is_reported_and_does_not_defeat_detection),
        cmocka_unit_test(analog_ringing_is_reported_too),
        cmocka_unit_test(channels_are_found_among_colour_lines_and_a_pwm),
        cmocka_unit_test(sync_on_green_is_taken_from_below_the_picture),
        cmocka_unit_test(a_sound_card_gives_v_and_h_if_it_is_fast_enough),
        cmocka_unit_test(a_capture_may_begin_and_end_anywhere),
        cmocka_unit_test(composite_sync_may_come_with_v_beside_it),
        cmocka_unit_test(jitter_is_measured),
        cmocka_unit_test(captures_that_cannot_tell_say_what_would_help),
        cmocka_unit_test(other_signals_are_not_taken_for_a_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// `monsim replay`, and recordings in a scenario's `vga` event.
#include "cosim/tests/support/program.h"
#include "cosim/tests/support/sync_capture.h"

#include "cosim/sync/sync_tape.h"

#include <math.h>

static const Digitiser ANALYSER = {.rate = 12000000};

static const cJSON *last_of(const cJSON *result, const char *list) {
    return pick(result, test_format("%s[%zu]", list, pick_count(result, list) - 1));
}

static void a_short_capture_is_looped_until_the_firmware_decides(void **state) {
    (void)state;
    const char *path = capture_of("short.sr", signal_of("640x480@60"), 45 * MILLISECOND, ANALYSER);
    const cJSON *result = monsim_json(0, "replay %s --chip nt6861", path);
    assert_string_equal(pick_text(result, "sync.modes[0]"), "640x480@60");
    assert_near(pick_number(result, "outcomes[0].vcnt.usual"), 1 / 59.94 / 8e-6, 1);
    assert_true(pick_number(result, "outcomes[0].vcnt.max") -
                    pick_number(result, "outcomes[0].vcnt.min") <=
                1);
    assert_true(pick_number(result, "outcomes[0].locked_after") < 0.45);
    assert_int_not_equal(pick_integer(last_of(result, "decisions"), "mode"), 0);
    assert_int_equal(pick_integer(last_of(result, "decisions"), "mute"), 0);
    assert_int_equal(pick_count(result, "upsets"), 0);
    assert_int_equal(pick_count(result, "findings"), 0);
}

static void the_pulse_that_blanked_the_picture_is_named_and_the_recovery_timed(void **state) {
    (void)state;
    const PulseFault faults[] = {{40 * MILLISECOND, SYNC_H, PULSE_SHORT, .width = MICROSECOND},
                                 {60 * MILLISECOND, SYNC_V, PULSE_MISSING, .count = 1}};
    VgaSignal signal = signal_of("640x480@60");
    signal.faults = faults;
    signal.fault_count = COUNT_OF(faults);
    const char *path = capture_of("upset.sr", signal, 140 * MILLISECOND, ANALYSER);
    const cJSON *result = monsim_json(0, "replay %s --chip nt6861", path);
    assert_int_equal(pick_count(result, "upsets"), 1);
    assert_string_equal(pick_text(result, "upsets[0].cause.kind"), "missing");
    assert_near(pick_number(result, "upsets[0].cause.at"), (3 * 525 + 489.82) / 31468.75, 1e-6);
    assert_near(pick_number(result, "upsets[0].delay"), 0.025, 0.025);
    assert_near(pick_number(result, "upsets[0].recovery"), 0.22, 0.18);
    assert_contains(monsim("replay %s --chip nt6861", path).out, "at 65.615 ms: missing V pulse");

    result = monsim_json(0, "replay %s --chip nt6861 --loop none", path);
    assert_near(pick_number(result, "duration"), 0.14, 1e-6);
}

static void mode_changes_and_dpms_are_followed_and_are_no_upsets(void **state) {
    (void)state;
    SyncScene scenes[] = {{500 * MILLISECOND, signal_of("640x480@60")},
                          {500 * MILLISECOND, signal_of("800x600@75")},
                          {100 * MILLISECOND, signal_of("800x600@75")}};
    scenes[2].signal.dpms = DPMS_STANDBY;
    const SyncRecording recording = record_scenes(scenes, COUNT_OF(scenes));
    const cJSON *result = monsim_json(0, "replay %s --chip nt6861",
                                      write_capture("changes.vcd", &recording, ANALYSER));
    assert_int_equal(pick_count(result, "outcomes"), 3);
    assert_int_equal(pick_count(result, "upsets"), 0);
    assert_int_not_equal(pick_integer(result, "outcomes[0].mode"),
                         pick_integer(result, "outcomes[1].mode"));
    assert_near(pick_number(result, "outcomes[1].at"), 0.5, 0.001);
    assert_near(pick_number(result, "outcomes[1].vcnt.usual"), 1 / 75.0 / 8e-6, 1);
    assert_int_equal(pick_integer(result, "outcomes[2].power"), DPMS_STANDBY);
}

static void a_home_computer_is_outside_the_chips_range(void **state) {
    (void)state;
    const cJSON *result =
        monsim_json(1, "replay '%s' --chip nt6861 --strict", data_path("sync/atari_1040stf.sr"));
    assert_string_equal(pick_text(result, "findings[0].code"), "sync-range");
    assert_near(pick_number(result, "outcomes[0].vcnt.usual"), 1 / 50.046 / 8e-6, 1);
    assert_int_equal(pick_integer(result, "outcomes[0].mode"), 0);
}

static void a_firmware_of_ones_own_is_read_by_label_or_address(void **state) {
    (void)state;
    // lda #7; sta $90; then lda #$55; sta CLRWDT for ever.
    static const uint8_t IMAGE[] = {0xa9, 7,    0x85, 0x90, 0xa9, 0x55, 0x85, 0x12,
                                    0xd0, 0xfa, 0xf0, 0xff, 0xf0, 0xff, 0xf0, 0xff};
    scratch_write("own.bin", IMAGE, sizeof IMAGE);
    capture_of("plain.vcd", signal_of("800x600@60"), 50 * MILLISECOND, ANALYSER);
    const char *command = "replay plain.vcd --chip nt6861 --firmware own.bin --duration 200ms";
    assert_contains(last_of(monsim_json(0, "%s", command), "notes")->valuestring, "--mode-at");
    assert_int_equal(
        pick_integer(monsim_json(0, "%s --mode-at 0x90", command), "decisions[0].mode"), 7);
    scratch_write_text("own.labels", "al 000090 .mode\n");
    assert_int_equal(pick_integer(monsim_json(0, "%s", command), "decisions[0].mode"), 7);
    assert_refused(monsim("%s --mute-at mood", command), "--mute-at");
    assert_refused(monsim("replay plain.vcd --chip 6502"), "no sync processor");
}

// Records what a scenario makes of a capture, and analyses that.
static const cJSON *played_back(const char *vga) {
    run_scenario(
        0,
        "{'duration': '300ms', 'mcu': {'chip': 'nt6861', 'firmware': 'none'}, 'events': [{'at': 0, "
        "'vga': %s}], 'record': [{'file': 'in.vcd', 'signals': ['HSYNCI', 'VSYNCI']}]}",
        vga);
    return monsim_json(0, "sync out/in.vcd");
}

static void a_loop_joins_on_a_whole_frame(void **state) {
    (void)state;
    static const char *const MODES[] = {"640x480@60", "1024x768i@87", "720x576i@50"};
    for (size_t i = 0; i < COUNT_OF(MODES) * SYNC_KIND_COUNT; i++) {
        VgaSignal signal = signal_of(MODES[i % COUNT_OF(MODES)]);
        signal.sync = (SyncKind)(i / COUNT_OF(MODES));
        signal.jitter = 10 * NANOSECOND;
        capture_of("loop.wav", signal, time_from_seconds(4.3 / video_mode_v_hz(&signal.mode)),
                   (Digitiser){4000000, 4, 0.02, 0});
        const cJSON *result = played_back("{'file': 'loop.wav', 'loop': true}");
        assert_string_equal(pick_text(result, "modes[0]"), signal.mode.name);
        assert_int_equal(pick_count(result, "segments"), 1);
        assert_int_equal(pick_count(result, "anomalies"), 0);
    }
}

static void pulses_that_fell_between_samples_are_put_back(void **state) {
    (void)state;
    capture_of("slow.sr", signal_of("640x480@60"), 200 * MILLISECOND, (Digitiser){.rate = 200000});
    const cJSON *result = played_back("{'file': 'slow.sr', 'hsync': 'A', 'vsync': 2}");
    assert_near(pick_number(result, "hsync.pulses"), 0.2 * 31468.75, 3);
    assert_string_equal(pick_text(result, "segments[1].state"), "off");
}

static void a_generated_signal_has_what_its_event_asks_for(void **state) {
    (void)state;
    const cJSON *result = played_back(
        "{'modeline': '25.175 640 656 752 800 480 490 492 525', 'sync': 'composite-xor', "
        "'hsync_polarity': 'positive', 'jitter': '40ns', 'faults': [{'at': '210ms', 'kind': "
        "'long'}, {'at': '105ms', 'kind': 'missing', 'count': 3}]}");
    assert_string_equal(pick_text(result, "sync"), "composite-xor");
    assert_string_equal(pick_text(result, "hsync.polarity"), "positive");
    assert_near(pick_number(result, "hsync.jitter"), 40e-9, 2e-9);
    assert_int_equal(pick_integer(result, "anomalies[0].count"), 3);
    assert_near(pick_number(result, "anomalies[1].measured"), 3 * 96 / 25.175e6, 2e-9);
}

static void bad_vga_events_name_their_place(void **state) {
    (void)state;
    capture_of("part.vcd", signal_of("640x480@60"), 20 * MILLISECOND, ANALYSER);
    static const char *const CASES[][2] = {
        {"'640x480@61'", "events[0].vga: unknown mode"},
        {"5", "expected a mode"},
        {"{'mode': '640x480@60', 'loop': true}", "loop"},
        {"{'mode': '640x480@60', 'sync': 'composit'}", "did you mean \"composite\""},
        {"{'mode': '640x480@60', 'jitter': '1us'}", "vga.jitter: 1 µs is too much"},
        {"{'mode': '640x480@60', 'faults': [{'at': 0, 'kind': 'long'}]}",
         "before the signal starts"},
        {"{'mode': '640x480@60', 'faults': [{'at': '1s', 'kind': 'long', 'width': '1us'}]}",
         "is not long"},
        {"{'file': 'part.vcd', 'loop': true}", "do not hold a whole frame"},
        {"{'file': 'part.vcd', 'hsync': 'H'}", "hsync"},
        {"{'file': 'part.vcd', 'dpms': 'off'}", "dpms"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *path = scratch_write_json(
            "bad.json",
            "{'duration': '2s', 'mcu': {'chip': 'nt6861'}, 'events': [{'at': '1ms', 'vga': %s}]}",
            CASES[i][0]);
        assert_refused(monsim("check %s", path), CASES[i][1]);
    }
}

static void a_tapes_position_follows_its_loops(void **state) {
    (void)state;
    const SyncTape tape = {.loops = {{.from = 10, .length = 20, .repeats = 2},
                                     {.from = 50, .length = 30, .repeats = LOOP_FOR_EVER}}};
    static const Picoseconds CASES[][3] = {
        {29, 29, 29}, {30, 10, 0}, {55, 15, 5}, {100, 60, 50}, {125, 55, 5}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_int_equal(sync_tape_position(&tape, CASES[i][0]).at, CASES[i][1]);
        assert_int_equal(sync_tape_position(&tape, CASES[i][0]).unbroken, CASES[i][2]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_capture_is_looped_until_the_firmware_decides),
        cmocka_unit_test(the_pulse_that_blanked_the_picture_is_named_and_the_recovery_timed),
        cmocka_unit_test(mode_changes_and_dpms_are_followed_and_are_no_upsets),
        cmocka_unit_test(a_home_computer_is_outside_the_chips_range),
        cmocka_unit_test(a_firmware_of_ones_own_is_read_by_label_or_address),
        cmocka_unit_test(a_loop_joins_on_a_whole_frame),
        cmocka_unit_test(pulses_that_fell_between_samples_are_put_back),
        cmocka_unit_test(a_generated_signal_has_what_its_event_asks_for),
        cmocka_unit_test(bad_vga_events_name_their_place),
        cmocka_unit_test(a_tapes_position_follows_its_loops),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

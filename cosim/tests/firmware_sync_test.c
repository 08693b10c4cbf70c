// The built-in firmware and the sync signal: modes, presets, mute, DPMS and composite sync.
#include "board/video/video_mode.h"
#include "cosim/tests/support/firmware_trial.h"

#include <math.h>
#include <string.h>

enum { PROMISED_MS = 400, MODE_LIMIT = 128, H_FREQUENCY_DAC = 8, V_FREQUENCY_DAC = 9 };

// From the datasheets.
#define GLITCH_SECONDS 125e-9
typedef struct {
    double gate_seconds, step_seconds, max_h_hz;
    double free_h_hz, free_v_hz;
    int dac_count;
    const char *mute_pin;
    bool counts_lines;
} Counters;

static Counters counters_of(const char *chip) {
    if (strcmp(chip, "wt6018") == 0) {
        return (Counters){8.192e-3, 32e-6, 124.8e3, 8e6 / 257, 8e6 / 257 / 512, 14, "PC7", false};
    }
    if (strcmp(chip, "nt6862") == 0) {
        return (Counters){16.384e-3, 8e-6, 120e3, 8e6 / 256, 8e6 / 256 / 512, 13, "P27", true};
    }
    return (Counters){8.192e-3, 8e-6, 120e3, 8e6 / 192, 8e6 / 131072, 14, "P27", true};
}

static size_t modes_in_range(Counters counters, const VideoMode **modes) {
    size_t count = 0;
    for (size_t i = 0; i < video_mode_count(); i++) {
        const VideoMode *mode = video_mode_at(i);
        if (mode->standard != VIDEO_TV && video_mode_h_hz(mode) <= counters.max_h_hz &&
            video_mode_h_sync_seconds(mode) > GLITCH_SECONDS) {
            modes[count++] = mode;
        }
    }
    return count;
}

// A counter gives its exact value rounded down, or one more.
static bool counts_can_agree(double a, double b) {
    return fabs(floor(a) - floor(b)) <= 1;
}

static bool can_be_confused(Counters counters, const VideoMode *a, const VideoMode *b) {
    return a->h.positive == b->h.positive && a->v.positive == b->v.positive &&
           (!counters.counts_lines || video_axis_total(&a->v) == video_axis_total(&b->v)) &&
           counts_can_agree(video_mode_h_hz(a) * counters.gate_seconds,
                            video_mode_h_hz(b) * counters.gate_seconds) &&
           counts_can_agree(1 / video_mode_v_hz(a) / counters.step_seconds,
                            1 / video_mode_v_hz(b) / counters.step_seconds);
}

static void expect_frequency(Trial *trial, double ms, const char *pin, double hz) {
    trial_measure(trial, ms, "'frequency':'%s','from':'%.0fms','expect':[%f,%f]", pin, ms - 60,
                  hz * 0.9999, hz * 1.0001);
}

static void expect_state(Trial *trial, double ms, int power, int muted) {
    trial_expect_memory(trial, ms, "power", power);
    trial_expect_memory(trial, ms, "muted", muted);
}

static void every_mode_that_can_be_told_apart_has_its_own_number(void **state) {
    // Some modes' pulses are narrower or wider than the datasheets allow.
    Trial trial = {.chip = *state, .allowed_finding = "sync-range"};
    const Counters counters = counters_of(trial.chip);
    const VideoMode *modes[MODE_LIMIT];
    const size_t count = modes_in_range(counters, modes);
    int numbers[MODE_LIMIT];
    assert_true(count > 75);
    for (size_t i = 0; i < count; i++) {
        const double start = (double)i * PROMISED_MS, end = start + PROMISED_MS - 1;
        trial_event(&trial, start, "'vga':'%s'", modes[i]->name);
        numbers[i] = trial_measure(&trial, end, "'memory':'mode','expect':[1,127]");
        expect_state(&trial, end, 0, 0);
    }
    trial_run(&trial);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (trial_value(&trial, numbers[i]) == trial_value(&trial, numbers[j]) &&
                !can_be_confused(counters, modes[i], modes[j])) {
                fail_msg("%s is taken for %s", modes[i]->name, modes[j]->name);
            }
        }
    }
}

static void a_steady_mode_is_never_blanked(void **state) {
    // Those whose counts lie closest to another's.
    static const char *const NAMES[] = {"1024x768@120rb", "1280x768@120rb", "1360x768@120rb",
                                        "1400x1050@60rb", "1680x1050@60rb", "1360x768@60",
                                        "1366x768@60",    "720x400@85",     "1024x768i@87"};
    Trial trial = {.chip = *state, .allowed_finding = "sync-range"};
    for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++) {
        const double start = (double)i * 2000;
        trial_event(&trial, start, "'vga':'%s'", NAMES[i]);
        trial_expect_memory(&trial, start + PROMISED_MS, "muted", 0);
        trial_measure(&trial, start + 1999, "'edges':'%s','from':'%.0fms','expect':0",
                      counters_of(trial.chip).mute_pin, start + PROMISED_MS);
    }
    trial_run(&trial);
}

static void a_mode_loads_its_presets_into_every_dac(void **state) {
    // The formulas of modes.s for 800x600@60: 1056 by 628, with 216 pixels and 27 lines of lead.
    static const int PRESETS[] = {128, 128, 125, 111, 114, 124, 136,
                                  124, 75,  120, 176, 168, 160, 128};
    Trial trial = {.chip = *state};
    trial_event(&trial, 0, "'vga':'800x600@60'");
    for (int dac = 0; dac < counters_of(trial.chip).dac_count; dac++) {
        const double duty = PRESETS[dac] / 256.0;
        trial_expect_dac(&trial, PROMISED_MS, dac, PRESETS[dac]);
        trial_measure(&trial, PROMISED_MS, "'duty':'DAC%d','from':'399ms','expect':[%f,%f]", dac,
                      duty - 1e-4, duty + 1e-4);
    }
    trial_event(&trial, 401, "'vga':'1280x1024@75'");
    trial_expect_dac(&trial, 800, H_FREQUENCY_DAC, 79976 / 500);
    trial_expect_dac(&trial, 800, V_FREQUENCY_DAC, 2 * 75);
    trial_run(&trial);
}

static void a_change_of_mode_blanks_the_picture_once(void **state) {
    Trial trial = {.chip = *state};
    const char *pin = counters_of(trial.chip).mute_pin;
    trial_event(&trial, 0, "'vga':'720x400@70'");
    trial_event(&trial, 400, "'vga':'640x350@70'"); // only the polarities differ
    trial_expect_memory(&trial, 399, "mode", 1);
    trial_expect_memory(&trial, 475, "muted", 1);
    trial_measure(&trial, 475, "'voltage':'%s','expect':[4,5]", pin);
    trial_measure(&trial, 800, "'edges':'%s','from':'399ms','expect':2", pin);
    trial_expect_memory(&trial, 800, "mode", 3);
    expect_frequency(&trial, 800, "HSYNCO", 25175e3 / 800);
    expect_frequency(&trial, 800, "VSYNCO", 25175e3 / 800 / 449);
    trial_measure(&trial, 800, "'duty':'HSYNCO','from':'790ms','expect':[0.879,0.881]");
    trial_run(&trial);
}

typedef struct {
    const char *vga;
    int power, mode;
} Source;

// The modes' numbers are their places in timings.inc.
static const Source SOURCES[] = {
    {"'640x480@60'", 0, 10},
    {"{'mode':'640x480@60','sync':'composite'}", 0, 10},
    {"{'mode':'800x600@56','sync':'composite'}", 0, 15},
    {"{'mode':'800x600@56','dpms':'standby'}", 1, 0},
    {"{'mode':'640x480@60','dpms':'suspend'}", 2, 0},
    {"{'mode':'640x480@60','dpms':'off'}", 3, 0},
    {"'off'", 3, 0},
};
enum { SOURCE_COUNT = sizeof SOURCES / sizeof *SOURCES };

static double play(Trial *trial, double start, const Source *source) {
    const double due = start + PROMISED_MS;
    trial_event(trial, start, "'vga':%s", source->vga);
    trial_expect_memory(trial, due, "mode", source->mode);
    expect_state(trial, due, source->power, source->mode == 0);
    return due + 7; // so that the changes fall at all phases of the firmware's readings
}

static void every_change_of_state_is_followed_in_time(void **state) {
    Trial trial = {.chip = *state};
    double ms = 0;
    for (size_t from = 0; from < SOURCE_COUNT; from++) {
        for (size_t to = 0; to < SOURCE_COUNT; to++) {
            ms = play(&trial, play(&trial, ms, &SOURCES[from]), &SOURCES[to]);
        }
    }
    trial_run(&trial);
}

static void every_state_is_found_from_reset(void **state) {
    for (size_t i = 0; i < SOURCE_COUNT; i++) {
        Trial trial = {.chip = *state};
        play(&trial, 0, &SOURCES[i]);
        trial_run(&trial);
    }
}

static void composite_sync_gives_the_number_of_separate_sync(void **state) {
    static const char *const NAMES[] = {"720x400@70",  "640x350@70",   "640x480@67",
                                        "832x624@75",  "1024x768i@87", "1024x768@75",
                                        "1152x870@75", "800x600@60",   "1280x1024@60"};
    enum { COUNT = sizeof NAMES / sizeof *NAMES };
    Trial trial = {.chip = *state, .allowed_finding = "sync-range"};
    int numbers[2 * COUNT];
    for (int i = 0; i < 2 * COUNT; i++) {
        trial_event(&trial, i * 1000, "'vga':{'mode':'%s','sync':'%s'}", NAMES[i % COUNT],
                    i < COUNT ? "separate" : "composite");
        numbers[i] = trial_measure(&trial, i * 1000 + PROMISED_MS, "'memory':'mode'");
        trial_measure(&trial, i * 1000 + 999, "'edges':'%s','from':'%dms','expect':0",
                      counters_of(trial.chip).mute_pin, i * 1000 + PROMISED_MS);
    }
    trial_run(&trial);
    for (int i = 0; i < COUNT; i++) {
        assert_true(trial_value(&trial, numbers[i]) > 0);
        assert_near(trial_value(&trial, numbers[COUNT + i]), trial_value(&trial, numbers[i]), 0);
    }
}

// 445 lines against 446, at rates that the timed gate cannot separate.
static void modes_one_line_apart_are_followed_from_each_other(void **state) {
    Trial trial = {.chip = *state};
    const int wide = counters_of(trial.chip).counts_lines ? 14 : 9;
    const Source rivals[] = {{"'640x400@85'", 0, 9},
                             {"'720x400@85'", 0, wide},
                             {"{'mode':'640x400@85','sync':'composite'}", 0, 9},
                             {"{'mode':'720x400@85','sync':'composite-xor'}", 0, wide}};
    double ms = 0;
    for (size_t to = 0; to < COUNT_OF(rivals); to++) {
        for (size_t from = 0; from < COUNT_OF(rivals) + SOURCE_COUNT; from++) {
            const Source *other =
                from < SOURCE_COUNT ? &SOURCES[from] : &rivals[from - SOURCE_COUNT];
            ms = play(&trial, play(&trial, ms, other), &rivals[to]);
        }
    }
    trial_run(&trial);
}

static void the_firmware_fits_the_smallest_mask(void **state) {
    (void)state;
    Trial trials[] = {{.chip = "nt6861", .mcu = "'rom':'4K'"},
                      {.chip = "nt6862", .mcu = "'rom':'16K'"}};
    for (size_t i = 0; i < COUNT_OF(trials); i++) {
        play(&trials[i], 0, &SOURCES[0]);
        trial_run(&trials[i]);
    }
}

static void without_a_signal_the_outputs_run_free(void **state) {
    Trial trial = {.chip = *state};
    expect_frequency(&trial, 1500, "HSYNCO", counters_of(trial.chip).free_h_hz);
    expect_frequency(&trial, 1500, "VSYNCO", counters_of(trial.chip).free_v_hz);
    trial_measure(&trial, 1500, "'resets':'any','from':0,'expect':0");
    trial_run(&trial);
}

static void an_unknown_mode_is_shown_if_it_is_in_range(void **state) {
    Trial trial = {.chip = *state, .allowed_finding = "sync-range"};
    trial_event(&trial, 0,
                "'vga':{'modeline':'55 800 840 940 1000 800 803 806 850 -hsync -vsync'}");
    trial_expect_memory(&trial, 400, "mode", 0);
    expect_state(&trial, 400, 0, 0);
    expect_frequency(&trial, 400, "HSYNCO", 55e3);

    trial_event(&trial, 401, "'vga':'720x288@50'");
    trial_expect_memory(&trial, 800, "mode", 0);
    expect_state(&trial, 800, 0, 1);
    expect_frequency(&trial, 800, "HSYNCO", counters_of(trial.chip).free_h_hz);
    trial_run(&trial);
}

static void a_clock_half_a_percent_off_and_jitter_change_nothing(void **state) {
    static const char *const CLOCKS[] = {"'clock':'7.96MHz'", "'clock':'8.04MHz'"};
    for (size_t i = 0; i < 2; i++) {
        Trial trial = {.chip = *state, .mcu = CLOCKS[i]};
        trial_event(&trial, 0, "'vga':{'mode':'640x480@60','jitter':'50ns'}");
        trial_expect_memory(&trial, PROMISED_MS, "mode", 10);
        trial_measure(&trial, 1000, "'edges':'%s','from':'400ms','expect':0",
                      counters_of(trial.chip).mute_pin);
        trial_run(&trial);
    }
}

static void a_bad_pulse_costs_a_quarter_of_a_second_at_most(void **state) {
    Trial trial = {.chip = *state};
    trial_event(
        &trial, 0,
        "'vga':{'mode':'640x480@60','faults':[{'at':'500ms','kind':'missing','line':'hsync'},"
        "{'at':'1s','kind':'missing','line':'vsync'}]}");
    trial_measure(&trial, 999, "'edges':'%s','from':'400ms','expect':0",
                  counters_of(trial.chip).mute_pin);
    trial_expect_memory(&trial, 1270, "mode", 10);
    expect_state(&trial, 1270, 0, 0);
    trial_run(&trial);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_EVERY_CHIP(every_mode_that_can_be_told_apart_has_its_own_number),
        ON_EVERY_CHIP(a_steady_mode_is_never_blanked),
        ON_EVERY_CHIP(a_mode_loads_its_presets_into_every_dac),
        ON_EVERY_CHIP(a_change_of_mode_blanks_the_picture_once),
        ON_EVERY_CHIP(every_change_of_state_is_followed_in_time),
        ON_EVERY_CHIP(every_state_is_found_from_reset),
        ON_EVERY_CHIP(composite_sync_gives_the_number_of_separate_sync),
        ON_EVERY_CHIP(modes_one_line_apart_are_followed_from_each_other),
        cmocka_unit_test(the_firmware_fits_the_smallest_mask),
        ON_EVERY_CHIP(without_a_signal_the_outputs_run_free),
        ON_EVERY_CHIP(an_unknown_mode_is_shown_if_it_is_in_range),
        ON_EVERY_CHIP(a_clock_half_a_percent_off_and_jitter_change_nothing),
        ON_EVERY_CHIP(a_bad_pulse_costs_a_quarter_of_a_second_at_most),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

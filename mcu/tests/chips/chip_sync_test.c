// The sync processors' inputs: counters, polarity, the separator and insertion.
#include "mcu/tests/support/chip_rig.h"

#include <string.h>

// 500 lines of 32 µs: 2000 steps of 8 µs, 500 of 32 µs, and 256 lines in 8.192 ms.
#define LINE (32 * MICROSECOND)
#define H_PULSE (3 * MICROSECOND)
#define FIELD (500 * LINE)
#define V_PULSE (4 * LINE)

static void send_mode(Rig *rig, Picoseconds line, Picoseconds field, bool h_level, bool v_level) {
    rig_set_wave(rig, "HSYNCI", rig_train(rig, line, H_PULSE, h_level));
    rig_set_wave(rig, "VSYNCI", rig_train(rig, field, V_PULSE, v_level));
}

// H in bit 1, V in bit 0.
static unsigned polarities(Rig *rig) {
    return (rig_is(rig, "wt6018") ? rig_peek(rig, "SYNCSTS") >> 4 : rig_peek(rig, "HVCON") >> 2) &
           3;
}

static void vga_counts_as_the_datasheet_says(void **state) {
    Rig *rig = rig_stopped(*state);
    const Clock pixels = {0, 25175000};
    rig_set_wave(rig, "HSYNCI", logic_pulses(pixels, 800, 0, 96, false));
    rig_set_wave(rig, "VSYNCI", logic_pulses(pixels, 800 * 525, 0, 1600, false));
    rig_wait(rig, 40 * MILLISECOND);
    unsigned sum = 0;
    for (int i = 0; i < 100; i++) {
        rig_wait(rig, clock_time(pixels, 800 * 525));
        assert_int_equal(rig_peek(rig, "HCNTL") | rig_peek(rig, "HCNTH") << 8, 525);
        assert_int_equal(rig_peek(rig, "VCNTL") | rig_peek(rig, "VCNTH") << 8,
                         rig_peek(rig, "VCNT"));
        assert_in_range(rig_peek(rig, "VCNT"), 2085, 2086);
        sum += rig_peek(rig, "VCNT");
    }
    assert_near(sum, 100 * 800 * 525 / 25.175 / 8, 1);
    assert_int_equal(rig->findings.count, 0);
}

static void each_gate_counts_for_its_time(void **state) {
    (void)state;
    static const struct {
        const char *chip, *control;
        unsigned value, lines;
    } GATES[] = {{"nt6861", "MDCON", 0x0B, 256},
                 {"nt6862", "SYNCON", 0xF9, 512},
                 {"nt6862", "SYNCON", 0xFB, 1024}};
    for (size_t i = 0; i < COUNT_OF(GATES); i++) {
        Rig *rig = rig_stopped(GATES[i].chip);
        rig_set_wave(rig, "HSYNCI", rig_train(rig, LINE, H_PULSE, true));
        rig_wait(rig, 1001 * MICROSECOND);
        rig_write(rig, GATES[i].control, GATES[i].value);
        rig_wait(rig, GATES[i].lines * LINE / 2);
        rig_write(rig, GATES[i].control, GATES[i].value);
        rig_wait(rig, GATES[i].lines * LINE / 2);
        assert_int_equal(rig_peek(rig, "HCNT"), 0);
        rig_wait(rig, 1);
        assert_int_equal(rig_peek(rig, "HCNT"), GATES[i].lines);
        rig_set_level(rig, "HSYNCI", false);
        rig_wait(rig, GATES[i].lines * LINE);
        assert_int_equal(rig_peek(rig, "HCNT"), 0);
    }
}

static void assert_flag_rises(Rig *rig, const char *name, unsigned bit, Picoseconds at) {
    rig_run_until(rig, at - 9 * MICROSECOND);
    assert_int_equal(rig_peek(rig, name) & bit, 0);
    rig_run_until(rig, at + MICROSECOND);
    assert_int_equal(rig_peek(rig, name) & bit, bit);
}

static void nt6861_overflows_stick_and_their_clear_restarts_the_count(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    rig_set_wave(rig, "HSYNCI", rig_train(rig, LINE, H_PULSE, true));
    assert_flag_rises(rig, "HVCON", 0x40, 4096 * 8 * MICROSECOND);
    assert_flag_rises(rig, "HVCON", 0x80, 4096 * LINE);
    rig_run_until(rig, 5000 * LINE + MICROSECOND);
    assert_int_equal(rig_peek(rig, "HVCON") & 0xC0, 0xC0);
    rig_write(rig, "CLRFLG", 0xC0);
    assert_flag_rises(rig, "HVCON", 0x40, 5000 * LINE + 4096 * 8 * MICROSECOND);
    assert_flag_rises(rig, "HVCON", 0x80, (5000 + 4096) * LINE);
}

static void the_nt6862_has_14_bits_and_its_clear_only_clears(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6862");
    rig_set_wave(rig, "HSYNCI", rig_train(rig, LINE / 2, H_PULSE, true));
    assert_flag_rises(rig, "HCNTH", 0x80, 4096 * LINE / 2);
    rig_wait(rig, 10 * MILLISECOND);
    rig_write(rig, "HCNTH", 0x80);
    assert_flag_rises(rig, "HCNTH", 0x80, 4096 * LINE);
    assert_int_equal(rig_peek(rig, "VCNTH"), 0x80); // 16384 × 8 µs is the same moment
    rig_write(rig, "VCNTH", 0x80);
    rig_set_wave(rig, "VSYNCI", rig_train(rig, 125 * MILLISECOND, V_PULSE, false));
    rig_wait(rig, 510 * MILLISECOND);
    assert_int_equal(rig_peek(rig, "VCNTH") << 8 | rig_peek(rig, "VCNTL"), 15625);
}

static void polarity_follows_the_shorter_level_and_outlasts_the_signal(void **state) {
    Rig *rig = rig_stopped(*state);
    static const unsigned ORDER[] = {0, 3, 1, 2, 0, 2};
    for (size_t i = 0; i < COUNT_OF(ORDER); i++) {
        send_mode(rig, LINE, FIELD, (ORDER[i] & 2) != 0, (ORDER[i] & 1) != 0);
        rig_wait(rig, 3 * FIELD + 7 * MILLISECOND);
        assert_int_equal(polarities(rig), ORDER[i]);
        rig_set_level(rig, "HSYNCI", true);
        rig_set_level(rig, "VSYNCI", true);
        rig_wait(rig, 10 * FIELD);
        assert_int_equal(polarities(rig), ORDER[i]);
    }
    assert_int_equal(rig->findings.count, 0);
}

static void hvcon_shows_the_levels_on_the_pins(void **state) {
    Rig *rig = rig_stopped(*state);
    send_mode(rig, LINE, FIELD, true, false);
    const Picoseconds times[] = {H_PULSE - 1, H_PULSE, V_PULSE, V_PULSE + H_PULSE};
    const unsigned levels[] = {0x20, 0x00, 0x30, 0x10};
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        rig_run_until(rig, 5 * FIELD + times[i]);
        assert_int_equal(rig_peek(rig, "HVCON") & 0x30, levels[i]);
    }
}

static void pulses_under_125_ns_are_glitches(void **state) {
    for (Picoseconds width = 125 * NANOSECOND - 1; width <= 125 * NANOSECOND; width++) {
        Rig *rig = rig_stopped(*state);
        send_mode(rig, LINE, FIELD, true, true);
        rig_set_wave(rig, "HSYNCI", rig_train(rig, LINE, width, true));
        rig_wait(rig, 3 * FIELD);
        assert_int_equal(rig_peek(rig, "HCNT"), width == 125 * NANOSECOND ? 500 : 0);
    }
}

static void the_nt6862_s_h_input_has_hysteresis(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6862");
    const double volts[] = {0, 1.59, 2.01, 1.41, 0.99};
    for (size_t i = 0; i < COUNT_OF(volts); i++) {
        rig_set_volts(rig, "HSYNCI", volts[i]);
        assert_int_equal(rig_peek(rig, "HVCON") & 0x20, i == 2 || i == 3 ? 0x20 : 0);
    }
}

static void only_a_steady_rate_outside_the_range_is_a_finding(void **state) {
    (void)state;
    static const struct {
        const char *chip;
        double h_hz, v_hz;
        unsigned findings;
    } CASES[] = {
        {"nt6861", 30e3, 32, 0},   {"nt6861", 120e3, 25e3, 0}, {"nt6861", 15.7e3, 60, 1},
        {"nt6861", 125e3, 60, 1},  {"nt6861", 40e3, 31, 1},    {"nt6861", 29e3, 26e3, 2},
        {"nt6862", 15.7e3, 10, 0}, {"nt6862", 125e3, 7, 2},    {"wt6018", 124e3, 31e3, 0},
        {"wt6018", 130e3, 25, 2},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Rig *rig = rig_stopped(CASES[i].chip);
        rig_set_wave(rig, "HSYNCI",
                     rig_train(rig, time_from_seconds(1 / CASES[i].h_hz), MICROSECOND, false));
        rig_set_wave(rig, "VSYNCI",
                     rig_train(rig, time_from_seconds(1 / CASES[i].v_hz), 10 * MICROSECOND, true));
        rig_wait(rig, SECOND);
        assert_int_equal(rig_findings(rig, FINDING_SYNC_RANGE), CASES[i].findings);
    }
    Rig *rig = rig_stopped("nt6861");
    send_mode(rig, 64 * MICROSECOND, 20 * MILLISECOND + 32 * MICROSECOND, true, true);
    rig_wait(rig, 100 * MILLISECOND);
    assert_in_range(rig_peek(rig, "HCNT"), 313, 313); // still counted
    assert_string_equal(rig->findings.items[0].message,
                        "horizontal sync runs at 15.62 kHz; the nt6861 takes at least 30 kHz");
}

static void long_but_uneven_periods_are_no_rate(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    for (int pulse = 0; pulse < 8; pulse++) {
        rig_set_wave(rig, "VSYNCI", logic_steady(false));
        rig_wait(rig, MILLISECOND);
        rig_set_wave(rig, "VSYNCI", logic_steady(true));
        rig_wait(rig, (pulse % 2 == 0 ? 400 : 550) * MILLISECOND);
    }
    assert_int_equal(rig_findings(rig, FINDING_SYNC_RANGE), 0);
}

static void too_fast_a_rate_is_a_finding_even_behind_the_glitch_filter(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    rig_set_wave(rig, "HSYNCI", rig_train(rig, 10 * MICROSECOND, 100 * NANOSECOND, true));
    rig_wait(rig, MILLISECOND);
    assert_int_equal(rig->findings.count, 0);
    rig = rig_stopped("nt6861");
    rig_set_wave(rig, "HSYNCI", rig_train(rig, 5 * MICROSECOND, 100 * NANOSECOND, true));
    rig_wait(rig, MILLISECOND);
    assert_int_equal(rig_findings(rig, FINDING_SYNC_RANGE), 1);
    assert_contains(rig->findings.items[0].message, "200 kHz");
}

// --- Composite sync

static void set_composite(Rig *rig, bool inserts) {
    if (rig_is(rig, "wt6018")) {
        rig_write(rig, "SYNCON", 0x07);
        rig_write(rig, "PAEN", 0xC0);
    } else if (rig_is(rig, "nt6862")) {
        rig_write(rig, "SYNCON", inserts ? 0xF6 : 0xFE);
        rig_write(rig, "HVCON", 0x03);
    } else {
        rig_write(rig, "MDCON", inserts ? 0x05 : 0x0D);
        rig_write(rig, "SYNCON", 0xFC);
    }
}

// Each field ends with its V pulse, which is either plain or H inverted.
static void send_composite(Rig *rig, int fields, bool serrated, bool level) {
    for (int i = 0; i < fields; i++) {
        rig_set_wave(rig, "HSYNCI", rig_train(rig, LINE, H_PULSE, level));
        rig_wait(rig, FIELD - V_PULSE);
        rig_set_wave(rig, "HSYNCI", rig_train(rig, LINE, serrated ? H_PULSE : 0, !level));
        rig_wait(rig, V_PULSE);
    }
}

static void the_separator_delays_and_widens_v(void **state) {
    for (unsigned kind = 0; kind < 4; kind++) {
        const bool serrated = (kind & 1) != 0, level = (kind & 2) != 0;
        Rig *rig = rig_stopped(*state);
        set_composite(rig, false);
        send_composite(rig, 5, serrated, level);
        // Inverted H moves the pulse on by one H pulse; a plain pulse runs into the next.
        const Picoseconds begins = 3 * FIELD - V_PULSE + (serrated ? H_PULSE : 0);
        const Picoseconds width = V_PULSE + (serrated ? 0 : H_PULSE);
        const Picoseconds widening = (rig_is(rig, "wt6018") ? 8 : 9) * MICROSECOND;
        assert_int_equal(rig_edge_after(rig, "VSYNCO", true, 2 * FIELD + LINE),
                         begins + 8 * MICROSECOND);
        rig_assert_pulses(rig, "VSYNCO", 2 * FIELD + LINE, true, FIELD, width + widening);
        assert_int_equal(rig_peek(rig, "VCNT"), rig_is(rig, "wt6018") ? 500 : 2000);
        assert_int_equal(polarities(rig) >> 1, level);
        assert_int_equal(rig->findings.count, 0);
    }
}

static void a_pulse_of_8_us_is_still_horizontal(void **state) {
    (void)state;
    for (Picoseconds excess = 0; excess <= 1; excess++) {
        Rig *rig = rig_stopped("nt6861");
        set_composite(rig, false);
        rig_set_level(rig, "HSYNCI", false);
        rig_wait(rig, LINE);
        rig_pulse(rig, "HSYNCI", true, 8 * MICROSECOND + excess);
        rig_wait(rig, LINE);
        assert_int_equal(rig_count_edges(rig, "VSYNCO", true, 0, rig->now), excess);
    }
}

static void insertion_fills_the_v_pulse_with_lines(void **state) {
    for (unsigned kind = 0; kind < 4; kind++) {
        const bool serrated = (kind & 1) != 0, inserts = (kind & 2) != 0;
        Rig *rig = rig_stopped(*state);
        set_composite(rig, inserts);
        send_composite(rig, 4, serrated, false);
        const unsigned lines = inserts ? 500 : serrated ? 499 : 496;
        assert_int_equal(rig_peek(rig, "HCNT"), lines);
        assert_int_equal(rig_count_edges(rig, "HSYNCO", true, FIELD * 3 / 2, FIELD * 5 / 2), lines);
        if (inserts) {
            const Picoseconds inside = 3 * FIELD - V_PULSE + LINE / 2;
            assert_int_equal(rig_edge_after(rig, "HSYNCO", true, inside), inside + LINE / 2);
            rig_assert_pulses(rig, "HSYNCO", inside, true, LINE, 2 * MICROSECOND);
        }
    }
}

static void the_wt6018_begins_inserting_before_the_v_pulse(void **state) {
    (void)state;
    Rig *rig = rig_stopped("wt6018");
    set_composite(rig, true);
    send_composite(rig, 5, true, true);
    const Picoseconds v_begins = 4 * FIELD - V_PULSE;
    for (int line = -1; line < 6; line++) {
        rig_assert_pulses(rig, "HSYNCO", v_begins + line * LINE - 1, true, LINE,
                          line >= 0 && line <= 4 ? 2 * MICROSECOND : H_PULSE);
    }
}

// --- Auto-mute

static bool take_mute(Rig *rig) {
    const bool muted = (rig_peek(rig, "NMIPOLL") & 1) != 0;
    rig_write(rig, "NMIPOLL", 1);
    return muted;
}

static void auto_mute_has_three_causes(void **state) {
    (void)state;
    static const unsigned ENABLES[] = {0x65, 0xA5, 0xC5, 0xFF}; // HDIFF of 5, polarity, overflow
    for (size_t cause = 0; cause < COUNT_OF(ENABLES); cause++) {
        Rig *rig = rig_stopped("nt6862");
        send_mode(rig, LINE, FIELD, true, true);
        rig_wait(rig, 4 * FIELD);
        rig_write(rig, "AUTOMUTE", ENABLES[cause]);
        send_mode(rig, LINE, 505 * LINE, true, true);
        rig_wait(rig, 4 * 505 * LINE);
        assert_false(take_mute(rig));
        send_mode(rig, LINE, 499 * LINE, true, true);
        rig_wait(rig, 4 * 499 * LINE);
        assert_int_equal(take_mute(rig), cause == 0);
        send_mode(rig, LINE, 499 * LINE, false, true);
        rig_wait(rig, 4 * 499 * LINE);
        assert_int_equal(take_mute(rig), cause == 1);
        rig_set_level(rig, "VSYNCI", false);
        rig_wait(rig, 140 * MILLISECOND);
        assert_int_equal(take_mute(rig), cause == 2);
    }
}

static void auto_mute_is_an_nmi(void **state) {
    (void)state;
    Rig *rig = rig_idle("nt6862");
    rig_write(rig, "AUTOMUTE", 0xDF);
    rig_write(rig, "IENMI", 0x01);
    rig_wait(rig, 132 * MILLISECOND);
    assert_int_equal(rig_memory(rig, RIG_NMIS), 1);
}

// --- The WT6018's one counter

// With H/V, OVF2 and OVF1 above the ten bits.
static unsigned collect(Rig *rig) {
    assert_int_equal(rig_peek(rig, "INTSTS") & 0x02, 0x02);
    const unsigned status = rig_read(rig, "SYNCSTS");
    const unsigned count = rig_read(rig, "FREQH") << 2 | (status & 3);
    assert_int_equal(rig_peek(rig, "INTSTS") & 0x22, 0);
    return (status & 0x8C) << 8 | count;
}

static void the_wt6018_alternates_between_v_and_h(void **state) {
    (void)state;
    Rig *rig = rig_idle("wt6018");
    rig_set_level(rig, "VSYNCI", true);
    rig_wait(rig, 5 * MILLISECOND);
    send_mode(rig, LINE, FIELD, false, false);
    rig_write(rig, "INTEN", 0x20);
    for (int round = 0; round < 2; round++) {
        rig_wait(rig, 3 * FIELD + 10 * MICROSECOND);
        assert_int_equal(rig_peek(rig, "INTSTS"), 0x22);
        assert_int_equal(collect(rig), 500);
        rig_wait(rig, 8180 * MICROSECOND);
        rig_read(rig, "FREQH"); // too early to change anything
        assert_int_equal(rig_peek(rig, "INTSTS"), 0);
        rig_wait(rig, 12 * MICROSECOND);
        assert_int_equal(collect(rig), 0x8000 | 256);
    }
    assert_int_equal(rig_peek(rig, "VCNT"), 500);
    assert_int_equal(rig_peek(rig, "HCNT"), 256);
}

static void the_wt6018_s_first_count_is_right_at_any_phase(void **state) {
    (void)state;
    for (unsigned kind = 0; kind < 12; kind++) {
        Rig *rig = rig_stopped("wt6018");
        const Picoseconds phases[] = {0, V_PULSE / 2, FIELD / 3};
        const Clock clock = {-phases[kind % 3], SECOND};
        rig_set_wave(rig, "HSYNCI", logic_pulses(clock, LINE, 0, H_PULSE, kind / 3 % 2 != 0));
        rig_set_wave(rig, "VSYNCI", logic_pulses(clock, FIELD, 0, V_PULSE, kind / 6 != 0));
        rig_wait(rig, 3 * FIELD);
        assert_int_equal(rig_peek(rig, "VCNT"), 500);
    }
}

static void the_wt6018_s_counter_overflows_once_and_twice(void **state) {
    (void)state;
    Rig *rig = rig_idle("wt6018");
    assert_flag_rises(rig, "SYNCSTS", 0x04, 32768 * MICROSECOND);
    assert_flag_rises(rig, "INTSTS", 0x02, 65536 * MICROSECOND);
    assert_int_equal(collect(rig), 0x0800);

    rig_set_wave(rig, "HSYNCI", rig_train(rig, 6400 * NANOSECOND, MICROSECOND, false));
    rig_set_wave(rig, "VSYNCI", rig_train(rig, 1500 * LINE, V_PULSE, false));
    rig_wait(rig, 10 * MILLISECOND);
    assert_in_range(collect(rig) - (0x8400 | (1280 - 1024)), 0, 1);
    rig_wait(rig, 100 * MILLISECOND);
    assert_int_equal(collect(rig), 0x0400 | (1500 - 1024));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_CHIP(vga_counts_as_the_datasheet_says, "nt6861"),
        ON_CHIP(vga_counts_as_the_datasheet_says, "nt6862"),
        cmocka_unit_test(each_gate_counts_for_its_time),
        cmocka_unit_test(nt6861_overflows_stick_and_their_clear_restarts_the_count),
        cmocka_unit_test(the_nt6862_has_14_bits_and_its_clear_only_clears),
        ON_EVERY_CHIP(polarity_follows_the_shorter_level_and_outlasts_the_signal),
        ON_CHIP(hvcon_shows_the_levels_on_the_pins, "nt6861"),
        ON_CHIP(hvcon_shows_the_levels_on_the_pins, "nt6862"),
        ON_CHIP(pulses_under_125_ns_are_glitches, "nt6861"),
        ON_CHIP(pulses_under_125_ns_are_glitches, "nt6862"),
        cmocka_unit_test(the_nt6862_s_h_input_has_hysteresis),
        cmocka_unit_test(only_a_steady_rate_outside_the_range_is_a_finding),
        ON_EVERY_CHIP(the_separator_delays_and_widens_v),
        cmocka_unit_test(long_but_uneven_periods_are_no_rate),
        cmocka_unit_test(too_fast_a_rate_is_a_finding_even_behind_the_glitch_filter),
        cmocka_unit_test(a_pulse_of_8_us_is_still_horizontal),
        ON_CHIP(insertion_fills_the_v_pulse_with_lines, "nt6861"),
        ON_CHIP(insertion_fills_the_v_pulse_with_lines, "nt6862"),
        cmocka_unit_test(the_wt6018_begins_inserting_before_the_v_pulse),
        cmocka_unit_test(auto_mute_has_three_causes),
        cmocka_unit_test(auto_mute_is_an_nmi),
        cmocka_unit_test(the_wt6018_alternates_between_v_and_h),
        cmocka_unit_test(the_wt6018_s_first_count_is_right_at_any_phase),
        cmocka_unit_test(the_wt6018_s_counter_overflows_once_and_twice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

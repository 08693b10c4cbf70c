// HSYNCO and VSYNCO, free run, the test patterns and the half-frequency divider.
#include "mcu/tests/support/chip_rig.h"

#include <string.h>

#define TICK (125 * NANOSECOND)

// H in bit 1 of `positive`, V in bit 0.
static void enable_outputs(Rig *rig, unsigned positive) {
    if (rig_is(rig, "wt6018")) {
        rig_write(rig, "PAEN", 0xC0);
        rig_write(rig, "SYNCON", positive);
        return;
    }
    rig_write(rig, "HVCON", positive);
    if (!rig_is(rig, "nt6862")) {
        rig_write(rig, "SYNCON", 0xFC);
    }
}

static void outputs_follow_the_inputs_at_the_chosen_polarity(void **state) {
    for (unsigned kind = 0; kind < 16; kind++) {
        Rig *rig = rig_stopped(*state);
        const Picoseconds line = 25 * MICROSECOND, field = 10 * MILLISECOND, from = 3 * field - 1;
        enable_outputs(rig, kind & 3);
        rig_set_wave(rig, "HSYNCI", rig_train(rig, line, MICROSECOND, (kind & 8) != 0));
        rig_set_wave(rig, "VSYNCI", rig_train(rig, field, 2 * line, (kind & 4) != 0));
        rig_wait(rig, 5 * field);
        rig_assert_pulses(rig, "HSYNCO", from, (kind & 2) != 0, line, MICROSECOND);
        rig_assert_pulses(rig, "VSYNCO", from, (kind & 1) != 0, field, 2 * line);
        assert_int_equal(rig_edge_after(rig, "HSYNCO", (kind & 2) != 0, from), from + 1);
        assert_in_range(rig_pin(rig, "HSYNCO")->change_count, 1, 6); // not one for each pulse
    }
}

static void every_free_run_rate(void **state) {
    (void)state;
    static const struct {
        const char *chip, *control;
        unsigned value;
        double h_khz, v_hz;
        int64_t line_ticks;
    } RATES[] = {
        {"nt6861", "SYNCON", 0xEC, 62.5, 61.0, 128},  {"nt6861", "SYNCON", 0xE4, 41.7, 61.0, 192},
        {"nt6862", "FREECON", 0xF8, 31.2, 61.0, 256}, {"nt6862", "FREECON", 0xF9, 44.4, 86.8, 180},
        {"nt6862", "FREECON", 0xFA, 62.5, 74.4, 128}, {"nt6862", "FREECON", 0xFB, 80.0, 78.1, 100},
        {"nt6862", "FREECON", 0xFC, 90.9, 88.7, 88},  {"nt6862", "FREECON", 0xFD, 90.9, 88.7, 88},
        {"nt6862", "FREECON", 0xFE, 90.9, 88.7, 88},  {"wt6018", "FREECON", 0x04, 31.1, 60.8, 257},
        {"wt6018", "FREECON", 0x05, 47.9, 74.9, 167}, {"wt6018", "FREECON", 0x06, 64.0, 62.5, 125},
        {"wt6018", "FREECON", 0x07, 47.9, 74.9, 167},
    };
    for (size_t i = 0; i < COUNT_OF(RATES); i++) {
        Rig *rig = rig_stopped(RATES[i].chip);
        const bool is_weltrend = RATES[i].chip[0] == 'w', positive = i % 2 != 0;
        enable_outputs(rig, positive ? 3 : 0);
        rig_write(rig, RATES[i].control, RATES[i].value);
        rig_wait(rig, 40 * MILLISECOND);
        const Picoseconds line = RATES[i].line_ticks * TICK;
        const Picoseconds field = rig_edge_after(rig, "VSYNCO", positive, 0);
        assert_near(1e-3 / time_to_seconds(line), RATES[i].h_khz, 0.051);
        assert_near(1 / time_to_seconds(field), RATES[i].v_hz, 0.1);
        rig_assert_pulses(rig, "HSYNCO", 0, positive, line, (1 + is_weltrend) * MICROSECOND);
        rig_assert_pulses(rig, "VSYNCO", 0, positive, field,
                          is_weltrend ? 4 * line : 64 * MICROSECOND);
    }
}

static Rig *show_pattern(const char *chip, unsigned freecon) {
    Rig *rig = rig_stopped(chip);
    rig->model->ops->want_pin(rig->chip, chip_pin(rig->model, "PATTERN"));
    enable_outputs(rig, 3);
    rig_write(rig, "FREECON", freecon);
    rig_wait(rig, 18 * MILLISECOND);
    return rig;
}

static Picoseconds last_fall_before(Rig *rig, Picoseconds from, Picoseconds end) {
    for (Picoseconds next; (next = rig_edge_after(rig, "PATTERN", false, from)) <= end;) {
        from = next;
    }
    return from;
}

static void the_nt6862_s_patterns_keep_their_porches(void **state) {
    (void)state;
    static const struct {
        Picoseconds v_front, v_back, h_front, h_back; // nanoseconds
    } PORCHES[] = {{128000, 864000, 460, 2000},
                   {90500, 589000, 1180, 1930},
                   {51000, 528000, 424, 1920},
                   {51500, 596000, 185, 1940},
                   {46600, 515000, 436, 1940}};
    for (unsigned rate = 0; rate < COUNT_OF(PORCHES); rate++) {
        for (unsigned white = 0; white < 2; white++) {
            Rig *rig = show_pattern("nt6862", white << 6 | rate);
            const Picoseconds line = rig_edge_after(rig, "HSYNCO", true, 0);
            const Picoseconds field = rig_edge_after(rig, "VSYNCO", true, 0);
            const Picoseconds top = (64000 + PORCHES[rate].v_back) * NANOSECOND;
            const Picoseconds bottom = field - PORCHES[rate].v_front * NANOSECOND;
            assert_in_range(rig_edge_after(rig, "PATTERN", true, 0), top, top + 5 * MICROSECOND);
            assert_in_range(last_fall_before(rig, 0, field), bottom - 5 * MICROSECOND, bottom);

            const Picoseconds start = 101 * line;
            assert_int_equal(rig_edge_after(rig, "PATTERN", true, start) - start,
                             (1000 + PORCHES[rate].h_back) * NANOSECOND);
            const Picoseconds front = start + line - last_fall_before(rig, start, start + line);
            assert_in_range(front / NANOSECOND - PORCHES[rate].h_front, 0, white != 0 ? 0 : 15);
            assert_int_equal(rig_count_edges(rig, "PATTERN", true, start, start + line),
                             white != 0 ? 1 : 17);
        }
    }
}

static void the_wt6018_has_four_patterns(void **state) {
    (void)state;
    // Of 476 lines of video, 13 are rows of the hatch; each other has 17 dots, and 16 gaps and the
    // few nanoseconds that are left over.
    static const size_t RISES[] = {13 + 463 * 17, 476, 463 * 16, 0};
    for (unsigned pattern = 0; pattern < 4; pattern++) {
        Rig *rig = show_pattern("wt6018", 0x24 | pattern << 3);
        assert_in_range(rig_count_edges(rig, "PATTERN", true, 0, 257 * 512 * TICK), RISES[pattern],
                        RISES[pattern] + (pattern == 2 ? 463 : 0));
    }
}

static void a_pattern_needs_free_run(void **state) {
    (void)state;
    assert_near(rig_pin(show_pattern("wt6018", 0x28), "PB3")->inside.high.ohms, 22e3, 0);
    assert_near(rig_pin(show_pattern("nt6862", 0x07), "P14")->inside.high.ohms, 22e3, 0);
}

static void an_unwanted_pattern_costs_nothing_and_reads_the_same(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6862");
    enable_outputs(rig, 3);
    rig_write(rig, "FREECON", 0x40);
    rig_wait(rig, 3200 * MICROSECOND + 2999 * NANOSECOND);
    assert_int_equal(rig_peek(rig, "PT1"), 0x6F);
    rig_wait(rig, NANOSECOND);
    assert_int_equal(rig_peek(rig, "PT1"), 0x7F);
    assert_in_range(rig_pin(rig, "PATTERN")->change_count, 1, 3);
    assert_near(rig_pin(rig, "PATTERN")->inside.low.ohms, 40, 0);
}

static void set_half(Rig *rig, bool divides, bool positive) {
    if (rig_is(rig, "wt6018")) {
        rig_write(rig, "SYNCON", 0x20U | (unsigned)divides << 4 | (unsigned)positive << 3);
    } else if (rig_is(rig, "nt6862")) {
        rig_write(rig, "HALFCON", (unsigned)divides << 6 | (unsigned)positive << 5);
    } else {
        rig_write(rig, "SYNCON", 0x3BU | (unsigned)divides << 7 | (unsigned)positive << 2);
    }
}

static void halfo_halves_or_repeats_halfi(void **state) {
    const Picoseconds period = 20 * MICROSECOND, width = 3 * MICROSECOND;
    for (unsigned kind = 0; kind < 4; kind++) {
        const bool divides = (kind & 1) != 0, positive = (kind & 2) != 0;
        Rig *rig = rig_stopped(*state);
        set_half(rig, divides, positive);
        rig_set_wave(rig, "HALFI", rig_train(rig, period, width, true));
        rig_wait(rig, 10 * period);
        rig_assert_pulses(rig, "HALFO", 0, positive, divides ? 2 * period : period,
                          divides ? period : width);
        assert_int_equal(rig_edge_after(rig, "HALFO", positive, 0), divides ? width : period);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_EVERY_CHIP(outputs_follow_the_inputs_at_the_chosen_polarity),
        cmocka_unit_test(every_free_run_rate),
        cmocka_unit_test(the_nt6862_s_patterns_keep_their_porches),
        cmocka_unit_test(the_wt6018_has_four_patterns),
        cmocka_unit_test(a_pattern_needs_free_run),
        cmocka_unit_test(an_unwanted_pattern_costs_nothing_and_reads_the_same),
        ON_EVERY_CHIP(halfo_halves_or_repeats_halfi),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

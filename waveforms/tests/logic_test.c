#include "waveforms/base/random.h"
#include "waveforms/logic.h"
#include "waveforms/tests/support/testing.h"

static void a_pixel_clock_does_not_drift(void **state) {
    (void)state;
    const Clock clock = {.origin = 7, .hz = 25175000};
    assert_int_equal(clock_time(clock, INT64_C(25175000) * 86400), 7 + 86400 * SECOND);
    assert_int_equal(clock_time(clock, 1), 7 + 39721); // 39,721.9 ps
    assert_int_equal(clock_time(clock, -1), 7 - 39722);
}

static void ticks_and_times_are_inverses(void **state) {
    (void)state;
    Random random = random_stream(1, "clocks");
    for (int i = 0; i < 20000; i++) {
        const Clock clock = {(int64_t)random_below(&random, SECOND),
                             1 + (int64_t)random_below(&random, 400000000)};
        const int64_t tick = (int64_t)random_below(&random, (uint64_t)clock.hz * 100) - clock.hz;
        const Picoseconds time = clock_time(clock, tick);
        assert_int_equal(clock_tick_from(clock, time), tick);
        assert_int_equal(clock_tick_from(clock, time + 1), tick + 1);
        assert_int_equal(clock_tick_until(clock, time), tick);
        assert_int_equal(clock_tick_until(clock, time - 1), tick - 1);
    }
}

static void a_train_agrees_with_counting_its_ticks(void **state) {
    (void)state;
    Random random = random_stream(1, "trains");
    for (int i = 0; i < 300; i++) {
        const Clock clock = {12345, 1000000 + (int64_t)random_below(&random, 30000000)};
        const int64_t period = 2 + (int64_t)random_below(&random, 20);
        const int64_t start = (int64_t)random_below(&random, 50);
        const int64_t width = (int64_t)random_below(&random, (uint64_t)period + 1);
        const bool pulse = i % 2 == 0;
        const LogicWave wave = logic_pulses(clock, period, start, width, pulse);
        const LogicWave inverse = logic_inverted(&wave);
        const Picoseconds from = clock_time(clock, -40);
        Picoseconds last_edge = from;
        int64_t rises = 0, high_ticks = 0;
        bool before = false;
        for (int64_t tick = -40; tick < 100; tick++) {
            const Picoseconds now = clock_time(clock, tick);
            const bool level = ((tick - start + 100 * period) % period < width) == pulse;
            assert_int_equal(logic_level(&wave, now), level);
            assert_int_equal(logic_level(&inverse, now), !level);
            if (tick > -40 && level != before) {
                assert_int_equal(logic_next_edge(&wave, last_edge), now);
                last_edge = now;
                rises += level;
            }
            assert_int_equal(logic_count_edges(&wave, true, from, now), rises);
            assert_near(logic_seconds_high(&wave, from, now), (double)high_ticks / (double)clock.hz,
                        4e-12);
            high_ticks += level;
            before = level;
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pixel_clock_does_not_drift),
        cmocka_unit_test(ticks_and_times_are_inverses),
        cmocka_unit_test(a_train_agrees_with_counting_its_ticks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

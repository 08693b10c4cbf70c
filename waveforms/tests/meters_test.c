#include "waveforms/base/random.h"
#include "waveforms/edge_meter.h"
#include "waveforms/raster.h"
#include "waveforms/settle_meter.h"
#include "waveforms/tests/support/testing.h"

#include <math.h>

static const Clock MEGAHERTZ = {0, 1000000};

static void frequency_and_duty_cover_whole_periods(void **state) {
    (void)state;
    EdgeMeter meter = edge_meter_create(10 * MICROSECOND, 450 * MICROSECOND);
    const LogicWave quarter = logic_pulses(MEGAHERTZ, 100, 0, 25, true);
    const LogicWave half = logic_pulses(MEGAHERTZ, 100, 0, 50, true);
    edge_meter_change(&meter, 0, &quarter);
    edge_meter_change(&meter, 200 * MICROSECOND, &half);
    // Rises at 100, 200, 300 and 400; falls at 25, 125, 250 and 350, but not at the end, 450.
    const EdgeSummary summary = edge_meter_read(&meter);
    assert_int_equal(summary.edges, 8);
    assert_near(summary.hz, 10000, 1e-9);
    assert_near(summary.duty, (25 + 50 + 50) / 300.0, 1e-12);
}

static void a_change_undone_at_once_is_no_edge(void **state) {
    (void)state;
    EdgeMeter meter = edge_meter_create(0, 100);
    const LogicWave low = logic_steady(false), high = logic_steady(true);
    edge_meter_change(&meter, 0, &high);
    edge_meter_change(&meter, 10, &low);
    edge_meter_change(&meter, 10, &high);
    edge_meter_change(&meter, 75, &low);
    const EdgeSummary summary = edge_meter_read(&meter);
    assert_int_equal(summary.edges, 1);
    assert_near(summary.hz, 0, 0);
    assert_near(summary.duty, 0.75, 1e-12);
}

static void a_train_measures_like_its_edges(void **state) {
    (void)state;
    Random random = random_stream(1, "edge meter");
    for (int i = 0; i < 200; i++) {
        const LogicWave wave = logic_pulses((Clock){0, 25175000}, 800, 656,
                                            1 + (int64_t)random_below(&random, 799), false);
        const Picoseconds from = 1 + (Picoseconds)random_below(&random, MILLISECOND);
        EdgeMeter whole = edge_meter_create(from, from + MILLISECOND), spelled = whole;
        edge_meter_change(&whole, 0, &wave);
        for (Picoseconds at = 0; at < spelled.to; at = logic_next_edge(&wave, at)) {
            const LogicWave level = logic_steady(logic_level(&wave, at));
            edge_meter_change(&spelled, at, &level);
        }
        assert_int_equal(edge_meter_read(&whole).edges, edge_meter_read(&spelled).edges);
        assert_near(edge_meter_read(&whole).hz, edge_meter_read(&spelled).hz, 0);
        assert_near(edge_meter_read(&whole).duty, edge_meter_read(&spelled).duty, 1e-7);
    }
}

static void an_exponential_settles_at_tau_times_a_logarithm(void **state) {
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        SettleMeter meter = settle_meter_create(test_arena(), 0.05);
        for (int i = 0; i <= 3000000; i++) {
            settle_meter_add(&meter, i * 1e-5, 2 + sign * 5 * exp(-i * 1e-5));
        }
        assert_near(settle_meter_seconds(&meter), log(5 / 0.05), 1e-5);
        // Two for each thousandth of the band, over a range of 100 bands.
        assert_in_range(meter.from_above.count + meter.from_below.count, 1, 200000);
    }
}

static void settling_finds_the_last_excursion(void **state) {
    (void)state;
    Random random = random_stream(1, "settling");
    for (int trial = 0; trial < 200; trial++) {
        double values[500] = {0};
        SettleMeter meter = settle_meter_create(test_arena(), 0.5);
        for (int i = 0; i < 500; i++) {
            // Quarters, which are never within the meter's resolution of the band's edge.
            values[i] = round(random_normal(&random) * (500 - i) / 100) / 4 + (i == 499) * 0.125;
            settle_meter_add(&meter, i, values[i]);
        }
        int last = 499;
        while (fabs(values[last] - values[499]) <= 0.5) {
            last--;
        }
        assert_near(settle_meter_seconds(&meter), last + 0.5, 0.5);
    }
}

static void a_raster_shows_the_last_whole_frame(void **state) {
    (void)state;
    // 30 lines of 40 µs make a picture 40 wide, so a pixel is 1 µs.
    const LogicWave hsync = logic_pulses(MEGAHERTZ, 40, 0, 2, false);
    const LogicWave vsync = logic_pulses(MEGAHERTZ, 1200, 0, 80, true);
    const LogicWave bar = logic_pulses(MEGAHERTZ, 40, 10, 5, true), dark = logic_steady(false);
    Raster raster = {.arena = test_arena(), .to = 9700 * MICROSECOND};
    GreyPicture picture;
    raster_change(&raster, RASTER_HSYNC, 0, &hsync);
    raster_change(&raster, RASTER_VIDEO, 0, &dark);
    assert_false(raster_draw(&raster, &picture));
    raster_change(&raster, RASTER_VSYNC, 0, &vsync);
    raster_change(&raster, RASTER_VIDEO, (8400 + 3 * 40) * MICROSECOND, &bar);
    assert_true(raster_draw(&raster, &picture));
    assert_int_equal(picture.width, 40);
    assert_int_equal(picture.height, 30);
    for (uint32_t i = 0; i < 40 * 30; i++) {
        assert_int_equal(picture.pixels[i], i / 40 >= 3 && i % 40 >= 10 && i % 40 < 15 ? 255 : 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frequency_and_duty_cover_whole_periods),
        cmocka_unit_test(a_change_undone_at_once_is_no_edge),
        cmocka_unit_test(a_train_measures_like_its_edges),
        cmocka_unit_test(an_exponential_settles_at_tau_times_a_logarithm),
        cmocka_unit_test(settling_finds_the_last_excursion),
        cmocka_unit_test(a_raster_shows_the_last_whole_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

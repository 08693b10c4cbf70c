// The watchdog, the RESET pin and the supply.
#include "mcu/tests/support/chip_rig.h"

#include <string.h>

static const uint8_t HANG[] = {0x4C, 0x00, 0xF0};

static Picoseconds watchdog_period(const Rig *rig) {
    return rig_is(rig, "wt6018") ? 524288 * MICROSECOND : 500 * MILLISECOND;
}

static void the_watchdog_fires_again_and_again(void **state) {
    Rig *rig = rig_running(*state, HANG, sizeof HANG);
    rig_write(rig, "DACH0", 1);
    rig->model->ops->write(rig->chip, 0x90, 0x77);
    rig_wait(rig, watchdog_period(rig));
    assert_int_equal(rig->resets[RESET_WATCHDOG], 0);
    rig_wait(rig, 1);
    assert_int_equal(rig->resets[RESET_WATCHDOG], 1);
    assert_int_equal(rig_peek(rig, "DACH0"), 0x80);
    assert_int_equal(rig_memory(rig, 0x90), 0x77);
    assert_contains(rig->findings.items[0].message, "PC $F000");
    rig_wait(rig, watchdog_period(rig));
    assert_int_equal(rig_findings(rig, FINDING_WATCHDOG_RESET), 2);
    assert_int_equal(rig->model->ops->watchdog_margin(rig->chip), 0);
}

static void only_weltrend_takes_any_value(void **state) {
    Rig *rig = rig_running(*state, HANG, sizeof HANG);
    rig_wait(rig, 400 * MILLISECOND);
    rig_write(rig, "CLRWDT", 0x55);
    rig_wait(rig, 300 * MILLISECOND);
    assert_int_equal(rig->model->ops->watchdog_margin(rig->chip),
                     watchdog_period(rig) - 400 * MILLISECOND);
    rig_write(rig, "CLRWDT", 0xAA);
    rig_wait(rig, 300 * MILLISECOND);
    assert_int_equal(rig->resets[RESET_WATCHDOG], !rig_is(rig, "wt6018"));
}

static void only_weltrend_s_watchdog_follows_the_oscillator(void **state) {
    const ChipModel *model = rig_model(*state);
    static uint8_t rom[0x6000];
    static bool present[sizeof rom];
    ChipOptions options = chip_default_options(model);
    options.firmware = &(Firmware){.layout = model->rom, .bytes = rom, .present = present};
    options.clock_hz = 1000000;
    Rig *rig = rig_with_options(*state, options);
    rig_wait(rig, 4200 * MILLISECOND);
    assert_int_equal(rig->resets[RESET_WATCHDOG], rig_is(rig, "wt6018") ? 1 : 8);
}

static void the_watchdog_stops_with_no_firmware(void **state) {
    Rig *rig = rig_stopped(*state);
    rig_write(rig, "CLRWDT", 0x55);
    rig_wait(rig, 2 * SECOND);
    assert_int_equal(rig->findings.count, 0);
    assert_int_equal(rig->model->ops->watchdog_margin(rig->chip), TIME_NEVER);
}

static void a_reset_restarts_the_program(void **state) {
    const uint8_t count_boots[] = {0xE6, RIG_IRQS, 0x4C, 0x02, 0xF0};
    Rig *rig = rig_running(*state, count_boots, sizeof count_boots);
    const Picoseconds shortest = (rig_is(rig, "wt6018") ? 250 : 500) * NANOSECOND;
    const Picoseconds lengths[] = {shortest - NANOSECOND, shortest, SECOND};
    for (unsigned i = 0; i < COUNT_OF(lengths); i++) {
        rig_wait(rig, MILLISECOND);
        rig_pulse(rig, "RESET", false, lengths[i]);
        rig_wait(rig, 10 * MICROSECOND);
        assert_int_equal(rig->resets[RESET_PIN], i);
        assert_int_equal(rig_memory(rig, RIG_IRQS), 1 + i);
    }
    rig_wait(rig, watchdog_period(rig));
    assert_int_equal(rig->resets[RESET_WATCHDOG], 1);
    assert_int_equal(rig_memory(rig, RIG_IRQS), 4);
}

static void writes_are_ignored_during_a_reset(void **state) {
    Rig *rig = rig_stopped(*state);
    rig_set_level(rig, "RESET", false);
    rig_wait(rig, MILLISECOND);
    rig_write(rig, "DACH0", 1);
    assert_int_equal(rig_peek(rig, "DACH0"), 0x80);
    assert_int_equal(rig->resets[RESET_PIN], 0); // it has only prolonged the power-on reset
}

static void a_novatek_chip_needs_a_pull_up_on_reset(void **state) {
    Rig *rig = rig_stopped(*state);
    rig_connect(rig, "RESET", drive_steady(drive_off()));
    rig_write(rig, "DACH0", 1);
    assert_int_equal(rig_peek(rig, "DACH0"), rig_is(rig, "wt6018") ? 1 : 0x80);
}

static void dip(Rig *rig, double volts, Picoseconds length) {
    rig_wait(rig, MILLISECOND);
    rig_supply(rig, volts);
    rig_wait(rig, length);
    rig_supply(rig, 5);
}

static bool takes_writes(Rig *rig) {
    rig_write(rig, "DACH0", 1);
    return rig_peek(rig, "DACH0") == 1;
}

static void the_nt68p61a_filters_dips_and_holds_for_10_ms(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt68p61a");
    dip(rig, 4.0, MILLISECOND);
    dip(rig, 3.0, 999 * NANOSECOND);
    assert_int_equal(rig->resets[RESET_LOW_VOLTAGE], 0);
    dip(rig, 3.99, MICROSECOND);
    dip(rig, 3.99, MICROSECOND); // within the hold, which starts again
    assert_int_equal(rig->resets[RESET_LOW_VOLTAGE], 1);
    rig_wait(rig, 10 * MILLISECOND);
    assert_false(takes_writes(rig));
    rig_wait(rig, 1);
    assert_true(takes_writes(rig));
}

static void a_slow_power_up_is_no_further_reset(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt68p61a");
    rig_supply(rig, 0);
    rig_wait(rig, MILLISECOND);
    rig_supply(rig, 5);
    assert_false(takes_writes(rig));
    rig_wait(rig, 11 * MILLISECOND);
    assert_true(takes_writes(rig));
    assert_int_equal(rig->resets[RESET_LOW_VOLTAGE], 0);
}

static void the_wt6018_resets_below_4_volts(void **state) {
    (void)state;
    Rig *rig = rig_stopped("wt6018");
    assert_true(takes_writes(rig));
    dip(rig, 4.0, MILLISECOND);
    assert_int_equal(rig->findings.count, 0);
    dip(rig, 3.9, 100 * NANOSECOND);
    assert_int_equal(rig->resets[RESET_LOW_VOLTAGE], 1);
    assert_int_equal(rig_peek(rig, "DACH0"), 0x80);
    assert_true(takes_writes(rig));
}

static void a_supply_out_of_range_is_only_a_finding(void **state) {
    Rig *rig = rig_stopped(*state);
    dip(rig, 4.5, MILLISECOND);
    dip(rig, 5.5, MILLISECOND);
    assert_int_equal(rig->findings.count, 0);
    dip(rig, 3, MILLISECOND);
    dip(rig, 5.6, MILLISECOND);
    assert_int_equal(rig_findings(rig, FINDING_SUPPLY_RANGE), 2);
    assert_contains(rig->findings.items[0].message, "VDD is 3 V");
    assert_contains(rig->findings.items[0].message, "from 4.5 V to 5.5 V");
    assert_int_equal(rig->resets[RESET_LOW_VOLTAGE], 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_EVERY_CHIP(the_watchdog_fires_again_and_again),
        ON_EVERY_CHIP(only_weltrend_takes_any_value),
        ON_CHIP(only_weltrend_s_watchdog_follows_the_oscillator, "nt6861"),
        ON_CHIP(only_weltrend_s_watchdog_follows_the_oscillator, "wt6018"),
        ON_EVERY_CHIP(the_watchdog_stops_with_no_firmware),
        ON_EVERY_CHIP(a_reset_restarts_the_program),
        ON_EVERY_CHIP(writes_are_ignored_during_a_reset),
        ON_EVERY_CHIP(a_novatek_chip_needs_a_pull_up_on_reset),
        cmocka_unit_test(the_nt68p61a_filters_dips_and_holds_for_10_ms),
        cmocka_unit_test(a_slow_power_up_is_no_further_reset),
        cmocka_unit_test(the_wt6018_resets_below_4_volts),
        ON_CHIP(a_supply_out_of_range_is_only_a_finding, "nt6861"),
        ON_CHIP(a_supply_out_of_range_is_only_a_finding, "nt6862"),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

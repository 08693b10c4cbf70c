// The A/D converters, with every row of the datasheets' tables.
#include "mcu/tests/support/chip_rig.h"

#include <string.h>

static unsigned convert(Rig *rig, double volts) {
    rig_set_volts(rig, "AD0", volts);
    if (rig_is(rig, "wt6018")) {
        rig_write(rig, "ADCEN", 0x01);
        rig_wait(rig, 2049 * MICROSECOND);
        return rig_peek(rig, "ADCDAT") & 0x0F;
    }
    if (rig_is(rig, "nt6862")) {
        rig_write(rig, "ENADC", 0x7E);
    } else {
        rig_write(rig, "ENDAC", 0xBF);
        rig_write(rig, "AD0REG", 0);
    }
    rig_wait(rig, MILLISECOND);
    return rig_peek(rig, "AD0REG") & 0x3F;
}

static void check_run_of_codes(const char *chip, unsigned first, const double *volts,
                               size_t count) {
    Rig *rig = rig_stopped(chip);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(convert(rig, volts[i]), first + i);
    }
}

static void the_nt6861_table(void **state) {
    (void)state;
    static const double VOLTS[] = {1.50, 1.58, 1.65, 1.73, 1.81, 1.90, 1.97, 2.06, 2.14,
                                   2.22, 2.29, 2.37, 2.45, 2.53, 2.61, 2.68, 2.76, 2.84,
                                   2.91, 2.98, 3.06, 3.15, 3.24, 3.32, 3.40, 3.47, 3.55};
    check_run_of_codes("nt6861", 19, VOLTS, COUNT_OF(VOLTS));
}

static void the_nt6862_table(void **state) {
    (void)state;
    static const double VOLTS[] = {1.53, 1.62, 1.69, 1.76, 1.84, 1.92, 2.00, 2.07, 2.16, 2.23,
                                   2.31, 2.39, 2.47, 2.54, 2.62, 2.70, 2.77, 2.85, 2.93, 3.01,
                                   3.09, 3.16, 3.25, 3.33, 3.40, 3.48, 3.56, 3.64};
    check_run_of_codes("nt6862", 0x15, VOLTS, COUNT_OF(VOLTS));
}

static void the_nt68p61a_table(void **state) {
    (void)state;
    static const double ROWS[][2] = {
        {0.12, 0},  {0.37, 1},  {0.53, 7},  {0.78, 10}, {1, 14},    {1.28, 17}, {1.54, 20},
        {1.79, 23}, {2.03, 27}, {2.27, 30}, {2.51, 33}, {2.76, 36}, {3, 40},    {3.25, 43},
        {3.5, 46},  {3.75, 49}, {3.99, 52}, {4.22, 56}, {4.46, 63}, {4.7, 63},  {4.95, 63},
    };
    Rig *rig = rig_stopped("nt68p61a");
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        for (int millivolts = -10; millivolts <= 10; millivolts += 10) { // each is mid-code
            assert_int_equal(convert(rig, ROWS[i][0] + millivolts * 1e-3), (unsigned)ROWS[i][1]);
        }
    }
    assert_int_equal(convert(rig, 2.88), 38); // half-way from 36 to 40
}

static void the_wt6018_has_16_even_steps(void **state) {
    (void)state;
    Rig *rig = rig_stopped("wt6018");
    for (unsigned code = 0; code < 16; code++) {
        assert_int_equal(convert(rig, code * 0.3125), code);
        assert_int_equal(convert(rig, code * 0.3125 + 0.31), code);
    }
    assert_int_equal(rig->findings.count, 0);
}

static void codes_are_ratiometric_and_clamped(void **state) {
    Rig *rig = rig_stopped(*state);
    const unsigned middle = convert(rig, 2.52);
    rig_supply(rig, 4.5);
    assert_int_equal(convert(rig, 2.52 * 0.9), middle);
    assert_int_equal(convert(rig, 9), (1U << rig->model->adc->bits) - 1);
    assert_int_equal(convert(rig, -1), strcmp(*state, "nt6862") == 0 ? 2 : 0);
}

static void the_nt6861_takes_its_inputs_after_375_us(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    rig_set_volts(rig, "AD0", 2.0);
    rig_set_volts(rig, "AD1", 3.0);
    rig_write(rig, "ENDAC", 0x3F);
    assert_true(isinf(rig_pin(rig, "AD1")->inside.high.ohms));
    rig_write(rig, "AD0REG", 0xBF);
    rig_wait(rig, 375 * MICROSECOND);
    assert_int_equal(rig_peek(rig, "AD0REG"), 0xC0);
    rig_set_volts(rig, "AD0", 2.5);
    rig_wait(rig, 1);
    assert_int_equal(rig_peek(rig, "AD0REG"), 0x40 | 32);
    assert_int_equal(rig_peek(rig, "AD1REG"), 38);
    rig_write(rig, "AD0REG", 0xFF);
    assert_int_equal(rig_peek(rig, "AD0REG") & 0x80, 0);
    rig_write(rig, "AD0REG", 0);
    assert_int_equal(rig_peek(rig, "AD0REG") & 0x80, 0x80);
}

static void the_nt6862_converts_four_channels_and_interrupts(void **state) {
    (void)state;
    Rig *rig = rig_idle("nt6862");
    for (unsigned i = 0; i < 4; i++) {
        rig_set_volts(rig, test_format("ADC%u", i), 1.9 + 0.3125 * i);
    }
    rig_write(rig, "IEIRQ2", 0x08);
    rig_allow_interrupts(rig);
    rig_write(rig, "ENADC", 0x72); // all but ADC1
    rig_wait(rig, 750 * MICROSECOND);
    assert_int_equal(rig_peek(rig, "IRQ2"), 0);
    rig_wait(rig, 20 * MICROSECOND);
    assert_int_equal(rig_peek(rig, "IRQ2"), 0x08);
    assert_int_equal(rig_memory(rig, RIG_IRQS), 1);
    for (unsigned i = 0; i < 4; i++) {
        assert_int_equal(rig_peek(rig, test_format("AD%uREG", i)) & 0x3F, i == 1 ? 0 : 26 + 4 * i);
    }
}

static void the_wt6018_converts_by_itself_every_2048_us(void **state) {
    (void)state;
    Rig *rig = rig_stopped("wt6018");
    rig_set_volts(rig, "PC0", 1.0);
    rig_set_volts(rig, "PC1", 4.0);
    rig_wait(rig, MILLISECOND);
    rig_write(rig, "ADCEN", 0x03);
    rig_run_until(rig, 2048 * MICROSECOND);
    assert_int_equal(rig_peek(rig, "ADCDAT"), 0);
    rig_wait(rig, 1);
    assert_int_equal(rig_peek(rig, "ADCDAT"), 0xC3);
    rig_set_volts(rig, "PC0", 2.0);
    rig_run_until(rig, 4096 * MICROSECOND);
    assert_int_equal(rig_peek(rig, "ADCDAT"), 0xC3);
    rig_wait(rig, 1);
    assert_int_equal(rig_peek(rig, "ADCDAT"), 0xC6);
}

static void the_pull_up_can_be_kept(void **state) {
    (void)state;
    ChipOptions options = chip_default_options(rig_model("nt6861"));
    options.adc_pull_up = true;
    Rig *rig = rig_with_options("nt6861", options);
    rig_connect(rig, "AD0", drive_steady(drive_to_ground(22e3)));
    rig_write(rig, "ENDAC", 0xBF);
    assert_near(rig_volts(rig, "AD0"), 2.5, 1e-12);
}

static void odd_inputs_are_findings(void **state) {
    static const struct {
        AnalogSource source;
        double volts, swing;
        unsigned nonlinear, unstable;
    } CASES[] = {
        {ANALOG_WIRED, 1.5, 0.03, 0, 0}, {ANALOG_WIRED, 3.5, 0, 0, 0},
        {ANALOG_WIRED, 1.4, 0, 1, 0},    {ANALOG_WIRED, 3.6, 0, 1, 0},
        {ANALOG_WIRED, 5, 0, 0, 0},      {ANALOG_WIRED, 0, 0, 0, 0},
        {ANALOG_WIRED, 2.5, 0.1, 0, 1},  {ANALOG_KEY_HELD, 0, 0, 1, 0},
        {ANALOG_KEY_HELD, 2.5, 0, 0, 0}, {ANALOG_KEY_PASSING, 4.2, 2, 0, 0},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Rig *rig = rig_stopped(*state);
        rig_pin(rig, "AD0")->source = CASES[i].source;
        rig_pin(rig, "AD0")->swing_volts = CASES[i].swing;
        convert(rig, CASES[i].volts);
        assert_int_equal(rig_findings(rig, FINDING_ADC_NONLINEAR), CASES[i].nonlinear);
        assert_int_equal(rig_findings(rig, FINDING_ADC_UNSTABLE), CASES[i].unstable);
    }
}

static void a_floating_input_reads_vdd(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    rig_write(rig, "ENDAC", 0x7F);
    rig_write(rig, "AD0REG", 0);
    rig_wait(rig, MILLISECOND);
    assert_int_equal(rig_peek(rig, "AD1REG"), 63);
    assert_int_equal(rig->findings.total, 1);
    assert_int_equal(rig_findings(rig, FINDING_FLOATING_PIN), 1);
    assert_contains(rig->findings.items[0].message, "AD1");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_nt6861_table),
        cmocka_unit_test(the_nt6862_table),
        cmocka_unit_test(the_nt68p61a_table),
        cmocka_unit_test(the_wt6018_has_16_even_steps),
        ON_EVERY_CHIP(codes_are_ratiometric_and_clamped),
        cmocka_unit_test(the_nt6861_takes_its_inputs_after_375_us),
        cmocka_unit_test(the_nt6862_converts_four_channels_and_interrupts),
        cmocka_unit_test(the_wt6018_converts_by_itself_every_2048_us),
        cmocka_unit_test(the_pull_up_can_be_kept),
        ON_CHIP(odd_inputs_are_findings, "nt6861"),
        ON_CHIP(odd_inputs_are_findings, "nt68p61a"),
        ON_CHIP(odd_inputs_are_findings, "nt6862"),
        cmocka_unit_test(a_floating_input_reads_vdd),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Ports, pin sharing and the PWM DACs.
#include "mcu/tests/support/chip_rig.h"

#include <string.h>

static void assert_drive(Rig *rig, const char *pin, double vdd_share, double ohms) {
    const Drive *drive = &rig_pin(rig, pin)->inside;
    assert_true(logic_is_steady(&drive->wave));
    if (drive->high.vdd_share != vdd_share || fabs(1 / drive->high.ohms - 1 / ohms) > 1e-12) {
        fail_msg("%s drives %g VDD through %g ohms", pin, drive->high.vdd_share, drive->high.ohms);
    }
}

static void novatek_ports_pull_low_or_let_go(void **state) {
    Rig *rig = rig_stopped(*state);
    rig_write(rig, "PT0", 0xFE);
    rig_write(rig, "PT1", 0x5F);
    rig_write(rig, "PT3", 0x02);
    assert_drive(rig, "P00", 0, 100);
    assert_drive(rig, "P01", 1, 22e3);
    assert_drive(rig, "P15", 0, 100);
    assert_drive(rig, "P30", 0, 80);
    assert_drive(rig, "P31", 0, INFINITY);
    assert_drive(rig, "HSYNCI", 1, 22e3);

    rig_set_volts(rig, "P07", 0.8);
    rig_set_volts(rig, "P06", 2.0);
    assert_int_equal(rig_peek(rig, "PT0"), 0x7E);
    assert_int_equal(rig_peek(rig, "PT1"), 0x5F);
    assert_int_equal(rig_peek(rig, "PT3"), 0x02);
}

static void port_2_is_push_pull_and_reads_its_outputs_back(void **state) {
    Rig *rig = rig_stopped(*state);
    rig_write(rig, "PT2", 0x01);
    assert_drive(rig, "P21", 1, 22e3);
    rig_write(rig, "PT2DIR", 0xFC);
    assert_drive(rig, "P20", 1, 260);
    assert_drive(rig, "P21", 0, 40);
    rig_set_level(rig, "P20", false);
    rig_set_level(rig, "P27", false);
    assert_int_equal(rig_peek(rig, "PT2"), 0x7D);
}

static void p16_is_an_output_only_on_the_nt6862(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    rig_write(rig, "PT1", 0);
    assert_int_equal(rig_peek(rig, "PT1"), 0x40);
    rig = rig_stopped("nt6862");
    rig_write(rig, "PT1", 0);
    rig_write(rig, "PT4", 1);
    assert_int_equal(rig_peek(rig, "PT1"), 0);
    assert_drive(rig, "P41", 0, 100);
    assert_int_equal(rig_peek(rig, "PT4"), 1);
}

static void reset_has_its_resistor(void **state) {
    (void)state;
    assert_drive(rig_stopped("nt6861"), "RESET", 0, 50e3);
    assert_drive(rig_stopped("nt6862"), "RESET", 0, 100e3);
    assert_drive(rig_stopped("wt6018"), "RESET", 1, 22e3);
}

static void wt6018_ports_a_to_d(void **state) {
    (void)state;
    Rig *rig = rig_stopped("wt6018");
    rig_write(rig, "PA", 0xFD);
    assert_drive(rig, "PA0", 1, 22e3);
    assert_drive(rig, "PA1", 0, 80);
    rig_write(rig, "PB", 0xEF);
    assert_drive(rig, "PB4", 1, 22e3);
    rig_write(rig, "PBOE", 0x30);
    assert_drive(rig, "PB4", 0, 80);
    assert_drive(rig, "PB5", 1, 250);
    rig_write(rig, "PC", 0x7F);
    rig_write(rig, "PCOE", 0xC0);
    assert_drive(rig, "PC7", 0, 40);
    rig_set_volts(rig, "PC6", 1.5); // an output still reads the pin
    assert_int_equal(rig_peek(rig, "PC"), 0x3F);

    rig_write(rig, "PD", 0x0E);
    assert_drive(rig, "PD0", 0, INFINITY);
    rig_write(rig, "PD", 0x1E);
    assert_drive(rig, "PD0", 0, 80);
    assert_drive(rig, "PD1", 1, 250);
    assert_int_equal(rig_peek(rig, "PD"), 0x02);
    rig_write(rig, "PD", 0x10);
    assert_drive(rig, "PD0", 1, 22e3);
}

static void pull_up(Rig *rig, const char *pin) {
    rig_connect(rig, pin, drive_steady(drive_to_vdd(10e3)));
}

// 31.25 kHz on the NT6861, 62.5 kHz on the others.
static Picoseconds pwm_period(const Rig *rig) {
    const bool fast = rig_is(rig, "nt6862") || rig_is(rig, "wt6018");
    return (fast ? 16 : 32) * MICROSECOND;
}

static void enable_shared_pwms(Rig *rig) {
    const bool is_weltrend = rig_is(rig, "wt6018");
    rig_write(rig, is_weltrend ? "PAEN" : "ENDAC", is_weltrend ? 0x3F : 0xC0);
}

static void each_channel_has_its_duty_from_the_first_period(void **state) {
    Rig *rig = rig_stopped(*state);
    const Picoseconds period = pwm_period(rig);
    assert_drive(rig, "DAC12", 1, 22e3);
    enable_shared_pwms(rig);
    for (unsigned i = 0; i < rig->model->pwm->channel_count; i++) {
        pull_up(rig, test_format("DAC%u", i));
        rig_write(rig, test_format("DACH%u", i), 1 + 19 * i);
    }
    rig_wait(rig, 3 * period);
    for (unsigned i = 0; i < rig->model->pwm->channel_count; i++) {
        const char *pin = test_format("DAC%u", i);
        const Picoseconds width = (1 + 19 * i) * period / 256;
        assert_int_equal(rig_edge_after(rig, pin, false, 0), width);
        rig_assert_pulses(rig, pin, 0, true, period, width);
        const bool push_pull = rig_is(rig, "wt6018") && i >= 8;
        assert_int_equal(isfinite(rig_pin(rig, pin)->inside.high.ohms), push_pull);
    }
}

static void a_new_code_waits_for_the_next_period(void **state) {
    Rig *rig = rig_stopped(*state);
    const Picoseconds period = pwm_period(rig);
    pull_up(rig, "DAC1");
    rig_wait(rig, period + period / 8);
    rig_write(rig, "DACH1", 0x10);
    rig_write(rig, "DACH1", 0xFF);
    assert_int_equal(rig_peek(rig, "DACH1"), 0xFF);
    rig_wait(rig, 3 * period);
    rig_assert_pulses(rig, "DAC1", 0, true, period, period / 2);
    rig_assert_pulses(rig, "DAC1", period, true, period, period * 255 / 256);
}

static void code_0_is_low(void **state) {
    Rig *rig = rig_stopped(*state);
    rig_write(rig, "DACH3", 0);
    rig_wait(rig, MICROSECOND);
    assert_drive(rig, "DAC3", 0, rig_is(rig, "wt6018") ? 80 : 100);
    assert_int_equal(rig_findings(rig, FINDING_PWM_ZERO), rig_is(rig, "wt6018"));
}

static void the_pwm_follows_the_oscillator_and_restarts_at_reset(void **state) {
    (void)state;
    ChipOptions options = chip_default_options(rig_model("nt6861"));
    options.clock_hz = 4000000;
    Rig *rig = rig_with_options("nt6861", options);
    pull_up(rig, "DAC0");
    rig_wait(rig, 7 * MICROSECOND);
    rig_pulse(rig, "RESET", false, 4 * MICROSECOND);
    rig_wait(rig, 200 * MICROSECOND);
    assert_int_equal(rig_edge_after(rig, "DAC0", true, 11 * MICROSECOND), 75 * MICROSECOND);
    rig_assert_pulses(rig, "DAC0", 11 * MICROSECOND, true, 64 * MICROSECOND, 32 * MICROSECOND);
}

static void the_nt6862_lends_pwm_pins_to_the_adc_and_to_ddc(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6862");
    rig_write(rig, "ENADC", 0xFB);
    rig_write(rig, "CH1CON", 0x40);
    assert_drive(rig, "DAC0", 0, INFINITY);
    assert_drive(rig, "DAC4", 0, INFINITY);
    assert_drive(rig, "DAC5", 0, INFINITY);
    assert_false(logic_is_steady(&rig_pin(rig, "DAC1")->inside.wave));
    rig_write(rig, "ENADC", 0xFF);
    rig_write(rig, "CH1CON", 0xC0);
    assert_false(logic_is_steady(&rig_pin(rig, "DAC0")->inside.wave));
    assert_false(logic_is_steady(&rig_pin(rig, "DAC4")->inside.wave));
    assert_false(rig_pin(rig, "DAC4")->listens);
}

static void a_port_write_lands_on_its_own_cycle(void **state) {
    (void)state;
    // LDA #0; STA PT0; JMP *. Reset takes 7 cycles, and the store is the fifth after.
    const uint8_t code[] = {0xA9, 0x00, 0x85, 0x00, 0x4C, 0x04, 0xF0};
    Rig *rig = rig_running("nt6861", code, sizeof code);
    rig_wait(rig, 10 * MICROSECOND);
    assert_int_equal(rig_edge_after(rig, "P03", false, 0), 11 * 250 * NANOSECOND);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_CHIP(novatek_ports_pull_low_or_let_go, "nt6861"),
        ON_CHIP(novatek_ports_pull_low_or_let_go, "nt6862"),
        ON_CHIP(port_2_is_push_pull_and_reads_its_outputs_back, "nt6861"),
        ON_CHIP(port_2_is_push_pull_and_reads_its_outputs_back, "nt6862"),
        cmocka_unit_test(p16_is_an_output_only_on_the_nt6862),
        cmocka_unit_test(reset_has_its_resistor),
        cmocka_unit_test(wt6018_ports_a_to_d),
        ON_EVERY_CHIP(each_channel_has_its_duty_from_the_first_period),
        ON_EVERY_CHIP(a_new_code_waits_for_the_next_period),
        ON_EVERY_CHIP(code_0_is_low),
        cmocka_unit_test(the_pwm_follows_the_oscillator_and_restarts_at_reset),
        cmocka_unit_test(the_nt6862_lends_pwm_pins_to_the_adc_and_to_ddc),
        cmocka_unit_test(a_port_write_lands_on_its_own_cycle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

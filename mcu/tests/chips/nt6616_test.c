// The NT6616's timers, interrupts, sleep, ports and reset.
#include "mcu/tests/support/rig6616.h"

enum { IRQBT = 8, IRQT0 = 4, IRQP = 1 };

// Each handler counts in RAM, and toggles a pin of port A with its first instruction.
static Rig *rig_with_handlers(const char *main) {
    return rig6616(
        test_format("jmp start|jmp base|jmp timer|nop|jmp port|"
                    "base: eori PORTA,8|adim $28,1|andi IRQ,~8|jmp leave|"
                    "timer: eori PORTA,4|adim $24,1|andi IRQ,~4|jmp leave|"
                    "port: eori PORTA,1|adim $21,1|andi IRQ,~1|leave: lda $20|sta IE|rtni|"
                    "start: ldi $21,0|sta $24|sta $28|sta BTL|sta BTH|sta TL|sta TH|%s",
                    main));
}

static void assert_flag_rises_at(Rig *rig, unsigned flag, Picoseconds at) {
    rig_run_until(rig, at);
    assert_int_equal(rig_peek(rig, "IRQ") & flag, 0);
    rig_wait(rig, 1);
    assert_int_equal(rig_peek(rig, "IRQ") & flag, flag);
    rig_write(rig, "IRQ", 0);
}

static void timer0_divides_as_the_table_says(void **state) {
    (void)state;
    static const int64_t RATIOS[] = {2048, 512, 128, 32, 8, 4, 2, 1};
    for (unsigned mode = 0; mode < COUNT_OF(RATIOS); mode++) {
        Rig *rig = rig6616(NULL);
        rig_write(rig, "TM0", mode);
        rig_write(rig, "TL", 0xC);
        rig_write(rig, "TH", 0x9);
        assert_flag_rises_at(rig, IRQT0, WARM_UP + 100 * RATIOS[mode] * CYCLE);
        assert_flag_rises_at(rig, IRQT0, WARM_UP + 200 * RATIOS[mode] * CYCLE);
        rig_wait(rig, 1023 * RATIOS[mode] * CYCLE);
        assert_int_equal(rig_peek(rig, "TH") << 4 | rig_peek(rig, "TL"), 0x9C + 23);
    }
}

static void only_the_high_digit_loads_the_counter(void **state) {
    (void)state;
    Rig *rig = rig6616("ldi TM0,7|ldi TL,0|ldi TH,$F|ldi TL,8|lda TL|sta $20|halt");
    rig6616_step(rig, 6);
    assert_int_equal(rig_memory(rig, 0x20), 2);
    assert_flag_rises_at(rig, IRQT0, WARM_UP + (2 + 16) * CYCLE);
    assert_flag_rises_at(rig, IRQT0, WARM_UP + (2 + 16 + 8) * CYCLE);
}

static void the_base_timer_has_the_tables_rates_with_or_without_heavy_load(void **state) {
    (void)state;
    static const double HZ[] = {0, 0.5, 1, 2, 4, 8, 16, 32};
    for (unsigned value = 0; value < 16; value++) {
        Rig *rig = rig6616(NULL);
        rig_write(rig, "BTM", value);
        assert_int_equal(rig_peek(rig, "BTM"), value);
        for (int n = 1; n <= 3 && value % 8 != 0; n++) {
            assert_flag_rises_at(rig, IRQBT, WARM_UP + time_from_seconds(n / HZ[value % 8]));
        }
        rig_wait(rig, 10 * SECOND);
        assert_int_equal(rig_peek(rig, "IRQ") & IRQBT, value % 8 != 0 ? IRQBT : 0);
    }
}

static void the_base_timer_counts_from_its_load_register(void **state) {
    (void)state;
    Rig *rig = rig6616(NULL);
    rig_write(rig, "BTL", 0);
    rig_write(rig, "BTH", 0xC);
    rig_write(rig, "BTM", 2);
    assert_flag_rises_at(rig, IRQBT, WARM_UP + SECOND / 4);
    rig_wait(rig, SECOND / 8);
    assert_int_equal(rig_peek(rig, "BTH"), 0xE);
}

static void a_timer_that_was_never_loaded_raises_a_finding(void **state) {
    (void)state;
    Rig *rig = rig6616("jmp 2|halt|ldi BTM,7|ldi IE,IEBT|halt");
    rig_wait(rig, SECOND);
    assert_contains(rig->findings.items[0].message, "before BTL and BTH");
}

static void interrupts_come_in_order_of_priority(void **state) {
    (void)state;
    Rig *rig = rig_with_handlers("ldi $20,$D|sta IRQ|sta IE|halt");
    rig_wait(rig, MILLISECOND);
    const Picoseconds base = rig_edge_after(rig, "PA3", true, 0);
    assert_int_equal(base, WARM_UP + (11 + 2) * CYCLE); // the entry, then the vector's jump
    assert_true(base < rig_edge_after(rig, "PA2", true, 0));
    assert_true(rig_edge_after(rig, "PA2", true, 0) < rig_edge_after(rig, "PA0", true, 0));
    assert_int_equal(rig_peek(rig, "PORTA"), 0xD);
    assert_int_equal(rig->findings.total, 0);
}

static void an_interrupt_clears_every_enable_but_no_request(void **state) {
    (void)state;
    Rig *rig = rig6616("jmp 5|nop|nop|nop|halt|ldi IRQ,IRQP|nop|ldi IE,$F");
    rig6616_step(rig, 4);
    assert_int_equal(rig_peek(rig, "IE"), 0xD);
    rig6616_step(rig, 1);
    assert_int_equal(rig6616_cpu(rig).pc, 4);
    assert_int_equal(rig_peek(rig, "IE"), 0);
    assert_int_equal(rig_peek(rig, "IRQ"), IRQP);
}

static void halt_keeps_timer0_running(void **state) {
    (void)state;
    Rig *rig = rig_with_handlers("ldi TM0,7|ldi $20,IET0|sta IE|idle: halt|jmp idle");
    rig_wait(rig, 5 * MILLISECOND);
    rig_assert_pulses(rig, "PA2", 0, true, 512 * CYCLE, 256 * CYCLE);
}

static void stop_freezes_timer0_until_a_key_and_the_warm_up(void **state) {
    (void)state;
    Rig *rig = rig_with_handlers("ldi TM0,7|ldi $20,IET0+IEP|sta IE|stop|idle: jmp idle");
    rig_run_until(rig, SECOND);
    assert_int_equal(rig_peek(rig, "TL"), 3);
    assert_int_equal(rig_memory(rig, 0x24), 0);
    rig_set_level(rig, "PB3", false);
    rig_wait(rig, MILLISECOND);
    assert_int_equal(rig_edge_after(rig, "PA0", true, 0), SECOND + WARM_UP + 2 * CYCLE);
    assert_int_equal(rig_edge_after(rig, "PA2", true, 0), SECOND + WARM_UP + (253 + 2) * CYCLE);
}

static void the_base_timer_wakes_a_stopped_chip_without_drift(void **state) {
    (void)state;
    Rig *rig = rig_with_handlers("ldi BTM,2|ldi $20,IEBT|sta IE|idle: stop|jmp idle");
    rig_run_until(rig, 1001 * SECOND);
    const Picoseconds started = WARM_UP + 8 * CYCLE;
    assert_int_equal(rig_edge_after(rig, "PA3", false, 999 * SECOND),
                     started + 1000 * SECOND + WARM_UP + 2 * CYCLE);
}

static void without_its_enable_nothing_wakes_the_chip(void **state) {
    (void)state;
    for (int stops = 0; stops < 2; stops++) {
        Rig *rig = rig6616(stops ? "ldi BTM,7|stop" : "ldi BTM,7|halt");
        rig_wait(rig, MILLISECOND);
        rig_pulse(rig, "PB0", false, 100 * MILLISECOND);
        assert_int_equal(rig_peek(rig, "IRQ"), IRQBT | IRQP);
        assert_int_equal(rig6616_cpu(rig).pc, 2);
    }
}

static void port_a_drives_both_ways_and_port_b_only_low(void **state) {
    (void)state;
    Rig *rig = rig6616(NULL);
    assert_true(rig_volts(rig, "PA1") == 0 && rig_volts(rig, "PB1") == 5);
    rig_write(rig, "PORTA", 2);
    rig_connect(rig, "PA1", drive_steady(drive_to_ground(9000)));
    assert_near(rig_volts(rig, "PA1"), 4.5, 1e-9); // 500 µA at VDD - 0.5 V
    rig_connect(rig, "PB1", drive_steady(drive_to_ground(5000)));
    assert_near(rig_volts(rig, "PB1"), 1, 1e-9); // 20k inside
    rig_wait(rig, CYCLE);
    rig_write(rig, "IRQ", 0);
    rig_write(rig, "PORTB", 7);
    rig_connect(rig, "PB1", drive_steady(drive_off()));
    rig_wait(rig, CYCLE);
    assert_int_equal(rig_peek(rig, "PORTB"), 7);
    assert_int_equal(rig_peek(rig, "IRQ"), 0); // neither a rise nor its own low is a request
}

static void reset_restores_the_registers_and_keeps_the_ram(void **state) {
    (void)state;
    Rig *rig = rig6616("ldi PORTA,1|ldi $20,9|sta BNK|sta LCDMODE|sta BTM|sta PORTB|sta IE|stop");
    rig_run_until(rig, MILLISECOND);
    rig_set_level(rig, "RESET", false);
    rig_run_until(rig, 2 * MILLISECOND);
    static const char *const ZEROS[] = {"IE", "IRQ", "BTM", "PORTA", "LCDMODE", "BNK"};
    for (size_t i = 0; i < COUNT_OF(ZEROS); i++) {
        assert_int_equal(rig_peek(rig, ZEROS[i]), 0);
    }
    assert_int_equal(rig_peek(rig, "PORTB"), 0xF);
    assert_int_equal(rig_peek(rig, "OP"), 1);
    assert_int_equal(rig_memory(rig, 0x20), 9);
    rig_set_level(rig, "RESET", true);
    rig_wait(rig, MILLISECOND);
    assert_int_equal(rig_edge_after(rig, "PA0", true, MILLISECOND), 2 * MILLISECOND + WARM_UP);
    assert_int_equal(rig->resets[RESET_PIN], 1);
}

static void the_supply_has_its_own_range(void **state) {
    (void)state;
    Rig *rig = rig6616(NULL);
    rig_supply(rig, 2.4);
    rig_wait(rig, MILLISECOND);
    assert_int_equal(rig->findings.total + rig->resets[RESET_PIN], 0);
    rig_supply(rig, 2.3);
    assert_int_equal(rig_findings(rig, FINDING_SUPPLY_RANGE), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(timer0_divides_as_the_table_says),
        cmocka_unit_test(only_the_high_digit_loads_the_counter),
        cmocka_unit_test(the_base_timer_has_the_tables_rates_with_or_without_heavy_load),
        cmocka_unit_test(the_base_timer_counts_from_its_load_register),
        cmocka_unit_test(a_timer_that_was_never_loaded_raises_a_finding),
        cmocka_unit_test(interrupts_come_in_order_of_priority),
        cmocka_unit_test(an_interrupt_clears_every_enable_but_no_request),
        cmocka_unit_test(halt_keeps_timer0_running),
        cmocka_unit_test(stop_freezes_timer0_until_a_key_and_the_warm_up),
        cmocka_unit_test(the_base_timer_wakes_a_stopped_chip_without_drift),
        cmocka_unit_test(without_its_enable_nothing_wakes_the_chip),
        cmocka_unit_test(port_a_drives_both_ways_and_port_b_only_low),
        cmocka_unit_test(reset_restores_the_registers_and_keeps_the_ram),
        cmocka_unit_test(the_supply_has_its_own_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Timers and interrupts.
#include "mcu/tests/support/chip_rig.h"

#include <string.h>

#define LATENCY (30 * MICROSECOND) // ample for the rig's handlers

static bool take_timer_flag(Rig *rig) {
    const bool is_nt6862 = rig_is(rig, "nt6862");
    const unsigned bit = is_nt6862 ? 0x01 : 0x04;
    const bool set = (rig_peek(rig, is_nt6862 ? "IRQ2" : "IRQX") & bit) != 0;
    rig_write(rig, is_nt6862 ? "IRQ2" : "CLRFLG", bit);
    return set;
}

static void assert_timer_wraps_at(Rig *rig, Picoseconds at) {
    rig_run_until(rig, at);
    assert_false(take_timer_flag(rig));
    rig_wait(rig, 1);
    assert_true(take_timer_flag(rig));
}

static void the_base_timer_wraps_and_does_not_reload(void **state) {
    const Picoseconds steps[] = {MICROSECOND, MILLISECOND};
    for (unsigned slow = 0; slow < 2; slow++) {
        Rig *rig = rig_stopped(*state);
        rig_write(rig, "BT", 246);
        rig_write(rig, "BTCON", slow << 1);
        assert_timer_wraps_at(rig, 10 * steps[slow]);
        assert_timer_wraps_at(rig, 266 * steps[slow]);
    }
}

static void the_base_timer_pauses_and_its_prescaler_does_not(void **state) {
    Rig *rig = rig_stopped(*state);
    rig_write(rig, "BT", 246);
    rig_write(rig, "BTCON", 0x02);
    rig_wait(rig, 4500 * MICROSECOND);
    rig_write(rig, "BTCON", 0x03);
    rig_run_until(rig, 1000300 * MICROSECOND);
    rig_write(rig, "BTCON", 0x02);
    assert_timer_wraps_at(rig, 1006 * MILLISECOND);
    rig_write(rig, "BT", 0xFF);
    assert_timer_wraps_at(rig, 1007 * MILLISECOND);
}

static unsigned irqs_after_a_while(Rig *rig) {
    rig_allow_interrupts(rig);
    rig_wait(rig, LATENCY);
    return rig_memory(rig, RIG_IRQS);
}

static void nt6861_requests_wait_for_their_enable_and_their_clear(void **state) {
    (void)state;
    static const struct {
        const char *pin;
        unsigned bit;
    } SOURCES[] = {{"VSYNCI", 0x01}, {"INTE", 0x02}};
    for (size_t i = 0; i < COUNT_OF(SOURCES); i++) {
        Rig *rig = rig_idle("nt6861");
        rig_set_level(rig, SOURCES[i].pin, false);
        rig_wait(rig, LATENCY);
        assert_int_equal(rig_peek(rig, "IRQX"), 0);
        rig_set_level(rig, SOURCES[i].pin, true);
        rig_write(rig, "IEX", ~SOURCES[i].bit);
        assert_int_equal(irqs_after_a_while(rig), 0);
        assert_int_equal(rig_peek(rig, "IRQX"), SOURCES[i].bit);
        rig_write(rig, "IEX", SOURCES[i].bit);
        assert_int_equal(irqs_after_a_while(rig), 1);
        assert_int_equal(irqs_after_a_while(rig), 2);
        rig_write(rig, "CLRFLG", SOURCES[i].bit);
        assert_int_equal(irqs_after_a_while(rig), 2);
    }
}

static void a_level_at_time_0_is_no_edge(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    for (int level = 0; level < 2; level++) {
        rig_set_level(rig, "INTE", level);
        rig_set_level(rig, "VSYNCI", level);
    }
    rig_wait(rig, LATENCY);
    assert_int_equal(rig_peek(rig, "IRQX"), 0);
}

static void nt6862_edges_are_selectable(void **state) {
    (void)state;
    static const struct {
        const char *pin, *flags;
        unsigned bit, trigger;
    } SOURCES[] = {{"INTE0", "NMIPOLL", 2, 1}, {"INTE1", "IRQ2", 2, 2}, {"INTV", "IRQ2", 4, 4}};
    for (size_t i = 0; i < 2 * COUNT_OF(SOURCES); i++) {
        const bool rising = i % 2 != 0;
        Rig *rig = rig_stopped("nt6862");
        rig_write(rig, "TRIGGER", rising ? SOURCES[i / 2].trigger : ~SOURCES[i / 2].trigger);
        rig_set_wave(rig, SOURCES[i / 2].pin, rig_train(rig, 2 * LATENCY, LATENCY, rising));
        rig_wait(rig, 2 * LATENCY);
        assert_int_equal(rig_peek(rig, SOURCES[i / 2].flags), 0);
        rig_wait(rig, MICROSECOND);
        assert_int_equal(rig_peek(rig, SOURCES[i / 2].flags), SOURCES[i / 2].bit);
    }
}

static void the_nt6862_s_nmi_is_an_edge_that_cannot_be_masked(void **state) {
    (void)state;
    Rig *rig = rig_idle("nt6862");
    rig_write(rig, "IENMI", 0x02);
    for (unsigned pulse = 1; pulse <= 3; pulse++) {
        rig_pulse(rig, "INTE0", false, MICROSECOND);
        rig_wait(rig, LATENCY);
        assert_int_equal(rig_memory(rig, RIG_NMIS), pulse == 3 ? 2 : 1);
        rig_write(rig, "NMIPOLL", pulse == 2 ? 0x02 : 0);
        rig_wait(rig, MICROSECOND);
    }
}

static void irqpoll_shows_the_three_groups(void **state) {
    (void)state;
    Rig *rig = rig_idle("nt6862");
    rig_write(rig, "CH0CON", 0x40);
    rig_write(rig, "CH1CON", 0x40);
    static const char *const PINS[] = {"SCL0", "SCL1", "INTE1"};
    for (unsigned group = 0; group < 3; group++) {
        rig_pulse(rig, PINS[group], false, MICROSECOND);
        assert_int_equal(rig_peek(rig, "IRQPOLL"), 1U << group);
        assert_int_equal(irqs_after_a_while(rig), group);
        rig_write(rig, test_format("IEIRQ%u", group), 0xFF);
        assert_int_equal(irqs_after_a_while(rig), group + 1);
        rig_write(rig, test_format("IRQ%u", group), 0xFF);
        assert_int_equal(rig_peek(rig, "IRQPOLL"), 0);
    }
}

static void the_wt6018_s_timer_counts_down_and_stops(void **state) {
    (void)state;
    Rig *rig = rig_idle("wt6018");
    const Picoseconds begun = rig->now;
    rig_write(rig, "TIMER", 10);
    rig_wait(rig, 3100 * MICROSECOND);
    assert_int_equal(rig_read(rig, "TIMER"), 7);
    rig_run_until(rig, begun + 10240 * MICROSECOND);
    assert_int_equal(rig_peek(rig, "INTSTS"), 0);
    assert_int_equal(irqs_after_a_while(rig), 0);
    assert_int_equal(rig_peek(rig, "INTSTS"), 0x04);
    rig_write(rig, "INTEN", 0x40);
    assert_int_equal(irqs_after_a_while(rig), 1);
    assert_int_equal(rig_peek(rig, "TIMER"), 0);
    assert_int_equal(rig_read(rig, "INTSTS"), 0x44);
    assert_int_equal(rig_read(rig, "TIMER"), 0);
    rig_wait(rig, 300 * MILLISECOND);
    assert_int_equal(rig_peek(rig, "INTSTS") & 0x44, 0);
}

static void a_dummy_read_clears_a_flag_too(void **state) {
    (void)state;
    // LDX #0; STA $001B,X reads TIMER before it writes it; JMP *
    const uint8_t code[] = {0xA2, 0x00, 0xA9, 0x09, 0x9D, 0x1B, 0x00, 0x4C, 0x07, 0xF0};
    Rig *rig = rig_running("wt6018", code, sizeof code);
    rig_write(rig, "TIMER", 0);
    rig_wait(rig, MICROSECOND);
    assert_int_equal(rig_peek(rig, "INTSTS"), 0x04);
    rig_wait(rig, LATENCY);
    assert_int_equal(rig_peek(rig, "INTSTS"), 0);
}

static void the_wt6018_s_irq_pin_is_a_level_or_an_edge(void **state) {
    (void)state;
    for (unsigned edge = 0; edge <= 0x08; edge += 0x08) {
        Rig *rig = rig_idle("wt6018");
        rig_write(rig, "INTEN", 0x80 | edge);
        rig_set_level(rig, "IRQ", false);
        assert_int_equal(irqs_after_a_while(rig), 1);
        assert_int_equal(rig_read(rig, "INTSTS"), 0x88);
        assert_int_equal(rig_peek(rig, "INTSTS"), edge != 0 ? 0x08 : 0x88);
        rig_set_level(rig, "IRQ", true);
        rig_read(rig, "INTSTS");
        assert_int_equal(rig_peek(rig, "INTSTS"), 0);
        rig_write(rig, "PBOE", 0x40); // an output is no interrupt input
        rig_pulse(rig, "IRQ", false, MICROSECOND);
        assert_int_equal(irqs_after_a_while(rig), 1);
    }
}

static void int0_is_maskable_and_outranks_int1(void **state) {
    (void)state;
    Rig *rig = rig_idle("wt6018");
    rig_write(rig, "TIMER", 0);
    rig_write(rig, "INTEN", 0x50); // the DDC buffer is empty
    rig_wait(rig, LATENCY);
    assert_int_equal(rig_memory(rig, RIG_NMIS), 0);
    assert_int_equal(irqs_after_a_while(rig), 0);
    assert_int_equal(irqs_after_a_while(rig), 0);
    assert_int_equal(rig_memory(rig, RIG_NMIS), 2);
    rig_write(rig, "DDCDAT", 0);
    assert_int_equal(irqs_after_a_while(rig), 1);
    assert_int_equal(rig_memory(rig, RIG_NMIS), 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_CHIP(the_base_timer_wraps_and_does_not_reload, "nt6861"),
        ON_CHIP(the_base_timer_wraps_and_does_not_reload, "nt6862"),
        ON_CHIP(the_base_timer_pauses_and_its_prescaler_does_not, "nt6861"),
        ON_CHIP(the_base_timer_pauses_and_its_prescaler_does_not, "nt6862"),
        cmocka_unit_test(nt6861_requests_wait_for_their_enable_and_their_clear),
        cmocka_unit_test(a_level_at_time_0_is_no_edge),
        cmocka_unit_test(nt6862_edges_are_selectable),
        cmocka_unit_test(the_nt6862_s_nmi_is_an_edge_that_cannot_be_masked),
        cmocka_unit_test(irqpoll_shows_the_three_groups),
        cmocka_unit_test(the_wt6018_s_timer_counts_down_and_stops),
        cmocka_unit_test(a_dummy_read_clears_a_flag_too),
        cmocka_unit_test(the_wt6018_s_irq_pin_is_a_level_or_an_edge),
        cmocka_unit_test(int0_is_maskable_and_outranks_int1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

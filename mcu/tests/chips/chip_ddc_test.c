// The DDC register layers as DDC1 transmitters and I2C slaves. The tests play the firmware.
#include "mcu/tests/support/chip_rig.h"
#include "mcu/tests/support/findings.h"

static void assert_clock_is_held(Rig *rig, const char *scl, bool held) {
    rig_wait(rig, 50 * MICROSECOND);
    assert_int_equal(isfinite(rig_pin(rig, scl)->inside.high.ohms), held);
}

static bool call(Rig *rig, unsigned address) {
    rig_host_start(rig);
    return rig_host_write(rig, address);
}

// --- NT6861

enum { INTS = 0x20, INTD = 0x10, INTA = 0x08, START = 0x20, STOP = 0x10, TRX = 0x04, RXAK = 0x02 };

static unsigned take_requests(Rig *rig) {
    const unsigned requests = rig_peek(rig, "IRQX") & (INTS | INTD | INTA);
    rig_write(rig, "CLRFLG", requests);
    return requests;
}

static Rig *nt6861_with_host(int64_t hz) {
    Rig *rig = rig_stopped("nt6861");
    rig_write(rig, "IISTS", 0);
    rig_attach_host(rig, "SCL", "SDA", hz);
    return rig;
}

static void nt6861_ddc1_sends_nine_idle_bits_and_then_bytes(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    rig_write(rig, "IIDAT", 0x35);
    assert_int_equal(rig_ddc1_bits(rig, "SDA", 20), 0xFFFFF); // not enabled
    rig_write(rig, "IISTS", 0);
    assert_int_equal(rig_ddc1_bits(rig, "SDA", 9), 0x1FF);
    assert_int_equal(take_requests(rig), 0);
    assert_int_equal(rig_ddc1_bits(rig, "SDA", 1), 0);
    assert_int_equal(take_requests(rig), INTD);
    rig_write(rig, "IIDAT", 0xC2);
    assert_int_equal(rig_ddc1_bits(rig, "SDA", 8), 0x35 << 1 | 1);
    assert_int_equal(take_requests(rig), 0);
    assert_int_equal(rig_ddc1_bits(rig, "SDA", 9), 0xC2 << 1 | 1);
    assert_int_equal(rig->findings.count, 0);
}

static void ddc1_data_is_valid_within_500_ns(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    rig_write(rig, "IISTS", 0);
    rig_ddc1_bits(rig, "SDA", 10);
    const Picoseconds delay = rig_edge_after(rig, "SDA", false, 0) - (rig->now - 10 * MICROSECOND);
    assert_in_range(delay, 200 * NANOSECOND, 500 * NANOSECOND);
}

static void a_low_scl_ends_ddc1_until_the_firmware_returns(void **state) {
    (void)state;
    Rig *rig = rig_stopped("nt6861");
    rig_write(rig, "IISTS", 0);
    assert_int_equal(rig_ddc1_bits(rig, "SDA", 10) & 1, 0);
    take_requests(rig);
    rig_pulse(rig, "SCL", false, 501 * NANOSECOND);
    assert_true(rig_level(rig, "SDA"));
    assert_int_equal(take_requests(rig), INTS);
    assert_int_equal(rig_peek(rig, "MDCON") & 1, 0);
    assert_int_equal(rig_ddc1_bits(rig, "SDA", 18), 0x3FFFF);
    rig_write(rig, "MDCON", 0x0F);
    assert_int_equal(rig_ddc1_bits(rig, "SDA", 18), 0x3FE01);
}

static void the_nt6861_answers_a0_and_its_own_address(void **state) {
    (void)state;
    Rig *rig = nt6861_with_host(100000);
    rig_write(rig, "IIADR", 0x6E);
    static const unsigned ADDRESSES[] = {0xA2, 0xA0, 0x6E, 0x6C};
    for (size_t i = 0; i < COUNT_OF(ADDRESSES); i++) {
        const bool answers = i == 1 || i == 2;
        assert_int_equal(call(rig, ADDRESSES[i]), answers);
        assert_int_equal(take_requests(rig), (i == 0 ? INTS : 0) | (answers ? INTA | INTD : 0));
        assert_int_equal(rig_peek(rig, "IIDAT"), answers ? ADDRESSES[i] : 0);
        assert_int_equal(rig_peek(rig, "IISTS") & (START | STOP), START);
        rig_write(rig, "IIDAT", 0);
        rig_host_stop(rig);
        assert_int_equal(rig_peek(rig, "IISTS") & (START | STOP), START | STOP);
        rig_write(rig, "IISTS", 0);
    }
    assert_int_equal(rig->findings.count, 0);
}

static void the_nt6861_holds_scl_after_each_byte(void **state) {
    (void)state;
    Rig *rig = nt6861_with_host(100000);
    call(rig, 0xA0);
    assert_clock_is_held(rig, "SCL", true);
    take_requests(rig);
    rig_write(rig, "IIDAT", 0);
    assert_clock_is_held(rig, "SCL", false);
    assert_true(rig_host_write(rig, 0x7B));
    assert_int_equal(take_requests(rig), INTD);
    assert_int_equal(rig_peek(rig, "IIDAT"), 0x7B);
    rig_write(rig, "IIDAT", 0);

    assert_true(call(rig, 0xA1));
    rig_write(rig, "IISTS", TRX);
    for (unsigned last = 0; last < 2; last++) {
        assert_clock_is_held(rig, "SCL", true);
        rig_write(rig, "IIDAT", 0x4C + last);
        assert_int_equal(rig_host_read(rig, last == 0), 0x4C + last);
        assert_int_equal(rig_peek(rig, "IISTS") & RXAK, last * RXAK);
    }
    rig_write(rig, "IIDAT", 0); // after a NAK this sends nothing
    rig_host_stop(rig);
    assert_true(rig_level(rig, "SDA") && rig_level(rig, "SCL"));
    assert_int_equal(rig->findings.count, 0);
}

static void too_fast_a_host_is_a_finding(void **state) {
    (void)state;
    Rig *rig = nt6861_with_host(200000);
    assert_true(call(rig, 0xA0));
    assert_non_null(findings_find(&rig->findings, FINDING_I2C_TIMING));
}

// --- NT6862, on either channel

enum { S = 0x20, A = 0x10, TX = 0x08, RX = 0x04, NAK = 0x02, STOPPED = 0x01 };

static const char *of_channel(const Rig *rig, const char *format) {
    return test_format(format, *(const char *)rig->context);
}

static unsigned take_channel_requests(Rig *rig) {
    const unsigned requests = rig_peek(rig, of_channel(rig, "IRQ%c"));
    rig_write(rig, of_channel(rig, "IRQ%c"), requests);
    return requests;
}

static Rig *nt6862_with_host(void *channel) {
    Rig *rig = rig_idle("nt6862");
    rig->context = channel;
    rig_write(rig, of_channel(rig, "CH%cCON"), 0x40);
    rig_attach_host(rig, of_channel(rig, "SCL%c"), of_channel(rig, "SDA%c"), 400000);
    return rig;
}

static void nt6862_ddc1_repeats_a_byte_and_needs_separate_sync(void **state) {
    Rig *rig = nt6862_with_host(*state);
    const char *sda = of_channel(rig, "SDA%c");
    rig_write(rig, of_channel(rig, "CH%cTXDAT"), 0x35);
    assert_int_equal(rig_ddc1_bits(rig, sda, 27), 0x1FFU << 18 | 0x6B << 9 | 0x6B);
    assert_int_equal(take_channel_requests(rig), TX);
    rig_write(rig, "SYNCON", 0xFE);
    assert_int_equal(rig_ddc1_bits(rig, sda, 9), 0x1FF);
}

static void the_nt6862_leaves_ddc1_on_a_long_low_or_a_start(void **state) {
    Rig *rig = nt6862_with_host(*state);
    const char *control = of_channel(rig, "CH%cCON");
    rig_pulse(rig, of_channel(rig, "SCL%c"), false, 500 * NANOSECOND);
    rig_wait(rig, MICROSECOND);
    assert_int_equal(take_channel_requests(rig), 0);
    rig_pulse(rig, of_channel(rig, "SCL%c"), false, 501 * NANOSECOND);
    assert_int_equal(take_channel_requests(rig), S);
    assert_int_equal(rig_peek(rig, control), 0x20);
    rig_write(rig, control, 0x40);
    rig_set_level(rig, of_channel(rig, "SDA%c"), false);
    assert_int_equal(take_channel_requests(rig), S);
    assert_int_equal(rig_peek(rig, control), 0x30);
}

static void the_nt6862_receives_through_two_buffers(void **state) {
    Rig *rig = nt6862_with_host(*state);
    const char *data = of_channel(rig, "CH%cRXDAT"), *scl = of_channel(rig, "SCL%c");
    const char *control = of_channel(rig, "CH%cCON");
    rig_write(rig, of_channel(rig, "CH%cADDR"), 0x6E);
    assert_false(call(rig, 0x70));
    assert_true(call(rig, 0x6E));
    assert_int_equal(rig_read(rig, data), 0x6E);
    assert_int_equal(take_channel_requests(rig), S | A);
    assert_true(rig_host_write(rig, 1));
    assert_clock_is_held(rig, scl, false);
    assert_int_equal(take_channel_requests(rig), RX);
    assert_true(rig_host_write(rig, 2));
    assert_clock_is_held(rig, scl, true);
    assert_int_equal(take_channel_requests(rig), 0);
    assert_int_equal(rig_read(rig, data), 1);
    assert_clock_is_held(rig, scl, false);
    assert_int_equal(take_channel_requests(rig), RX);
    assert_int_equal(rig_read(rig, data), 2);

    rig_write(rig, control, 0x02);
    assert_false(rig_host_write(rig, 3));
    rig_host_stop(rig);
    assert_int_equal(take_channel_requests(rig), RX | STOPPED);
    assert_int_equal(rig_peek(rig, control), 0x18);
    rig_write(rig, control, 0x08);
    assert_int_equal(rig_peek(rig, control), 0x10);
    assert_int_equal(rig->findings.count, 0);
}

static void the_nt6862_sends_through_two_buffers(void **state) {
    Rig *rig = nt6862_with_host(*state);
    const char *data = of_channel(rig, "CH%cTXDAT"), *scl = of_channel(rig, "SCL%c");
    rig_write(rig, data, 0x11);
    assert_true(call(rig, 0xA1));
    assert_int_equal(take_channel_requests(rig), S | A | TX);
    assert_int_equal(rig_peek(rig, of_channel(rig, "CH%cCON")) & 0x20, 0x20);
    rig_write(rig, data, 0x22);
    assert_int_equal(rig_host_read(rig, true), 0x11);
    assert_clock_is_held(rig, scl, false);
    assert_int_equal(rig_host_read(rig, true), 0x22);
    assert_clock_is_held(rig, scl, true);
    assert_int_equal(take_channel_requests(rig), TX);
    rig_write(rig, data, 0x33);
    assert_int_equal(take_channel_requests(rig), TX);
    assert_int_equal(rig_host_read(rig, false), 0x33);
    rig_host_stop(rig);
    assert_int_equal(take_channel_requests(rig), NAK | STOPPED);
    assert_int_equal(rig->findings.count, 0);
}

// --- WT6018

enum { DDC2B = 0x80, ADDR = 0x40, RW = 0x20, STARTED = 0x10, ENDED = 0x08 };

static bool has_int0(Rig *rig) {
    return (rig_peek(rig, "INTSTS") & 0x10) != 0;
}

static Rig *wt6018_with_host(void) {
    Rig *rig = rig_stopped("wt6018");
    rig_write(rig, "INTEN", 0x10);
    rig_attach_host(rig, "SCL", "SDA", 100000);
    return rig;
}

static void wt6018_ddc1_asks_for_a_byte_every_nine_clocks(void **state) {
    (void)state;
    Rig *rig = wt6018_with_host();
    static const unsigned BYTES[] = {0xFF, 0x00, 0x5A, 0x81};
    for (size_t i = 1; i < COUNT_OF(BYTES); i++) {
        assert_true(has_int0(rig));
        rig_write(rig, "DDCDAT", BYTES[i]);
        assert_int_equal(rig_ddc1_bits(rig, "SDA", 8), BYTES[i - 1]);
        assert_false(has_int0(rig));
        assert_int_equal(rig_ddc1_bits(rig, "SDA", 1), 1);
    }
}

static bool is_in_ddc2b_after(Rig *rig, unsigned fields) {
    rig_ddc1_bits(rig, "SDA", fields);
    return (rig_peek(rig, "DDCSTS") & DDC2B) != 0;
}

static void the_wt6018_falls_back_to_ddc1_until_it_is_called(void **state) {
    (void)state;
    Rig *rig = wt6018_with_host();
    rig_write(rig, "DDCADR", 0x6F);
    assert_false(call(rig, 0x50));
    assert_false(has_int0(rig));
    assert_true(is_in_ddc2b_after(rig, 200)); // the host still holds SCL low
    rig_host_stop(rig);
    assert_true(is_in_ddc2b_after(rig, 127));
    assert_false(is_in_ddc2b_after(rig, 1));

    assert_true(call(rig, 0xA0));
    rig_write(rig, "DDCADR", 0x6F);
    rig_host_stop(rig);
    assert_true(is_in_ddc2b_after(rig, 300));
    rig_write(rig, "INTEN", 0x14);
    assert_false(call(rig, 0xA0));
    rig_host_stop(rig);
    rig_write(rig, "INTEN", 0x10);
    assert_int_equal(rig_peek(rig, "DDCSTS"), ADDR);
    assert_true(has_int0(rig));
}

static void assert_waits_with(Rig *rig, unsigned status) {
    assert_clock_is_held(rig, "SCL", true);
    assert_true(has_int0(rig));
    assert_int_equal(rig_peek(rig, "DDCSTS"), DDC2B | status);
    rig_write(rig, "DDCADR", 0x6F);
    assert_false(has_int0(rig));
    assert_clock_is_held(rig, "SCL", false);
}

static void the_wt6018_waits_after_each_acknowledge(void **state) {
    (void)state;
    Rig *rig = wt6018_with_host();
    assert_false(call(rig, 0xA0)); // ENACK is 0
    rig_write(rig, "DDCADR", 0x6F);
    assert_true(call(rig, 0x6E));
    assert_waits_with(rig, ADDR | STARTED);
    assert_true(rig_host_write(rig, 0x51));
    assert_int_equal(rig_peek(rig, "DDCDAT"), 0x51);
    assert_waits_with(rig, ADDR);

    assert_true(call(rig, 0xA1));
    rig_write(rig, "DDCDAT", 0x12);
    assert_waits_with(rig, RW | STARTED);
    assert_int_equal(rig_host_read(rig, true), 0x12);
    rig_write(rig, "DDCDAT", 0x34);
    assert_waits_with(rig, RW);
    assert_int_equal(rig_host_read(rig, false), 0x34);
    assert_false(has_int0(rig));
    rig_host_stop(rig);
    assert_true(has_int0(rig));
    assert_int_equal(rig_peek(rig, "DDCSTS"), DDC2B | RW | ENDED);
    rig_write(rig, "DDCADR", 0x6F);
    assert_int_equal(rig_peek(rig, "DDCSTS"), DDC2B | RW);
    assert_int_equal(rig->findings.count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nt6861_ddc1_sends_nine_idle_bits_and_then_bytes),
        cmocka_unit_test(ddc1_data_is_valid_within_500_ns),
        cmocka_unit_test(a_low_scl_ends_ddc1_until_the_firmware_returns),
        cmocka_unit_test(the_nt6861_answers_a0_and_its_own_address),
        cmocka_unit_test(the_nt6861_holds_scl_after_each_byte),
        cmocka_unit_test(too_fast_a_host_is_a_finding),
        ON_CHIP(nt6862_ddc1_repeats_a_byte_and_needs_separate_sync, "0"),
        ON_CHIP(nt6862_ddc1_repeats_a_byte_and_needs_separate_sync, "1"),
        ON_CHIP(the_nt6862_leaves_ddc1_on_a_long_low_or_a_start, "0"),
        ON_CHIP(the_nt6862_leaves_ddc1_on_a_long_low_or_a_start, "1"),
        ON_CHIP(the_nt6862_receives_through_two_buffers, "0"),
        ON_CHIP(the_nt6862_receives_through_two_buffers, "1"),
        ON_CHIP(the_nt6862_sends_through_two_buffers, "0"),
        ON_CHIP(the_nt6862_sends_through_two_buffers, "1"),
        cmocka_unit_test(wt6018_ddc1_asks_for_a_byte_every_nine_clocks),
        cmocka_unit_test(the_wt6018_falls_back_to_ddc1_until_it_is_called),
        cmocka_unit_test(the_wt6018_waits_after_each_acknowledge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

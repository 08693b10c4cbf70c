// The NT6862 as I2C master, on each channel. The tests play the firmware.
#include "mcu/tests/support/chip_rig.h"

enum { INTTX = 0x08, INTRX = 0x04, INTNAK = 0x02, INTSTOP = 0x01 };
enum { MODE = 0x80, MRW = 0x40, RSTART = 0x20, KHZ_100 = 2, TXACK = 0x02, STOP = 0x08 };

static const char *own(const Rig *rig, const char *stem, const char *end) {
    return test_format("%s%s%s", stem, (const char *)rig->context, end);
}

static void put(Rig *rig, const char *name, unsigned value) {
    rig_write(rig, own(rig, "CH", name), value);
}

static Rig *master(void *channel) {
    Rig *rig = rig_idle("nt6862");
    rig->context = channel;
    put(rig, "CON", 0x40);
    rig_attach_device(rig, own(rig, "SCL", ""), own(rig, "SDA", ""));
    rig->traffic[0] = '\0';
    return rig;
}

static void await(Rig *rig, unsigned request) {
    const char *flags = own(rig, "IRQ", "");
    for (int i = 0; (rig_peek(rig, flags) & request) == 0; i++) {
        assert_true(i < 10000);
        rig_wait(rig, MICROSECOND);
    }
    rig_write(rig, flags, request);
}

static void send(Rig *rig, unsigned byte) {
    rig_write(rig, own(rig, "IRQ", ""), INTTX);
    put(rig, "TXDAT", byte);
    await(rig, INTTX);
}

static void assert_traffic(Rig *rig, const char *traffic) {
    rig_wait(rig, 10 * MILLISECOND);
    assert_string_equal(rig->traffic, traffic);
    assert_int_equal(rig->findings.count, 0);
}

static void every_baud_rate(void **state) {
    static const double HERTZ[] = {400e3, 200e3, 100e3, 50e3, 25e3, 12.5e3, 6.25e3, 3.125e3};
    for (unsigned rate = 0; rate < COUNT_OF(HERTZ); rate++) {
        Rig *rig = master(*state);
        const Picoseconds begun = rig->now;
        put(rig, "CLK", RSTART | rate);
        send(rig, RIG_DEVICE);
        send(rig, 0x5A);
        put(rig, "CLK", MODE | RSTART | rate);
        assert_traffic(rig, "S 40+ 5A+ P");
        const char *scl = own(rig, "SCL", "");
        Picoseconds rise = rig_edge_after(rig, scl, true, begun);
        for (int clock = 1; clock < 18; clock++) { // the second buffer leaves no gap
            const Picoseconds next = rig_edge_after(rig, scl, true, rise);
            assert_int_equal(next - rise, time_from_seconds(1 / HERTZ[rate]));
            rise = next;
        }
        assert_int_equal(rig_peek(rig, own(rig, "CH", "CON")) & STOP, STOP);
        assert_int_equal(rig_peek(rig, own(rig, "IRQ", "")) & (INTNAK | INTSTOP), 0);
    }
}

static void it_holds_the_bus_until_it_has_a_byte(void **state) {
    Rig *rig = master(*state);
    put(rig, "CLK", RSTART | KHZ_100);
    assert_traffic(rig, "S");
    send(rig, RIG_DEVICE);
    assert_traffic(rig, "S 40+");
    assert_false(rig_level(rig, own(rig, "SCL", "")));
    assert_near(rig_pin(rig, own(rig, "SCL", ""))->inside.low.ohms, 80, 1e-9);
    send(rig, 0x01);
    put(rig, "TXDAT", 0x02); // MODE stops it after the byte in progress
    put(rig, "CLK", MODE | RSTART | KHZ_100);
    put(rig, "CLK", RSTART | KHZ_100);
    assert_traffic(rig, "S 40+ 01+ P S");
}

static void a_repeated_start_turns_a_write_into_a_read(void **state) {
    Rig *rig = master(*state);
    const char *data = own(rig, "CH", "RXDAT");
    put(rig, "CLK", RSTART | KHZ_100);
    send(rig, RIG_DEVICE);
    send(rig, 0x07);
    put(rig, "CLK", MRW | KHZ_100);
    send(rig, RIG_DEVICE | 1);
    assert_traffic(rig, "S 40+ 07+ S 41+ 10+ 11+"); // both buffers are full
    await(rig, INTRX);
    put(rig, "CON", TXACK);
    for (unsigned byte = 0x10; byte <= 0x12; byte++) {
        assert_int_equal(rig_read(rig, data), byte);
        if (byte < 0x12) {
            await(rig, INTRX);
        }
    }
    assert_traffic(rig, "S 40+ 07+ S 41+ 10+ 11+ 12- P");
}

static void an_address_with_no_answer_stops_it_and_it_is_a_slave_again(void **state) {
    Rig *rig = master(*state);
    put(rig, "CLK", RSTART | KHZ_100);
    send(rig, 0xA0); // its own slave address, which it must not answer itself
    put(rig, "TXDAT", 0x99);
    await(rig, INTNAK);
    assert_traffic(rig, "S A0- P");
    rig_host_start(rig);
    assert_true(rig_host_write(rig, 0xA0));
}

static void it_waits_for_another_master(void **state) {
    Rig *rig = master(*state);
    rig_host_start(rig);
    put(rig, "CLK", RSTART | KHZ_100);
    put(rig, "TXDAT", RIG_DEVICE);
    assert_false(rig_host_write(rig, 0x20));
    rig_host_stop(rig);
    assert_traffic(rig, "S 20- P S 40+");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_CHIP(every_baud_rate, "0"),
        ON_CHIP(every_baud_rate, "1"),
        ON_CHIP(it_holds_the_bus_until_it_has_a_byte, "0"),
        ON_CHIP(it_holds_the_bus_until_it_has_a_byte, "1"),
        ON_CHIP(a_repeated_start_turns_a_write_into_a_read, "0"),
        ON_CHIP(a_repeated_start_turns_a_write_into_a_read, "1"),
        ON_CHIP(an_address_with_no_answer_stops_it_and_it_is_a_slave_again, "0"),
        ON_CHIP(an_address_with_no_answer_stops_it_and_it_is_a_slave_again, "1"),
        ON_CHIP(it_waits_for_another_master, "0"),
        ON_CHIP(it_waits_for_another_master, "1"),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

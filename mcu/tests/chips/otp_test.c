// The NT68P61A's OTP modes, pin by pin.
#include "mcu/tests/support/chip_rig.h"

#define STEP (2 * MICROSECOND)

enum { FLOATS = -1 };

static void put(Rig *rig, const char *stem, unsigned count, unsigned value) {
    for (unsigned bit = 0; bit < count; bit++) {
        rig_set_level(rig, test_format("%s%u", stem, bit), (value >> bit & 1) != 0);
    }
}

static void set(Rig *rig, const char *pin, bool level) {
    rig_set_level(rig, pin, level);
    rig_wait(rig, STEP);
}

static Rig *in_socket(void) {
    ChipOptions options = chip_default_options(rig_model("nt68p61a"));
    options.blank = true;
    Rig *rig = rig_with_options("nt68p61a", options);
    rig_supply(rig, 6);
    rig_set_volts(rig, "VPP", 12.75);
    set(rig, "CE", false);
    put(rig, "MODE", 3, 0);
    set(rig, "DAC0", false);
    set(rig, "PGM", true);
    set(rig, "OE", true);
    set(rig, "CE", true);
    return rig;
}

static void program(Rig *rig, unsigned address, unsigned data) {
    put(rig, "A", 15, address);
    put(rig, "DB", 8, data);
    rig_wait(rig, STEP);
    rig_pulse(rig, "PGM", false, 100 * MICROSECOND);
    rig_wait(rig, STEP);
    for (unsigned bit = 0; bit < 8; bit++) {
        rig_connect(rig, test_format("DB%u", bit), drive_steady(drive_off()));
    }
}

static int data_lines(Rig *rig) {
    int data = 0;
    for (unsigned bit = 0; bit < 8; bit++) {
        const DriveState state = rig_pin(rig, test_format("DB%u", bit))->inside.high;
        if (isinf(state.ohms)) {
            return FLOATS;
        }
        data |= (state.vdd_share > 0) << bit;
    }
    return data;
}

static int verify(Rig *rig, unsigned address) {
    put(rig, "A", 15, address);
    set(rig, "OE", false);
    const int data = data_lines(rig);
    set(rig, "OE", true);
    return data;
}

static void programming_only_clears_bits(void **state) {
    (void)state;
    Rig *rig = in_socket();
    assert_int_equal(verify(rig, 0x2345), 0xFF);
    program(rig, 0x2345, 0xF3);
    assert_int_equal(verify(rig, 0x2345), 0xF3);
    program(rig, 0x2345, 0x3F);
    assert_int_equal(verify(rig, 0x2345), 0x33);
    assert_int_equal(rig_memory(rig, 0xA345), 0x33);
    assert_int_equal(verify(rig, 0x2344), 0xFF);
    program(rig, 0x0080, 0); // below the ROM
    assert_int_equal(verify(rig, 0x0080), 0xFF);
    assert_int_equal(rig->findings.count, 0); // 6 V is in order here
}

static void the_data_follows_the_address_until_oe_or_ce_stops_it(void **state) {
    (void)state;
    Rig *rig = in_socket();
    program(rig, 0x7FFF, 0x12);
    assert_int_equal(data_lines(rig), FLOATS);
    set(rig, "OE", false);
    assert_int_equal(data_lines(rig), 0x12);
    set(rig, "A3", false);
    assert_int_equal(data_lines(rig), 0xFF);
    set(rig, "CE", false);
    assert_int_equal(data_lines(rig), FLOATS);
}

static void ce_and_the_straps_inhibit_programming(void **state) {
    (void)state;
    static const struct {
        const char *pin;
        bool level;
    } INHIBITS[] = {{"CE", false}, {"P16", false}, {"DAC0", true}, {"OE", false}};
    for (size_t i = 0; i < COUNT_OF(INHIBITS); i++) {
        Rig *rig = in_socket();
        set(rig, INHIBITS[i].pin, INHIBITS[i].level);
        program(rig, 0x4000, 0);
        assert_int_equal(rig_memory(rig, 0xC000), 0xFF);
    }
}

static void the_factory_s_modes_change_nothing(void **state) {
    (void)state;
    Rig *rig = in_socket();
    for (unsigned mode = 2; mode < 8; mode++) {
        put(rig, "MODE", 3, mode);
        program(rig, 0x4000, 0);
        program(rig, 0, 0);
    }
    put(rig, "MODE", 3, 0);
    program(rig, 0x4000, 0xA5);
    assert_int_equal(verify(rig, 0x4000), 0xA5);
}

static void the_security_byte_hides_the_rom_from_the_pins_only(void **state) {
    (void)state;
    Rig *rig = in_socket();
    // At $A000: LDA #$33; STA DACH0; JMP *
    static const uint8_t CODE[] = {0xA9, 0x33, 0x85, 0x18, 0x4C, 0x04, 0xA0};
    for (unsigned i = 0; i < sizeof CODE; i++) {
        program(rig, 0x2000 + i, CODE[i]);
    }
    program(rig, 0x7FFC, 0x00);
    program(rig, 0x7FFD, 0xA0);
    for (int address = 1; address >= 0; address--) {
        put(rig, "MODE", 3, 1);
        program(rig, (unsigned)address, 0);
        put(rig, "MODE", 3, 0);
        assert_int_equal(verify(rig, 0x2000), address == 0 ? 0xFF : 0xA9);
    }
    rig_wait(rig, SECOND); // the watchdog is stopped too
    rig_supply(rig, 5);
    rig_set_volts(rig, "VPP", 5);
    rig_wait(rig, 10 * STEP);
    assert_int_equal(rig_peek(rig, "DACH0"), 0x33);
    assert_int_equal(rig->findings.count, 0);
}

static void without_vpp_the_pins_are_ordinary(void **state) {
    (void)state;
    Rig *rig = in_socket();
    rig_set_volts(rig, "VPP", 10.4);
    program(rig, 0x4000, 0);
    assert_int_equal(rig_memory(rig, 0xC000), 0xFF);
    assert_int_equal(rig_findings(rig, FINDING_SUPPLY_RANGE), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(programming_only_clears_bits),
        cmocka_unit_test(the_data_follows_the_address_until_oe_or_ce_stops_it),
        cmocka_unit_test(ce_and_the_straps_inhibit_programming),
        cmocka_unit_test(the_factory_s_modes_change_nothing),
        cmocka_unit_test(the_security_byte_hides_the_rom_from_the_pins_only),
        cmocka_unit_test(without_vpp_the_pins_are_ordinary),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

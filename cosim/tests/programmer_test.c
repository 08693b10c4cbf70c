// The programmer on a whole board, through the command line.
#include "cosim/tests/support/program.h"

#include <string.h>

enum { ROM_SIZE = 24 * 1024 };

// LDA #$33; STA DACH0; loop: LDA #$55; STA CLRWDT; JMP loop. With the vector, 13 bytes.
static void write_image(void) {
    static const uint8_t CODE[] = {0xA9, 0x33, 0x85, 0x18, 0xA9, 0x55,
                                   0x85, 0x12, 0x4C, 0x04, 0xA0};
    static uint8_t rom[ROM_SIZE];
    memset(rom, 0xFF, sizeof rom);
    memcpy(rom, CODE, sizeof CODE);
    rom[ROM_SIZE - 4] = 0x00;
    rom[ROM_SIZE - 3] = 0xA0;
    scratch_write("image.bin", rom, sizeof rom);
}

static const cJSON *burn(int status, const char *duration, const char *programmer) {
    write_image();
    return run_scenario(status,
                        "{'duration': '%s', 'mcu': {'chip': 'nt68p61a', 'firmware': 'image.bin'},"
                        " 'board': {'programmer': %s},"
                        " 'measure': {'before': {'memory': '$A000', 'at': 0},"
                        "  'after': {'memory': '$A000'}, 'duty': {'register': 'DACH0'},"
                        "  'resets': {'resets': 'any'}}}",
                        duration, programmer);
}

static void a_blank_chip_is_burnt_verified_and_booted(void **state) {
    (void)state;
    const cJSON *result = burn(0, "60ms", "{}");
    assert_int_equal(pick_integer(result, "programmer.programmed"), 13);
    assert_int_equal(pick_integer(result, "programmer.verified"), ROM_SIZE);
    assert_false(pick_bool(result, "programmer.secured"));
    assert_near(pick_number(result, "programmer.finished_at"), 13 * 104e-6 + ROM_SIZE * 2e-6,
                20e-6);
    assert_int_equal(pick_integer(result, "measures.before.value"), 0xFF);
    assert_int_equal(pick_integer(result, "measures.after.value"), 0xA9);
    assert_int_equal(pick_integer(result, "measures.duty.value"), 0x33);
    assert_int_equal(pick_integer(result, "measures.resets.value"), 0);
    assert_int_equal(pick_count(result, "findings"), 0);
}

static void a_secured_chip_still_runs(void **state) {
    (void)state;
    const cJSON *result = burn(0, "60ms", "{'secure': true, 'vpp': '10.5V'}");
    assert_true(pick_bool(result, "programmer.secured"));
    assert_int_equal(pick_integer(result, "measures.duty.value"), 0x33);
}

static void too_low_a_voltage_fails_the_run(void **state) {
    (void)state;
    const cJSON *result = burn(1, "60ms", "{'vpp': '9V'}");
    assert_false(pick_bool(result, "programmer.ok"));
    assert_int_equal(pick_integer(result, "programmer.mismatches"), 13);
    assert_int_equal(pick_integer(result, "programmer.first_mismatch.address"), 0xA000);
    assert_int_equal(pick_integer(result, "programmer.first_mismatch.expected"), 0xA9);
    assert_int_equal(pick_integer(result, "programmer.first_mismatch.found"), 0xFF);
}

static void too_high_a_voltage_is_a_finding(void **state) {
    (void)state;
    assert_string_equal(pick_text(burn(0, "60ms", "{'vpp': '14V'}"), "findings[0].code"),
                        "pin-overvoltage");
}

static void a_run_that_ends_first_fails(void **state) {
    (void)state;
    assert_false(pick_bool(burn(1, "1ms", "{}"), "programmer.finished"));
}

static void the_builtin_firmware_is_burnt_on_its_own_board(void **state) {
    (void)state;
    const cJSON *result = run_scenario(
        0,
        "{'duration': '1s', 'mcu': {'chip': 'nt68p61a'}, 'board': {'programmer': {}},"
        " 'events': [{'at': 0, 'vga': '640x480@60'}, {'at': '900ms', 'ddc': {'read': 'edid'}}]}");
    assert_true(pick_bool(result, "programmer.ok"));
    assert_contains(pick_text(result, "ddc[0].bytes"), "00ffffffffffff00");
    assert_int_equal(pick_count(result, "findings"), 0);
}

static void what_cannot_be_burnt_is_refused(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"'mcu': {'chip': 'nt6861'}, 'board': {'programmer': {}}",
         "board.programmer: nt6861 has no OTP modes"},
        {"'mcu': {'chip': 'nt6862', 'blank': true}", "mcu.blank: nt6862 has no OTP modes"},
        {"'mcu': {'chip': 'nt68p61a', 'firmware': 'none'}, 'board': {'programmer': {}}",
         "nothing to burn"},
        {"'mcu': {'chip': 'nt68p61a'}, 'board': {'programmer': {'pulse': '2s'}}", "at most 1 s"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *path = scratch_write_json("bad.json", "{'duration': '1ms', %s}", CASES[i][0]);
        assert_refused(monsim("check %s", path), CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_blank_chip_is_burnt_verified_and_booted),
        cmocka_unit_test(a_secured_chip_still_runs),
        cmocka_unit_test(too_low_a_voltage_fails_the_run),
        cmocka_unit_test(too_high_a_voltage_is_a_finding),
        cmocka_unit_test(a_run_that_ends_first_fails),
        cmocka_unit_test(the_builtin_firmware_is_burnt_on_its_own_board),
        cmocka_unit_test(what_cannot_be_burnt_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

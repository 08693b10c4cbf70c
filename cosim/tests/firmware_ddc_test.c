// The built-in firmware on the DDC bus: its EDID, every kind of host, and DDC/CI.
#include "board/ddc/edid.h"
#include "cosim/tests/support/firmware_trial.h"
#include "waveforms/base/random.h"

#include <string.h>

static const char *const STYLES[] = {"repeated-start", "stop-start", "byte-by-byte"};
enum { STYLE_COUNT = 3 };

static const char *answer(const Trial *trial, size_t request) {
    return pick_text(trial->result, test_format("ddc[%zu].bytes", request));
}

static void assert_every_answer(const Trial *trial, const uint8_t *edid) {
    assert_true(pick_count(trial->result, "ddc") > 0);
    const char *expected = hex_text(edid, EDID_BLOCK_SIZE);
    for (size_t i = 0; i < pick_count(trial->result, "ddc"); i++) {
        assert_string_equal(answer(trial, i), expected);
    }
}

static void run_and_check_edids(Trial *trial) {
    trial_run(trial);
    assert_every_answer(trial, builtin_bytes_at(trial->chip, "edid"));
}

static void its_edid_conforms(void **state) {
    require_program("edid-decode");
    scratch_write("own.bin", builtin_bytes_at(*state, "edid"), EDID_BLOCK_SIZE);
    const ShellResult decoded = shell("edid-decode --check own.bin");
    assert_int_equal(decoded.status, 0);
    assert_contains(decoded.out, "EDID conformity: PASS");
}

static void it_knows_every_mode_that_it_advertises(void **state) {
    Trial trial = {.chip = *state};
    const Bytes bytes = {builtin_bytes_at(trial.chip, "edid"), EDID_BLOCK_SIZE};
    const Edid edid = edid_decode(test_arena(), bytes);
    assert_int_equal(edid.mode_count, 17 + 8 + 1);
    for (size_t i = 0; i < edid.mode_count; i++) {
        trial_event(&trial, (double)i * 400, "'vga':'%s'", edid.modes[i].mode.name);
        trial_measure(&trial, (double)i * 400 + 399, "'memory':'mode','expect':[1,127]");
    }
    trial_run(&trial);
}

static void it_answers_20_ms_after_reset(void **state) {
    for (int with_memory = 0; with_memory < 2; with_memory++) {
        Trial trial = {.chip = *state, .board = with_memory ? "'memory':{}" : NULL};
        trial_event(&trial, 20, "'ddc':{'read':'edid'}");
        trial_event(&trial, 100, "'reset':'1ms'");
        trial_event(&trial, 121, "'ddc':{'read':'edid','protocol':'ddc1'}");
        trial.end_ms = 300;
        run_and_check_edids(&trial);
    }
}

static void every_style_of_host_gets_the_edid(void **state) {
    static const char *const SPEEDS[] = {"100kHz", "33kHz", "5kHz"};
    Trial trial = {.chip = *state, .end_ms = 3000};
    trial_event(&trial, 0, "'vga':'1024x768@85'");
    for (size_t speed = 0; speed < 3; speed++) {
        for (size_t style = 0; style < STYLE_COUNT; style++) {
            trial_event(&trial, 400, "'ddc':{'read':'edid','style':'%s','speed':'%s'}",
                        STYLES[style], SPEEDS[speed]);
        }
    }
    trial_measure(&trial, 3000, "'frequency':'VSYNCO','from':'400ms','expect':[84.99,85.00]");
    run_and_check_edids(&trial);
}

static void a_host_that_ignores_a_held_clock_gets_the_edid(void **state) {
    // Its clock pulses are cut short, which is its own fault.
    Trial trial = {.chip = *state, .allowed_finding = "i2c-timing", .end_ms = 2000};
    trial_event(&trial, 0, "'vga':'640x480@60'");
    for (int i = 0; i < 24; i++) {
        trial_event(&trial, 20 + i * 81, "'ddc':{'read':'edid','style':'%s','ignore_stretch':true}",
                    STYLES[i % STYLE_COUNT]);
    }
    run_and_check_edids(&trial);
}

static void the_nt6862_keeps_up_with_400_khz(void **state) {
    (void)state;
    static const int SPEEDS_KHZ[] = {400, 333, 250};
    for (size_t speed = 0; speed < 3; speed++) {
        Trial trial = {.chip = "nt6862", .end_ms = 1000};
        for (int i = 0; i < 24; i++) { // the starts sweep across the timer's interrupt
            trial_event(&trial, 19.9 + i * 40.005,
                        "'ddc':{'read':'edid','style':'%s','speed':'%dkHz'}",
                        STYLES[i % STYLE_COUNT], SPEEDS_KHZ[speed]);
        }
        run_and_check_edids(&trial);
    }
}

static void reads_go_on_from_the_last_and_wrap(void **state) {
    Trial trial = {.chip = *state, .end_ms = 1200};
    const uint8_t *edid = builtin_bytes_at(trial.chip, "edid");
    trial_event(&trial, 0, "'vga':'1024x768@85'"); // DDC1 is well under way by the first read
    trial_event(&trial, 1000, "'ddc':{'address':80,'read':9}");
    trial_event(&trial, 1010, "'ddc':{'address':80,'read':3}");
    trial_event(&trial, 1020, "'ddc':{'address':80}");
    trial_event(&trial, 1030, "'ddc':{'address':80,'read':1}");
    trial_event(&trial, 1040, "'ddc':{'address':80,'write':[126],'read':4}");
    trial_event(&trial, 1050, "'ddc':{'address':80,'write':[8,1,2,3]}");
    trial_event(&trial, 1060, "'ddc':{'vcp':16,'set':9}");
    trial_event(&trial, 1150, "'ddc':{'address':80,'read':2}");
    trial_run(&trial);
    assert_string_equal(answer(&trial, 0), hex_text(edid, 9));
    assert_string_equal(answer(&trial, 1), hex_text(edid + 9, 3));
    assert_string_equal(answer(&trial, 3), hex_text(edid + 12, 1));
    assert_string_equal(answer(&trial, 4), test_format("%s00ff", hex_text(edid + 126, 2)));
    assert_string_equal(answer(&trial, 7), hex_text(edid + 8, 2));
}

static void any_edid_is_served_unchanged(void **state) {
    uint8_t edid[EDID_BLOCK_SIZE];
    Random random = random_stream(1, "edid");
    for (size_t i = 0; i < sizeof edid; i++) {
        edid[i] = (uint8_t)random_next(&random);
    }
    memcpy(edid, EDID_HEADER, EDID_HEADER_SIZE);
    edid[20] = 0xA0; // data that looks like an address
    edid[EDID_EXTENSION_COUNT_AT] = 0;
    edid[EDID_BLOCK_SIZE - 1] = edid_checksum(edid);
    scratch_write("other.bin", edid, sizeof edid);

    Trial trial = {.chip = *state, .mcu = "'edid':'other.bin'", .end_ms = 400};
    trial_event(&trial, 20, "'ddc':{'read':'edid','protocol':'ddc1'}");
    for (size_t style = 0; style < STYLE_COUNT; style++) {
        trial_event(&trial, 200, "'ddc':{'read':'edid','style':'%s'}", STYLES[style]);
    }
    trial_run(&trial);
    assert_every_answer(&trial, edid);
}

static void fast_ddc1_clocking_does_no_lasting_harm(void **state) {
    Trial trial = {.chip = *state};
    trial_event(&trial, 0, "'vga':'640x480@60'");
    for (int i = 0; i < 8; i++) {
        trial_event(&trial, 400, "'ddc':{'read':'edid','protocol':'ddc1'}");
    }
    trial_expect_memory(&trial, 600, "muted", 1);
    trial_measure(&trial, 700, "'frequency':'VSYNCO','from':'480ms','expect':[60,62]");
    trial_expect_memory(&trial, 1600, "mode", 10);
    trial_expect_memory(&trial, 1600, "muted", 0);
    trial_measure(&trial, 1600, "'resets':'any','from':0,'expect':0");
    run_and_check_edids(&trial);
}

static void ddc1_comes_back_after_a_glitch_on_scl(void **state) {
    Trial trial = {.chip = *state, .end_ms = 3300};
    trial_event(&trial, 0, "'vga':'640x480@60'");
    trial_event(&trial, 50, "'drive':'SCL','volts':0");
    trial_event(&trial, 51, "'drive':'SCL','volts':5,'r':'10k'");
    trial_event(&trial, 3000, "'ddc':{'read':'edid','protocol':'ddc1'}");
    run_and_check_edids(&trial);
}

static void endless_traffic_starves_nothing(void **state) {
    Trial trial = {.chip = *state, .end_ms = 1800};
    trial_event(&trial, 0, "'vga':'640x480@60'");
    trial_event(&trial, 300, "'ddc':{'address':80,'write':[0],'read':12800}");
    trial_event(&trial, 320, "'vga':'1024x768@75'");
    trial_event(&trial, 900, "'press':'up','for':'100ms'");
    trial_expect_memory(&trial, 720, "mode", 24);
    trial_expect_dac(&trial, 1100, 0, 132);
    trial_run(&trial);
    const char *block = hex_text(builtin_bytes_at(trial.chip, "edid"), EDID_BLOCK_SIZE);
    for (size_t i = 0; i < 100; i++) {
        assert_memory_equal(answer(&trial, 0) + i * strlen(block), block, strlen(block));
    }
}

static void ddc_ci_sets_and_gets_both_controls(void **state) {
    static const int VALUES[] = {200, 0, 1, 255, 256, 110, 160};
    enum { COUNT = sizeof VALUES / sizeof *VALUES };
    Trial trial = {.chip = *state, .end_ms = 20 + COUNT * 200};
    const int lowest = strcmp(trial.chip, "wt6018") == 0 ? 1 : 0;
    int expected[COUNT];
    trial_event(&trial, 0, "'vga':'640x480@60'");
    for (int i = 0; i < COUNT; i++) {
        const int dac = i < 5 ? 0 : 1;
        expected[i] = VALUES[i] > 255 ? 255 : VALUES[i] < lowest ? lowest : VALUES[i];
        trial_event(&trial, 20 + i * 200, "'ddc':{'vcp':%d,'set':%d}", 16 + 2 * dac, VALUES[i]);
        trial_expect_dac(&trial, 22 + i * 200, dac, expected[i]);
        trial_event(&trial, 100 + i * 200, "'ddc':{'vcp':%d,'get':true}", 16 + 2 * dac);
    }
    trial_run(&trial);
    for (int i = 0; i < COUNT; i++) {
        assert_int_equal(pick_integer(trial.result, test_format("ddc[%d].value", 2 * i + 1)),
                         expected[i]);
        assert_int_equal(pick_integer(trial.result, test_format("ddc[%d].maximum", 2 * i + 1)),
                         255);
    }
}

// Sends the payload with its source, length and checksum, the last XORed with `damage`.
static void ask(Trial *trial, const char *payload, size_t size, unsigned damage, int reply_size) {
    unsigned sum = 0x6E ^ 0x51 ^ (0x80 | (unsigned)size) ^ damage;
    const char *list = test_format("81,%zu", 0x80 | size);
    for (size_t i = 0; i < size; i++) {
        list = test_format("%s,%d", list, (uint8_t)payload[i]);
        sum ^= (uint8_t)payload[i];
    }
    trial_event(trial, 20,
                "'ddc':{'address':55,'write':[%s,%u],'read':%d,'style':'repeated-start'}", list,
                sum, reply_size);
}

static void ddc_ci_replies_byte_for_byte(void **state) {
    static const char OVERLONG[40] = {3, 0x10};
    Trial trial = {.chip = *state, .end_ms = 1000};
    ask(&trial, "\x01\x10", 2, 0, 11);
    ask(&trial, "\x01\x62", 2, 0, 11); // a control that it lacks
    ask(&trial, "\x03\x10\x00\x05", 4, 1, 3);
    ask(&trial, "\x55", 1, 0, 3);
    ask(&trial, OVERLONG, sizeof OVERLONG, 0, 0);
    ask(&trial, "\xF3\x00\x01", 3, 0, 11);
    ask(&trial, "\xF3\x01\x00", 3, 0, 6);
    trial_expect_dac(&trial, 1000, 0, 128);
    trial_run(&trial);
    // A reply's checksum is $50 XOR all that comes before it.
    assert_string_equal(answer(&trial, 0), "6e880200100000ff0080db");
    assert_string_equal(answer(&trial, 1), "6e880201620000000000d7");
    assert_string_equal(answer(&trial, 2), "6e80be");
    assert_string_equal(answer(&trial, 3), "6e80be");
    assert_string_equal(answer(&trial, 5), "6e88e3000170726f742865"); // "prot("
    assert_string_equal(answer(&trial, 6), "6e83e301005f");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_EVERY_CHIP(its_edid_conforms),
        ON_EVERY_CHIP(it_knows_every_mode_that_it_advertises),
        ON_EVERY_CHIP(it_answers_20_ms_after_reset),
        ON_EVERY_CHIP(every_style_of_host_gets_the_edid),
        ON_EVERY_CHIP(a_host_that_ignores_a_held_clock_gets_the_edid),
        cmocka_unit_test(the_nt6862_keeps_up_with_400_khz),
        ON_EVERY_CHIP(reads_go_on_from_the_last_and_wrap),
        ON_EVERY_CHIP(any_edid_is_served_unchanged),
        ON_EVERY_CHIP(fast_ddc1_clocking_does_no_lasting_harm),
        ON_EVERY_CHIP(ddc1_comes_back_after_a_glitch_on_scl),
        ON_EVERY_CHIP(endless_traffic_starves_nothing),
        ON_EVERY_CHIP(ddc_ci_sets_and_gets_both_controls),
        ON_EVERY_CHIP(ddc_ci_replies_byte_for_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

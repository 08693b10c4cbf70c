// The host against the built-in firmware on each chip, with sigrok-cli watching the wires.
#include "cosim/scenario/edid_load.h"
#include "cosim/tests/support/program.h"
#include "cosim/tests/support/sigrok_i2c.h"

#include <string.h>

#define RECORD_BUS                                                                                 \
    "'record': [{'file': 'bus.vcd', 'timescale': '100ns', 'signals': ['SCL', 'SDA']}]"

static const char *const CHIPS[] = {"nt6861", "nt68p61a", "nt6862", "wt6018"};

static const char *hex_of(Bytes bytes) {
    return hex_text(bytes.data, bytes.size);
}

static const char *hex_of_edid(const char *path) {
    Bytes edid = {0};
    Error error;
    assert_ok(edid_load(test_arena(), path, &edid, &error), error);
    return hex_of(edid);
}

static const char *sample_edid(void) {
    return SOURCE_DIR "/board/tests/fuzz/edid/base_only";
}

static void assert_request_ok(const cJSON *result, int index) {
    if (!pick_bool(result, test_format("ddc[%d].ok", index))) {
        fail_msg("%s, request %d: %s", pick_text(result, "chip"), index,
                 pick_text(result, test_format("ddc[%d].failure", index)));
    }
}

static void assert_no_findings(const cJSON *result) {
    if (pick_count(result, "findings") != 0) {
        fail_msg("%s: %s", pick_text(result, "chip"), pick_text(result, "findings[0].message"));
    }
}

static const cJSON *run_request(const char *chip, const char *edid, const char *duration,
                                const char *request) {
    return run_scenario(0,
                        "{'duration': '%s', 'mcu': {'chip': '%s', 'edid': '%s'}, 'events': ["
                        "{'at': 0, 'vga': '640x480@60'}, {'at': '20ms', 'ddc': %s}], " RECORD_BUS
                        "}",
                        duration, chip, edid, request);
}

static void check_sigrok_sees_the_edid(const char *chip, const char *path) {
    const cJSON *result = run_request(chip, path, "60ms", "{'read': 'edid', 'save': 'edid.bin'}");
    assert_request_ok(result, 0);
    assert_no_findings(result);
    const char *expected = hex_of_edid(path);
    assert_string_equal(pick_text(result, "ddc[0].bytes"), expected);
    assert_string_equal(hex_of_edid(scratch_path("out/edid.bin")), expected);
    assert_string_equal(sigrok_i2c_bytes("out/bus.vcd", "SCL", "SDA", "data-read"), expected);
}

static void sigrok_reads_every_public_edid_from_our_bus(void **state) {
    (void)state;
    char *paths = shell("ls '%s'/*.txt", data_path("edid")).out;
    size_t count = 0;
    for (char *path = text_next_line(&paths); path && *path; path = text_next_line(&paths)) {
        check_sigrok_sees_the_edid("nt6861", path);
        count++;
    }
    assert_int_equal(count, 20);
}

static void sigrok_reads_the_edid_from_each_chip(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        check_sigrok_sees_the_edid(CHIPS[i], sample_edid());
        assert_string_equal(pick_text(monsim_json(0, "edid out/bus.vcd"), "bytes"),
                            hex_of_edid(sample_edid()));
    }
}

static void each_chip_serves_each_style_and_ddc1(void **state) {
    (void)state;
    static const char *const OPTIONS[] = {
        "'style': 'stop-start'", "'style': 'byte-by-byte'",
        "'speed': '10kHz'",      "'style': 'ignore-stretch', 'speed': '2kHz'",
        "'protocol': 'ddc1'",    "'protocol': 'ddc1', 'speed': '5kHz'",
    };
    for (size_t i = 0; i < COUNT_OF(CHIPS) * COUNT_OF(OPTIONS); i++) {
        const cJSON *result =
            run_request(CHIPS[i % COUNT_OF(CHIPS)], sample_edid(), "700ms",
                        test_format("{'read': 'edid', %s}", OPTIONS[i / COUNT_OF(CHIPS)]));
        assert_request_ok(result, 0);
        assert_no_findings(result);
        assert_string_equal(pick_text(result, "ddc[0].bytes"), hex_of_edid(sample_edid()));
    }
}

// At 60 Hz, DDC1 holds SDA low for frames on end.
static void ddc2b_starts_at_any_point_of_the_ddc1_stream(void **state) {
    (void)state;
    for (size_t i = 0; i < 6 * COUNT_OF(CHIPS); i++) {
        const cJSON *result =
            run_scenario(0,
                         "{'duration': '450ms', 'mcu': {'chip': '%s'}, 'events': [{'at': 0, 'vga': "
                         "'640x480@60'}, {'at': '%zums', 'ddc': {'read': 'edid'}}]}",
                         CHIPS[i % COUNT_OF(CHIPS)], 130 + 47 * (i / COUNT_OF(CHIPS)));
        assert_request_ok(result, 0);
        assert_no_findings(result);
    }
}

static void ddc1_is_silent_after_ddc2b(void **state) {
    (void)state;
    const cJSON *result = run_scenario(
        0, "{'duration': '300ms', 'mcu': {'chip': 'wt6018'}, 'events': [{'at': '20ms', 'ddc': "
           "{'read': 'edid'}}, {'at': '20ms', 'ddc': {'read': 'edid', 'protocol': 'ddc1'}}]}");
    assert_request_ok(result, 0);
    assert_contains(pick_text(result, "ddc[1].failure"), "SDA stayed high");
}

// At 200 kHz a whole clock period, 5 µs, is too short for the firmware to supply a byte.
static void a_fast_host_must_wait_for_the_nt6861(void **state) {
    (void)state;
    const cJSON *patient =
        run_request("nt6861", sample_edid(), "60ms", "{'read': 'edid', 'speed': '200kHz'}");
    assert_request_ok(patient, 0);
    assert_true(pick_number(patient, "ddc[0].longest_stretch") > 2.4e-6);
    const cJSON *hasty = run_request("nt6861", sample_edid(), "60ms",
                                     "{'read': 'edid', 'speed': '200kHz', 'ignore_stretch': true}");
    assert_contains(pick_text(hasty, "ddc[0].failure"), "stretched");
}

static void only_the_nt6862_may_be_clocked_at_400_khz(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        const cJSON *result =
            run_request(CHIPS[i], sample_edid(), "60ms", "{'read': 'edid', 'speed': '400kHz'}");
        if (strcmp(CHIPS[i], "nt6862") == 0) {
            assert_request_ok(result, 0);
            assert_no_findings(result);
        } else {
            assert_string_equal(pick_text(result, "findings[0].code"), "i2c-timing");
        }
    }
}

static void ddc_ci_sets_and_gets_brightness_on_each_chip(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        const cJSON *result = run_scenario(
            0,
            "{'duration': '900ms', 'mcu': {'chip': '%s'}, 'events': [{'at': 0, 'vga': "
            "'640x480@60'},"
            "{'at': '500ms', 'ddc': {'vcp': '0x10', 'set': 200}},"
            "{'at': '500ms', 'ddc': {'vcp': '0x10', 'get': true}},"
            "{'at': '650ms', 'ddc': {'address': '0x37', 'write': '51 82 01 10 ac', 'read': 11}},"
            "{'at': '750ms', 'ddc': {'vcp': '0xE7', 'get': true}}],"
            "'measure': {'dac': {'register': 'DACH0', 'expect': 200}}}",
            CHIPS[i]);
        assert_request_ok(result, 1);
        assert_int_equal(pick_integer(result, "ddc[1].value"), 200);
        assert_int_equal(pick_integer(result, "ddc[1].maximum"), 255);
        assert_string_equal(pick_text(result, "ddc[2].bytes"), "6e880200100000ff00c893");
        assert_contains(pick_text(result, "ddc[3].failure"), "does not support");
        assert_no_findings(result);
    }
}

static void each_chip_answers_the_recorded_pcs(void **state) {
    (void)state;
    static const char *const CAPTURES[] = {"ddc/samsung_syncmaster203b.sr",
                                           "ddc/samsung_le46b620r3p.sr"};
    for (size_t i = 0; i < COUNT_OF(CHIPS) * COUNT_OF(CAPTURES); i++) {
        const char *capture = data_path(CAPTURES[i % 2]);
        const char *request = test_format("{'replay': '%s'}", capture);
        const cJSON *recorded = monsim_json(0, "edid '%s' --save theirs.bin", capture);
        const cJSON *result = run_request(CHIPS[i / 2], "theirs.bin", "200ms", request);
        assert_request_ok(result, 0);
        assert_no_findings(result);
        assert_int_equal(pick_count(result, "ddc[0].transfers"), pick_count(recorded, "transfers"));
        assert_contains(pick_text(result, "ddc[0].bytes"), pick_text(recorded, "bytes"));

        // Byte 8 is the first of the vendor: SAM, then ABC.
        result = run_request(CHIPS[i / 2], sample_edid(), "200ms", request);
        int first = 0;
        while (pick_integer(result, test_format("ddc[0].differences[%d].byte", first)) != 8) {
            first++;
        }
        const cJSON *difference = pick(result, test_format("ddc[0].differences[%d]", first));
        assert_string_equal(pick_text(difference, "recorded"), "4c");
        assert_string_equal(pick_text(difference, "answered"), "04");
    }
}

static void an_unfinished_request_is_not_ok_and_saves_nothing(void **state) {
    (void)state;
    const cJSON *result =
        run_request("nt6861", sample_edid(), "25ms", "{'read': 'edid', 'save': 'part.bin'}");
    assert_false(pick_bool(result, "ddc[0].ok"));
    assert_true(cJSON_IsNull(pick(result, "ddc[0].end")));
    assert_int_not_equal(shell("test -e out/part.bin").status, 0);
}

static void the_host_reaches_a_memory_on_either_channel(void **state) {
    (void)state;
    static const char *const PINS[] = {"'scl': 'SCL', 'sda': 'SDA'",
                                       "'scl': 'DAC4', 'sda': 'DAC5'"};
    scratch_write_text("before.bin", "abcd");
    for (int channel = 0; channel < 2; channel++) {
        const cJSON *result = run_scenario(
            0,
            "{'duration': '20ms', 'mcu': {'chip': 'nt6862', 'firmware': 'none'}, 'board': "
            "{'memory':"
            "{'type': '24c01', 'address': '0x52', %s, 'file': 'before.bin', 'save': 'after.bin'}},"
            "'events': [{'at': 0, 'write': {'CH1CON': '0x20'}},"
            "{'at': '1ms', 'ddc': {'address': '0x52', 'write': [1, '0x58'], 'channel': %d}},"
            "{'at': '2ms', 'ddc': {'address': '0x52', 'channel': %d}},"
            "{'at': '9ms', 'ddc': {'address': '0x52', 'write': [0], 'read': 5, 'channel': %d}}]}",
            PINS[channel], channel, channel, channel);
        assert_false(pick_bool(result, "ddc[1].ok"));
        assert_request_ok(result, 2);
        assert_string_equal(pick_text(result, "ddc[2].bytes"), "61586364ff");
        size_t size;
        assert_memory_equal(read_whole_file(scratch_path("out/after.bin"), &size), "aXcd\xFF", 5);
        assert_int_equal(size, 128);
    }
}

static void sigrok_decodes_the_nt6862_as_master(void **state) {
    (void)state;
    const cJSON *result = run_scenario(
        0,
        "{'duration': '30ms', 'mcu': {'chip': 'nt6862', 'firmware': 'none'}, 'board': {'memory': "
        "{'save': 'after.bin', 'scl': 'SCL', 'sda': 'SDA'}}, 'events': ["
        "{'at': '1ms', 'write': [{'CH0CON': '0x20'}, {'CH0CLK': '0x22'}]},"
        "{'at': '2ms', 'write': {'CH0TXDAT': '0xA0'}}, {'at': '3ms', 'write': {'CH0TXDAT': 2}},"
        "{'at': '4ms', 'write': {'CH0TXDAT': '0x5A'}}, {'at': '5ms', 'write': {'CH0CLK': '0xE2'}}"
        "], " RECORD_BUS "}");
    assert_no_findings(result);
    assert_string_equal(sigrok_i2c_bytes("out/bus.vcd", "SCL", "SDA", "address-write"), "50");
    assert_string_equal(sigrok_i2c_bytes("out/bus.vcd", "SCL", "SDA", "data-write"), "025a");
    assert_memory_equal(read_whole_file(scratch_path("out/after.bin"), NULL), "\xFF\xFF\x5A\xFF",
                        4);
}

// The firmware saves a changed setting half a second later, in pages of 8 bytes.
static void sigrok_sees_each_firmware_write_what_the_memory_keeps(void **state) {
    (void)state;
    static const char *const PINS[][2] = {
        {"P15", "P14"}, {"P15", "P14"}, {"SCL1", "SDA1"}, {"PB5", "PB4"}};
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        assert_no_findings(run_scenario(
            0,
            "{'duration': '700ms', 'mcu': {'chip': '%s'}, 'board': {'memory': {'save': 'm.bin'}},"
            "'events': [{'at': '20ms', 'ddc': {'vcp': '0x10', 'set': 201}}], 'record': [{'file':"
            "'bus.vcd', 'timescale': '1us', 'signals': ['%s', '%s']}]}",
            CHIPS[i], PINS[i][0], PINS[i][1]));
        const char *written = sigrok_i2c_bytes("out/bus.vcd", PINS[i][0], PINS[i][1], "data-write");
        const uint8_t *cells = (const uint8_t *)read_whole_file(scratch_path("out/m.bin"), NULL);
        assert_non_null(memchr(cells, 201, 16));
        for (size_t page = 0; page < 16; page += 8) {
            assert_contains(written,
                            test_format("%02zx%s", page, hex_of((Bytes){cells + page, 8})));
        }
    }
}

static void mistakes_are_refused_with_their_place(void **state) {
    (void)state;
    static const char *const CASES[][3] = {
        {"{}", "{}", "events[0].ddc: it needs"},
        {"{'read': 'eddi'}", "{}", "did you mean \"edid\""},
        {"{'address': '0xA0', 'read': 1}", "{}", "for 0xA0 write 0x50"},
        {"{'address': 80, 'write': [256]}", "{}", "ddc.write[0]"},
        {"{'address': 80, 'write': '51 8'}", "{}", "byte 2 is not two hex digits"},
        {"{'address': 80, 'read': 65537}", "{}", "ddc.read"},
        {"{'address': 80, 'read': 1, 'style': 'byte-by-byte'}", "{}", "only for reading the EDID"},
        {"{'read': 4}", "{}", "address"},
        {"{'vcp': 16}", "{}", "get"},
        {"{'vcp': 16, 'get': false}", "{}", "ddc.get"},
        {"{'vcp': 16, 'set': 1, 'read': 'edid'}", "{}", "does not go with vcp"},
        {"{'read': 'edid', 'protocol': 'ddc1', 'speed': '26kHz'}", "{}", "at most 25 kHz"},
        {"{'read': 'edid', 'speed': 0}", "{}", "ddc.speed"},
        {"{'read': 'edid', 'timeout': 0}", "{}", "above 0"},
        {"{'read': 'edid', 'channel': 1}", "{}", "only DDC channel 0"},
        {"{'read': 'edid', 'save': '../x'}", "{}", "ddc.save"},
        {"{'replay': 'absent.sr'}", "{}", "absent.sr"},
        {"{'read': 'edid'}", "{'type': '24C03'}", "board.memory.type"},
        {"{'read': 'edid'}", "{'type': '24C16', 'address': '0x51'}", "multiple of 8"},
        {"{'read': 'edid'}", "{'scl': 'P14'}", "two pins"},
        {"{'read': 'edid'}", "{'sda': 'PB4'}", "board.memory.sda"},
        {"{'read': 'edid'}", "{'type': '24C01', 'file': 'bad.json'}", "board.memory.file"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        scratch_write_json("bad.json",
                           "{'duration': '1s', 'mcu': {'chip': 'nt6861'}, 'board': {'memory': %s}, "
                           "'events': [{'at': 0, 'ddc': %s}]}",
                           CASES[i][1], CASES[i][0]);
        assert_refused(monsim("check bad.json"), CASES[i][2]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sigrok_reads_every_public_edid_from_our_bus),
        cmocka_unit_test(sigrok_reads_the_edid_from_each_chip),
        cmocka_unit_test(each_chip_serves_each_style_and_ddc1),
        cmocka_unit_test(ddc2b_starts_at_any_point_of_the_ddc1_stream),
        cmocka_unit_test(ddc1_is_silent_after_ddc2b),
        cmocka_unit_test(a_fast_host_must_wait_for_the_nt6861),
        cmocka_unit_test(only_the_nt6862_may_be_clocked_at_400_khz),
        cmocka_unit_test(ddc_ci_sets_and_gets_brightness_on_each_chip),
        cmocka_unit_test(each_chip_answers_the_recorded_pcs),
        cmocka_unit_test(an_unfinished_request_is_not_ok_and_saves_nothing),
        cmocka_unit_test(the_host_reaches_a_memory_on_either_channel),
        cmocka_unit_test(sigrok_decodes_the_nt6862_as_master),
        cmocka_unit_test(sigrok_sees_each_firmware_write_what_the_memory_keeps),
        cmocka_unit_test(mistakes_are_refused_with_their_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

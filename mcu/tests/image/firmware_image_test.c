// Firmware images and label files, with srec_cat and ld65 as referees.
#include "mcu/image/firmware.h"
#include "waveforms/base/random.h"
#include "waveforms/tests/support/testing.h"

#include <string.h>

static const RomLayout TOP_8K = {
    .first_cell = 0xE000, .cell_count = 0x2000, .cell_bytes = 1, .ends_at_top = true};
static const RomLayout WORDS_4K = {.cell_count = 0x1000, .cell_bytes = 2};

#define INTEL_DATA ":02E00000A90174\n" // $A9 $01 at $E000
#define INTEL_END ":00000001FF\n"
#define MOTOROLA_DATA "S105E000A90170\n"
#define MOTOROLA_END "S9030000FC\n"

static Bytes bytes_of(const char *text) {
    return (Bytes){(const uint8_t *)text, strlen(text)};
}

static Bytes scratch_bytes(const char *name) {
    Bytes file;
    file.data = (const uint8_t *)read_whole_file(scratch_path(name), &file.size);
    return file;
}

static Firmware load(Bytes file, RomLayout layout, int64_t address) {
    Firmware firmware;
    Error error;
    assert_ok(firmware_parse(test_arena(), file, layout, address, &firmware, &error), error);
    return firmware;
}

static void assert_refused(Bytes file, RomLayout layout, int64_t address, const char *message) {
    Firmware firmware;
    Error error;
    assert_false(firmware_parse(test_arena(), file, layout, address, &firmware, &error));
    assert_contains(error.message, message);
}

static void assert_is_the_sample(Bytes file) {
    const Firmware firmware = load(file, TOP_8K, FIRMWARE_NO_ADDRESS);
    assert_memory_equal(firmware.bytes, "\xA9\x01\xFF", 3);
    assert_true(firmware.present[1] && !firmware.present[2] && !firmware.present[0x1FFF]);
}

static void a_raw_image_ends_at_the_top_or_goes_where_it_is_told(void **state) {
    (void)state;
    const Firmware top = load(bytes_of(":\xA9\x01"), TOP_8K, FIRMWARE_NO_ADDRESS);
    assert_memory_equal(top.bytes + 0x1FFC, "\xFF:\xA9\x01", 4);
    assert_true(top.present[0x1FFD] && !top.present[0x1FFC]);
    assert_memory_equal(load(bytes_of("S1\xA9"), TOP_8K, 0xE001).bytes, "\xFFS1\xA9\xFF", 5);
    const Firmware words = load(bytes_of("\x12\x34"), WORDS_4K, FIRMWARE_NO_ADDRESS);
    assert_memory_equal(words.bytes, "\x12\x34\xFF", 3);
    assert_true(words.present[0] && !words.present[1]);
}

static void a_raw_image_must_fit(void **state) {
    (void)state;
    static const uint8_t ZEROS[0x2002];
    assert_refused((Bytes){ZEROS, 0}, TOP_8K, FIRMWARE_NO_ADDRESS, "empty");
    assert_refused((Bytes){ZEROS, 0x2001}, TOP_8K, FIRMWARE_NO_ADDRESS,
                   "8193 bytes, but the ROM holds only 8192");
    assert_refused((Bytes){ZEROS, 2}, TOP_8K, 0xFFFF, "do not fit");
    assert_refused((Bytes){ZEROS, 2}, TOP_8K, 0xDFFF, "$E000 to $FFFF");
    assert_refused((Bytes){ZEROS, 2}, TOP_8K, INT64_C(0x10000E000), "no address");
    assert_refused((Bytes){ZEROS, 3}, WORDS_4K, FIRMWARE_NO_ADDRESS, "16-bit words");
    assert_refused((Bytes){ZEROS, 0x2002}, WORDS_4K, FIRMWARE_NO_ADDRESS, "holds only 8192");
}

static void other_kinds_of_file_are_not_taken_for_raw_images(void **state) {
    (void)state;
    require_program("ca65");
    scratch_write_text("main.s", "reset:  ldx #$FF\n        txs\n        jmp reset\n");
    scratch_write_text("whole.hex", INTEL_DATA INTEL_END);
    assert_int_equal(
        shell("ca65 main.s && iconv -t UTF-16 whole.hex | head -c 41 > cut.hex").status, 0);
    assert_refused(scratch_bytes("main.s"), TOP_8K, FIRMWARE_NO_ADDRESS, "must be assembled");
    assert_refused(scratch_bytes("main.o"), TOP_8K, FIRMWARE_NO_ADDRESS, "link it with ld65");
    assert_refused(scratch_bytes("cut.hex"), TOP_8K, FIRMWARE_NO_ADDRESS, "cut short");
}

static void every_form_that_srec_cat_writes_is_read(void **state) {
    (void)state;
    static const char *const FORMS[] = {
        "-intel",
        "-intel -address-length=2",
        "-intel -address-length=3 -execution-start-address 0xE000",
        "-intel -obs=255 -crlf -execution-start-address 0xE000",
        "-motorola",
        "-motorola -address-length=3 -obs=1",
        "-motorola -address-length=4 -execution-start-address 0xE000"};
    require_program("srec_cat");
    Random random = random_stream(1, "image");
    uint8_t image[0x2000];
    for (size_t i = 0; i < sizeof image; i++) {
        image[i] = (uint8_t)random_next(&random);
    }
    scratch_write("image.bin", image, sizeof image);
    memset(image + 0x100, 0xFF, 0x22);
    for (size_t i = 0; i < 2 * COUNT_OF(FORMS); i++) {
        const RomLayout layout = i % 2 ? WORDS_4K : TOP_8K;
        assert_int_equal(
            shell("srec_cat image.bin -binary -exclude 0x100 0x122 -offset %u -o image.txt %s",
                  layout.first_cell, FORMS[i / 2])
                .status,
            0);
        const Firmware firmware = load(scratch_bytes("image.txt"), layout, FIRMWARE_NO_ADDRESS);
        assert_memory_equal(firmware.bytes, image, sizeof image);
        assert_true(firmware.present[0xFF / layout.cell_bytes] &&
                    !firmware.present[0x100 / layout.cell_bytes]);
    }
}

static void records_are_read_as_people_save_them(void **state) {
    (void)state;
    static const char *const FILES[] = {
        INTEL_DATA INTEL_END,
        ":02e00000a90174\r:00000001ff",
        "\xEF\xBB\xBF  :02E00000A90174 \r\n\r\n:00000001FF\r\n\x1A",
        "Summary: monitor ROM\n; comment\n" INTEL_DATA "# comment\n" INTEL_END "read in 1998\n",
        ":020000020E00EE\n:02000000A90154\n" INTEL_END, // the segment $0E00
        INTEL_DATA INTEL_DATA INTEL_END,
        MOTOROLA_DATA MOTOROLA_END,
        "s105e000a90170\nS5030001FB\n",
    };
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        assert_is_the_sample(bytes_of(FILES[i]));
    }
    static const char PADDED[] = INTEL_DATA INTEL_END "\0\0\0\0";
    assert_is_the_sample((Bytes){(const uint8_t *)PADDED, sizeof PADDED});
    scratch_write_text("clean.hex", INTEL_DATA INTEL_END);
    assert_int_equal(
        shell("iconv -t UTF-16 clean.hex > marked.hex; iconv -t UTF-16BE clean.hex > plain.hex")
            .status,
        0);
    assert_is_the_sample(scratch_bytes("marked.hex"));
    assert_is_the_sample(scratch_bytes("plain.hex"));
}

static void damaged_records_are_refused_with_their_line(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"\n:02E00000A90175\n" INTEL_END,
         "line 2: the checksum is $75, but the record's bytes need $74"},
        {"S105E000A90171\n", "line 1: the checksum is $71, but the record's bytes need $70"},
        {INTEL_DATA, "no end record"},
        {MOTOROLA_DATA, "no end record"},
        {":02E0", "line 1: the record is cut short"},
        {INTEL_DATA ":02E0", "line 2: the record is cut short"},
        {":02E00000A9017400\n" INTEL_END, "too long"},
        {":02E00000A9O174\n" INTEL_END, "hex digit"},
        {":O2E00000A90174\n" INTEL_DATA INTEL_END, "line 1"},
        {INTEL_DATA "02E00000A90174\n" INTEL_END, "line 2: a record must start with \":\""},
        {"02E00000A90174\n" INTEL_DATA INTEL_END, "line 1: a record must start with"},
        {INTEL_DATA MOTOROLA_END, "line 2: a record must start with"},
        {INTEL_DATA ":01E00100021C\n" INTEL_END, "line 2: records overlap: $E001"},
        {":01DFFF000021\n" INTEL_END, "$DFFF is outside the ROM"},
        {":020000040001F9\n" INTEL_DATA INTEL_END, "line 2: $1E000 is outside the ROM"},
        {":00000006FA\n", "no record type 06"},
        {":0100000400FB\n", "holds 2 bytes"},
        {INTEL_END, "no data"},
        {INTEL_DATA INTEL_END INTEL_DATA, "line 3: a record follows the end"},
        {MOTOROLA_DATA "S5030002FA\n", "should have 2 data records"},
        {MOTOROLA_DATA "S4030002FA\n", "no record type S4"},
        {"S3030000FC\n", "too short"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_refused(bytes_of(CASES[i][0]), TOP_8K, FIRMWARE_NO_ADDRESS, CASES[i][1]);
    }
    assert_refused(bytes_of(INTEL_DATA INTEL_END), TOP_8K, 0xE000, "their own addresses");
    assert_refused(bytes_of(":0100020012EB\n" INTEL_END), WORDS_4K, FIRMWARE_NO_ADDRESS,
                   "half of the word at $0001");
}

static uint32_t address_of(const Firmware *firmware, const char *name) {
    uint32_t address = 0;
    Error error;
    assert_ok(firmware_find_label(firmware, name, &address, &error), error);
    return address;
}

static void the_labels_of_ld65_are_read(void **state) {
    (void)state;
    require_program("cl65");
    scratch_write_text("labels.s",
                       ".macro wait\n.local @again, done\n@again: nop\ndone: nop\n.endmacro\n"
                       ".export reset\nreset: nop\n@loop: nop\n_count: nop\n@loop: nop\n"
                       "last: nop\nwait\nnop\n");
    assert_int_equal(
        shell("cl65 -g -t none --start-addr 0xE000 -Ln labels.lbl labels.s -o labels.bin").status,
        0);
    Firmware firmware = {0};
    Error error;
    assert_ok(firmware_parse_labels(test_arena(), read_whole_file(scratch_path("labels.lbl"), NULL),
                                    &firmware, &error),
              error);
    assert_int_equal(address_of(&firmware, "reset"), 0xE000);
    assert_int_equal(address_of(&firmware, "RESET"), 0xE000);
    assert_int_equal(address_of(&firmware, "count"), 0xE002);
    assert_string_equal(firmware_label_before(&firmware, 0xE000)->name,
                        "reset"); // not __MAIN_START__
    assert_string_equal(firmware_label_before(&firmware, 0xE006)->name, "last"); // not the macro's
    uint32_t address;
    assert_false(firmware_find_label(&firmware, "@loop", &address, &error));
    assert_contains(error.message, "both $E001 and $E003");
    assert_false(firmware_find_label(&firmware, "rest", &address, &error));
    assert_contains(error.message, "did you mean \"reset\"");
}

static void addresses_are_described_by_the_label_before(void **state) {
    (void)state;
    Firmware firmware = {0};
    Error error;
    assert_ok(firmware_parse_labels(test_arena(), "; saved\n\nAL C:e010 .b\n al 00E000\t.a \n",
                                    &firmware, &error),
              error);
    static const struct {
        uint32_t address;
        const char *text;
    } CASES[] = {
        {0xDFFF, "$DFFF"}, {0xE00F, "$E00F (a+15)"}, {0xE010, "$E010 (b)"}, {0xF000, "$F000"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char text[32];
        firmware_describe_address(&firmware, CASES[i].address, text, sizeof text);
        assert_string_equal(text, CASES[i].text);
    }
    assert_false(
        firmware_parse_labels(test_arena(), "al 80 .a\nreset = $E000\n", &firmware, &error));
    assert_contains(error.message, "line 2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_raw_image_ends_at_the_top_or_goes_where_it_is_told),
        cmocka_unit_test(a_raw_image_must_fit),
        cmocka_unit_test(other_kinds_of_file_are_not_taken_for_raw_images),
        cmocka_unit_test(every_form_that_srec_cat_writes_is_read),
        cmocka_unit_test(records_are_read_as_people_save_them),
        cmocka_unit_test(damaged_records_are_refused_with_their_line),
        cmocka_unit_test(the_labels_of_ld65_are_read),
        cmocka_unit_test(addresses_are_described_by_the_label_before),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "board/tests/support/i2c_bench.h"
#include "cosim/scenario/edid_load.h"
#include "waveforms/tests/support/testing.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static Bytes load(const char *path) {
    Bytes edid = {0};
    Error error;
    assert_ok(edid_load(test_arena(), path, &edid, &error), error);
    return edid;
}

static const char *refusal(const char *path) {
    Bytes edid;
    Error error;
    assert_false(edid_load(test_arena(), path, &edid, &error));
    return test_format("%s", error.message);
}

// edid-decode's line for a timing: "DMT 0x04:   640x480    59.940476 Hz   4:3     31.469 kHz ..."
// It gives no line rate for the standard timings of an EDID that is older than GTF.
static size_t check_timings(const Edid *edid, char *report) {
    size_t count = 0;
    for (char *line = text_next_line(&report); line != NULL; line = text_next_line(&report)) {
        int width, height;
        char scan;
        double v_hz, h_khz;
        const char *colon = strchr(line, ':');
        int fields = colon == NULL ? 0
                                   : sscanf(colon, ": %dx%d%c %lf Hz %*s %lf kHz", &width, &height,
                                            &scan, &v_hz, &h_khz);
        if (fields < 4) {
            continue;
        }
        assert_true(count < edid->mode_count);
        const VideoMode *mode = &edid->modes[count++].mode;
        if (mode->h.active != width || video_mode_height(mode) != height ||
            mode->interlaced != (scan == 'i') || fabs(video_mode_v_hz(mode) / v_hz - 1) > 1e-4 ||
            (fields == 5 && fabs(video_mode_h_hz(mode) / (1000 * h_khz) - 1) > 1e-4)) {
            fail_msg("%s at %f Hz, but edid-decode has %s", mode->name, video_mode_v_hz(mode),
                     line);
        }
    }
    return count;
}

static void check_against_edid_decode(const char *path) {
    Edid edid = edid_decode(test_arena(), load(path));
    char *report = shell("edid-decode -s '%s'", path).out;
    assert_contains(report, test_format("Manufacturer: %s\n", edid.vendor));
    assert_contains(report, test_format("Model: %u\n", edid.product));
    assert_contains(report, test_format("Revision: %d.%d\n", edid.version, edid.revision));
    assert_contains(report, test_format(" %d\n", edid.year));
    assert_int_equal(edid.checksum_ok, strstr(report, "should be 0x") == NULL);
    assert_int_equal(edid.name[0] != '\0', strstr(report, "Product Name") != NULL);
    assert_contains(report, test_format("%.8s", edid.name));
    assert_int_equal(edid.range.present, strstr(report, "Monitor ranges") != NULL);
    if (edid.range.present) {
        assert_contains(report, test_format("%d-%d Hz V, %d-%d kHz H", edid.range.v_min_hz,
                                            edid.range.v_max_hz, edid.range.h_min_hz / 1000,
                                            edid.range.h_max_hz / 1000));
    }
    assert_int_equal(check_timings(&edid, report), edid.mode_count);
}

static void every_public_edid_reads_as_edid_decode_reads_it(void **state) {
    (void)state;
    require_program("edid-decode");
    char *paths = shell("ls '%s'/*.txt", data_path("edid")).out;
    size_t count = 0;
    for (char *path = text_next_line(&paths); path && *path; path = text_next_line(&paths)) {
        Bytes edid = load(path);
        // edid-decode refuses the files that hold the block twice, so it gets only its own dump.
        shell("sed -n '/^edid-decode (hex)/,/^---/p' '%s' > dump.txt", path);
        assert_int_equal(shell("edid-decode -o raw dump.txt theirs.bin").status, 0);
        assert_memory_equal(edid.data, read_whole_file(scratch_path("theirs.bin"), NULL), 128);
        assert_int_equal(edid.size, 128);
        check_against_edid_decode(scratch_path("theirs.bin"));
        count++;
    }
    assert_int_equal(count, 20);
}

static void rarer_descriptors_and_extensions_read_as_edid_decode_reads_them(void **state) {
    (void)state;
    require_program("edid-decode");
    static const uint8_t DESCRIPTORS[4][18] = {
        {0, 0, 0, 0xF7, 0, 0x0A, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xF0},
        {0, 0, 0, 0xFA, 0, 0xA9, 0xC0, 0x95, 0x00, 0x61, 0x68, 0x31, 0x47, 1, 1, 1, 1, 0x0A},
        {0, 0, 0, 0xF8, 0, 1, 0x7F, 0x10, 0x29},
        {0, 0, 0, 0xFD, 0, 50, 160, 30, 96, 20, 0, 0x0A, 32, 32, 32, 32, 32, 32},
    };
    static const uint8_t CTA_1080I[] = {2,    3,    4,    0,    0x01, 0x1D, 0x80, 0x18,
                                        0x71, 0x1C, 0x16, 0x20, 0x58, 0x2C, 0x25, 0,
                                        0,    0,    0,    0,    0,    0x9E};
    uint8_t bytes[256] = {0, 255, 255, 255, 255, 255, 255, 0, 0x04, 0x43, [18] = 1, 3, [126] = 1};
    memset(bytes + 35, 0xFF, 2);
    memset(bytes + 38, 1, 16);
    bytes[37] = 0x80;
    memcpy(bytes + 54, DESCRIPTORS, sizeof DESCRIPTORS);
    memcpy(bytes + 128, CTA_1080I, sizeof CTA_1080I);
    bytes[127] = edid_checksum(bytes);
    bytes[255] = edid_checksum(bytes + 128);
    check_against_edid_decode(scratch_write("rare.bin", bytes, sizeof bytes));

    Edid edid = edid_decode(test_arena(), (Bytes){bytes, sizeof bytes});
    assert_string_equal(edid.vendor, "ABC");
    assert_string_equal(edid.modes[edid.mode_count - 1].mode.name, "1920x1080i@60");
    assert_int_equal(edid.problem_count, 0);
    bytes[20]++;
    edid = edid_decode(test_arena(), (Bytes){bytes, 128});
    assert_false(edid.checksum_ok);
    assert_contains(edid.problems[0], "checksum of block 0");
    assert_contains(edid.problems[1], "1 announced, 0 present");
}

#define ROWS "od -An -v -tx1 e.bin | "
#define PACKED ROWS "tr -d ' ' | "

static const char *const DUMP_COMMANDS[] = {
    "cat e.bin e.bin",
    ROWS "sed 's/ ff/ \033[1;34mff\033[0m/g'",
    "head -c 1000 /dev/zero; cat e.bin",
    "od -tx1 e.bin",
    "od -x e.bin",
    "echo Read 128 bytes:; od -An -v -tu1 e.bin",
    "od -An -v -tu1 -w1 e.bin",
    ROWS "sed 's/ 0/ /g'",
    ROWS "tr -d '\\n' | sed 's/ 0/ /g; s/.*/EDID:& done/'",
    "od -Ax -tx1z e.bin",
    "od -Ad -tx1 -w8 e.bin",
    "od -Ax -tx2 e.bin",
    "od -An -v -tx1 -w1 e.bin",
    "od -Ax -tx1z e.bin | sed 's/^/00/; s/  >\\(.*\\)<$/  |\\1|/; s/^.\\{32\\}/& /; s/^00\\*/*/'",
    "od -Ax -v -tx1z e.bin | sed -E 's/^(.{6}) (..) (..) /00\\1: \\2\\3 /; s/ ([0-9a-f]{2}) "
    "([0-9a-f]{2})/ \\1\\2/g; s/  >(.*)<$/  \\1/'",
    "od -Ax -v -tx1z e.bin | sed -E 's/^....(..)/\\1:/; s/  >(.*)<$/    \\1/'",
    "od -Ax -v -tx1 e.bin | sed -E 's/^....(..)/\\1/'",
    "echo '0x   00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F'; od -Ax -v -tx1 e.bin | "
    "sed -E 's/^....(..)/\\1 |/' | tr a-f A-F",
    "echo 'VGA-0 connected 1024x768+0+0 (0x4a)\n\tEDID:'; " PACKED
    "sed 's/^/\t\t/'; echo '\tBorder: 00'",
    PACKED "sed 's/^/[    12.345] (II) intel(0): \t/'",
    PACKED "tr -d '\\n' | sed 's/.*/  | |   \"IODisplayEDID\" = <&>/'",
    PACKED "tr -d '\\n' | fold -w 60",
    ROWS "sed 's/^/[    3.141592] \t[00] GOOD/'",
    ROWS "sed 's/ /\\\\x/g; s/.*/\"&\"/'",
    ROWS "sed -E 's/ (..)/0\\1h, /g; s/^/ db /'",
    ROWS "sed -E 's/ (..)/$\\1,/g; s/^/ .byte /; s/,$/ ; 0x12 0x34/'",
    "echo '/* 0x11, 0x22\n 0x33 */ uint8_t edid[256] = {'; od -An -v -tx1 -w6 e.bin | "
    "sed -E 's/ 0?([0-9a-f]+)/0x\\1, /g; s|$|/* 0x00 */ // 0xAB|'; echo '};'",
    "(printf '\"EDID\"=hex:'; " ROWS "sed 's/^ /  /; s/\\b /,/g; s/$/,\\\\\\r/') | iconv -t UTF-16",
    ROWS "sed 's/$/\\r/'; echo; " ROWS "cat",
};

static void every_kind_of_dump_gives_the_same_bytes(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 3; seed++) {
        Bytes edid = make_test_edid(2, seed);
        uint8_t *bytes = (uint8_t *)edid.data;
        memset(bytes + 160, 0, 64);                 // rows that od leaves out
        memcpy(bytes + 64, "10 20 /* ab # cd", 16); // characters that look like more
        bytes[127] = edid_checksum(bytes);
        scratch_write("e.bin", bytes, edid.size);
        for (size_t i = 0; i < COUNT_OF(DUMP_COMMANDS); i++) {
            assert_int_equal(shell("(%s) > dump", DUMP_COMMANDS[i]).status, 0);
            Bytes read = load(scratch_path("dump"));
            if (read.size != edid.size || memcmp(read.data, bytes, edid.size) != 0) {
                fail_msg("misread the output of: %s", DUMP_COMMANDS[i]);
            }
        }
    }
}

static void a_programmers_record_files_are_read(void **state) {
    (void)state;
    require_program("srec_cat");
    Bytes edid = make_test_edid(1, 7);
    scratch_write("e.bin", edid.data, edid.size);
    shell("srec_cat e.bin -binary -o e.hex -intel; srec_cat e.bin -binary -offset 0x200 -o e.s19");
    assert_same_bytes(load(scratch_path("e.hex")), edid);
    assert_same_bytes(load(scratch_path("e.s19")), edid);
}

static void xxd_and_hexdump_are_read(void **state) {
    (void)state;
    require_program("xxd");
    require_program("hexdump");
    static const char *const COMMANDS[] = {"xxd",     "xxd -g1",   "xxd -g4 -u", "xxd -p",
                                           "xxd -i",  "xxd -c8",   "xxd -c32",   "xxd -a",
                                           "hexdump", "hexdump -C"};
    for (size_t i = 0; i < 3 * COUNT_OF(COMMANDS); i++) {
        Bytes edid = make_test_edid(2, i);
        memset((uint8_t *)edid.data + 144, 0, 96);
        scratch_write("e.bin", edid.data, edid.size);
        shell("%s e.bin > dump", COMMANDS[i % COUNT_OF(COMMANDS)]);
        assert_same_bytes(load(scratch_path("dump")), edid);
    }
}

static void a_damaged_file_is_refused_with_its_place(void **state) {
    (void)state;
    Bytes edid = make_test_edid(1, 7);
    scratch_write("e.bin", edid.data, edid.size);
    assert_contains(refusal(scratch_write("short.bin", edid.data, 100)), "100 of its 128 bytes");
    assert_contains(refusal(scratch_write_text("empty", "")), "header 00 FF");
    shell(ROWS "sed '3s/ ../ zz/' > typo; " ROWS "head -5 > cut; echo 'Made in 1998' >> cut; " ROWS
               "sed '4s/ ../ zz/' | cat - typo > twice");
    assert_contains(refusal(scratch_path("typo")), "typo: line 3");
    assert_contains(refusal(scratch_path("cut")), "line 5");
    assert_contains(refusal(scratch_path("cut")), "80 of its 128");
    assert_contains(refusal(scratch_path("twice")), "line 4");
    shell("(od -An -v -tu1 -w1 e.bin | sed 40d; echo 1 2 3) > lost");
    assert_contains(refusal(scratch_path("lost")), "no EDID here");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_public_edid_reads_as_edid_decode_reads_it),
        cmocka_unit_test(rarer_descriptors_and_extensions_read_as_edid_decode_reads_them),
        cmocka_unit_test(every_kind_of_dump_gives_the_same_bytes),
        cmocka_unit_test(a_programmers_record_files_are_read),
        cmocka_unit_test(xxd_and_hexdump_are_read),
        cmocka_unit_test(a_damaged_file_is_refused_with_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "cosim/tests/support/assemble.h"
#include "cosim/tests/support/program.h"

#include "scenarios/firmware/builtin.h"
#include "waveforms/base/random.h"

#include <string.h>

static const char *listing_of(const char *arguments) {
    const ShellResult result = monsim("disasm %s", arguments);
    assert_string_equal(result.err, "");
    return result.out;
}

static void check_round_trip(const char *chip, const char *arguments, const uint8_t *image,
                             size_t size) {
    const char *listing = listing_of(test_format("--chip %s %s", chip, arguments));
    (strcmp(chip, "nt6616") == 0 ? assemble_nt6616 : assemble_6502)("again", listing);
    size_t again_size = 0;
    const char *again = read_whole_file(scratch_path("again.bin"), &again_size);
    assert_int_equal(again_size, size);
    assert_memory_equal(again, image, size);
}

static void each_builtin_firmware_assembles_back(void **state) {
    (void)state;
    static const char *const CHIPS[] = {"nt6861", "nt68p61a", "nt6862", "wt6018", "nt6616"};
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        BuiltinFirmware builtin;
        assert_true(builtin_firmware_find(CHIPS[i], &builtin));
        scratch_write("dump.bin", builtin.image, builtin.image_size);
        check_round_trip(CHIPS[i], "", builtin.image, builtin.image_size);
        check_round_trip(CHIPS[i], "dump.bin", builtin.image, builtin.image_size);
    }
}

static const uint8_t *random_image(uint64_t seed, size_t size) {
    Random random = random_stream(seed, "image");
    uint8_t *image = ARENA_NEW(test_arena(), uint8_t, size);
    for (size_t i = 0; i < size; i++) {
        image[i] = (uint8_t)random_next(&random);
    }
    scratch_write("dump.bin", image, size);
    return image;
}

static void random_images_assemble_back(void **state) {
    (void)state;
    // The whole address space has code in the zero page, and branches around its ends.
    check_round_trip("6502", "dump.bin --all", random_image(1, 0x10000), 0x10000);
    for (uint64_t seed = 2; seed < 6; seed++) {
        check_round_trip("6502", "dump.bin --all --address 0", random_image(seed, 600), 600);
        check_round_trip("wt6018", "dump.bin --all", random_image(seed, 2048), 2048);
    }
    check_round_trip("nt6616", "dump.bin", random_image(6, 16384), 16384);
}

static void a_branch_around_the_end_of_memory_assembles_back(void **state) {
    (void)state;
    static const uint8_t BEQ_TO_FFF2[] = {0xF0, 0xF0};
    scratch_write("dump.bin", BEQ_TO_FFF2, sizeof BEQ_TO_FFF2);
    check_round_trip("6502", "dump.bin --address 0 --entry 0", BEQ_TO_FFF2, sizeof BEQ_TO_FFF2);
}

static void awkward_labels_become_names_that_assemble(void **state) {
    (void)state;
    scratch_write_text("odd.labels", "al F800 .lda\nal F801 .x\nal F802 .twice\nal F803 .TWICE\n"
                                     "al F804 .twice_F803\nal F805 .9\033[2J<b>\nal F806 .@loop\n"
                                     "al F807 .PT0\nal F808 .reset\nal 0080 .a\nal 0000 .port\n"
                                     "al FFFB .inside\nal 123456 .far\n");
    check_round_trip("nt6861", "dump.bin --all --labels odd.labels", random_image(7, 2048), 2048);
}

static const char PROGRAM[] = "      .org $FFD0\n"
                              "start: lda table,x\n"
                              "      sta $18\n"
                              "      jsr work\n"
                              "      lda #0\n"
                              "      beq start\n"
                              "table: .byte $A9, $01, $02\n" // reads as "lda #1", then no opcode
                              "work: jmp ($0080)\n"
                              "hidden: inx\n"
                              "      rts\n"
                              "serve: rti\n"
                              "      .res $FFFA - *, $FF\n"
                              "      .addr $FFFF, start, serve\n";

static void data_stays_data_and_places_get_names(void **state) {
    (void)state;
    assemble_6502("small", PROGRAM);
    const cJSON *json = monsim_json(0, "disasm small.bin");
    static const char *const TEXTS[] = {
        "lda dat_FFDC,x",    "sta DACH0",   "jsr sub_FFDF",  "lda #$00", "beq reset",
        ".byte $A9,$01,$02", "jmp ($0080)", ".byte $E8,$60", "rti",      ".res 21,$FF",
        ".addr $FFFF",       ".addr reset", ".addr irq"};
    assert_int_equal(pick_count(json, "lines"), COUNT_OF(TEXTS));
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        assert_string_equal(pick_text(json, test_format("lines[%zu].text", i)), TEXTS[i]);
    }
    assert_int_equal(pick_integer(json, "code"), 16);
    assert_int_equal(pick_integer(json, "vectors[0].target"), 0xFFD0);
    assert_contains(listing_of("small.bin"), "; nmi: $FFFF, which holds no code");

    const char *named = listing_of("small.bin --labels small.labels --entry hidden");
    assert_contains(named, "lda table,x");
    scratch_write_text("own.labels", "al FFDF .reset\n");
    assert_contains(listing_of("small.bin --labels own.labels"), "jsr reset ");
    assert_contains(named, "hidden:\n        inx");
}

static void a_gap_in_a_hex_file_keeps_its_room(void **state) {
    (void)state;
    scratch_write_text("gap.hex", ":01FFF800EA1E\n:02FFFC00F8FF0C\n:00000001FF\n");
    check_round_trip("nt6861", "gap.hex", (const uint8_t[]){0xEA, 0xFF, 0xFF, 0xFF, 0xF8, 0xFF}, 6);
}

static void bad_input_is_refused(void **state) {
    (void)state;
    random_image(1, 64);
    assert_refused(monsim("disasm none.bin"), "none.bin");
    assert_refused(monsim("disasm --chip 6502"), "no built-in firmware");
    assert_refused(monsim("disasm dump.bin --entry 0xF000"), "--entry: the image has nothing at");
    assert_refused(monsim("disasm dump.bin --labels dump.bin"), "dump.bin");
    assert_int_not_equal(monsim("disasm dump.bin --out dump.bin").status, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_builtin_firmware_assembles_back),
        cmocka_unit_test(random_images_assemble_back),
        cmocka_unit_test(a_branch_around_the_end_of_memory_assembles_back),
        cmocka_unit_test(awkward_labels_become_names_that_assemble),
        cmocka_unit_test(data_stays_data_and_places_get_names),
        cmocka_unit_test(a_gap_in_a_hex_file_keeps_its_room),
        cmocka_unit_test(bad_input_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// From `ladder` to ca65 to `sweep`: the exported thresholds, assembled into the built-in firmware's
// sources, on Monte Carlo boards.
#include "cosim/tests/support/program.h"
#include "scenarios/firmware/builtin.h"

#ifdef __SANITIZE_ADDRESS__
enum { BOARDS = 300 };
#else
enum { BOARDS = 10000 };
#endif
// The firmware believes a key, and a release, after 20 ms, which it counts in ticks of 4 ms.
enum { KEYS = 5, START_MS = 8, HOLD_MS = 30, REST_MS = 30, FEW_BOARDS = 300 };

// Writes board.json and firmware.bin for the ladder of this command.
static void build(int status, const char *command) {
    BuiltinFirmware builtin;
    assert_true(builtin_firmware_find("nt6861", &builtin));
    for (size_t i = 0; i < builtin.source_count; i++) {
        scratch_write_text(builtin.sources[i].name, builtin.sources[i].text);
    }
    monsim_json(status,
                "ladder %s --chip nt6861 --tolerance 5%% --table key_windows.inc --save "
                "board.json",
                command);
    assert_int_equal(shell("make -B").status, 0);
}

static const cJSON *sweep(int status, int boards) {
    const char *events = "", *measures = "";
    int at_ms = START_MS;
    for (int key = 1; key <= KEYS; key++, at_ms += HOLD_MS + REST_MS) {
        events = test_format("%s{\"at\":\"%dms\",\"press\":\"key%d\",\"for\":\"%dms\"},", events,
                             at_ms, key, HOLD_MS);
        measures = test_format("%s\"key%d\":{\"memory\":\"key\",\"at\":\"%dms\",\"expect\":%d},",
                               measures, key, at_ms + HOLD_MS + 2, key);
    }
    return monsim_json(status,
                       "sweep board.json --runs %d --set duration=%dms --set 'events=[%s]' "
                       "--set 'measure={%s}' --set mcu.firmware.file=firmware.bin "
                       "--set mcu.firmware.labels=firmware.labels",
                       boards, at_ms - REST_MS + 2, events, measures);
}

static void a_designed_ladder_decodes_on_every_board(void **state) {
    (void)state;
    build(0, "design --keys 5 --series E24");
    monsim_json(0, "ladder check board.json --firmware firmware.bin");
    const cJSON *result = sweep(0, BOARDS);
    assert_int_equal(pick_integer(result, "runs"), BOARDS);
    assert_int_equal(pick_integer(result, "failed"), 0);
}

static void a_bad_ladder_does_not(void **state) {
    (void)state;
    build(1, "check --pullup 10k --key key1=5k1 --key key2=7k5 --key key3=11k --key key4=12k "
             "--key key5=20k");
    const cJSON *result = sweep(1, FEW_BOARDS);
    assert_in_range(pick_integer(result, "failed"), 1, FEW_BOARDS - 1);
    assert_int_equal(pick_integer(result, "measures.key1.failed"), 0);
    assert_int_equal(pick_integer(result, "measures.key5.failed"), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_designed_ladder_decodes_on_every_board),
        cmocka_unit_test(a_bad_ladder_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "board/tests/support/i2c_bench.h"
#include "board/tests/support/mock_monitor.h"
#include "board/video/video_mode.h"
#include "cosim/tests/support/program.h"
#include "cosim/tests/support/sigrok_i2c.h"
#include "waveforms/base/random.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define SAMPLE "'" SOURCE_DIR "/board/tests/fuzz/edid/base_only'"

static void a_dump_gives_the_facts_and_modes(void **state) {
    (void)state;
    const char *path = data_path("edid/SUN0589_07E8765A2ADD.txt");
    const cJSON *result = monsim_json(0, "edid '%s' --strict", path);
    assert_string_equal(pick_text(result, "vendor"), "SUN");
    assert_string_equal(pick_text(result, "name"), "PN17JO");
    assert_true(pick_bool(result, "checksum_ok"));
    assert_int_equal(pick_integer(result, "range.h_max"), 85000);
    assert_string_equal(pick_text(result, "modes[0]"), "720x400@70");
    assert_string_equal(pick_text(result, "modes[16]"), "1280x1024@76");
    assert_int_equal(pick_count(result, "timings"), 23);
    assert_int_equal(pick_count(result, "modes"), 20); // three are listed twice
    assert_int_equal(pick_count(result, "transfers"), 0);
    assert_contains(monsim("edid '%s'", path).out, "H 30 to 85 kHz, V 50 to 160 Hz");
}

static void each_modeline_plays_the_same_timing(void **state) {
    (void)state;
    const cJSON *timing;
    const cJSON *timings = pick(monsim_json(0, "edid " SAMPLE), "timings");
    assert_true(cJSON_GetArraySize(timings) > 4);
    cJSON_ArrayForEach(timing, timings) {
        VideoMode mode = {0};
        Error error;
        assert_ok(video_modeline_parse(pick_text(timing, "modeline"), &mode, &error), error);
        assert_near(video_mode_v_hz(&mode), pick_number(timing, "v_frequency"), 1e-9);
    }
}

static void a_wrong_checksum_fails_only_when_strict(void **state) {
    (void)state;
    shell("sed '2s/^00/01/' " SAMPLE " > wrong.txt");
    assert_false(pick_bool(monsim_json(0, "edid wrong.txt"), "checksum_ok"));
    assert_contains(pick_text(monsim_json(1, "edid wrong.txt --strict"), "problems[0]"),
                    "checksum");
}

static void the_public_captures_hold_what_sigrok_finds(void **state) {
    (void)state;
    static const char *const CAPTURES[] = {"ddc/samsung_syncmaster203b.sr",
                                           "ddc/samsung_le46b620r3p.sr"};
    static const size_t TRANSFER_COUNTS[] = {4, 3};
    for (size_t i = 0; i < COUNT_OF(CAPTURES); i++) {
        const char *path = data_path(CAPTURES[i]);
        const cJSON *result = monsim_json(0, "edid '%s'", path);
        const char *theirs = sigrok_i2c_bytes(path, "scl", "sda", "data-read");
        assert_true(strlen(theirs) >= 256);
        assert_string_equal(pick_text(result, "bytes"), theirs + strlen(theirs) - 256);
        assert_string_equal(pick_text(result, "vendor"), "SAM");
        assert_true(pick_bool(result, "checksum_ok"));
        assert_int_equal(pick_count(result, "transfers"), TRANSFER_COUNTS[i]);
    }
}

typedef struct {
    const char *header;
    double rate;
    double noise_volts;
    double share; // of the traffic that the file holds
} Scope;

// Four channels: H sync, SDA, V sync and SCL.
static void write_scope_file(const I2cBench *bench, Scope scope) {
    FILE *file = fopen(scratch_path("scope.csv"), "w");
    assert_non_null(file);
    fprintf(file, "Time,%s\n", scope.header);
    Random random = random_stream(1, "noise");
    I2cLines lines = I2C_LINES_IDLE;
    size_t next = 0;
    double end = scope.share * time_to_seconds(bench->now) + 1e-4;
    for (int row = 0; row < end * scope.rate; row++) {
        double time = row / scope.rate;
        while (next < bench->sample_count && time_to_seconds(bench->samples[next].at) <= time) {
            lines = bench->samples[next++].lines;
        }
        bool levels[] = {fmod(time, 32e-6) > 4e-6, lines.sda, fmod(time + 5e-4, 2e-3) > 3e-4,
                         lines.scl};
        fprintf(file, "%.9f", time);
        for (size_t i = 0; i < COUNT_OF(levels); i++) {
            fprintf(file, ",%.2f", 5 * levels[i] + scope.noise_volts * random_normal(&random));
        }
        fputc('\n', file);
    }
    fclose(file);
}

static I2cBench *read_from_mock(Bytes edid, DdcRequest request) {
    MockMonitor *monitor = mock_monitor_create(edid);
    monitor->stretch = 12 * MICROSECOND;
    I2cBench *bench = i2c_bench_create(&monitor->part);
    assert_true(i2c_bench_ask(bench, request).ok);
    return bench;
}

static const cJSON *assert_capture_holds(Bytes edid, const char *options) {
    const cJSON *result = monsim_json(0, "edid scope.csv --save found.bin %s", options);
    size_t size;
    const char *found = read_whole_file(scratch_path("found.bin"), &size);
    assert_same_bytes((Bytes){(const uint8_t *)found, size}, edid);
    assert_int_equal(pick_integer(result, "broken_transfers"), 0);
    return result;
}

static void the_bus_is_found_among_sync_lines_in_any_style(void **state) {
    (void)state;
    for (DdcStyle style = 0; style <= DDC_BYTE_BY_BYTE; style++) {
        Bytes edid = make_test_edid(3 - style, style);
        write_scope_file(read_from_mock(edid, (DdcRequest){.style = style}),
                         (Scope){"A,B,C,D", 410e3, 0.15, 1});
        const cJSON *result = assert_capture_holds(edid, "");
        assert_string_equal(pick_text(result, "scl"), "D");
        assert_string_equal(pick_text(result, "sda"), "B");
        assert_near(pick_number(result, "clock"), 100e3, 500);
    }
}

static void swapped_names_are_seen_through_and_flags_are_obeyed(void **state) {
    (void)state;
    Bytes edid = make_test_edid(1, 5);
    write_scope_file(read_from_mock(edid, (DdcRequest){0}), (Scope){"H,SCL,V,SDA", 1e6, 0, 1});
    assert_string_equal(pick_text(assert_capture_holds(edid, ""), "scl"), "SDA");
    assert_capture_holds(edid, "--sda 2");
    assert_refused(monsim("edid scope.csv --scl H"), "--scl and --sda");
    assert_refused(monsim("edid scope.csv --scl 2 --sda 2"), "the same channel");
    assert_refused(monsim("edid scope.csv --scl CLK"), "CLK");
}

static void a_capture_without_a_whole_edid_says_why(void **state) {
    (void)state;
    const I2cBench *bench = read_from_mock(make_test_edid(1, 5), (DdcRequest){0});
    write_scope_file(bench, (Scope){"A,B,C,D", 1e6, 0, 0.5});
    assert_refused(monsim("edid scope.csv"), "of the 128 bytes of an EDID; --transfers");
    assert_int_equal(pick_count(monsim_json(0, "edid scope.csv --transfers"), "transfers"), 2);
    write_scope_file(bench, (Scope){"A,B,C,D", 48e3, 0, 1});
    assert_refused(monsim("edid scope.csv"), "sampled at 48 kHz");
    assert_refused(monsim("edid '%s'", scratch_write_text("prose.txt", "Dear monitor,\n")),
                   "header 00 FF");
    assert_refused(monsim("edid absent.bin"), "absent.bin");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dump_gives_the_facts_and_modes),
        cmocka_unit_test(each_modeline_plays_the_same_timing),
        cmocka_unit_test(a_wrong_checksum_fails_only_when_strict),
        cmocka_unit_test(the_public_captures_hold_what_sigrok_finds),
        cmocka_unit_test(the_bus_is_found_among_sync_lines_in_any_style),
        cmocka_unit_test(swapped_names_are_seen_through_and_flags_are_obeyed),
        cmocka_unit_test(a_capture_without_a_whole_edid_says_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

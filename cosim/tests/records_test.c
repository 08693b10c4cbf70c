// What `record` writes, read back by other programs and compared with the circuit's formula.
#include "cosim/tests/support/program.h"

#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>

// The node "slow" rises as 4 V × (1 − e^(−t / 1 ms)).
static const cJSON *record(const char *records) {
    return run_scenario(0,
                        "{'duration': '5ms', 'mcu': {'chip': 'nt6861', 'firmware': 'none'},"
                        "'board': {'circuit': ['V1 in 0 4', 'R1 in slow 1k', 'C1 slow 0 1u']},"
                        "'events': [{'at': 0, 'write': {'DACH0': 64}}], 'record': [%s]}",
                        records);
}

static double point_at(double seconds) {
    return 4 * (1 - exp(-seconds / 1e-3));
}

static double mean_over(double from, double to) {
    return 4 - 1e-3 * (point_at(to) - point_at(from)) / (to - from);
}

static const double *read_wav(const char *name, SF_INFO *info) {
    *info = (SF_INFO){0};
    SNDFILE *file = sf_open(scratch_path(name), SFM_READ, info);
    assert_non_null(file);
    double *samples = ARENA_NEW(test_arena(), double, (size_t)(info->frames * info->channels));
    assert_int_equal(sf_readf_double(file, samples, info->frames), info->frames);
    sf_close(file);
    return samples;
}

static void wav_samples_are_exact_means_or_points(void **state) {
    (void)state;
    record("{'file': 'mean.wav', 'signals': ['in', 'slow']},"
           "{'file': 'point.wav', 'signals': ['slow'], 'sample': 'point', 'rate': 10000,"
           " 'full_scale': '5V', 'encoding': 'pcm24'}");
    SF_INFO info;
    const double *samples = read_wav("out/mean.wav", &info);
    assert_int_equal(info.frames, 240);
    assert_int_equal(info.samplerate, 48000);
    assert_int_equal(info.format & SF_FORMAT_SUBMASK, SF_FORMAT_FLOAT);
    for (int n = 0; n < 240; n++) {
        assert_near(samples[2 * n] * 16, 4, 1e-6);
        assert_near(samples[2 * n + 1] * 16, mean_over(n / 48000.0, (n + 1) / 48000.0), 1e-6);
    }
    samples = read_wav("out/point.wav", &info);
    assert_int_equal(info.frames, 50);
    assert_int_equal(info.format & SF_FORMAT_SUBMASK, SF_FORMAT_PCM_24);
    for (int n = 0; n < 50; n++) {
        assert_near(samples[n] * 5, point_at(n / 10000.0), 1e-6);
    }
}

static void a_clipped_wav_is_a_finding_with_its_time_and_count(void **state) {
    (void)state;
    const cJSON *result = record("{'file': 'a.wav', 'signals': ['slow'], 'sample': 'point',"
                                 "'rate': 10000, 'full_scale': 2, 'encoding': 'pcm16'}");
    assert_string_equal(pick_text(result, "findings[0].code"), "wav-clipped");
    assert_near(pick_number(result, "findings[0].at"), 0.0007, 1e-12); // just after ln 2 ms
    assert_int_equal(pick_integer(result, "findings[0].count"), 50 - 7);
    SF_INFO info;
    assert_near(read_wav("out/a.wav", &info)[49], 1, 1e-4);
}

static void a_csv_has_a_row_for_each_sample(void **state) {
    (void)state;
    record("{'file': 'a.csv', 'signals': ['slow'], 'rate': 1000}");
    char *next = read_whole_file(scratch_path("out/a.csv"), NULL);
    assert_memory_equal(next, "time,slow\n", 10);
    next += 10;
    for (int n = 0; n < 5; n++) {
        assert_near(strtod(next, &next), n * 1e-3, 0);
        assert_near(strtod(next + 1, &next), mean_over(n * 1e-3, (n + 1) * 1e-3), 1e-8);
    }
    assert_string_equal(next, "\n");
}

static void a_vcd_holds_pins_as_wires_and_other_nodes_as_reals(void **state) {
    (void)state;
    record("{'file': 'a.vcd', 'signals': ['DAC0', 'DAC1']},"
           "{'file': 'b.vcd', 'signals': ['slow'], 'rate': 1000, 'timescale': '1us'}");
    const char *reals = read_whole_file(scratch_path("out/b.vcd"), NULL);
    assert_contains(reals, "$var real");
    assert_contains(reals, "#2000\nr");
    assert_near(strtod(strstr(reals, "#2000\nr") + 7, NULL), point_at(2e-3), 1e-6);

    require_program("sigrok-cli");
    const char *decode = "sigrok-cli -i out/a.vcd -I vcd:downsample=125 -P pwm:data=%s "
                         "-A pwm=duty-cycle | sort -u";
    assert_string_equal(shell(decode, "DAC0").out, "pwm-1: 25.000000%\n");
    assert_string_equal(shell(decode, "DAC1").out, "pwm-1: 50.000000%\n");
}

static void equal_runs_give_equal_bytes(void **state) {
    (void)state;
    const char *run = "run '" SOURCE_DIR "/scenarios/wav_replay.json' --report --out";
    assert_int_equal(monsim("%s first && sleep 1", run).status, 0); // a time stamp would differ
    assert_int_equal(monsim("%s second", run).status, 0);
    assert_int_equal(shell("ls first/*.wav && diff -r first second").status, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wav_samples_are_exact_means_or_points),
        cmocka_unit_test(a_clipped_wav_is_a_finding_with_its_time_and_count),
        cmocka_unit_test(a_csv_has_a_row_for_each_sample),
        cmocka_unit_test(a_vcd_holds_pins_as_wires_and_other_nodes_as_reals),
        cmocka_unit_test(equal_runs_give_equal_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

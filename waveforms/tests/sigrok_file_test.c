// sigrok sessions and raw logic bytes.
#include "waveforms/base/random.h"
#include "waveforms/edges/rhythm.h"
#include "waveforms/tests/support/captures.h"

#include <string.h>
#include <unistd.h>
#include <zip.h>

static const CaptureOptions PLAIN = {0};

static void add(zip_t *archive, const char *name, const void *bytes, size_t size) {
    const zip_int64_t index =
        zip_file_add(archive, name, zip_source_buffer(archive, bytes, size, 0), 0);
    assert_int_equal(zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_STORE, 0), 0);
}

static zip_t *begin_session(const char *device) {
    zip_t *archive = zip_open(scratch_path("s.sr"), ZIP_CREATE | ZIP_TRUNCATE, NULL);
    const char *metadata = test_format("[global]\n[device 1]\ncapturefile=logic-1\n%s", device);
    add(archive, "version", "2", 1);
    add(archive, "metadata", metadata, strlen(metadata));
    return archive;
}

static const char *end_session(zip_t *archive) {
    assert_int_equal(zip_close(archive), 0);
    return scratch_path("s.sr");
}

static uint8_t *random_units(size_t samples, size_t size) {
    Random random = random_stream(size, "units");
    uint8_t *bytes = arena_allocate(test_arena(), samples, size);
    for (size_t n = 1; n < samples; n++) {
        memcpy(bytes + n * size, bytes + (n - 1) * size, size);
        if (random_below(&random, 20) == 0) {
            bytes[n * size + random_below(&random, size)] ^= (uint8_t)random_next(&random);
        }
    }
    return bytes;
}

static void skipping_unchanged_units_loses_nothing(void **state) {
    (void)state;
    enum { SAMPLES = 140000, CHUNKS = 13 };
    const size_t sizes[] = {1, 2, 3, 4, 9};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        const size_t size = sizes[i], total = SAMPLES * size, top = 8 * size - 1;
        const uint8_t *bytes = random_units(SAMPLES, size);
        zip_t *archive = begin_session(test_format(
            "samplerate=1 MHz\nunitsize=%zu\nprobe%zu=top\nprobe2=low\n", size, top + 1));
        for (size_t chunk = CHUNKS; chunk > 0; chunk--) { // out of order, and cutting through units
            const size_t from = total * (chunk - 1) / CHUNKS;
            add(archive, test_format("logic-1-%zu", chunk), bytes + from,
                total * chunk / CHUNKS - from);
        }
        const Loaded session = load_capture(end_session(archive), PLAIN);
        const Loaded raw = load_capture(scratch_write("r.bin", bytes, total),
                                        (CaptureOptions){.rate = 1e6, .unit_size = size});
        assert_int_equal(session.info.duration, SAMPLES * MICROSECOND);
        for (size_t n = 0; n < SAMPLES; n++) {
            const Picoseconds at = (Picoseconds)n * MICROSECOND;
            assert_true(loaded_value(&session, 0, at) == (bytes[n * size] >> 1 & 1) &&
                        loaded_value(&session, 1, at) == bytes[n * size + size - 1] >> 7 &&
                        loaded_value(&raw, top, at) == bytes[n * size + size - 1] >> 7);
        }
    }
}

// The demo device's A0 is a square wave of ±10 V that turns every five samples.
static void analog_channels_that_sigrok_wrote(void **state) {
    (void)state;
    require_program("sigrok-cli");
    shell("sigrok-cli -d demo -C D0,D1,A0 --config samplerate=1m --samples 5000 -o demo.sr");
    const Loaded loaded = load_capture(scratch_path("demo.sr"), PLAIN);
    assert_true(loaded.info.channel_count == 3 && loaded.rows == 5000 && loaded.info.rate == 1e6);
    assert_string_equal(loaded.info.channels[2].name, "A0");
    for (size_t n = 0; n < loaded.rows; n++) {
        assert_near(loaded.values[2][n], n / 5 % 2 ? 10 : -10, 0);
    }
}

static void damage_is_named(void **state) {
    (void)state;
    zip_t *archive = begin_session("probe1=a\n");
    add(archive, "logic-1", "abcd", 4);
    assert_contains(load_failure(end_session(archive), PLAIN),
                    "no time base; give the sample rate with --rate");
    shell("LC_ALL=C sed s/abcd/abXd/ s.sr > crc.sr");
    assert_contains(load_failure(scratch_path("crc.sr"), (CaptureOptions){.rate = 1}), "CRC");
    assert_int_equal(truncate(scratch_path("s.sr"), 100), 0);
    assert_contains(load_failure(scratch_path("s.sr"), PLAIN), "truncated");

    archive = begin_session("probe1=a\nsamplerate=1000\n");
    add(archive, "logic-1-1", "ab", 2);
    add(archive, "logic-1-3", "ef", 2);
    assert_contains(load_failure(end_session(archive), PLAIN), "\"logic-1-2\" is missing");
    assert_contains(load_failure(scratch_write("r.bin", "\1\2\3", 3), PLAIN), "--rate");
    assert_contains(load_failure(scratch_write("r.dat", "\1\2\3", 3), PLAIN), "--rate");
    assert_contains(load_failure(scratch_write("r.bin", "<SALEAE>\0\0", 10), PLAIN), "Saleae");
}

static void real_sessions_have_their_published_frequencies(void **state) {
    (void)state;
    static const struct {
        const char *file, *channel;
        double hertz, tolerance;
    } cases[] = {{"exports/sigrok_pwm.sr", "4", 62492.9, 0.05},
                 {"sync/atari_1040stf.sr", "D1", 15664.3, 0.05},
                 {"sync/atari_1040stf.sr", "D0", 50.046, 0.0005},
                 {"sync/acorn_electron.sr", "D1", 15617.6, 0.1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Error error;
        size_t channel = 0;
        Capture *capture = capture_open(data_path(cases[i].file), NULL, &error);
        assert_ok(capture != NULL &&
                      capture_find_channel(capture, cases[i].channel, &channel, &error),
                  error);
        EdgeSet *set = edges_find(capture, &channel, 1, NULL, &error);
        assert_ok(set != NULL, error);
        assert_near(rhythm_measure(set->tracks, set->resolution).frequency, cases[i].hertz,
                    cases[i].tolerance);
        edges_destroy(set);
        capture_close(capture);
    }
}

static void version_1_equals_what_sigrok_unpacks(void **state) {
    (void)state;
    require_program("sigrok-cli");
    const char *path = data_path("ddc/samsung_le46b620r3p.sr");
    shell("sigrok-cli -i %s -O csv > v1.csv", path);
    const Loaded ours = load_capture(path, PLAIN),
                 theirs = load_capture(scratch_path("v1.csv"), PLAIN);
    assert_int_equal(ours.info.duration, theirs.info.duration);
    for (size_t i = 0; i < 2 * theirs.rows; i++) {
        assert_near(loaded_value(&ours, i % 2, theirs.times[i / 2]), theirs.values[i % 2][i / 2],
                    0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(skipping_unchanged_units_loses_nothing),
        cmocka_unit_test(analog_channels_that_sigrok_wrote),
        cmocka_unit_test(damage_is_named),
        cmocka_unit_test(real_sessions_have_their_published_frequencies),
        cmocka_unit_test(version_1_equals_what_sigrok_unpacks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// WAV and its kin, out and in again, with sox as the referee.
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for fopencookie

#include "waveforms/base/random.h"
#include "waveforms/read/tape.h"
#include "waveforms/tests/support/captures.h"
#include "waveforms/write/audio_writer.h"

#include <fcntl.h>
#include <math.h>
#include <sndfile.h>
#include <string.h>
#include <unistd.h>

static const CaptureOptions PLAIN = {0};

static AudioClipping write_audio(const char *name, AudioLayout layout, const double *volts,
                                 size_t frames) {
    FILE *stream = fopen(scratch_path(name), "w+b");
    Error error;
    AudioWriter *writer = audio_writer_create(stream, &layout, &error);
    assert_ok(writer != NULL && audio_write(writer, volts, frames, &error) &&
                  audio_writer_finish(writer, &error),
              error);
    const AudioClipping clipping = audio_writer_clipping(writer, layout.channel_count - 1);
    audio_writer_destroy(writer);
    fclose(stream);
    return clipping;
}

static AudioLayout mono(void) {
    return (AudioLayout){.rate = 48000, .channel_count = 1, .full_scale = 16};
}

static double *random_volts(size_t count, double limit) {
    Random random = random_stream(7, "volts");
    double *volts = ARENA_NEW(test_arena(), double, count);
    for (size_t i = 0; i < count; i++) {
        volts[i] = random_between(&random, -limit, limit);
    }
    return volts;
}

static bool file_holds(const char *name, const char *word) {
    return shell("grep -qa %s %s", word, name).status == 0;
}

static void volts_and_names_come_back_in_every_encoding(void **state) {
    (void)state;
    enum { FRAMES = 40001 };
    const char *const names[] = {"a,b; 100%", "µ", "third"};
    const double steps[] = {
        [AUDIO_FLOAT] = 0x1p-24, [AUDIO_PCM16] = 0x1p-15, [AUDIO_PCM24] = 0x1p-23};
    const double *volts = random_volts(3 * FRAMES, 2.49);
    for (size_t i = 0; i < 9; i++) {
        const size_t count = 1 + i / 3;
        write_audio(
            "a.wav",
            (AudioLayout){NULL, (AudioEncoding)(i % 3), 12000000, count, names, 2.5, FRAMES}, volts,
            FRAMES);
        const Loaded loaded = load_capture(scratch_path("a.wav"), PLAIN);
        assert_true(loaded.rows == FRAMES && loaded.info.rate == 12e6 &&
                    loaded.info.full_scale == 2.5);
        assert_string_equal(loaded.info.channels[count - 1].name, names[count - 1]);
        for (size_t n = 0; n < count * FRAMES; n++) {
            assert_near(loaded.values[n % count][n / count], volts[n], 2.5 * steps[i % 3] * 0.5001);
        }
    }
}

static void sox_reads_volts_over_full_scale(void **state) {
    (void)state;
    require_program("sox");
    const char *const extensions[] = {"wav", "flac", "aiff", "au", "w64", "caf"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        AudioLayout layout = mono();
        layout.extension = extensions[i];
        layout.encoding = AUDIO_PCM16;
        const char *name = test_format("s.%s", extensions[i]);
        write_audio(name, layout, (double[]){4, -8, 12}, 3);
        assert_string_equal(shell("sox %s -t dat - | awk '!/^;/ {printf \"%%s \", $2}'", name).out,
                            "0.25 -0.5 0.75 ");
        assert_near(load_capture(scratch_path(name), PLAIN).values[0][1], -8, 0);
    }
}

static void no_file_carries_the_time_of_day(void **state) {
    (void)state;
    AudioLayout layout = mono();
    write_audio("small.wav", layout, (double[]){1}, 1);
    layout.frames = INT64_C(1) << 30;
    write_audio("large.wav", layout, (double[]){1}, 1);
    assert_true(file_holds("small.wav", "RIFF") && file_holds("large.wav", "RF64"));
    assert_false(file_holds("small.wav", "PEAK") || file_holds("large.wav", "PEAK"));
}

static void overflow_is_clipped_and_counted(void **state) {
    (void)state;
    for (int encoding = AUDIO_FLOAT; encoding <= AUDIO_PCM24; encoding++) {
        AudioLayout layout = mono();
        layout.encoding = (AudioEncoding)encoding;
        const AudioClipping clipping =
            write_audio("c.wav", layout, (double[]){16, 24, -80, -16}, 4);
        assert_true(clipping.count == 2 && clipping.first_frame == 1 && clipping.peak_volts == -80);
        const Loaded loaded = load_capture(scratch_path("c.wav"), PLAIN);
        for (size_t n = 0; n < 4; n++) {
            assert_near(loaded.values[0][n], n < 2 ? 16 : -16, 16 * 0x1p-15);
        }
    }
}

static ssize_t write_sparsely(void *descriptor, const char *bytes, size_t size) {
    if (size > 1 && bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0) {
        return lseek(*(int *)descriptor, (off_t)size, SEEK_CUR) < 0 ? -1 : (ssize_t)size;
    }
    return write(*(int *)descriptor, bytes, size);
}

static int seek_sparsely(void *descriptor, off64_t *offset, int whence) {
    *offset = lseek(*(int *)descriptor, *offset, whence);
    return *offset < 0 ? -1 : 0;
}

// Silence becomes a hole in the file, so it takes no room.
static void a_recording_past_4_gib_reopens_whole(void **state) {
    (void)state;
#ifdef __SANITIZE_ADDRESS__
    skip(); // checking a thousand million samples takes minutes
#endif
    enum { BLOCK = 1 << 14, BLOCKS = (1 << 16) + 1 };
    AudioLayout layout = mono();
    layout.frames = (int64_t)BLOCK * BLOCKS;
    double *volts = ARENA_NEW(test_arena(), double, BLOCK);
    const char *path = scratch_path("huge.wav");
    int descriptor = creat(path, 0600);
    FILE *stream = fopencookie(
        &descriptor, "w", (cookie_io_functions_t){.write = write_sparsely, .seek = seek_sparsely});
    setvbuf(stream, NULL, _IONBF, 0);
    Error error;
    AudioWriter *writer = audio_writer_create(stream, &layout, &error);
    for (int i = 0; i < BLOCKS; i++) {
        volts[BLOCK - 1] = i + 1 == BLOCKS ? 4 : 0;
        assert_ok(writer != NULL && audio_write(writer, volts, BLOCK, &error), error);
    }
    assert_ok(audio_writer_finish(writer, &error), error);
    audio_writer_destroy(writer);
    fclose(stream);
    close(descriptor);

    Capture *capture = capture_open(path, NULL, &error);
    assert_ok(capture != NULL, error);
    assert_near(time_to_seconds(capture_info(capture)->duration) * 48000, (double)layout.frames,
                1e-3);
    capture_close(capture);
    SNDFILE *file = sf_open(path, SFM_READ, &(SF_INFO){0});
    double last = 0;
    assert_true(sf_seek(file, -1, SEEK_END) == layout.frames - 1 &&
                sf_read_double(file, &last, 1) == 1);
    assert_near(last, 0.25, 0);
    sf_close(file);
}

static void truncation_is_noticed_in_each_container(void **state) {
    (void)state;
    const char *const extensions[] = {"wav", "rf64", "w64", "aiff", "au", "caf", "flac"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        AudioLayout layout = mono();
        layout.extension = extensions[i];
        const char *name = test_format("t.%s", extensions[i]);
        write_audio(name, layout, random_volts(20000, 5), 20000);
        assert_int_equal(truncate(scratch_path(name), 30000), 0);
        const char *message = load_failure(scratch_path(name), PLAIN);
        assert_contains(message, "truncated");
        assert_contains(message, "--partial");
    }
    const Loaded rest = load_capture(scratch_path("t.wav"), (CaptureOptions){.partial = true});
    assert_in_range(rest.rows, 7400, 7500);
    assert_contains(rest.info.note, "truncated");
}

static void a_sample_that_is_not_finite_is_refused(void **state) {
    (void)state;
    const float bad[] = {NAN, INFINITY};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        SF_INFO info = {
            .samplerate = 1000, .channels = 1, .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
        SNDFILE *file = sf_open(scratch_path("nan.wav"), SFM_WRITE, &info);
        sf_write_float(file, (float[20]){[5] = bad[i]}, 20);
        sf_close(file);
        assert_contains(load_failure(scratch_path("nan.wav"), PLAIN),
                        "sample 5 of channel 1, at 5 ms");
    }
}

static void limits_have_our_own_messages(void **state) {
    (void)state;
    Error error;
    assert_false(
        audio_layout_check(&(AudioLayout){"flac", AUDIO_PCM16, 655360, 1, NULL, 16, 1}, &error));
    assert_contains(error.message, "655350");
    assert_false(audio_layout_check(
        &(AudioLayout){NULL, AUDIO_PCM16, INT64_C(1) << 31, 1, NULL, 16, 1}, &error));
    assert_false(
        audio_layout_check(&(AudioLayout){NULL, AUDIO_PCM16, 1, 1025, NULL, 16, 1}, &error));
    assert_contains(error.message, "1024 channels");
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    FILE *stream = fdopen(ends[1], "wb");
    const AudioLayout layout = mono();
    assert_null(audio_writer_create(stream, &layout, &error));
    assert_contains(error.message, "pipe");
    fclose(stream);
    close(ends[0]);
}

static void the_limits_themselves_work(void **state) {
    (void)state;
    const char *names[AUDIO_CHANNEL_LIMIT];
    for (size_t i = 0; i < AUDIO_CHANNEL_LIMIT; i++) {
        names[i] = test_format("signal%zu", i);
    }
    const double *volts = random_volts(AUDIO_CHANNEL_LIMIT, 1);
    write_audio(
        "wide.wav",
        (AudioLayout){NULL, AUDIO_FLOAT, AUDIO_RATE_LIMIT, AUDIO_CHANNEL_LIMIT, names, 3, 1}, volts,
        1);
    const Loaded wide = load_capture(scratch_path("wide.wav"), PLAIN);
    assert_near(wide.values[1023][0], volts[1023], 1e-6);
    assert_string_equal(wide.info.channels[100].name, "signal100");
    write_audio("fast.flac", (AudioLayout){"flac", AUDIO_PCM16, 655350, 1, NULL, 16, 100}, volts,
                100);
    assert_int_equal(load_capture(scratch_path("fast.flac"), PLAIN).rows, 100);
}

static void a_tape_holds_only_the_changes(void **state) {
    (void)state;
    const char *const names[] = {"a", "key"};
    write_audio("tape.wav", (AudioLayout){NULL, AUDIO_FLOAT, 1000, 2, names, 16, 4},
                (double[]){0, 5, 1, 5, 2, 2, 3, 2}, 4);
    Error error;
    Picoseconds duration = 0;
    Spool *tape = tape_read(scratch_path("tape.wav"), "KEY", &(CaptureOptions){.full_scale = 8},
                            &duration, &error);
    assert_ok(tape != NULL, error);
    VoltStep steps[3];
    assert_int_equal(spool_copy(tape, 0, 3, steps), 2);
    assert_true(steps[0].at == 0 && steps[0].volts == 2.5 && duration == 4 * MILLISECOND);
    assert_true(steps[1].at == 2 * MILLISECOND && steps[1].volts == 1);
    spool_destroy(tape);
    assert_null(tape_read(scratch_path("tape.wav"), "kye", NULL, NULL, &error));
    assert_contains(error.message, "did you mean \"key\"");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(volts_and_names_come_back_in_every_encoding),
        cmocka_unit_test(sox_reads_volts_over_full_scale),
        cmocka_unit_test(no_file_carries_the_time_of_day),
        cmocka_unit_test(overflow_is_clipped_and_counted),
        cmocka_unit_test(a_recording_past_4_gib_reopens_whole),
        cmocka_unit_test(truncation_is_noticed_in_each_container),
        cmocka_unit_test(a_sample_that_is_not_finite_is_refused),
        cmocka_unit_test(limits_have_our_own_messages),
        cmocka_unit_test(the_limits_themselves_work),
        cmocka_unit_test(a_tape_holds_only_the_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

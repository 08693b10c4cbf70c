#include "waveforms/tests/support/captures.h"

#include "waveforms/base/spool.h"
#include "waveforms/edges/rhythm.h"

#include <math.h>
#include <stdlib.h>

static void keep_info(Loaded *loaded, const CaptureInfo *info) {
    CaptureChannel *channels =
        arena_copy(test_arena(), info->channels, info->channel_count, sizeof *channels);
    for (size_t i = 0; i < info->channel_count; i++) {
        channels[i].name = test_format("%s", channels[i].name);
    }
    loaded->info = *info;
    loaded->info.path = NULL;
    loaded->info.channels = channels;
    loaded->info.note = test_format("%s", info->note != NULL ? info->note : "");
}

static bool try_loading(const char *path, CaptureOptions options, Loaded *loaded, Error *error) {
    Capture *capture = capture_open(path, &options, error);
    if (capture == NULL) {
        return false;
    }
    const size_t count = capture_info(capture)->channel_count;
    loaded->values = ARENA_NEW(test_arena(), double *, count);
    CaptureBlock block = {.count = 1};
    bool ok = capture_start(capture, NULL, count, error);
    while (ok && block.count > 0) {
        ok = capture_read(capture, &block, error);
        for (size_t row = 0; ok && row < block.count; row++) {
            for (size_t k = 0; k < count; k++) {
                size_t rows = loaded->rows;
                ARENA_APPEND(test_arena(), loaded->values[k], rows, block.values[k][row]);
            }
            ARENA_APPEND(test_arena(), loaded->times, loaded->rows, capture_row_time(&block, row));
        }
    }
    keep_info(loaded, capture_info(capture));
    capture_close(capture);
    return ok;
}

Loaded load_capture(const char *path, CaptureOptions options) {
    Loaded loaded = {0};
    Error error;
    assert_ok(try_loading(path, options, &loaded, &error), error);
    return loaded;
}

const char *load_failure(const char *path, CaptureOptions options) {
    Error error = {0};
    assert_false(try_loading(path, options, &(Loaded){0}, &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    assert_contains(error.message, path);
    return test_format("%s", error.message);
}

double loaded_value(const Loaded *loaded, size_t channel, Picoseconds at) {
    size_t low = 0, high = loaded->rows;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(loaded->times[middle] <= at ? &low : &high) = middle;
    }
    return loaded->values[channel][low];
}

static void check_track(const EdgeSet *set, const EdgeTrack *track) {
    SpoolReader reader = {.spool = track->times};
    Picoseconds last = 0;
    for (uint64_t i = 0; i < spool_count(track->times); i++) {
        const Picoseconds at = *(const Picoseconds *)spool_read(&reader, i);
        if (at < last || at > set->duration + 1) {
            abort();
        }
        last = at;
    }
    if (!(track->min <= track->max) || !isfinite(track->mean) ||
        !isfinite(rhythm_measure(track, set->resolution).frequency)) {
        abort();
    }
}

void exercise_capture(const uint8_t *data, size_t size, CaptureOptions options) {
    Error error;
    FILE *file = temporary_file(&error);
    if (file == NULL || fwrite(data, 1, size, file) != size || fflush(file) != 0) {
        abort();
    }
    char path[40];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    Capture *capture = capture_open(path, &options, &error);
    const size_t count = capture != NULL ? capture_info(capture)->channel_count : 0;
    EdgeSet *set =
        count > 0 ? edges_find(capture, NULL, count < 4 ? count : 4, NULL, &error) : NULL;
    for (size_t k = 0; set != NULL && k < set->track_count; k++) {
        check_track(set, &set->tracks[k]);
    }
    edges_destroy(set);
    capture_close(capture);
    fclose(file);
}

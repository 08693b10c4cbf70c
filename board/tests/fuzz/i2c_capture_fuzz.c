// The input is a raw logic capture, with four samples of two channels packed into each byte.
#include "board/ddc/edid.h"
#include "board/ddc/i2c_capture.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>

static void check(Arena *arena, const I2cRecording *recording) {
    for (size_t i = 0; i < recording->transfer_count; i++) {
        if (recording->transfers[i].end < recording->transfers[i].at) {
            abort();
        }
    }
    Bytes edid;
    Error error;
    if (i2c_recording_edid(arena, recording, &edid, &error) &&
        (edid.size % EDID_BLOCK_SIZE != 0 || !edid_has_header(edid.data))) {
        abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char path[] = "/tmp/monsim-i2c-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "wb");
    if (file == NULL) {
        abort();
    }
    for (size_t i = 0; i < 4 * size; i++) {
        fputc(data[i / 4] >> 2 * (i % 4) & 3, file);
    }
    fclose(file);
    Arena arena = {0};
    Error error;
    I2cRecording recording;
    I2cCaptureOptions options = {.scl_flag = "scl", .sda_flag = "sda"};
    Capture *capture = capture_open(path, &(CaptureOptions){CAPTURE_RAW, .rate = 1e6}, &error);
    if (capture != NULL) {
        if (i2c_capture_decode(&arena, capture, &options, &recording, &error)) {
            check(&arena, &recording);
        }
        capture_close(capture);
    }
    arena_release(&arena);
    remove(path);
    return 0;
}

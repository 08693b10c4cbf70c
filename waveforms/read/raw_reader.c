// Logic samples with no header at all.
#include "waveforms/read/logic_units.h"

static bool read_bytes(void *file, uint8_t *bytes, size_t size, Error *error) {
    return fread(bytes, 1, size, file) == size ||
           error_input(error, "the file cannot be read to its end");
}

static bool raw_open(Capture *capture, Error *error) {
    const size_t unit_size = capture->options.unit_size > 0 ? capture->options.unit_size : 1;
    if (unit_size > LOGIC_UNIT_LIMIT) {
        return error_input(error, "a logic sample has 1 to %d bytes, not %zu", LOGIC_UNIT_LIMIT,
                           unit_size);
    }
    if (capture->file_size % unit_size != 0 &&
        !reader_truncated(capture, "it ends inside a sample, if --unit-size is right", error)) {
        return false;
    }
    const size_t count = 8 * unit_size;
    CaptureChannel *channels = ARENA_NEW(&capture->arena, CaptureChannel, count);
    size_t *bits = ARENA_NEW(&capture->arena, size_t, count);
    for (size_t i = 0; i < count; i++) {
        channels[i] = (CaptureChannel){arena_format(&capture->arena, "D%zu", i), true};
        bits[i] = i;
    }
    capture->info.format = "raw";
    capture->info.channels = channels;
    capture->info.channel_count = count;
    const int64_t samples = (int64_t)(capture->file_size / unit_size);
    capture->state =
        logic_units_create(capture, unit_size, samples, bits, read_bytes, capture->file);
    return reader_set_length(capture, 0, samples, error);
}

static bool raw_rewind(Capture *capture, Error *error) {
    logic_units_rewind(capture->state);
    return fseeko(capture->file, 0, SEEK_SET) == 0 || error_input(error, "cannot read it again");
}

static bool raw_read(Capture *capture, CaptureBlock *block, Error *error) {
    return logic_units_read_changes(capture->state, block, error);
}

const Reader RAW_READER = {raw_open, raw_rewind, raw_read, NULL};

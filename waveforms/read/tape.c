#include "waveforms/read/tape.h"

#include <string.h>

static double gain_of(const CaptureInfo *info, size_t channel, const CaptureOptions *options) {
    if (!info->channels[channel].logic) {
        return 1;
    }
    if (options != NULL && options->full_scale > 0) {
        return options->full_scale;
    }
    return strcmp(info->format, "csv") == 0 ? 1 : DEFAULT_LOGIC_VOLTS;
}

// A step is held back until a later one comes, because rows may share a time.
static bool copy_changes(Capture *capture, double gain, Spool *tape, Error *error) {
    VoltStep held = {.volts = NAN};
    for (;;) {
        CaptureBlock block;
        if (!capture_read(capture, &block, error)) {
            return false;
        }
        if (block.count == 0) {
            return spool_append(tape, &held, 1, error);
        }
        for (size_t row = 0; row < block.count; row++) {
            const double volts = block.values[0][row] * gain;
            if (volts == held.volts) {
                continue;
            }
            const Picoseconds at = capture_row_time(&block, row);
            if (at > held.at && !spool_append(tape, &held, 1, error)) {
                return false;
            }
            held = (VoltStep){at, volts};
        }
    }
}

Spool *tape_read(const char *path, const char *channel, const CaptureOptions *options,
                 Picoseconds *duration, Error *error) {
    Capture *capture = capture_open(path, options, error);
    if (capture == NULL) {
        return NULL;
    }
    Spool *tape = spool_create(sizeof(VoltStep));
    size_t index = 0;
    if ((channel != NULL && !capture_find_channel(capture, channel, &index, error)) ||
        !capture_start(capture, &index, 1, error) ||
        !copy_changes(capture, gain_of(capture_info(capture), index, options), tape, error)) {
        spool_destroy(tape);
        tape = NULL;
    } else if (duration != NULL) {
        *duration = capture_info(capture)->duration;
    }
    capture_close(capture);
    return tape;
}

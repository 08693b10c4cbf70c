// Decodes the I2C traffic in a capture, and pieces together the EDID that it carries.
//
// Limitations: 7-bit addresses; DDC1 is not decoded; a transfer whose START is not in the capture
// is left out.
#pragma once

#include "board/ddc/i2c_transfer.h"
#include "waveforms/base/text.h"
#include "waveforms/edges/edges.h"

enum { I2C_CAPTURE_TRANSFER_LIMIT = 200000, I2C_CAPTURE_BYTE_LIMIT = 16 << 20 };

typedef struct {
    const char *scl, *sda; // channels; each is found from the traffic where it is NULL
    EdgeOptions edges;
    const char *scl_flag, *sda_flag; // what errors tell the user to give
} I2cCaptureOptions;

typedef struct {
    const char *scl, *sda; // the channels' names
    I2cTransfer *transfers;
    size_t transfer_count;
    size_t broken_count; // those that a START or STOP cut off inside a byte
    double clock_hz;     // the mean within bytes
} I2cRecording;

// It is an error if there is no transfer. Errors name the file.
bool i2c_capture_decode(Arena *arena, Capture *capture, const I2cCaptureOptions *options,
                        I2cRecording *recording, Error *error);

// The whole blocks of the EDID that was read, in whatever pieces and order. Of several readings of
// a block, the first with a right checksum counts, or else the last.
bool i2c_recording_edid(Arena *arena, const I2cRecording *recording, Bytes *edid, Error *error);

// One channel of a capture as a tape, for a source to play.
#pragma once

#include "waveforms/base/spool.h"
#include "waveforms/drive.h"
#include "waveforms/read/capture.h"

// A Spool of VoltStep, for spool_destroy: one at time 0, then one for each change, at rising times.
// `channel` is a name or a number, or NULL for the first. A logic 1 is options->full_scale volts,
// by default DEFAULT_LOGIC_VOLTS, or 1 V in a table, where it may just be a voltage.
// `options` and `duration` may be NULL.
Spool *tape_read(const char *path, const char *channel, const CaptureOptions *options,
                 Picoseconds *duration, Error *error);

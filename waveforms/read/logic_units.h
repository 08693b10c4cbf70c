// Logic samples as analysers store them: a "unit" of bytes a sample, channel 1 in the lowest bit.
#pragma once

#include "waveforms/read/reader.h"

#define LOGIC_UNIT_LIMIT 128

// Gives exactly `size` more bytes, or fails.
typedef bool ByteSource(void *source, uint8_t *bytes, size_t size, Error *error);

typedef struct LogicUnits LogicUnits;

// `bits[channel]` is each logic channel's bit in the unit. It lives in the capture's arena.
LogicUnits *logic_units_create(Capture *capture, size_t unit_size, int64_t samples,
                               const size_t *bits, ByteSource *read, void *source);

// For the capture's newly chosen channels. The caller rewinds the source.
void logic_units_rewind(LogicUnits *units);

// Fills a block with the samples at which a chosen channel changes. All of those must be logic.
bool logic_units_read_changes(LogicUnits *units, CaptureBlock *block, Error *error);

// Fills the next `rows` values of each chosen channel that is logic.
bool logic_units_read_all(LogicUnits *units, size_t rows, Error *error);

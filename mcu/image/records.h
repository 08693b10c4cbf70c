// Intel HEX and Motorola S-records: lines of hex bytes, each with an address and a checksum.
#pragma once

#include "waveforms/base/text.h"

// Takes the data of one record. `address` counts bytes.
typedef struct {
    void *context;
    bool (*take)(void *context, uint64_t address, Bytes data, Error *error);
} RecordSink;

// Whether one of the first lines begins as a record does, however damaged the rest may be.
bool records_recognise(const char *text);

// Cuts `text` up. Errors name the line.
bool records_parse(char *text, RecordSink sink, Error *error);

// What the host does for one request: which transfers it makes, or which DDC1 bits it keeps, and
// what it makes of the answers. It knows nothing of wires.
#pragma once

#include "board/ddc/ddc_host.h"
#include "board/ddc/i2c_sequencer.h"

typedef struct {
    Arena *arena;
    DdcResult *result;
    uint8_t *room;           // behind result->bytes
    size_t wanted;           // bytes to read in all
    size_t refused_transfer; // of a replay: the first with a new NAK, from 1

    uint64_t recent_bits; // DDC1, the newest lowest
    uint8_t older_bits;
    uint32_t bit_count;
    bool sda_was_low;
} DdcJob;

DdcJob ddc_job_begin(Arena *arena, DdcResult *result);

// The transfer that follows those in the result. False when there is none: `ok` and `failure` are
// then set.
bool ddc_job_next(DdcJob *job, Picoseconds now, I2cOrder *order);

// Takes one bit of a DDC1 stream. False as above.
bool ddc_job_take_bit(DdcJob *job, bool bit);

// Sets `ok` and `failure`. False, for `return ddc_job_fail(...)`.
bool ddc_job_fail(DdcJob *job, const char *format, ...) PRINTF_LIKE(2);

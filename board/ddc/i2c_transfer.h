// One I2C transfer, from a START to the next START or STOP: what a host did, or a capture holds.
#pragma once

#include "waveforms/clock.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    Picoseconds at, end;
    uint8_t address; // 7 bits
    bool reads;
    bool acknowledged;      // the address was
    bool last_acknowledged; // the last byte was: by the slave in a write, by the master in a read
    bool stops;             // it ends in a STOP, not in a repeated START
    const uint8_t *bytes;   // after the address
    size_t size;
} I2cTransfer;

// Watches an I2C bus, and raises `i2c-timing` for each breach of a table of limits. Plain data.
//
// Limitations: it sees logic levels, so rise and fall times are not checked.
#pragma once

#include "mcu/finding.h"
#include "mcu/peripherals/i2c_lines.h"

// Each time is a minimum.
typedef struct {
    int64_t max_hz;
    Picoseconds low, high;
    Picoseconds bus_free;
    Picoseconds start_setup, start_hold, stop_setup;
    Picoseconds data_setup, data_hold;
} I2cLimits;

// The I2C specification's own limits, for 100 kHz and for 400 kHz.
extern const I2cLimits I2C_STANDARD_MODE, I2C_FAST_MODE;

typedef struct {
    const I2cLimits *limits;
    const char *name;
    uint32_t bus;
    I2cLines lines;
    bool in_transfer;
    Picoseconds rose_at, fell_at, data_at, start_at, stop_at;
} I2cTiming;

// `name` opens each message ("SCL and SDA"). `bus` keeps the findings of several buses apart.
I2cTiming i2c_timing_make(const I2cLimits *limits, const char *name, uint32_t bus);

// Send every change. With NULL for `findings` it follows the bus without judging it, which suits
// the time while the pins are ports or carry DDC1.
void i2c_timing_sense(I2cTiming *timing, Findings *findings, Picoseconds now, I2cLine line,
                      bool level);

// A wired-AND bus with a DDC host, a timing checker and any further parts, but no chip.
#pragma once

#include "board/ddc/ddc_host.h"
#include "mcu/peripherals/i2c_timing.h"

typedef struct {
    Picoseconds at;
    I2cLines lines;
} BusSample;

typedef struct {
    DdcHost *host;
    Part *parts[4]; // terminals 0 and 1 of each are on the bus
    size_t part_count;
    Picoseconds now;
    I2cLines lines;
    I2cLines allowed; // a wire that is false here is shorted to ground
    I2cTiming timing;
    Findings findings;
    BusSample *samples; // every change
    size_t sample_count;
} I2cBench;

// `part` may be NULL. The limits are the NT6861's, the tightest of the four chips.
I2cBench *i2c_bench_create(Part *part);

// Runs until `until`, or for TIME_NEVER until the host has nothing left to do.
void i2c_bench_run(I2cBench *bench, Picoseconds until);

// Submits a copy of the request and runs it to its end.
DdcResult i2c_bench_ask(I2cBench *bench, DdcRequest request);

// A valid EDID with seeded contents.
Bytes make_test_edid(size_t block_count, uint64_t seed);

#define BYTES(...) ((Bytes){(const uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__})})
void assert_same_bytes(Bytes actual, Bytes expected);

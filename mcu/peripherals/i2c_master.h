// The bit level of an I2C master, as plain data. Its owner gives one command at a time, and each
// ends in an event. Between commands it holds SCL low for as long as the owner takes.
//
// Send every change of the levels on the wires (its own doing included) to i2c_master_sense, even
// while it is idle, and call i2c_master_wake at `deadline`, which may be the present. After
// handling the event, apply `pulls_scl` and `pulls_sda`.
//
// Limitations: it gives way to another master, but does not shorten its high time to match one.
#pragma once

#include "mcu/peripherals/i2c_lines.h"
#include "waveforms/clock.h"

typedef enum {
    I2C_MASTER_NOTHING,
    I2C_MASTER_STARTED,  // next: write an address
    I2C_MASTER_WRITTEN,  // the ninth clock has fallen; see `acknowledged`
    I2C_MASTER_READ,     // the eighth clock has fallen; see `byte`; next: i2c_master_answer
    I2C_MASTER_ANSWERED, // the ninth clock has fallen
    I2C_MASTER_STOPPED,  // idle again
    I2C_MASTER_PULSED,   // idle again
    I2C_MASTER_LOST,     // it sent a 1 and the bus showed a 0; idle again
} I2cMasterEvent;

typedef enum {
    I2C_MASTER_IDLE,
    I2C_MASTER_PAUSED, // it has the bus, and waits for a command
    I2C_MASTER_AWAITING_BUS,
    I2C_MASTER_HOLDING_START,
    I2C_MASTER_HOLDING_DATA,
    I2C_MASTER_CLOCK_LOW,
    I2C_MASTER_AWAITING_CLOCK, // it has let go of SCL, which someone else holds low
    I2C_MASTER_CLOCK_HIGH,
} I2cMasterState;

typedef struct {
    bool pulls_scl, pulls_sda;
    Picoseconds deadline;

    I2cMasterState state;
    uint8_t byte;                // as it was on the wire
    bool acknowledged;           // likewise
    Picoseconds longest_stretch; // the longest that SCL stayed low after it let go; may be zeroed
    bool ignores_stretch;        // set it for a master that never looks at SCL or arbitrates

    Picoseconds low, high;
    I2cLines lines;
    bool bus_busy;
    I2cMasterEvent goal;
    uint16_t bits_out, bits_in;
    uint8_t bits_left;
    Picoseconds fell_at, released_at, changed_at;
} I2cMaster;

I2cMaster i2c_master_make(int64_t hz);

// Takes effect from the next half clock. SCL is low for 52 % of a period, which keeps the limits
// of standard mode at 100 kHz and of fast mode at 400 kHz.
void i2c_master_set_rate(I2cMaster *master, int64_t hz);

// Lets go of both wires at once. It keeps the levels that it was told.
void i2c_master_reset(I2cMaster *master);

void i2c_master_sense(I2cMaster *master, Picoseconds now, I2cLine line, bool level);
I2cMasterEvent i2c_master_wake(I2cMaster *master, Picoseconds now);

// When idle, a START as soon as the bus is free. When paused, a repeated START.
void i2c_master_start(I2cMaster *master, Picoseconds now);

// Only when paused.
void i2c_master_write(I2cMaster *master, Picoseconds now, uint8_t byte);
void i2c_master_read(I2cMaster *master, Picoseconds now);
void i2c_master_answer(I2cMaster *master, Picoseconds now, bool acknowledge);
void i2c_master_stop(I2cMaster *master, Picoseconds now);

// Only when idle or awaiting the bus: one clock with SDA left alone, which moves on a slave that
// holds SDA low, and ends DDC1.
void i2c_master_pulse(I2cMaster *master, Picoseconds now);

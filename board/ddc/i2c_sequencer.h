// Carries out one transfer at a time on an I2C master, as a PC's driver does: it frees a stuck SDA
// first, stops at a NAK, and gives up on a bus that does not move. Plain data.
//
// Send the levels to `master`. Call i2c_sequencer_wake at i2c_sequencer_deadline.
#pragma once

#include "board/ddc/i2c_transfer.h"
#include "mcu/peripherals/i2c_master.h"

typedef struct {
    Picoseconds not_before;
    uint8_t address;
    const uint8_t *write; // the bytes, if it writes
    uint8_t *read;        // room for them, if it reads; else NULL
    size_t size;
    bool acknowledges_last; // of a read; only a recorded PC does that
    bool stops;
} I2cOrder;

typedef enum {
    I2C_UNDER_WAY,
    I2C_FINISHED, // perhaps early, at a NAK
    I2C_SCL_STUCK,
    I2C_SDA_STUCK,
    I2C_BUS_TAKEN, // by another master, throughout the timeout
    I2C_OVERRULED, // a 1 that it sent showed as 0
} I2cOutcome;

typedef enum { SEQUENCER_IDLE, SEQUENCER_DELAYED, SEQUENCER_RUNNING } I2cSequencerState;

typedef struct {
    I2cMaster master;
    Picoseconds timeout;
    I2cTransfer transfer; // so far; `at` is TIME_NEVER until its START

    I2cSequencerState state;
    I2cOrder order;
    bool address_is_sent;
    unsigned pulses;
    Picoseconds began_at;
} I2cSequencer;

void i2c_sequencer_begin(I2cSequencer *sequencer, const I2cOrder *order);

// May lie in the past, which means now.
Picoseconds i2c_sequencer_deadline(const I2cSequencer *sequencer);
I2cOutcome i2c_sequencer_wake(I2cSequencer *sequencer, Picoseconds now);

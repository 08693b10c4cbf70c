// The bit level of an I2C slave, as plain data. It knows no address and no register: its owner
// makes each decision when an event asks for one.
//
// Send every change of the levels on the wires (its own doing included) to i2c_slave_sense, and
// call i2c_slave_wake at `deadline`. After handling the event, apply `pulls_scl` and `pulls_sda`.
//
// Limitations: 7-bit addresses, and no spike filter.
#pragma once

#include "mcu/peripherals/i2c_lines.h"
#include "waveforms/clock.h"

typedef enum {
    I2C_SLAVE_NOTHING,
    I2C_SLAVE_START, // a repeated one too
    I2C_SLAVE_STOP,

    // The eighth clock has fallen and `byte` is complete. To acknowledge it, call
    // i2c_slave_acknowledge now. After an unacknowledged address, it waits for the next START.
    I2C_SLAVE_ADDRESS,
    I2C_SLAVE_DATA,

    // The ninth clock has fallen; see `byte`, `is_address`, `master_reads` and `acknowledged`.
    // SCL is held low until i2c_slave_receive, i2c_slave_send or i2c_slave_leave is called. An
    // answer given at once never touches SCL.
    I2C_SLAVE_BYTE_DONE,
} I2cSlaveEvent;

typedef enum {
    I2C_SLAVE_IDLE,
    I2C_SLAVE_RECEIVING,
    I2C_SLAVE_SENDING,
    I2C_SLAVE_WAITING, // between two bytes, for its owner
} I2cSlaveState;

typedef struct {
    bool pulls_scl, pulls_sda;
    Picoseconds deadline;

    I2cSlaveState state;
    uint8_t byte;      // the one last received or sent
    bool is_address;   // `byte` is the first after a START
    bool master_reads; // the R/W bit of that first byte
    bool acknowledged; // `byte` was: by this slave if it received it, else by the master

    Picoseconds data_hold, data_setup;
    I2cLines lines;
    uint8_t clocks; // rises of SCL within this byte
    bool next_pulls_sda;
    Picoseconds fell_at, sda_due, scl_due;
} I2cSlave;

// SDA moves `data_hold` after SCL falls, and `data_setup` before a held SCL is let go.
I2cSlave i2c_slave_make(Picoseconds data_hold, Picoseconds data_setup);

// Lets go of both wires at once and waits for a START. It keeps the levels that it was told.
void i2c_slave_reset(I2cSlave *slave);

I2cSlaveEvent i2c_slave_sense(I2cSlave *slave, Picoseconds now, I2cLine line, bool level);
void i2c_slave_wake(I2cSlave *slave, Picoseconds now);

void i2c_slave_acknowledge(I2cSlave *slave);

// The three ways on from I2C_SLAVE_WAITING. In any other state they do nothing.
void i2c_slave_receive(I2cSlave *slave, Picoseconds now);
void i2c_slave_send(I2cSlave *slave, Picoseconds now, uint8_t byte);
void i2c_slave_leave(I2cSlave *slave, Picoseconds now); // until the next START

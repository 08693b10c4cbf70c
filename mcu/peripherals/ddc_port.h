// One DDC channel on its two pins: DDC1 until a host pulls SCL low, then I2C. It joins the
// bit-level engines and leaves every decision to a register layer, which it calls back.
//
// After anything has touched the engines, ddc_port_settle puts the outcome on the pins.
#pragma once

#include "mcu/peripherals/ddc1.h"
#include "mcu/peripherals/die.h"
#include "mcu/peripherals/i2c_master.h"
#include "mcu/peripherals/i2c_slave.h"
#include "mcu/peripherals/i2c_timing.h"

enum { DDC_EDID_ADDRESS = 0xA0 };

typedef struct {
    I2cLimits limits;
    Ddc1Load load;
    Picoseconds switch_delay; // how long SCL must be low to end DDC1
    bool start_switches;      // a START ends DDC1 too

    void (*switched)(void *layer); // the host has ended DDC1
    void (*slave_event)(void *layer, I2cSlaveEvent event);
    void (*master_event)(void *layer, I2cMasterEvent event); // NULL on a chip that is never master
} DdcTraits;

typedef struct {
    Die *die;
    const DdcTraits *traits;
    void *layer;
    PinId pins[2]; // by I2cLine
    EdgeInput wires[2];
    bool pulls[2];

    bool enabled;       // it has the pins
    bool held;          // in a reset of its own
    bool bidirectional; // DDC2B
    bool host_started;  // in DDC1, SDA is low and not by the chip's doing
    Picoseconds switch_at;
    Ddc1 ddc1;
    I2cSlave slave;
    I2cMaster master;
    I2cTiming timing;
    Picoseconds deadline;
} DdcPort;

// Disabled, and in DDC1. Its pins are SCL0 and SDA0, or SCL1 and SDA1.
void ddc_port_reset(DdcPort *port, Die *die, const DdcTraits *traits, void *layer,
                    unsigned channel);

// Takes the pins or gives them back.
void ddc_port_enable(DdcPort *port, bool enabled);

void ddc_port_set_bidirectional(DdcPort *port, bool bidirectional);

// While held, it keeps its pins but lets go of them, and is in DDC1 with nothing to send.
void ddc_port_hold(DdcPort *port, bool held);

// Ignores other pins.
void ddc_port_input(DdcPort *port, PinId pin, const LogicWave *wave);

// VSYNCI rose at `edge_at`, just before its filter let that through. True when DDC1 took `buffer`.
bool ddc_port_clock(DdcPort *port, Picoseconds edge_at, uint8_t buffer);

void ddc_port_wake(DdcPort *port);

// Returns the deadline.
Picoseconds ddc_port_settle(DdcPort *port);

static inline bool ddc_address_matches(uint8_t received, uint8_t address) {
    return (received ^ address) >> 1 == 0;
}

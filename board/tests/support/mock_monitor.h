// A monitor for the I2C bench: an EDID with its segment pointer, and a canned DDC/CI reply.
#pragma once

#include "board/part.h"
#include "mcu/peripherals/i2c_slave.h"
#include "waveforms/base/text.h"

typedef struct {
    Part part;
    Terminal terminals[2];
    Bytes edid;
    Bytes reply;         // what a read from 0x37 gives
    Picoseconds stretch; // it answers this long after each ninth clock
    bool refuses_data;

    I2cSlave slave;
    uint8_t address, segment, offset;
    size_t reply_sent;
    Picoseconds answer_at;
} MockMonitor;

MockMonitor *mock_monitor_create(Bytes edid);

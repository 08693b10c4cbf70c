// The registers of one of the NT6862's two DDC channels: a buffer each way around the shift
// register, as DDC1 transmitter, I2C slave and I2C master.
#pragma once

#include "mcu/peripherals/ddc_port.h"

// From CHnADDR on.
typedef enum { CH_ADDR, CH_TXDAT, CH_RXDAT, CH_CON, CH_CLK, CH_REGISTERS } ChannelRegister;

typedef enum {
    MASTER_OFF,
    MASTER_ADDRESSING,
    MASTER_WRITING,
    MASTER_READING,
    MASTER_STOPPING,
} MasterPhase;

typedef struct {
    DdcPort port;
    uint8_t *written; // this channel's five registers in Controller.written
    uint8_t requests; // IRQ0 or IRQ1
    uint8_t status;   // SRW, START, STOP and RXACK

    bool tx_full;
    uint8_t rx_data;
    bool rx_full, rx_is_address;
    bool shifter_full; // a received byte waits for RXDAT, with SCL held low

    MasterPhase phase;
    bool owns_transfer; // from its own START to the STOP on the wires
    bool wants_start, wants_restart, wants_stop;
    bool restart_was_low; // RSTART acts as it goes from 1 to 0
} DdcChannel;

void ddc_channel_reset(DdcChannel *channel, Die *die, unsigned number, uint8_t *written);
uint8_t ddc_channel_read(const DdcChannel *channel, ChannelRegister address);
void ddc_channel_take_rxdat(DdcChannel *channel);

// The value is already in `written`.
void ddc_channel_write(DdcChannel *channel, ChannelRegister address);

void ddc_channel_clear_requests(DdcChannel *channel, uint8_t bits);

// A rising edge of VSYNCI.
void ddc_channel_clock(DdcChannel *channel, Picoseconds edge_at);

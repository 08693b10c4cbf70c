#include "mcu/chips/nt6862_ddc.h"

#include "mcu/chips/controller.h"

enum { INTS = 0x20, INTA = 0x10, INTTX = 0x08, INTRX = 0x04, INTNAK = 0x02, INTSTOP = 0x01 };
enum { ENDDC = 0x80, MD1_2 = 0x40, SRW = 0x20, START = 0x10, STOP = 8, RXACK = 4, TXACK = 2 };
enum { MODE = 0x80, MRW = 0x40, RSTART = 0x20, DDC2BR = 0x07 };

enum { FASTEST_CLOCK_TICKS = 20 }; // 400 kHz

static Picoseconds now(const DdcChannel *channel) {
    return channel->port.die->now;
}

static void set_status(DdcChannel *channel, unsigned bit, bool on) {
    channel->status = (uint8_t)((channel->status & ~bit) | bit_if(on, bit));
}

static bool acknowledges(const DdcChannel *channel) {
    return !bit_is_set(channel->written[CH_CON], TXACK);
}

// Each load of the shift register asks for the next byte.
static uint8_t take_txdat(DdcChannel *channel) {
    channel->tx_full = false;
    channel->requests |= INTTX;
    return channel->written[CH_TXDAT];
}

// Moves a received byte on, if there is room. False while it must wait.
static bool empty_shifter(DdcChannel *channel, uint8_t byte, bool is_address) {
    if (channel->shifter_full && !channel->rx_full) {
        channel->shifter_full = false;
        channel->rx_full = true;
        channel->rx_data = byte;
        channel->rx_is_address = is_address;
        channel->requests |= is_address ? INTA : INTRX;
    }
    return !channel->shifter_full;
}

static void advance_slave(DdcChannel *channel) {
    I2cSlave *slave = &channel->port.slave;
    if (slave->state != I2C_SLAVE_WAITING ||
        !empty_shifter(channel, slave->byte, slave->is_address)) {
        return;
    }
    if (!slave->acknowledged) {
        i2c_slave_leave(slave, now(channel));
    } else if (!slave->master_reads) {
        i2c_slave_receive(slave, now(channel));
    } else if (channel->tx_full) {
        i2c_slave_send(slave, now(channel), take_txdat(channel));
    } else {
        channel->requests |= INTTX;
    }
}

static void end_slave_byte(DdcChannel *channel) {
    const I2cSlave *slave = &channel->port.slave;
    channel->shifter_full = slave->is_address || !slave->master_reads;
    set_status(channel, SRW, slave->master_reads);
    if (!channel->shifter_full) {
        set_status(channel, RXACK, !slave->acknowledged);
        channel->requests |= (uint8_t)bit_if(!slave->acknowledged, INTNAK);
    }
    advance_slave(channel);
}

static bool is_called(const DdcChannel *channel) {
    const uint8_t address = channel->port.slave.byte;
    return !channel->owns_transfer && (ddc_address_matches(address, DDC_EDID_ADDRESS) ||
                                       ddc_address_matches(address, channel->written[CH_ADDR]));
}

static void slave_event(void *layer, I2cSlaveEvent event) {
    DdcChannel *channel = layer;
    if (event == I2C_SLAVE_START) {
        channel->status |= START;
    } else if (event == I2C_SLAVE_STOP) {
        channel->status |= STOP;
        channel->requests |= (uint8_t)bit_if(!channel->owns_transfer, INTSTOP);
        channel->owns_transfer = false;
    } else if (event == I2C_SLAVE_BYTE_DONE) {
        end_slave_byte(channel);
    } else if (event == I2C_SLAVE_ADDRESS ? is_called(channel) : acknowledges(channel)) {
        i2c_slave_acknowledge(&channel->port.slave);
    }
}

// The transfer ends after the byte in progress, and the channel is a slave again.
static void end_mastering(DdcChannel *channel) {
    channel->written[CH_CLK] |= MODE;
    channel->wants_stop = true;
    channel->wants_start = channel->wants_restart = channel->tx_full = false;
}

static void begin_mastering(DdcChannel *channel) {
    channel->phase = MASTER_ADDRESSING;
    channel->wants_start = channel->wants_stop = false;
    ddc_port_set_bidirectional(&channel->port, true);
    i2c_master_start(&channel->port.master, now(channel));
}

static void advance_master(DdcChannel *channel) {
    I2cMaster *master = &channel->port.master;
    if (master->state == I2C_MASTER_AWAITING_BUS && channel->wants_stop) {
        i2c_master_reset(master);
    }
    if (master->state == I2C_MASTER_IDLE) {
        channel->phase = MASTER_OFF;
        if (channel->wants_start && channel->port.enabled) {
            begin_mastering(channel);
        }
    }
    if (master->state != I2C_MASTER_PAUSED || !empty_shifter(channel, master->byte, false)) {
        return;
    }
    if (channel->wants_stop) {
        channel->phase = MASTER_STOPPING;
        i2c_master_stop(master, now(channel));
    } else if (channel->phase == MASTER_READING) {
        i2c_master_read(master, now(channel));
    } else if (channel->phase == MASTER_WRITING && channel->wants_restart) {
        channel->wants_restart = false;
        begin_mastering(channel);
    } else if (channel->tx_full) {
        i2c_master_write(master, now(channel), take_txdat(channel));
    }
}

static void end_written_byte(DdcChannel *channel) {
    const bool acknowledged = channel->port.master.acknowledged;
    set_status(channel, RXACK, !acknowledged);
    channel->requests |= (uint8_t)bit_if(!acknowledged, INTNAK);
    if (channel->phase == MASTER_ADDRESSING) {
        channel->phase =
            bit_is_set(channel->written[CH_CLK], MRW) ? MASTER_READING : MASTER_WRITING;
        if (!acknowledged && !channel->wants_stop) {
            end_mastering(channel);
        }
    }
    channel->requests |= (uint8_t)bit_if(acknowledged && channel->phase == MASTER_WRITING, INTTX);
}

static void master_event(void *layer, I2cMasterEvent event) {
    DdcChannel *channel = layer;
    I2cMaster *master = &channel->port.master;
    if (event == I2C_MASTER_STARTED) {
        channel->owns_transfer = true;
    } else if (event == I2C_MASTER_WRITTEN) {
        end_written_byte(channel);
    } else if (event == I2C_MASTER_READ) {
        i2c_master_answer(master, now(channel), acknowledges(channel) && !channel->wants_stop);
    } else if (event == I2C_MASTER_ANSWERED) {
        channel->shifter_full = true;
        if (!master->acknowledged && !channel->wants_stop) {
            end_mastering(channel);
        }
    } else if (event == I2C_MASTER_LOST) {
        channel->owns_transfer = false;
        channel->requests |= INTNAK;
        end_mastering(channel);
    }
    advance_master(channel);
}

static void switched(void *layer) {
    ((DdcChannel *)layer)->requests |= INTS;
}

static const DdcTraits TRAITS = {
    .limits =
        {
            .max_hz = 400000,
            .low = 1300 * NANOSECOND,
            .high = 800 * NANOSECOND,
            .bus_free = 4700 * NANOSECOND,
            .start_setup = 1300 * NANOSECOND,
            .start_hold = 800 * NANOSECOND,
            .stop_setup = 800 * NANOSECOND,
            .data_setup = 300 * NANOSECOND,
            .data_hold = 200 * NANOSECOND,
        },
    .load = DDC1_LOAD_WITH_FIRST_BIT,
    .switch_delay = DDC1_DELAY,
    .start_switches = true,
    .switched = switched,
    .slave_event = slave_event,
    .master_event = master_event,
};

void ddc_channel_reset(DdcChannel *channel, Die *die, unsigned number, uint8_t *written) {
    *channel = (DdcChannel){.written = written, .status = SRW};
    ddc_port_reset(&channel->port, die, &TRAITS, channel, number);
}

static void advance(DdcChannel *channel) {
    advance_slave(channel);
    advance_master(channel);
}

uint8_t ddc_channel_read(const DdcChannel *channel, ChannelRegister address) {
    if (address == CH_RXDAT) {
        return channel->rx_data;
    }
    return (uint8_t)(bit_if(!channel->port.enabled, ENDDC) |
                     bit_if(!channel->port.bidirectional, MD1_2) | channel->status);
}

void ddc_channel_take_rxdat(DdcChannel *channel) {
    channel->rx_full = false;
    if (channel->shifter_full) {
        advance(channel);
    }
}

static void write_con(DdcChannel *channel, uint8_t value) {
    DdcPort *port = &channel->port;
    channel->status &= (uint8_t) ~(value & (START | STOP));
    ddc_port_enable(port, !bit_is_set(value, ENDDC));
    if (channel->phase == MASTER_OFF) {
        ddc_port_set_bidirectional(port, !bit_is_set(value, MD1_2));
    }
    if (!port->enabled || !port->bidirectional) {
        channel->shifter_full = channel->owns_transfer = false;
    }
    if (!port->enabled && channel->phase != MASTER_OFF) {
        end_mastering(channel);
    }
}

static void write_clk(DdcChannel *channel, uint8_t value) {
    const int64_t ticks = FASTEST_CLOCK_TICKS << (value & DDC2BR);
    const int64_t hz = channel->port.die->clock.hz / ticks;
    i2c_master_set_rate(&channel->port.master, hz > 0 ? hz : 1);

    const bool is_master = channel->phase != MASTER_OFF && !channel->wants_stop;
    const bool restart_is_low = !bit_is_set(value, RSTART);
    channel->wants_start = !is_master && !bit_is_set(value, MODE);
    channel->wants_restart |= is_master && restart_is_low && !channel->restart_was_low;
    channel->restart_was_low = restart_is_low;
    if (is_master && bit_is_set(value, MODE)) {
        end_mastering(channel);
    }
}

void ddc_channel_write(DdcChannel *channel, ChannelRegister address) {
    if (address == CH_TXDAT) {
        channel->tx_full = true;
        advance_slave(channel);
    } else if (address == CH_CON) {
        write_con(channel, channel->written[CH_CON]);
    } else if (address == CH_CLK) {
        write_clk(channel, channel->written[CH_CLK]);
    }
    advance_master(channel);
}

// Firmware that takes the direction from SRW has no reason to read the address.
void ddc_channel_clear_requests(DdcChannel *channel, uint8_t bits) {
    channel->requests &= (uint8_t)~bits;
    if (bit_is_set(bits, INTA) && channel->rx_is_address) {
        ddc_channel_take_rxdat(channel);
    }
}

void ddc_channel_clock(DdcChannel *channel, Picoseconds edge_at) {
    if (ddc_port_clock(&channel->port, edge_at, channel->written[CH_TXDAT])) {
        take_txdat(channel);
    }
}

#include "mcu/chips/wt6018_ddc.h"

#include "mcu/chips/controller.h"

enum { DDC2B = 0x80, ADDR = 0x40, RW = 0x20, START = 0x10, STOP = 0x08, ENACK = 0x01 };
enum { FIELDS_TO_FALL_BACK = 128 };

static void take_address(WeltrendDdc *ddc) {
    I2cSlave *slave = &ddc->port.slave;
    const bool is_edid = ddc_address_matches(slave->byte, DDC_EDID_ADDRESS);
    if (!is_edid && !ddc_address_matches(slave->byte, ddc->address)) {
        return;
    }
    ddc->locked = true;
    ddc->status = (uint8_t)((ddc->status & (START | STOP)) | bit_if(!is_edid, ADDR) |
                            bit_if(slave->master_reads, RW));
    if (bit_is_set(ddc->address, ENACK)) {
        i2c_slave_acknowledge(slave);
    }
}

static void end_byte(WeltrendDdc *ddc) {
    I2cSlave *slave = &ddc->port.slave;
    if (!slave->is_address) {
        ddc->status &= (uint8_t)~START;
    }
    if (slave->acknowledged) {
        ddc->has_news = true;
    } else {
        i2c_slave_leave(slave, ddc->port.die->now);
    }
}

static void slave_event(void *layer, I2cSlaveEvent event) {
    WeltrendDdc *ddc = layer;
    if (event == I2C_SLAVE_START) {
        ddc->status |= START;
    } else if (event == I2C_SLAVE_STOP) {
        ddc->status |= STOP;
        ddc->has_news = true;
    } else if (event == I2C_SLAVE_ADDRESS) {
        take_address(ddc);
    } else if (event == I2C_SLAVE_BYTE_DONE) {
        end_byte(ddc);
    } else {
        ddc->data = ddc->port.slave.byte;
        if (bit_is_set(ddc->address, ENACK)) {
            i2c_slave_acknowledge(&ddc->port.slave);
        }
    }
}

static void switched(void *layer) {
    ((WeltrendDdc *)layer)->idle_fields = 0;
}

static const DdcTraits TRAITS = {
    .limits =
        {
            .max_hz = 100000,
            .low = MICROSECOND,
            .high = MICROSECOND,
            .bus_free = 2 * MICROSECOND,
            .start_setup = MICROSECOND,
            .start_hold = MICROSECOND,
            .stop_setup = 4 * MICROSECOND,
            .data_setup = 250 * NANOSECOND,
        },
    .load = DDC1_LOAD_WITH_NULL_BIT,
    .switched = switched,
    .slave_event = slave_event,
};

static void clear(WeltrendDdc *ddc) {
    ddc->data = 0xFF;
    ddc->status = ADDR;
    ddc->buffer_empty = true;
    ddc->has_news = ddc->locked = false;
}

void weltrend_ddc_reset(WeltrendDdc *ddc, Die *die) {
    ddc_port_reset(&ddc->port, die, &TRAITS, ddc, 0);
    ddc_port_enable(&ddc->port, true);
    ddc->address = DDC_EDID_ADDRESS;
    clear(ddc);
}

void weltrend_ddc_hold(WeltrendDdc *ddc, bool held) {
    if (held) {
        clear(ddc);
    }
    ddc_port_hold(&ddc->port, held);
}

uint8_t weltrend_ddc_status(const WeltrendDdc *ddc) {
    return (uint8_t)(bit_if(ddc->port.bidirectional, DDC2B) | ddc->status);
}

bool weltrend_ddc_interrupts(const WeltrendDdc *ddc) {
    return !ddc->port.held && (ddc->port.bidirectional ? ddc->has_news : ddc->buffer_empty);
}

void weltrend_ddc_write_data(WeltrendDdc *ddc, uint8_t value) {
    if (!ddc->port.held) {
        ddc->data = value;
        ddc->buffer_empty = false;
    }
}

void weltrend_ddc_write_address(WeltrendDdc *ddc, uint8_t value) {
    ddc->address = value;
    ddc->status &= (uint8_t)~STOP;
    ddc->has_news = false;
    if (bit_is_set(ddc->status, RW)) {
        i2c_slave_send(&ddc->port.slave, ddc->port.die->now, ddc->data);
    } else {
        i2c_slave_receive(&ddc->port.slave, ddc->port.die->now);
    }
}

void weltrend_ddc_input(WeltrendDdc *ddc, PinId pin, const LogicWave *wave) {
    ddc_port_input(&ddc->port, pin, wave);
    if (!ddc->port.wires[I2C_SCL].level) {
        ddc->idle_fields = 0;
    }
}

void weltrend_ddc_clock(WeltrendDdc *ddc, Picoseconds edge_at) {
    DdcPort *port = &ddc->port;
    ddc->buffer_empty |= ddc_port_clock(port, edge_at, ddc->data);
    if (port->bidirectional && !ddc->locked && port->wires[I2C_SCL].level &&
        ++ddc->idle_fields == FIELDS_TO_FALL_BACK) {
        ddc_port_set_bidirectional(port, false);
        clear(ddc);
    }
}

#include "mcu/peripherals/i2c_slave.h"

I2cSlave i2c_slave_make(Picoseconds data_hold, Picoseconds data_setup) {
    I2cSlave slave = {.data_hold = data_hold, .data_setup = data_setup, .lines = I2C_LINES_IDLE};
    i2c_slave_reset(&slave);
    return slave;
}

void i2c_slave_reset(I2cSlave *slave) {
    slave->state = I2C_SLAVE_IDLE;
    slave->pulls_scl = slave->pulls_sda = slave->next_pulls_sda = false;
    slave->deadline = slave->sda_due = slave->scl_due = TIME_NEVER;
}

void i2c_slave_wake(I2cSlave *slave, Picoseconds now) {
    if (slave->sda_due <= now) {
        slave->pulls_sda = slave->next_pulls_sda;
        slave->sda_due = TIME_NEVER;
    }
    if (slave->scl_due <= now) {
        slave->pulls_scl = false;
        slave->scl_due = TIME_NEVER;
    }
    slave->deadline = time_min(slave->sda_due, slave->scl_due);
}

static void put_sda(I2cSlave *slave, Picoseconds now, bool level) {
    slave->next_pulls_sda = !level;
    bool changes = slave->next_pulls_sda != slave->pulls_sda;
    slave->sda_due = changes ? slave->fell_at + slave->data_hold : TIME_NEVER;
    i2c_slave_wake(slave, now);
}

static void begin_byte(I2cSlave *slave, I2cSlaveState state, bool is_address) {
    slave->state = state;
    slave->is_address = is_address;
    slave->acknowledged = false;
    slave->clocks = 0;
}

static void clock_rose(I2cSlave *slave) {
    slave->clocks++;
    if (slave->state == I2C_SLAVE_RECEIVING && slave->clocks <= 8) {
        slave->byte = (uint8_t)(slave->byte << 1 | slave->lines.sda);
    } else if (slave->state == I2C_SLAVE_SENDING && slave->clocks == 9) {
        slave->acknowledged = !slave->lines.sda;
    }
}

static I2cSlaveEvent end_byte(I2cSlave *slave, Picoseconds now) {
    if (slave->is_address && !slave->acknowledged) {
        slave->state = I2C_SLAVE_IDLE;
        return I2C_SLAVE_NOTHING;
    }
    put_sda(slave, now, true);
    slave->state = I2C_SLAVE_WAITING;
    slave->pulls_scl = true;
    return I2C_SLAVE_BYTE_DONE;
}

static I2cSlaveEvent clock_fell(I2cSlave *slave, Picoseconds now) {
    slave->fell_at = now;
    if (slave->clocks == 9) {
        return end_byte(slave, now);
    }
    if (slave->state == I2C_SLAVE_SENDING) {
        put_sda(slave, now, slave->clocks == 8 || (slave->byte << slave->clocks & 0x80) != 0);
        return I2C_SLAVE_NOTHING;
    }
    if (slave->clocks < 8) {
        return I2C_SLAVE_NOTHING;
    }
    if (!slave->is_address) {
        return I2C_SLAVE_DATA;
    }
    slave->master_reads = (slave->byte & 1) != 0;
    return I2C_SLAVE_ADDRESS;
}

I2cSlaveEvent i2c_slave_sense(I2cSlave *slave, Picoseconds now, I2cLine line, bool level) {
    I2cEdge edge = i2c_lines_change(&slave->lines, line, level);
    if (edge == I2C_EDGE_START) {
        i2c_slave_reset(slave);
        begin_byte(slave, I2C_SLAVE_RECEIVING, true);
        return I2C_SLAVE_START;
    }
    if (edge == I2C_EDGE_STOP) {
        i2c_slave_reset(slave);
        return I2C_SLAVE_STOP;
    }
    if (slave->state == I2C_SLAVE_IDLE || slave->state == I2C_SLAVE_WAITING) {
        return I2C_SLAVE_NOTHING;
    }
    if (edge == I2C_EDGE_RISE) {
        clock_rose(slave);
    }
    return edge == I2C_EDGE_FALL ? clock_fell(slave, now) : I2C_SLAVE_NOTHING;
}

void i2c_slave_acknowledge(I2cSlave *slave) {
    slave->acknowledged = true;
    put_sda(slave, slave->fell_at, false);
}

static void go_on(I2cSlave *slave, Picoseconds now, I2cSlaveState state, bool sda) {
    begin_byte(slave, state, false);
    // An answer given at once is covered by the master's own low time.
    slave->scl_due = now == slave->fell_at
                         ? now
                         : time_max(now, slave->fell_at + slave->data_hold) + slave->data_setup;
    put_sda(slave, now, sda);
}

void i2c_slave_receive(I2cSlave *slave, Picoseconds now) {
    if (slave->state == I2C_SLAVE_WAITING) {
        go_on(slave, now, I2C_SLAVE_RECEIVING, true);
    }
}

void i2c_slave_send(I2cSlave *slave, Picoseconds now, uint8_t byte) {
    if (slave->state == I2C_SLAVE_WAITING) {
        slave->byte = byte;
        go_on(slave, now, I2C_SLAVE_SENDING, (byte & 0x80) != 0);
    }
}

void i2c_slave_leave(I2cSlave *slave, Picoseconds now) {
    if (slave->state == I2C_SLAVE_WAITING) {
        go_on(slave, now, I2C_SLAVE_IDLE, true);
    }
}

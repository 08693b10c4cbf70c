#include "mcu/peripherals/i2c_master.h"

#define BUS_FREE_TIME (4700 * NANOSECOND) // the NT6862 needs this even at 400 kHz
#define ABANDONED_AFTER MILLISECOND       // a transfer with no STOP, once both wires rest high

I2cMaster i2c_master_make(int64_t hz) {
    I2cMaster master = {.lines = I2C_LINES_IDLE, .deadline = TIME_NEVER};
    i2c_master_set_rate(&master, hz);
    return master;
}

void i2c_master_set_rate(I2cMaster *master, int64_t hz) {
    Picoseconds period = (SECOND + hz - 1) / hz;
    master->high = period * 48 / 100;
    master->low = period - master->high;
}

static void enter(I2cMaster *master, I2cMasterState state, Picoseconds deadline) {
    master->state = state;
    master->deadline = deadline;
}

void i2c_master_reset(I2cMaster *master) {
    master->pulls_scl = master->pulls_sda = master->bus_busy = false;
    enter(master, I2C_MASTER_IDLE, TIME_NEVER);
}

static Picoseconds data_hold(const I2cMaster *master) {
    return master->low / 4;
}

static void await_bus(I2cMaster *master, Picoseconds now) {
    Picoseconds rest = master->bus_busy ? ABANDONED_AFTER : time_max(master->low, BUS_FREE_TIME);
    bool released = master->lines.scl && master->lines.sda;
    enter(master, I2C_MASTER_AWAITING_BUS,
          released ? time_max(now, master->changed_at + rest) : TIME_NEVER);
}

static void begin_high(I2cMaster *master, Picoseconds now) {
    // The set-up time of a repeated START has the limit of the low time, not the high.
    Picoseconds length = master->goal == I2C_MASTER_STARTED ? master->low : master->high;
    enter(master, I2C_MASTER_CLOCK_HIGH, now + length);
}

static void note_stretch(I2cMaster *master, Picoseconds now) {
    master->longest_stretch = time_max(master->longest_stretch, now - master->released_at);
}

void i2c_master_sense(I2cMaster *master, Picoseconds now, I2cLine line, bool level) {
    I2cEdge edge = i2c_lines_change(&master->lines, line, level);
    if (edge == I2C_EDGE_NONE) {
        return;
    }
    master->changed_at = now;
    // A clock marks the bus as taken, where a START would not: DDC1 data is full of those.
    if (edge == I2C_EDGE_FALL || edge == I2C_EDGE_STOP) {
        master->bus_busy = edge == I2C_EDGE_FALL && master->state != I2C_MASTER_CLOCK_LOW;
    }
    if (master->state == I2C_MASTER_AWAITING_BUS) {
        await_bus(master, now);
    } else if (edge == I2C_EDGE_RISE && master->state == I2C_MASTER_AWAITING_CLOCK) {
        note_stretch(master, now);
        begin_high(master, now);
    } else if (edge == I2C_EDGE_RISE && master->ignores_stretch &&
               master->state == I2C_MASTER_CLOCK_HIGH) {
        note_stretch(master, now);
    }
}

static void begin_bit(I2cMaster *master, Picoseconds now) {
    enter(master, I2C_MASTER_HOLDING_DATA, time_max(now, master->fell_at + data_hold(master)));
}

static void begin_bits(I2cMaster *master, Picoseconds now, I2cMasterEvent goal, unsigned bits,
                       uint8_t count) {
    master->goal = goal;
    master->bits_out = (uint16_t)bits;
    master->bits_in = 0;
    master->bits_left = count;
    begin_bit(master, now);
}

void i2c_master_start(I2cMaster *master, Picoseconds now) {
    if (master->state == I2C_MASTER_PAUSED) {
        begin_bits(master, now, I2C_MASTER_STARTED, 1, 1);
    } else {
        await_bus(master, now);
    }
}

void i2c_master_write(I2cMaster *master, Picoseconds now, uint8_t byte) {
    begin_bits(master, now, I2C_MASTER_WRITTEN, (unsigned)byte << 1 | 1, 9);
}

void i2c_master_read(I2cMaster *master, Picoseconds now) {
    begin_bits(master, now, I2C_MASTER_READ, 0xFF, 8);
}

void i2c_master_answer(I2cMaster *master, Picoseconds now, bool acknowledge) {
    begin_bits(master, now, I2C_MASTER_ANSWERED, !acknowledge, 1);
}

void i2c_master_stop(I2cMaster *master, Picoseconds now) {
    begin_bits(master, now, I2C_MASTER_STOPPED, 0, 1);
}

void i2c_master_pulse(I2cMaster *master, Picoseconds now) {
    master->goal = I2C_MASTER_PULSED;
    master->pulls_scl = true;
    enter(master, I2C_MASTER_CLOCK_LOW, now + master->low);
}

static void hold_start(I2cMaster *master, Picoseconds now) {
    master->pulls_sda = true;
    enter(master, I2C_MASTER_HOLDING_START, now + master->high);
}

static void pull_clock(I2cMaster *master, Picoseconds now) {
    master->pulls_scl = true;
    master->fell_at = now;
    enter(master, I2C_MASTER_PAUSED, TIME_NEVER);
}

static void release_clock(I2cMaster *master, Picoseconds now) {
    master->pulls_scl = false;
    master->released_at = now;
    // A wire that never went low, as when it is tied high, has no rise to wait for.
    if (master->ignores_stretch || master->lines.scl) {
        begin_high(master, now);
    } else {
        enter(master, I2C_MASTER_AWAITING_CLOCK, TIME_NEVER);
    }
}

static I2cMasterEvent end_bit(I2cMaster *master, Picoseconds now) {
    bool is_its_own_bit = master->goal == I2C_MASTER_WRITTEN && master->bits_left > 1;
    if (is_its_own_bit && !master->pulls_sda && !master->lines.sda && !master->ignores_stretch) {
        enter(master, I2C_MASTER_IDLE, TIME_NEVER);
        return I2C_MASTER_LOST;
    }
    master->bits_in = (uint16_t)(master->bits_in << 1 | master->lines.sda);
    pull_clock(master, now);
    if (--master->bits_left > 0) {
        begin_bit(master, now);
        return I2C_MASTER_NOTHING;
    }
    if (master->goal == I2C_MASTER_READ) {
        master->byte = (uint8_t)master->bits_in;
        return master->goal;
    }
    if (master->goal == I2C_MASTER_WRITTEN) {
        master->byte = (uint8_t)(master->bits_in >> 1);
    }
    master->acknowledged = !master->lines.sda;
    return master->goal;
}

static I2cMasterEvent end_high(I2cMaster *master, Picoseconds now) {
    if (!master->lines.scl && master->ignores_stretch) {
        note_stretch(master, now);
    }
    switch (master->goal) {
    case I2C_MASTER_STARTED:
        hold_start(master, now);
        return I2C_MASTER_NOTHING;
    case I2C_MASTER_STOPPED:
    case I2C_MASTER_PULSED:
        i2c_master_reset(master);
        return master->goal;
    default:
        return end_bit(master, now);
    }
}

I2cMasterEvent i2c_master_wake(I2cMaster *master, Picoseconds now) {
    if (now < master->deadline) {
        return I2C_MASTER_NOTHING;
    }
    switch (master->state) {
    case I2C_MASTER_AWAITING_BUS:
        hold_start(master, now);
        break;
    case I2C_MASTER_HOLDING_START:
        pull_clock(master, now);
        return I2C_MASTER_STARTED;
    case I2C_MASTER_HOLDING_DATA:
        master->pulls_sda = (master->bits_out >> (master->bits_left - 1) & 1) == 0;
        enter(master, I2C_MASTER_CLOCK_LOW, now + master->low - data_hold(master));
        break;
    case I2C_MASTER_CLOCK_LOW:
        release_clock(master, now);
        break;
    case I2C_MASTER_CLOCK_HIGH:
        return end_high(master, now);
    default:
        break;
    }
    return I2C_MASTER_NOTHING;
}

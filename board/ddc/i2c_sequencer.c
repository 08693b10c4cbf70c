#include "board/ddc/i2c_sequencer.h"

#define STILL_TIME MILLISECOND // longer than any other master leaves SCL high
enum { PULSE_LIMIT = 9 };      // a slave that is sending lets go within a byte

void i2c_sequencer_begin(I2cSequencer *sequencer, const I2cOrder *order) {
    sequencer->state = SEQUENCER_DELAYED;
    sequencer->order = *order;
    sequencer->address_is_sent = false;
    sequencer->pulses = 0;
    sequencer->transfer = (I2cTransfer){
        .at = TIME_NEVER,
        .address = order->address,
        .reads = order->read != NULL,
        .bytes = order->read != NULL ? order->read : order->write,
    };
}

static Picoseconds pulse_time(const I2cSequencer *sequencer) {
    const I2cMaster *master = &sequencer->master;
    bool sda_is_held =
        master->state == I2C_MASTER_AWAITING_BUS && master->lines.scl && !master->lines.sda;
    return sda_is_held ? master->changed_at + STILL_TIME : TIME_NEVER;
}

static Picoseconds give_up_time(const I2cSequencer *sequencer) {
    const I2cMaster *master = &sequencer->master;
    bool awaits_clock = master->state == I2C_MASTER_AWAITING_CLOCK;
    return (awaits_clock ? master->released_at : sequencer->began_at) + sequencer->timeout;
}

Picoseconds i2c_sequencer_deadline(const I2cSequencer *sequencer) {
    if (sequencer->state != SEQUENCER_RUNNING) {
        return sequencer->state == SEQUENCER_DELAYED ? sequencer->order.not_before : TIME_NEVER;
    }
    if (sequencer->master.deadline != TIME_NEVER) {
        return sequencer->master.deadline;
    }
    return time_min(pulse_time(sequencer), give_up_time(sequencer));
}

static I2cOutcome end(I2cSequencer *sequencer, Picoseconds now, I2cOutcome outcome) {
    sequencer->state = SEQUENCER_IDLE;
    sequencer->transfer.end = now;
    if (outcome != I2C_FINISHED && outcome != I2C_OVERRULED) {
        i2c_master_reset(&sequencer->master);
    }
    return outcome;
}

static I2cOutcome next_byte(I2cSequencer *sequencer, Picoseconds now, bool refused) {
    const I2cOrder *order = &sequencer->order;
    size_t done = sequencer->transfer.size;
    if (refused || (done == order->size && order->stops)) {
        i2c_master_stop(&sequencer->master, now);
    } else if (done == order->size) {
        return end(sequencer, now, I2C_FINISHED);
    } else if (order->read != NULL) {
        i2c_master_read(&sequencer->master, now);
    } else {
        i2c_master_write(&sequencer->master, now, order->write[done]);
    }
    return I2C_UNDER_WAY;
}

static I2cOutcome follow(I2cSequencer *sequencer, Picoseconds now, I2cMasterEvent event) {
    I2cMaster *master = &sequencer->master;
    I2cTransfer *transfer = &sequencer->transfer;
    switch (event) {
    case I2C_MASTER_PULSED:
        i2c_master_start(master, now);
        break;
    case I2C_MASTER_STARTED:
        transfer->at = now - master->high;
        i2c_master_write(master, now, (uint8_t)(transfer->address << 1 | transfer->reads));
        break;
    case I2C_MASTER_WRITTEN:
        transfer->size += sequencer->address_is_sent;
        transfer->acknowledged |= master->acknowledged;
        transfer->last_acknowledged = master->acknowledged;
        sequencer->address_is_sent = true;
        return next_byte(sequencer, now, !master->acknowledged);
    case I2C_MASTER_READ:
        sequencer->order.read[transfer->size++] = master->byte;
        transfer->last_acknowledged =
            transfer->size < sequencer->order.size || sequencer->order.acknowledges_last;
        i2c_master_answer(master, now, transfer->last_acknowledged);
        break;
    case I2C_MASTER_ANSWERED:
        return next_byte(sequencer, now, false);
    case I2C_MASTER_STOPPED:
        transfer->stops = true;
        return end(sequencer, now, I2C_FINISHED);
    case I2C_MASTER_LOST:
        return end(sequencer, now, I2C_OVERRULED);
    case I2C_MASTER_NOTHING:
        break;
    }
    return I2C_UNDER_WAY;
}

static I2cOutcome give_up(I2cSequencer *sequencer, Picoseconds now) {
    I2cMaster *master = &sequencer->master;
    if (master->state == I2C_MASTER_AWAITING_CLOCK) {
        master->longest_stretch = time_max(master->longest_stretch, now - master->released_at);
        return end(sequencer, now, I2C_SCL_STUCK);
    }
    bool is_moving = now - master->changed_at < time_min(STILL_TIME, sequencer->timeout);
    return end(sequencer, now,
               is_moving           ? I2C_BUS_TAKEN
               : master->lines.scl ? I2C_SDA_STUCK
                                   : I2C_SCL_STUCK);
}

I2cOutcome i2c_sequencer_wake(I2cSequencer *sequencer, Picoseconds now) {
    I2cMaster *master = &sequencer->master;
    if (now < i2c_sequencer_deadline(sequencer)) {
        return I2C_UNDER_WAY;
    }
    if (sequencer->state == SEQUENCER_DELAYED) {
        sequencer->state = SEQUENCER_RUNNING;
        sequencer->began_at = now;
        i2c_master_start(master, now);
        return I2C_UNDER_WAY;
    }
    if (master->deadline != TIME_NEVER) {
        return follow(sequencer, now, i2c_master_wake(master, now));
    }
    if (now < pulse_time(sequencer)) {
        return give_up(sequencer, now);
    }
    if (sequencer->pulses++ == PULSE_LIMIT) {
        return end(sequencer, now, I2C_SDA_STUCK);
    }
    i2c_master_pulse(master, now);
    return I2C_UNDER_WAY;
}

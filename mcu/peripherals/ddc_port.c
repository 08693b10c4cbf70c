#include "mcu/peripherals/ddc_port.h"

#define DATA_HOLD (300 * NANOSECOND)  // the longest that any of the datasheets asks for
#define DATA_SETUP (500 * NANOSECOND) // likewise
#define UNUSED_MASTER_HZ 100000

static void tell_engines_quietly(DdcPort *port, I2cLine line) {
    const bool level = port->wires[line].level;
    i2c_timing_sense(&port->timing, NULL, port->die->now, line, level);
    i2c_master_sense(&port->master, port->die->now, line, level);
    i2c_slave_sense(&port->slave, port->die->now, line, level);
    i2c_slave_reset(&port->slave);
}

void ddc_port_reset(DdcPort *port, Die *die, const DdcTraits *traits, void *layer,
                    unsigned channel) {
    static const char *const NAMES[2][3] = {{"SCL0", "SDA0", "SCL and SDA"},
                                            {"SCL1", "SDA1", "SCL1 and SDA1"}};
    *port = (DdcPort){
        .die = die,
        .traits = traits,
        .layer = layer,
        .switch_at = TIME_NEVER,
        .ddc1 = ddc1_make(traits->load),
        .slave = i2c_slave_make(DATA_HOLD, DATA_SETUP),
        .master = i2c_master_make(UNUSED_MASTER_HZ),
        .timing = i2c_timing_make(&traits->limits, NAMES[channel][2], channel),
        .deadline = TIME_NEVER,
    };
    const LogicWave high = logic_steady(true);
    for (I2cLine line = I2C_SCL; line <= I2C_SDA; line++) {
        const PinId pin = port->pins[line] = chip_pin(die->model, NAMES[channel][line]);
        const bool is_known = die->model->pins[pin].takes_edges;
        port->wires[line] =
            edge_input_make(is_known ? &die->pins[pin].input.wave : &high, die->now);
        tell_engines_quietly(port, line);
        die_drive(die, pin, OWNER_INPUT, drive_steady(drive_off()));
        die_listen(die, pin, false);
    }
}

static bool is_running(const DdcPort *port) {
    return port->enabled && !port->held;
}

// It is the level of SCL that ends DDC1, so the firmware cannot go back while SCL is low.
static void watch_clock(DdcPort *port) {
    const bool ends_ddc1 = is_running(port) && !port->bidirectional && !port->wires[I2C_SCL].level;
    port->switch_at = ends_ddc1
                          ? time_min(port->switch_at, port->die->now + port->traits->switch_delay)
                          : TIME_NEVER;
}

static void abandon(DdcPort *port) {
    i2c_slave_reset(&port->slave);
    i2c_master_reset(&port->master);
    port->ddc1 = ddc1_make(port->traits->load);
    port->host_started = false;
}

void ddc_port_enable(DdcPort *port, bool enabled) {
    if (enabled == port->enabled) {
        return;
    }
    port->enabled = enabled;
    abandon(port);
    const LogicWave high = logic_steady(true);
    for (I2cLine line = I2C_SCL; line <= I2C_SDA; line++) {
        die_claim(port->die, port->pins[line], OWNER_INPUT, enabled);
        die_listen(port->die, port->pins[line], enabled);
        if (!port->die->model->pins[port->pins[line]].takes_edges) {
            port->wires[line] = edge_input_make(&high, port->die->now);
            tell_engines_quietly(port, line);
        }
    }
    watch_clock(port);
}

void ddc_port_set_bidirectional(DdcPort *port, bool bidirectional) {
    if (bidirectional == port->bidirectional) {
        return;
    }
    port->bidirectional = bidirectional;
    if (bidirectional) {
        ddc1_stop(&port->ddc1, port->die->now);
    } else {
        abandon(port);
    }
    watch_clock(port);
}

void ddc_port_hold(DdcPort *port, bool held) {
    port->held = held;
    if (held) {
        port->bidirectional = false;
        abandon(port);
    }
    watch_clock(port);
}

static void switch_to_ddc2b(DdcPort *port) {
    ddc_port_set_bidirectional(port, true);
    port->traits->switched(port->layer);
    if (port->host_started) {
        port->traits->slave_event(port->layer, I2C_SLAVE_START);
    }
}

static void sense(DdcPort *port, I2cLine line) {
    if (!is_running(port)) {
        tell_engines_quietly(port, line);
        return;
    }
    const Picoseconds now = port->die->now;
    const bool level = port->wires[line].level;
    i2c_timing_sense(&port->timing, port->bidirectional ? port->die->setup.findings : NULL, now,
                     line, level);
    i2c_master_sense(&port->master, now, line, level);
    const I2cSlaveEvent event = i2c_slave_sense(&port->slave, now, line, level);
    if (port->bidirectional) {
        if (event != I2C_SLAVE_NOTHING) {
            port->traits->slave_event(port->layer, event);
        }
        return;
    }
    if (line == I2C_SDA) {
        port->host_started = event == I2C_SLAVE_START && !port->ddc1.pulls_sda;
    }
    watch_clock(port);
    if (port->host_started && port->traits->start_switches) {
        switch_to_ddc2b(port);
    }
}

void ddc_port_input(DdcPort *port, PinId pin, const LogicWave *wave) {
    if (pin != port->pins[I2C_SCL] && pin != port->pins[I2C_SDA]) {
        return;
    }
    const I2cLine line = pin == port->pins[I2C_SCL] ? I2C_SCL : I2C_SDA;
    if (edge_input_set(&port->wires[line], wave, port->die->now)) {
        sense(port, line);
    } else if (port->die->now == 0) {
        tell_engines_quietly(port, line);
        watch_clock(port);
    }
}

bool ddc_port_clock(DdcPort *port, Picoseconds edge_at, uint8_t buffer) {
    return is_running(port) && !port->bidirectional && ddc1_clock(&port->ddc1, edge_at, buffer);
}

void ddc_port_wake(DdcPort *port) {
    const Picoseconds now = port->die->now;
    if (port->deadline > now) {
        return;
    }
    for (I2cLine line = I2C_SCL; line <= I2C_SDA; line++) {
        if (edge_input_wake(&port->wires[line], now)) {
            sense(port, line);
        }
    }
    if (port->switch_at <= now) {
        switch_to_ddc2b(port);
    }
    ddc1_wake(&port->ddc1, now);
    i2c_slave_wake(&port->slave, now);
    const I2cMasterEvent event = i2c_master_wake(&port->master, now);
    if (event != I2C_MASTER_NOTHING) {
        port->traits->master_event(port->layer, event);
    }
}

static void pull(DdcPort *port, I2cLine line, bool pulls) {
    if (pulls != port->pulls[line]) {
        port->pulls[line] = pulls;
        const PinId pin = port->pins[line];
        die_drive(port->die, pin, OWNER_INPUT,
                  drive_steady(pulls ? die_strong_low(port->die, pin) : drive_off()));
    }
}

Picoseconds ddc_port_settle(DdcPort *port) {
    pull(port, I2C_SCL, port->slave.pulls_scl || port->master.pulls_scl);
    pull(port, I2C_SDA, port->slave.pulls_sda || port->master.pulls_sda || port->ddc1.pulls_sda);
    const Picoseconds wires =
        time_min(port->wires[I2C_SCL].deadline, port->wires[I2C_SDA].deadline);
    const Picoseconds engines = time_min(port->slave.deadline, port->master.deadline);
    port->deadline =
        time_min(time_min(wires, engines), time_min(port->switch_at, port->ddc1.deadline));
    return port->deadline;
}

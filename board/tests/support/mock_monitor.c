#include "board/tests/support/mock_monitor.h"

#include "board/ddc/i2c_terminals.h"
#include "waveforms/tests/support/testing.h"

static void answer(MockMonitor *monitor, Picoseconds now) {
    I2cSlave *slave = &monitor->slave;
    if (!slave->master_reads) {
        i2c_slave_receive(slave, now);
    } else if (!slave->acknowledged) {
        i2c_slave_leave(slave, now);
    } else if (monitor->address == 0x37) {
        i2c_slave_send(slave, now,
                       monitor->reply.data[monitor->reply_sent++ % monitor->reply.size]);
    } else {
        size_t at = monitor->segment * (size_t)256 + monitor->offset++;
        i2c_slave_send(slave, now, monitor->edid.data[at % monitor->edid.size]);
    }
}

static void wake(Part *part, Picoseconds now) {
    MockMonitor *monitor = (MockMonitor *)part;
    if (monitor->answer_at <= now) {
        monitor->answer_at = TIME_NEVER;
        answer(monitor, now);
    }
    i2c_slave_wake(&monitor->slave, now);
    i2c_terminals_drive(monitor->terminals, monitor->slave.pulls_scl, monitor->slave.pulls_sda,
                        drive_off());
    part->deadline = time_min(monitor->answer_at, monitor->slave.deadline);
}

static void sense(Part *part, size_t terminal, Picoseconds now, const LogicWave *wave) {
    MockMonitor *monitor = (MockMonitor *)part;
    I2cSlave *slave = &monitor->slave;
    I2cSlaveEvent event = i2c_slave_sense(slave, now, (I2cLine)terminal, i2c_terminal_level(wave));
    if (event == I2C_SLAVE_ADDRESS) {
        monitor->address = slave->byte >> 1;
        monitor->reply_sent = 0;
        if (monitor->address == 0x50 || monitor->address == 0x30 || monitor->address == 0x37) {
            i2c_slave_acknowledge(slave);
        }
    } else if (event == I2C_SLAVE_DATA && !monitor->refuses_data) {
        *(monitor->address == 0x30 ? &monitor->segment : &monitor->offset) = slave->byte;
        i2c_slave_acknowledge(slave);
    } else if (event == I2C_SLAVE_BYTE_DONE) {
        monitor->answer_at = now + monitor->stretch;
    } else if (event == I2C_SLAVE_STOP) {
        monitor->segment = 0;
    }
    wake(part, now);
}

MockMonitor *mock_monitor_create(Bytes edid) {
    MockMonitor *monitor = ARENA_NEW(test_arena(), MockMonitor, 1);
    *monitor = (MockMonitor){
        .part = {.terminals = monitor->terminals,
                 .terminal_count = 2,
                 .wake = wake,
                 .sense = sense},
        .edid = edid,
        .slave = i2c_slave_make(300 * NANOSECOND, 500 * NANOSECOND),
        .answer_at = TIME_NEVER,
    };
    wake(&monitor->part, 0);
    return monitor;
}

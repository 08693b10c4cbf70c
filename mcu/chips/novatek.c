#include "mcu/chips/novatek.h"

enum { BTCON_MILLISECONDS = 0x02, BTCON_ENBT = 0x01, WATCHDOG_KEY = 0x55 };
enum { MICROSECOND_TICKS = 8, MILLISECOND_TICKS = 8000 };
enum { HSYNCI = 0x20, VSYNCI = 0x10, HPOLI = 0x08, VPOLI = 0x04 };

void novatek_reset(Novatek *chip, uint8_t port1_outputs) {
    chip->ports[0] = (Port){.first = NOVATEK_P00, .width = 8};
    chip->ports[1] = (Port){.first = NOVATEK_P10, .width = 7};
    chip->ports[2] = (Port){.first = NOVATEK_P20, .width = 8};
    chip->ports[3] = (Port){.first = NOVATEK_P30, .width = 2};
    chip->port1_outputs = port1_outputs;
    chip->timer = UP_TIMER_STOPPED;
    sync_counters_reset(&chip->counters, &chip->controller.sync);
}

uint8_t novatek_read_port(Novatek *chip, uint16_t address) {
    Die *die = &chip->controller.die;
    switch (address) {
    case NOVATEK_PT0:
        return port_read(&chip->ports[0], die, 0xFF);
    case NOVATEK_PT1:
        return sync_outputs_read_port(&chip->controller.outputs, &chip->ports[1]);
    case NOVATEK_PT2: // its outputs read back as written
        return chip->ports[2].levels |
               port_read(&chip->ports[2], die, (uint8_t)~chip->ports[2].driven);
    default:
        return port_read(&chip->ports[3], die, 0xFF);
    }
}

void novatek_write_port(Novatek *chip, uint16_t address, uint8_t value) {
    Die *die = &chip->controller.die;
    const uint8_t *written = chip->controller.written;
    switch (address) {
    case NOVATEK_PT0:
        port_pull_zeros(&chip->ports[0], die, value);
        break;
    case NOVATEK_PT1:
        port_pull_zeros(&chip->ports[1], die, (uint8_t)(value | ~chip->port1_outputs));
        break;
    case NOVATEK_PT3:
        port_pull_zeros(&chip->ports[3], die, value);
        break;
    default:
        port_drive(&chip->ports[2], die, written[NOVATEK_PT2], (uint8_t)~written[NOVATEK_PT2DIR]);
    }
}

void novatek_write_btcon(Novatek *chip, uint8_t value) {
    const int64_t step =
        bit_is_set(value, BTCON_MILLISECONDS) ? MILLISECOND_TICKS : MICROSECOND_TICKS;
    up_timer_set_step(&chip->timer, &chip->controller.die,
                      bit_is_set(value, BTCON_ENBT) ? 0 : step);
}

void novatek_write_clrwdt(Novatek *chip, uint8_t value) {
    if (value == WATCHDOG_KEY) {
        watchdog_clear(&chip->controller.watchdog, chip->controller.die.now);
    }
}

unsigned novatek_sync_status(Novatek *chip) {
    const SyncProcessor *sync = &chip->controller.sync;
    return bit_if(die_level(sync->die, sync->pins[SYNC_H]), HSYNCI) |
           bit_if(die_level(sync->die, sync->pins[SYNC_V]), VSYNCI) |
           bit_if(sync->inputs[SYNC_H].positive, HPOLI) |
           bit_if(sync->inputs[SYNC_V].positive, VPOLI);
}

uint32_t novatek_count(const Controller *controller, SyncAxis axis) {
    return ((const Novatek *)controller)->counters.latched[axis];
}

Picoseconds novatek_deadline(const Novatek *chip) {
    return time_min(chip->timer.deadline, sync_counters_deadline(&chip->counters));
}

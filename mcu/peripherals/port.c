#include "mcu/peripherals/port.h"

void port_drive(Port *port, Die *die, uint8_t levels, uint8_t driven) {
    levels &= driven;
    const unsigned changed = (unsigned)(port->levels ^ levels) | (unsigned)(port->driven ^ driven);
    port->levels = levels;
    port->driven = driven;
    for (uint8_t bit = 0; bit < port->width; bit++) {
        const PinId pin = (PinId)(port->first + bit);
        if ((changed >> bit & 1) == 0) {
            continue;
        }
        if ((driven >> bit & 1) != 0) {
            die_push_pull(die, pin, OWNER_PORT, logic_steady((levels >> bit & 1) != 0));
        } else {
            die_drive(die, pin, OWNER_PORT, drive_steady(die_released(die, pin)));
        }
    }
}

uint8_t port_read(const Port *port, Die *die, uint8_t mask) {
    unsigned levels = 0;
    for (uint8_t bit = 0; bit < port->width; bit++) {
        if ((mask >> bit & 1) != 0 && die_level(die, (PinId)(port->first + bit))) {
            levels |= 1U << bit;
        }
    }
    return (uint8_t)levels;
}

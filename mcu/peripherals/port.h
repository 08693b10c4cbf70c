// An I/O port: up to eight pins with consecutive ids. Each is driven high or low, or released to
// its pull-up, if it has one. A port with no direction register releases its ones.
#pragma once

#include "mcu/peripherals/die.h"

typedef struct {
    PinId first;
    uint8_t width;
    uint8_t levels, driven; // zeroed, all are released, as die_reset leaves them
} Port;

void port_drive(Port *port, Die *die, uint8_t levels, uint8_t driven);

static inline void port_pull_zeros(Port *port, Die *die, uint8_t levels) {
    port_drive(port, die, levels, (uint8_t)~levels);
}

// The levels on the pins that `mask` selects.
uint8_t port_read(const Port *port, Die *die, uint8_t mask);

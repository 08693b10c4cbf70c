// How a part's I2C engine meets the board: a pair of terminals, in the order of I2cLine.
#pragma once

#include "board/part.h"

#define I2C_PULL_DOWN_OHMS 50.0

// `released` is what the part does to a wire that it does not pull low.
static inline void i2c_terminals_drive(Terminal pair[static 2], bool pulls_scl, bool pulls_sda,
                                       DriveState released) {
    pair[0].drive = drive_steady(pulls_scl ? drive_to_ground(I2C_PULL_DOWN_OHMS) : released);
    pair[1].drive = drive_steady(pulls_sda ? drive_to_ground(I2C_PULL_DOWN_OHMS) : released);
}

// A pin that carries a PWM is no use as a bus, and counts as stuck low.
static inline bool i2c_terminal_level(const LogicWave *wave) {
    return logic_is_steady(wave) && wave->high_ticks != 0;
}

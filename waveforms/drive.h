// What an output does to the node that it is wired to: a voltage behind a resistance, switched
// between two such states by a logic wave. An open-drain PWM is {off, low}; a pull-up is steady.
#pragma once

#include "waveforms/logic.h"

#include <math.h>

typedef struct {
    double volts;     // the source is volts + vdd_share × VDD,
    double vdd_share; // so a driver follows the supply without being told
    double ohms;      // INFINITY for off, 0 for an ideal source
} DriveState;

typedef struct {
    LogicWave wave;
    DriveState low, high; // while the wave is low and while it is high
} Drive;

static inline DriveState drive_off(void) {
    return (DriveState){.ohms = INFINITY};
}

static inline DriveState drive_to_ground(double ohms) {
    return (DriveState){.ohms = ohms};
}

static inline DriveState drive_to_vdd(double ohms) {
    return (DriveState){.vdd_share = 1, .ohms = ohms};
}

static inline Drive drive_steady(DriveState state) {
    return (Drive){.wave = logic_steady(true), .low = state, .high = state};
}

static inline Drive drive_switched(LogicWave wave, DriveState low, DriveState high) {
    if (logic_is_steady(&wave)) {
        return drive_steady(wave.high_ticks != 0 ? high : low);
    }
    return (Drive){.wave = wave, .low = low, .high = high};
}

static inline bool drive_state_equal(DriveState a, DriveState b) {
    return a.ohms == b.ohms && a.vdd_share == b.vdd_share && a.volts == b.volts;
}

static inline bool drive_equal(const Drive *a, const Drive *b) {
    return drive_state_equal(a->low, b->low) && drive_state_equal(a->high, b->high) &&
           logic_equal(&a->wave, &b->wave);
}

// One step of a recorded voltage, which holds until the next. A Spool of them is a tape.
typedef struct {
    Picoseconds at;
    double volts;
} VoltStep;

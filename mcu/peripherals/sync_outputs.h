// HSYNCO, VSYNCO and PATTERN: the incoming sync or a free-running raster, at a chosen polarity.
#pragma once

#include "mcu/peripherals/port.h"
#include "mcu/peripherals/raster.h"

typedef struct {
    bool enabled[SYNC_AXES];
    bool positive[SYNC_AXES];
    const Raster *free_run; // NULL to pass the input on
    bool shows_pattern;     // only in free run
    TestPattern pattern;
} SyncOutputSettings;

typedef struct {
    const SyncProcessor *sync;
    PinId pins[SYNC_AXES];
    PinId pattern_pin;   // PIN_NONE on a chip with no test pattern
    bool pattern_wanted; // by the board; it takes two descriptions a line
    SyncOutputSettings settings;
    Picoseconds deadline; // call sync_outputs_draw
} SyncOutputs;

void sync_outputs_power_on(SyncOutputs *outputs, const SyncProcessor *sync);
void sync_outputs_set(SyncOutputs *outputs, const SyncOutputSettings *settings);

// After any change of sync_pulses.
void sync_outputs_follow(SyncOutputs *outputs);

void sync_outputs_draw(SyncOutputs *outputs);

// port_read for the port that PATTERN belongs to: the board may not know that pin's level.
uint8_t sync_outputs_read_port(const SyncOutputs *outputs, const Port *port);

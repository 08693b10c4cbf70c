// The NT6616's sound generator: two channels of tone or noise, summed into one level on AOUT, with
// VDD minus that level on its complement.
//
// A pin is described only once it is wanted. A lone tone travels as a LogicWave; with noise or two
// channels, each edge is a deadline.
#pragma once

#include "mcu/peripherals/die.h"
#include "mcu/peripherals/oscillator.h"

enum { PSG_CHANNELS = 2, PSG_TONE_BITS = 7, PSG_LONGEST_COUNT = 127 };

typedef struct {
    bool enabled, noise;
    uint8_t noise_bits; // the length of its shift register
    uint16_t value;     // the counter's preset
    uint8_t prescaler;  // divides by 2 to this power
} PsgSettings;

typedef struct {
    PsgSettings settings;
    int64_t step_ticks; // half a tone's period, or one shift of noise; 0 while it is silent
    int64_t since_tick; // after a change of settings, this is still to come
    uint16_t state;     // from `since_tick`: a tone's level, or the shift register
    bool level_before;
} PsgChannel;

typedef struct {
    Die *die;
    const Oscillator *oscillator;
    PinId pins[2]; // AOUT and its complement
    bool wanted[2];
    PsgChannel channels[PSG_CHANNELS];
    uint8_t volume; // 0 to 3
    Picoseconds deadline;
} Psg;

// The preset that makes the 7-bit counter divide by `count`, which is 1 to 127.
uint8_t psg_tone_value(unsigned count);

void psg_reset(Psg *psg);
void psg_set_channel(Psg *psg, size_t index, PsgSettings settings);

// Drives the wanted pins. Call it at the deadline, and after any change, the oscillator's too.
void psg_describe(Psg *psg);

// The DDC1 shifter, as plain data: each rising edge of VSYNC puts one bit on SDA, eight of a byte
// from the top, then a 1. The first nine edges after a reset send only ones.
//
// Call ddc1_wake at `deadline`, and apply `pulls_sda` after it.
#pragma once

#include "waveforms/clock.h"

#include <stdbool.h>

#define DDC1_DELAY (500 * NANOSECOND) // every datasheet's longest, for data and for leaving DDC1

typedef enum {
    DDC1_LOAD_WITH_FIRST_BIT, // Novatek: the edge that sends a byte's first bit fetches it
    DDC1_LOAD_WITH_NULL_BIT,  // Weltrend: the edge before that does
} Ddc1Load;

typedef struct {
    bool pulls_sda;
    Picoseconds deadline;

    Ddc1Load load;
    uint8_t byte;
    uint8_t bits_sent;
    bool next_pulls_sda;
} Ddc1;

Ddc1 ddc1_make(Ddc1Load load);

// A rising edge of VSYNC. True when it took `buffer`, so that the firmware owes the next byte.
bool ddc1_clock(Ddc1 *ddc1, Picoseconds now, uint8_t buffer);

// On the change to DDC2B: empties the shifter, and lets go of SDA after DDC1_DELAY.
void ddc1_stop(Ddc1 *ddc1, Picoseconds now);

void ddc1_wake(Ddc1 *ddc1, Picoseconds now);

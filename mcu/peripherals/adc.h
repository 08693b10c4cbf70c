// The A/D converter. One conversion serves every enabled channel, and takes each input at its end.
#pragma once

#include "mcu/peripherals/die.h"

enum { ADC_CHANNEL_LIMIT = 4 };

typedef struct {
    Die *die;
    PinId pins[ADC_CHANNEL_LIMIT];
    uint8_t codes[ADC_CHANNEL_LIMIT];
    unsigned enabled, converting; // a bit for each channel
    Picoseconds deadline;         // the end of the conversion in progress
} Adc;

void adc_power_on(Adc *adc, Die *die);
void adc_reset(Adc *adc);

// Switches the pins between the converter and their other use.
void adc_enable(Adc *adc, unsigned channels);

// Abandons any conversion in progress.
void adc_start(Adc *adc);

// For a converter that runs by itself: ends on the next multiple of the conversion time.
void adc_start_in_step(Adc *adc);

void adc_finish(Adc *adc);

// floor(2^bits × share) + offset, within the converter's codes.
unsigned adc_straight_code(double share_of_vdd, unsigned bits, unsigned offset);

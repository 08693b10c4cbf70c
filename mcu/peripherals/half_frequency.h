// HALFO repeats HALFI, or divides it by two on its falling edges. A train stays a train.
#pragma once

#include "mcu/peripherals/die.h"

typedef struct {
    bool enabled, divides, positive;
} HalfSettings;

typedef struct {
    Die *die;
    PinId input_pin, output_pin;
    HalfSettings settings;
    LogicWave input;
    Picoseconds since;
    bool toggle; // the divider's flip-flop at `since`
} HalfFrequency;

void half_frequency_power_on(HalfFrequency *half, Die *die);
void half_frequency_reset(HalfFrequency *half);
void half_frequency_set(HalfFrequency *half, HalfSettings settings);
void half_frequency_input(HalfFrequency *half, const LogicWave *wave);

// The PWM DACs. All channels share a counter that starts at reset; a period opens with its high
// part, and a new code takes effect at the next period. Each leaves the chip as a description.
#pragma once

#include "mcu/peripherals/die.h"

enum { PWM_CHANNEL_LIMIT = 14, PWM_RESET_CODE = 0x80 };

typedef struct {
    PinId pin;
    DriveState low, high;
    uint8_t code;
} PwmChannel;

typedef struct {
    Die *die;
    PwmChannel channels[PWM_CHANNEL_LIMIT];
    unsigned waiting; // a bit for each channel whose code is not on its pin yet
    Picoseconds deadline;
} Pwm;

void pwm_power_on(Pwm *pwm, Die *die);

// Every channel at half duty. The first `dedicated` have their pins.
void pwm_reset(Pwm *pwm, size_t dedicated);

// Gives the pins of `count` channels from `first` on to the PWM or back, by the bits of `enabled`.
void pwm_enable(Pwm *pwm, size_t first, size_t count, unsigned enabled);

void pwm_write(Pwm *pwm, size_t channel, uint8_t code);
void pwm_wake(Pwm *pwm);

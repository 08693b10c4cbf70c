// Everything that a filtered PWM does, over all its codes.
#pragma once

#include "cosim/design/pwm/pwm_rig.h"

// With less between its first and last codes, an output counts as stuck.
#define PWM_LEAST_RANGE_VOLTS 1e-4

typedef struct {
    PwmSetup setup;
    PwmLevel levels[PWM_CODE_COUNT];
    double error_steps[PWM_CODE_COUNT]; // from the line through the first and last valid codes
    double low_volts, high_volts;       // the means of those two
    double step_volts, least_step_volts, largest_step_volts;
    double inl, ripple_volts; // the largest, of the valid codes
    unsigned inl_code, ripple_code;
    PwmSwing swing;
    bool is_joined_to_pwm, is_joined_to_other_pin; // by `circuit` lines

    // For each setting, the code that comes nearest to a straight line from low to high.
    uint8_t linearising[PWM_CODE_COUNT];
    double linearised_inl; // in 255ths of the range
} PwmAnalysis;

// Fails where the code does not move the output, or the filter takes days to settle.
bool pwm_analyse(const PwmSetup *setup, PwmAnalysis *analysis, Error *error);

// The valid code whose mean is nearest.
unsigned pwm_code_for(const PwmAnalysis *analysis, double volts);

// Whether some code comes within a step of it.
bool pwm_reaches(const PwmAnalysis *analysis, double volts);

bool pwm_pin_is_overloaded(const PwmAnalysis *analysis);
bool pwm_pin_is_overdriven(const PwmAnalysis *analysis); // by a voltage outside its limits

// The filters that a design can choose from, and what each does. Figures are solved for only when
// they are asked for, and remembered.
#pragma once

#include "cosim/design/pwm/pwm_design.h"

// A choice has a slot for the pull-up, then for each stage's resistor and capacitor.
enum { SLOT_PULLUP, SLOT_COUNT = 1 + 2 * PWM_DESIGN_STAGE_LIMIT };

static inline size_t resistor_slot(size_t stage) {
    return 1 + 2 * stage;
}

static inline size_t capacitor_slot(size_t stage) {
    return 2 + 2 * stage;
}

typedef struct {
    uint16_t stage_count;
    uint16_t places[SLOT_COUNT]; // in each slot's list of values; 0 where the slot is not used
} PwmChoice;

typedef struct PwmTrials PwmTrials;

PwmTrials *pwm_trials_create(Arena *arena, const PwmSetup *setup, const PwmGoal *goal);
void pwm_trials_destroy(PwmTrials *trials);

ValueList pwm_slot_values(const PwmTrials *trials, size_t slot);

// NAN where the solver refuses the circuit, or the code does not move the output.
double pwm_trial_figure(PwmTrials *trials, const PwmChoice *choice, PwmFigure figure);

// The setup with these parts, in the arena.
PwmSetup pwm_trial_setup(const PwmTrials *trials, Arena *arena, const PwmChoice *choice);

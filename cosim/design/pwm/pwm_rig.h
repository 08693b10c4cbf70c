// A board's passive parts on the solver, with one PWM driven as the chip would drive it, and no
// chip.
//
// A rig's time starts at 0 with empty capacitors. pwm_rig_hold moves it on by days, so that any
// filter has settled; that costs the solver microseconds, but there is room for only three holds.
#pragma once

#include "board/analog.h"
#include "board/circuit/circuit.h"

enum { PWM_CODE_COUNT = 256, PWM_LAST_CODE = 255 };

typedef struct {
    const ChipModel *chip;
    ChipOptions options;
    AnalogBoard board;
    size_t filter;        // of the board, on a PWM pin
    unsigned others_code; // of every other PWM, which matters where `circuit` lines join filters
} PwmSetup;

static inline const Filter *pwm_filter(const PwmSetup *setup) {
    return &setup->board.filters[setup->filter];
}

static inline const PinInfo *pwm_pin(const PwmSetup *setup) {
    return &setup->chip->pins[pwm_filter(setup)->pin];
}

static inline unsigned pwm_first_code(const PwmSetup *setup) {
    return setup->chip->pwm->lowest_code;
}

bool pwm_is_open_drain(const PwmSetup *setup);
double pwm_hertz(const PwmSetup *setup);

// What the pull-up leads to.
double pwm_supply_volts(const PwmSetup *setup);

// The most that the datasheet allows on the pin.
double pwm_pin_limit_volts(const PwmSetup *setup);

typedef struct PwmRig PwmRig;

// The setup must outlive it.
PwmRig *pwm_rig_create(const PwmSetup *setup, Error *error);
void pwm_rig_destroy(PwmRig *rig);

// Whether `circuit` lines join the filter to this other pin.
bool pwm_rig_feels(const PwmRig *rig, PinId pin);

typedef struct {
    double mean, ripple;
} PwmLevel;

// The periodic steady state. A code below the chip's lowest holds the pin low.
PwmLevel pwm_rig_level(PwmRig *rig, unsigned code);

// The mean change from one code to the next, between the first and last valid ones.
double pwm_rig_step_volts(PwmRig *rig);

// A code's distance, in steps, from the line through the first and last valid codes.
double pwm_rig_error_steps(PwmRig *rig, unsigned code);

typedef struct {
    double rise, fall; // seconds to within half a step; INFINITY where that takes days
    double pin_amps, pin_min_volts, pin_max_volts; // the worst on the way and at either end
} PwmSwing;

// From the first valid code to the last and back. It takes all three holds. The pin's voltages cost
// the most to find, so they can be left out.
PwmSwing pwm_rig_swing(PwmRig *rig, bool with_pin_volts);

void pwm_rig_hold(PwmRig *rig, unsigned code);

typedef struct {
    double seconds; // the code applies from the next PWM period
    unsigned code;
} PwmMove;

typedef struct {
    const PwmMove *moves; // in order of time
    size_t move_count;
    int64_t rate_hz, stride_ticks, frame_count; // a frame is the mean over stride_ticks / rate_hz
    bool (*take)(void *context, const double *volts, size_t count);
    void *context;
} PwmPlay;

// Plays the moves, timed from now, and hands over the output. False when `take` was. It is the
// rig's last use.
bool pwm_rig_play(PwmRig *rig, const PwmPlay *play);

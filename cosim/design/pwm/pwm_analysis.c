#include "cosim/design/pwm/pwm_analysis.h"

#include "waveforms/quantity.h"

// A pin that sits exactly on its limit has not passed it.
static const double LIMIT_SLACK = 1e-9;

unsigned pwm_code_for(const PwmAnalysis *analysis, double volts) {
    unsigned best = pwm_first_code(&analysis->setup);
    for (unsigned code = best; code <= PWM_LAST_CODE; code++) {
        if (fabs(analysis->levels[code].mean - volts) < fabs(analysis->levels[best].mean - volts)) {
            best = code;
        }
    }
    return best;
}

bool pwm_reaches(const PwmAnalysis *analysis, double volts) {
    const double step = fabs(analysis->step_volts);
    return volts >= fmin(analysis->low_volts, analysis->high_volts) - step &&
           volts <= fmax(analysis->low_volts, analysis->high_volts) + step;
}

bool pwm_pin_is_overloaded(const PwmAnalysis *analysis) {
    return analysis->swing.pin_amps > pwm_pin(&analysis->setup)->max_amps + LIMIT_SLACK;
}

bool pwm_pin_is_overdriven(const PwmAnalysis *analysis) {
    return analysis->swing.pin_max_volts > pwm_pin_limit_volts(&analysis->setup) + LIMIT_SLACK ||
           analysis->swing.pin_min_volts < pwm_pin(&analysis->setup)->min_volts - LIMIT_SLACK;
}

static void survey_codes(PwmRig *rig, PwmAnalysis *analysis) {
    const unsigned first = pwm_first_code(&analysis->setup);
    for (unsigned code = 0; code <= PWM_LAST_CODE; code++) {
        analysis->levels[code] = pwm_rig_level(rig, code);
        analysis->error_steps[code] = pwm_rig_error_steps(rig, code);
    }
    analysis->inl_code = analysis->ripple_code = first;
    analysis->least_step_volts = INFINITY;
    for (unsigned code = first; code <= PWM_LAST_CODE; code++) {
        if (fabs(analysis->error_steps[code]) > analysis->inl) {
            analysis->inl = fabs(analysis->error_steps[code]);
            analysis->inl_code = code;
        }
        if (analysis->levels[code].ripple > analysis->ripple_volts) {
            analysis->ripple_volts = analysis->levels[code].ripple;
            analysis->ripple_code = code;
        }
        if (code > first) {
            const double step = fabs(analysis->levels[code].mean - analysis->levels[code - 1].mean);
            analysis->least_step_volts = fmin(analysis->least_step_volts, step);
            analysis->largest_step_volts = fmax(analysis->largest_step_volts, step);
        }
    }
}

static void linearise(PwmAnalysis *analysis) {
    const double step = (analysis->high_volts - analysis->low_volts) / PWM_LAST_CODE;
    for (unsigned setting = 0; setting <= PWM_LAST_CODE; setting++) {
        const double wanted = analysis->low_volts + setting * step;
        const unsigned code = pwm_code_for(analysis, wanted);
        analysis->linearising[setting] = (uint8_t)code;
        analysis->linearised_inl =
            fmax(analysis->linearised_inl, fabs((analysis->levels[code].mean - wanted) / step));
    }
}

static void note_joined_pins(const PwmRig *rig, PwmAnalysis *analysis) {
    const PwmSetup *setup = &analysis->setup;
    for (size_t pin = 0; pin < setup->chip->pin_count; pin++) {
        DriveState low, high;
        if (pwm_rig_feels(rig, (PinId)pin)) {
            *(chip_pwm_states(setup->chip, &setup->options, (PinId)pin, &low, &high)
                  ? &analysis->is_joined_to_pwm
                  : &analysis->is_joined_to_other_pin) = true;
        }
    }
}

static bool measure(PwmRig *rig, PwmAnalysis *analysis, Error *error) {
    const PwmSetup *setup = &analysis->setup;
    analysis->low_volts = pwm_rig_level(rig, pwm_first_code(setup)).mean;
    analysis->high_volts = pwm_rig_level(rig, PWM_LAST_CODE).mean;
    analysis->step_volts = pwm_rig_step_volts(rig);
    if (!(fabs(analysis->high_volts - analysis->low_volts) >= PWM_LEAST_RANGE_VOLTS)) {
        const bool lacks_pullup = pwm_is_open_drain(setup) && isinf(pwm_filter(setup)->pullup_ohms);
        return error_input(error, "the code moves the output by less than %s: %s",
                           quantity_text(PWM_LEAST_RANGE_VOLTS, UNIT_VOLT).text,
                           lacks_pullup ? "an open-drain pin needs a pull-up"
                                        : "look at the supply, the pull-up and the load");
    }
    survey_codes(rig, analysis);
    linearise(analysis);
    note_joined_pins(rig, analysis);
    analysis->swing = pwm_rig_swing(rig, true);
    return isfinite(analysis->swing.rise + analysis->swing.fall) ||
           error_input(error, "the filter takes more than a day to settle: "
                              "look at the units of its capacitors");
}

bool pwm_analyse(const PwmSetup *setup, PwmAnalysis *analysis, Error *error) {
    *analysis = (PwmAnalysis){.setup = *setup};
    PwmRig *rig = pwm_rig_create(&analysis->setup, error);
    const bool ok = rig != NULL && measure(rig, analysis, error);
    pwm_rig_destroy(rig);
    return ok;
}

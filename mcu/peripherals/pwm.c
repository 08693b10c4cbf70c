#include "mcu/peripherals/pwm.h"

enum { PERIOD_STEPS = 256 };

static Clock step_clock(const Die *die) {
    return (Clock){die->clock.origin, die->clock.hz * die->model->pwm->steps_per_tick};
}

void pwm_power_on(Pwm *pwm, Die *die) {
    pwm->die = die;
    for (size_t i = 0; i < die->model->pwm->channel_count; i++) {
        PwmChannel *channel = &pwm->channels[i];
        channel->pin = chip_pwm_pin(die->model, i);
        chip_pwm_states(die->model, &die->setup.options, channel->pin, &channel->low,
                        &channel->high);
    }
}

void pwm_reset(Pwm *pwm, size_t dedicated) {
    for (size_t i = 0; i < pwm->die->model->pwm->channel_count; i++) {
        pwm->channels[i].code = PWM_RESET_CODE;
        pwm->waiting |= 1U << i;
    }
    pwm_wake(pwm);
    pwm_enable(pwm, 0, dedicated, ~0U);
}

void pwm_enable(Pwm *pwm, size_t first, size_t count, unsigned enabled) {
    for (size_t i = 0; i < count; i++) {
        die_claim(pwm->die, pwm->channels[first + i].pin, OWNER_OUTPUT, (enabled >> i & 1) != 0);
    }
}

void pwm_write(Pwm *pwm, size_t channel, uint8_t code) {
    const Die *die = pwm->die;
    if (code < die->model->pwm->lowest_code) {
        findings_raise(die->setup.findings, FINDING_PWM_ZERO, (uint32_t)channel, die->now,
                       "0 was written to DACH%zu, which makes DAC%zu unstable; the least is %u",
                       channel, channel, die->model->pwm->lowest_code);
    }
    if (code == pwm->channels[channel].code) {
        return;
    }
    pwm->channels[channel].code = code;
    if (pwm->waiting == 0) {
        const Clock steps = step_clock(die);
        const int64_t period = floor_divide(clock_tick_until(steps, die->done), PERIOD_STEPS) + 1;
        pwm->deadline = clock_time(steps, period * PERIOD_STEPS);
    }
    pwm->waiting |= 1U << channel;
}

void pwm_wake(Pwm *pwm) {
    for (; pwm->waiting != 0; pwm->waiting &= pwm->waiting - 1) {
        const PwmChannel *channel = &pwm->channels[__builtin_ctz(pwm->waiting)];
        const LogicWave wave =
            logic_pulses(step_clock(pwm->die), PERIOD_STEPS, 0, channel->code, true);
        die_drive(pwm->die, channel->pin, OWNER_OUTPUT,
                  drive_switched(wave, channel->low, channel->high));
    }
    pwm->deadline = TIME_NEVER;
}

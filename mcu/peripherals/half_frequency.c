#include "mcu/peripherals/half_frequency.h"

void half_frequency_power_on(HalfFrequency *half, Die *die) {
    half->die = die;
    half->input_pin = chip_pin(die->model, "HALFI");
    half->output_pin = chip_pin(die->model, "HALFO");
}

void half_frequency_reset(HalfFrequency *half) {
    half->settings = (HalfSettings){.enabled = false};
    half->input = half->die->pins[half->input_pin].input.wave;
    half->since = half->die->now;
    half->toggle = false;
}

static LogicWave divided(const HalfFrequency *half) {
    const LogicWave *input = &half->input;
    if (logic_is_steady(input)) {
        return logic_steady(half->toggle);
    }
    const int64_t last_fall = input->rise_tick + input->high_ticks +
                              logic_edge_number(input, false, half->since) * input->period_ticks;
    return logic_pulses(input->clock, 2 * input->period_ticks, last_fall, input->period_ticks,
                        half->toggle);
}

static void drive_output(const HalfFrequency *half) {
    if (half->settings.enabled) {
        const LogicWave wave = half->settings.divides ? divided(half) : half->input;
        die_push_pull(half->die, half->output_pin, OWNER_OUTPUT,
                      half->settings.positive ? wave : logic_inverted(&wave));
    }
}

void half_frequency_set(HalfFrequency *half, HalfSettings settings) {
    Die *die = half->die;
    half->settings = settings;
    die_drive(die, half->input_pin, OWNER_INPUT, drive_steady(die_released(die, half->input_pin)));
    die_claim(die, half->input_pin, OWNER_INPUT, settings.enabled);
    die_claim(die, half->output_pin, OWNER_OUTPUT, settings.enabled);
    drive_output(half);
}

void half_frequency_input(HalfFrequency *half, const LogicWave *wave) {
    const Picoseconds now = half->die->now, before = time_max(half->since, now - 1);
    const bool falls_now = now > 0 && logic_level(&half->input, before) && !logic_level(wave, now);
    const int64_t falls = logic_count_edges(&half->input, false, half->since, before) + falls_now;
    half->toggle ^= (falls & 1) != 0;
    half->input = *wave;
    half->since = now;
    drive_output(half);
}

#include "mcu/peripherals/adc.h"

#include "waveforms/quantity.h"

#include <string.h>

#define ROUNDING 1e-9 // a divider that lands on a limit is on it, whatever its last binary digit

void adc_power_on(Adc *adc, Die *die) {
    adc->die = die;
    for (size_t i = 0; i < die->model->adc->channel_count; i++) {
        adc->pins[i] = chip_adc_pin(die->model, i);
    }
}

void adc_reset(Adc *adc) {
    memset(adc->codes, 0, sizeof adc->codes);
    adc->enabled = adc->converting = 0;
    adc->deadline = TIME_NEVER;
}

void adc_enable(Adc *adc, unsigned channels) {
    Die *die = adc->die;
    for (size_t i = 0; i < die->model->adc->channel_count; i++) {
        if (((channels ^ adc->enabled) >> i & 1) != 0) {
            // A pin that is otherwise only a PWM has no pull-up to keep.
            const bool has_pull_up = die->model->pins[adc->pins[i]].pull_up_ohms > 0;
            const DriveState state =
                has_pull_up ? chip_adc_state(die->model, &die->setup.options) : drive_off();
            die_drive(die, adc->pins[i], OWNER_INPUT, drive_steady(state));
            die_claim(die, adc->pins[i], OWNER_INPUT, (channels >> i & 1) != 0);
        }
    }
    adc->enabled = channels;
    adc->converting &= channels;
}

static void begin(Adc *adc, Picoseconds end) {
    Die *die = adc->die;
    die_flush(die); // the write that starts it may also have enabled the pin
    adc->converting = adc->enabled;
    adc->deadline = end;
    for (size_t i = 0; i < die->model->adc->channel_count; i++) {
        if ((adc->converting >> i & 1) != 0) {
            die->setup.wiring.begin_conversion(die->setup.wiring.board, adc->pins[i], die->now);
        }
    }
}

void adc_start(Adc *adc) {
    begin(adc, adc->die->now + die_duration(adc->die, adc->die->model->adc->conversion_ticks));
}

void adc_start_in_step(Adc *adc) {
    const int64_t ticks = adc->die->model->adc->conversion_ticks;
    begin(adc, die_step_time(adc->die, ticks, die_step(adc->die, ticks) + 1));
}

static ShortText volts_text(double volts) {
    return quantity_text(volts, UNIT_VOLT);
}

static void judge(const Adc *adc, size_t channel, const AnalogReading *reading, double share) {
    const Die *die = adc->die;
    const AdcInfo *info = die->model->adc;
    Findings *findings = die->setup.findings;
    const PinId pin = adc->pins[channel];
    if (reading->source == ANALOG_FLOATING) {
        findings_raise(findings, FINDING_FLOATING_PIN, pin, die->now,
                       "AD%zu was converted with nothing wired to it; it reads as VDD", channel);
    }
    if (reading->source == ANALOG_FLOATING || reading->source == ANALOG_KEY_PASSING) {
        return;
    }
    const double step = 1.0 / (1 << info->bits);
    const bool at_rail = reading->source == ANALOG_WIRED && (share < step || share > 1 - step);
    if (!at_rail && (share < info->linear_low - ROUNDING || share > info->linear_high + ROUNDING)) {
        findings_raise(findings, FINDING_ADC_NONLINEAR, pin, die->now,
                       "AD%zu was converted at %s; the converter is linear from %s to %s", channel,
                       volts_text(reading->volts).text,
                       volts_text(info->linear_low * die->vdd_volts).text,
                       volts_text(info->linear_high * die->vdd_volts).text);
    }
    const double allowed_volts = info->steady_lsb * step * die->vdd_volts;
    if (reading->swing_volts > allowed_volts) {
        findings_raise(findings, FINDING_ADC_UNSTABLE, pin, die->now,
                       "AD%zu moved by %s during a conversion; the limit is %s", channel,
                       volts_text(reading->swing_volts).text, volts_text(allowed_volts).text);
    }
}

void adc_finish(Adc *adc) {
    const Die *die = adc->die;
    for (size_t i = 0; i < die->model->adc->channel_count; i++) {
        if ((adc->converting >> i & 1) == 0) {
            continue;
        }
        const AnalogReading reading =
            die->setup.wiring.end_conversion(die->setup.wiring.board, adc->pins[i], die->now);
        const bool reads_vdd = reading.source == ANALOG_FLOATING || reading.volts >= die->vdd_volts;
        const double share = reads_vdd ? 1 : reading.volts > 0 ? reading.volts / die->vdd_volts : 0;
        adc->codes[i] = (uint8_t)die->model->adc->code(share);
        judge(adc, i, &reading, share);
    }
    adc->converting = 0;
    adc->deadline = TIME_NEVER;
}

unsigned adc_straight_code(double share_of_vdd, unsigned bits, unsigned offset) {
    const double steps = 1 << bits;
    return (unsigned)fmin(floor(fmax(share_of_vdd, 0) * steps + ROUNDING) + offset, steps - 1);
}

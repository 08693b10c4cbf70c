#include "mcu/peripherals/psg.h"

enum { PSG_CLOCK_TICKS = 64, LOUDEST = 3, LAST_TONE_VALUE = 0x40 };

static uint16_t shift(uint16_t state, unsigned bits) {
    const unsigned feedback = (unsigned)(state >> (bits - 1) ^ state >> (bits - 2)) & 1;
    return (uint16_t)(((unsigned)state << 1 & ((1U << bits) - 1)) | feedback);
}

uint8_t psg_tone_value(unsigned count) {
    uint16_t value = 1;
    for (; count < PSG_LONGEST_COUNT; count++) {
        value = shift(value, PSG_TONE_BITS);
    }
    return (uint8_t)value;
}

static int64_t tone_count(uint16_t value) {
    int64_t count = 1;
    for (; value != LAST_TONE_VALUE; value = shift(value, PSG_TONE_BITS)) {
        count++;
    }
    return count;
}

static bool output(const PsgChannel *channel, uint16_t state) {
    return (channel->settings.noise ? state >> (channel->settings.noise_bits - 1) : state) != 0;
}

static bool level_at(const PsgChannel *channel, int64_t tick) {
    return channel->step_ticks > 0 &&
           (tick < channel->since_tick ? channel->level_before : output(channel, channel->state));
}

static void catch_up(PsgChannel *channel, int64_t tick) {
    if (channel->step_ticks == 0 || tick < channel->since_tick + channel->step_ticks) {
        return;
    }
    const int64_t steps = (tick - channel->since_tick) / channel->step_ticks;
    channel->since_tick += steps * channel->step_ticks;
    if (!channel->settings.noise) {
        channel->state ^= steps & 1;
        return;
    }
    const unsigned bits = channel->settings.noise_bits;
    for (int64_t left = steps % ((1 << bits) - 1); left > 0; left--) {
        channel->state = shift(channel->state, bits);
    }
}

static int64_t next_change(const PsgChannel *channel, int64_t tick) {
    if (channel->step_ticks == 0 || tick < channel->since_tick) {
        return channel->step_ticks == 0 ? INT64_MAX : channel->since_tick;
    }
    int64_t steps = 1;
    if (channel->settings.noise) {
        const unsigned bits = channel->settings.noise_bits;
        const bool level = output(channel, channel->state);
        for (uint16_t state = shift(channel->state, bits); output(channel, state) == level;
             state = shift(state, bits)) {
            steps++;
        }
    }
    return channel->since_tick + steps * channel->step_ticks;
}

void psg_reset(Psg *psg) {
    psg->channels[0] = psg->channels[1] = (PsgChannel){.step_ticks = 0};
    psg->volume = 0;
}

static bool same_settings(PsgSettings a, PsgSettings b) {
    return a.enabled == b.enabled && a.noise == b.noise && a.value == b.value &&
           a.prescaler == b.prescaler;
}

// A sounding channel finishes its step first, as a counter takes its preset when it runs out.
void psg_set_channel(Psg *psg, size_t index, PsgSettings settings) {
    PsgChannel *channel = &psg->channels[index];
    if (same_settings(settings, channel->settings)) {
        return;
    }
    const int64_t tick = oscillator_tick(psg->oscillator, psg->die->done);
    catch_up(channel, tick);
    channel->level_before = level_at(channel, tick);
    if (channel->step_ticks == 0) {
        channel->since_tick = oscillator_tick(psg->oscillator, psg->die->now);
    } else if (channel->since_tick <= tick) {
        channel->since_tick += channel->step_ticks;
    }
    const int64_t clock_ticks = (int64_t)PSG_CLOCK_TICKS << settings.prescaler;
    channel->settings = settings;
    channel->state = settings.noise ? settings.value : !channel->level_before;
    // A shift register of zeros stays that way.
    channel->step_ticks = !settings.enabled || settings.value == 0 ? 0
                          : settings.noise                         ? clock_ticks
                                           : clock_ticks / 2 * tone_count(settings.value);
}

// Beside a second channel, the wave would be sent anew at each of its edges, which costs the solver
// more than it saves.
static const PsgChannel *lone_tone(const Psg *psg, int64_t tick) {
    const bool first = psg->channels[0].step_ticks > 0, second = psg->channels[1].step_ticks > 0;
    const PsgChannel *one = &psg->channels[second];
    const bool is_tone = first != second && !one->settings.noise && one->since_tick <= tick;
    return is_tone && psg->oscillator->running && psg->volume > 0 ? one : NULL;
}

static DriveState output_state(const Psg *psg, size_t side, unsigned high_channels) {
    const double share = (double)(high_channels * psg->volume) / (PSG_CHANNELS * LOUDEST);
    return (DriveState){.vdd_share = side == 0 ? share : 1 - share,
                        .ohms = die_low(psg->die, psg->pins[side]).ohms};
}

void psg_describe(Psg *psg) {
    psg->deadline = TIME_NEVER;
    if (!psg->wanted[0] && !psg->wanted[1]) {
        return;
    }
    const Oscillator *oscillator = psg->oscillator;
    const int64_t tick = oscillator_tick(oscillator, psg->die->done);
    const PsgChannel *tone = lone_tone(psg, tick);
    LogicWave wave = logic_steady(false);
    unsigned high = 0;
    for (PsgChannel *one = psg->channels; one < psg->channels + PSG_CHANNELS; one++) {
        catch_up(one, tick);
        if (one == tone) {
            wave = logic_pulses(oscillator->clock, 2 * one->step_ticks,
                                one->since_tick + oscillator->lost_ticks, one->step_ticks,
                                one->state != 0);
        } else if (psg->volume > 0) {
            high += level_at(one, tick);
            psg->deadline =
                time_min(psg->deadline, oscillator_time(oscillator, next_change(one, tick)));
        }
    }
    for (size_t side = 0; side < COUNT_OF(psg->pins); side++) {
        if (psg->wanted[side]) {
            die_drive(psg->die, psg->pins[side], OWNER_PORT,
                      drive_switched(wave, output_state(psg, side, high),
                                     output_state(psg, side, high + 1)));
        }
    }
}

#include "mcu/peripherals/sync_input.h"

#include <stdlib.h>

enum {
    DOUBTS_TO_FLIP = 3, // one odd level speaks at both of its ends
    EDGES_TO_LOCK = 4,  // two pulses, and so one whole period
};

SyncInput sync_input_make(const LogicWave *wave, Picoseconds now, Picoseconds filter,
                          Picoseconds polarity_hold, bool positive) {
    const EdgeInput pin = edge_input_make(wave, now);
    return (SyncInput){
        .pin = pin,
        .filter = filter,
        .polarity_hold = polarity_hold,
        .level = pin.level,
        .confirm_at = TIME_NEVER,
        .edge_at = {now, now},
        .wave_since = now,
        .positive = positive,
    };
}

// A pulse of exactly the filter's length counts, so it is taken on its last picosecond.
static Picoseconds delay(const SyncInput *input) {
    return input->filter - 1;
}

static void pin_moved(SyncInput *input, Picoseconds now) {
    input->confirm_at = input->pin.level == input->level ? TIME_NEVER : now + delay(input);
    if (input->pin.level == input->level && input->glitches < GLITCH_RUN) {
        input->glitches++;
        input->glitch_at[1] = input->glitch_at[0];
        input->glitch_at[0] = now;
    }
}

void sync_input_set(SyncInput *input, const LogicWave *wave, Picoseconds now) {
    if (edge_input_set(&input->pin, wave, now)) {
        pin_moved(input, now);
    } else if (now == 0) {
        input->level = input->pin.level;
    }
    input->wave_since = now;
    input->wave_edges = 0;
}

// The pulse is the level held for less of a period. Nearly equal halves change nothing.
static bool weigh_polarity(SyncInput *input, Picoseconds edge_at) {
    const Picoseconds ended = edge_at - input->edge_at[0];
    const Picoseconds before = input->edge_at[0] - input->edge_at[1];
    if (before == 0) {
        return false;
    }
    const bool was_known = input->polarity_known;
    input->polarity_known = true;
    const Picoseconds excess = input->level == input->positive ? before - ended : ended - before;
    if (excess <= input->filter) {
        input->doubts = 0;
        return false;
    }
    if (input->doubts == 0) {
        input->doubted_since = edge_at;
    }
    input->doubts = (uint8_t)(input->doubts + (input->doubts < DOUBTS_TO_FLIP));
    if (was_known &&
        (input->doubts < DOUBTS_TO_FLIP || edge_at - input->doubted_since < input->polarity_hold)) {
        return false;
    }
    input->positive = !input->positive;
    input->doubts = 0;
    return true;
}

SyncEdge sync_input_wake(SyncInput *input, Picoseconds now) {
    if (edge_input_wake(&input->pin, now)) {
        pin_moved(input, now);
    }
    if (input->confirm_at > now) {
        return (SyncEdge){.happened = false};
    }
    const Picoseconds edge_at = input->confirm_at - delay(input);
    input->confirm_at = TIME_NEVER;
    input->glitches = 0;
    input->level = input->pin.level;
    const bool flips = weigh_polarity(input, edge_at);
    input->edge_at[1] = input->edge_at[0];
    input->edge_at[0] = edge_at;
    if (edge_at > input->wave_since && input->wave_edges < EDGES_TO_LOCK) {
        input->wave_edges++;
    }
    // The edge that flips the polarity leads under the old one or the new: no period is skipped.
    return (SyncEdge){
        .happened = true, .leads = flips || input->level == input->positive, .flips = flips};
}

Picoseconds sync_input_take_glitch_run(SyncInput *input) {
    if (input->glitches != GLITCH_RUN) {
        return TIME_NEVER;
    }
    input->glitches++;
    return input->glitch_at[0] - input->glitch_at[1];
}

bool sync_input_is_regular(const SyncInput *input, SyncShape *shape) {
    if (input->wave_edges < EDGES_TO_LOCK || input->doubts != 0) {
        return false;
    }
    const LogicWave *wave = &input->pin.wave;
    const Clock lengths = {.hz = wave->clock.hz};
    const Picoseconds high = clock_time(lengths, wave->high_ticks);
    shape->period = clock_time(lengths, wave->period_ticks);
    shape->pulse = input->positive ? high : shape->period - high;
    const Picoseconds gap = shape->period - shape->pulse;
    return time_min(shape->pulse, gap) > input->filter + SYNC_ROUNDING &&
           shape->pulse - gap < input->filter - 2 * SYNC_ROUNDING;
}

int64_t sync_input_lead_number(const SyncInput *input, Picoseconds time) {
    return logic_edge_number(&input->pin.wave, input->positive, time - delay(input));
}

void sync_input_jump(SyncInput *input, int64_t lead_number) {
    const LogicWave *wave = &input->pin.wave;
    // A period of a wave opens with its rise, so a fall has the number of the rise before it.
    const int64_t trail_before = lead_number - input->positive;
    input->edge_at[0] = logic_edge_time(wave, input->positive, lead_number);
    input->edge_at[1] = logic_edge_time(wave, !input->positive, trail_before);
    input->pin.deadline = logic_edge_time(wave, !input->positive, trail_before + 1);
    input->level = input->pin.level = input->positive;
    input->confirm_at = TIME_NEVER;
}

static int side_of(const RateCheck *check, Picoseconds period) {
    return period < check->shortest ? -1 : period > check->longest && period <= check->absent;
}

bool rate_check_take(RateCheck *check, Picoseconds period) {
    const int side = side_of(check, period);
    // A resting line changes its level with each new mode, which makes long but uneven periods.
    const bool is_uneven =
        check->streak < check->patience && llabs(period - check->streak_period) > period / 8;
    if (side != check->side || is_uneven) {
        check->side = side;
        check->streak = 0;
        check->streak_period = period;
    }
    return side != 0 && check->streak < check->patience && ++check->streak == check->patience;
}

bool rate_check_is_settled(const RateCheck *check, Picoseconds period) {
    return side_of(check, period - SYNC_ROUNDING) == check->side &&
           side_of(check, period + SYNC_ROUNDING) == check->side &&
           (check->side == 0 || check->streak == check->patience);
}

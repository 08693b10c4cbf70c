#include "waveforms/logic.h"

LogicWave logic_pulses(Clock clock, int64_t period_ticks, int64_t start_tick, int64_t width_ticks,
                       bool level) {
    if (width_ticks <= 0 || width_ticks >= period_ticks) {
        return logic_steady(level == (width_ticks > 0));
    }
    const int64_t rise = level ? start_tick : start_tick + width_ticks;
    return (LogicWave){
        .clock = clock,
        .period_ticks = period_ticks,
        .rise_tick = rise - floor_divide(rise, period_ticks) * period_ticks,
        .high_ticks = level ? width_ticks : period_ticks - width_ticks,
    };
}

LogicWave logic_inverted(const LogicWave *wave) {
    if (logic_is_steady(wave)) {
        return logic_steady(wave->high_ticks == 0);
    }
    return logic_pulses(wave->clock, wave->period_ticks, wave->rise_tick, wave->high_ticks, false);
}

bool logic_equal(const LogicWave *a, const LogicWave *b) {
    return a->period_ticks == b->period_ticks && a->high_ticks == b->high_ticks &&
           a->rise_tick == b->rise_tick && a->clock.hz == b->clock.hz &&
           a->clock.origin == b->clock.origin;
}

bool logic_level(const LogicWave *wave, Picoseconds at) {
    if (logic_is_steady(wave)) {
        return wave->high_ticks != 0;
    }
    const int64_t tick = clock_tick_until(wave->clock, at) - wave->rise_tick;
    return tick - floor_divide(tick, wave->period_ticks) * wave->period_ticks < wave->high_ticks;
}

static int64_t first_edge_tick(const LogicWave *wave, bool level) {
    return wave->rise_tick + (level ? 0 : wave->high_ticks);
}

int64_t logic_edge_number(const LogicWave *wave, bool level, Picoseconds until) {
    return floor_divide(clock_tick_until(wave->clock, until) - first_edge_tick(wave, level),
                        wave->period_ticks);
}

Picoseconds logic_edge_time(const LogicWave *wave, bool level, int64_t number) {
    return clock_time(wave->clock, first_edge_tick(wave, level) + number * wave->period_ticks);
}

Picoseconds logic_next_edge_to(const LogicWave *wave, bool level, Picoseconds after) {
    if (logic_is_steady(wave)) {
        return TIME_NEVER;
    }
    return logic_edge_time(wave, level, logic_edge_number(wave, level, after) + 1);
}

Picoseconds logic_next_edge(const LogicWave *wave, Picoseconds after) {
    return logic_next_edge_to(wave, !logic_level(wave, after), after);
}

int64_t logic_count_edges(const LogicWave *wave, bool level, Picoseconds after, Picoseconds until) {
    if (logic_is_steady(wave) || until <= after) {
        return 0;
    }
    return logic_edge_number(wave, level, until) - logic_edge_number(wave, level, after);
}

// The time spent high between the last rise and `at`.
static double seconds_high_in_period(const LogicWave *wave, int64_t rise, Picoseconds at) {
    const Picoseconds end = time_min(at, logic_edge_time(wave, false, rise));
    return time_to_seconds(end - logic_edge_time(wave, true, rise));
}

double logic_seconds_high(const LogicWave *wave, Picoseconds from, Picoseconds to) {
    if (logic_is_steady(wave)) {
        return wave->high_ticks != 0 ? time_to_seconds(to - from) : 0;
    }
    const int64_t first = logic_edge_number(wave, true, from);
    const int64_t last = logic_edge_number(wave, true, to);
    return (double)((last - first) * wave->high_ticks) / (double)wave->clock.hz +
           seconds_high_in_period(wave, last, to) - seconds_high_in_period(wave, first, from);
}

#include "mcu/peripherals/sync_processor.h"

#include "waveforms/quantity.h"

// In oscillator periods, with the time at 8 MHz.
enum {
    INSERTED_TICKS = 16,      // 2 µs
    LONGEST_H_TICKS = 64,     // 8 µs
    LONGEST_V_TICKS = 16384,  // 2.048 ms; composite sync looks inverted for as long as its V pulse
    SLOWEST_V_TICKS = 1 << 23 // about a second
};

enum { H_PATIENCE = 32, V_PATIENCE = 3, NO_PULSE = -1 };

#define RATE_SLACK 1.005 // a standard mode may sit on a limit, and its clock is good to 0.5 %

static const char *const PIN_NAMES[SYNC_AXES] = {"HSYNCI", "VSYNCI"};

static double clock_scale(const Die *die) {
    return (double)die->setup.options.clock_hz / (double)die->model->default_clock_hz;
}

static double lowest_hz(const Die *die, SyncAxis axis) {
    const SyncInfo *info = die->model->sync;
    return (axis == SYNC_H ? info->h_min_hz : info->v_min_hz) * clock_scale(die);
}

static double highest_hz(const Die *die, SyncAxis axis) {
    const SyncInfo *info = die->model->sync;
    return (axis == SYNC_H ? info->h_max_hz : info->v_max_hz) * clock_scale(die);
}

static RateCheck make_rate_check(const Die *die, SyncAxis axis) {
    return (RateCheck){
        .shortest = time_from_seconds(1 / (highest_hz(die, axis) * RATE_SLACK)),
        .longest = time_from_seconds(RATE_SLACK / lowest_hz(die, axis)),
        .absent = die_duration(die, axis == SYNC_H ? LONGEST_V_TICKS : SLOWEST_V_TICKS),
        .patience = axis == SYNC_H ? H_PATIENCE : V_PATIENCE,
    };
}

static void report_rate(const SyncProcessor *sync, SyncAxis axis, Picoseconds period) {
    const Die *die = sync->die;
    const bool fast = period < sync->rates[axis].shortest;
    findings_raise(die->setup.findings, FINDING_SYNC_RANGE, axis, die->now,
                   "%s sync runs at %s; the %s takes %s %s",
                   axis == SYNC_H ? "horizontal" : "vertical",
                   quantity_text(1 / time_to_seconds(time_max(period, 1)), UNIT_HERTZ).text,
                   die->model->name, fast ? "at most" : "at least",
                   quantity_text((fast ? highest_hz : lowest_hz)(die, axis), UNIT_HERTZ).text);
}

static void check_rate(SyncProcessor *sync, SyncAxis axis, Picoseconds period) {
    if (rate_check_take(&sync->rates[axis], period)) {
        report_rate(sync, axis, period);
    }
}

// The fastest modes have H pulses so short that the filter leaves no line to be judged.
static void check_glitches(SyncProcessor *sync) {
    const Picoseconds period = sync_input_take_glitch_run(&sync->inputs[SYNC_H]);
    if (period < sync->rates[SYNC_H].shortest) {
        report_rate(sync, SYNC_H, period);
    }
}

static unsigned begin_field(SyncProcessor *sync) {
    check_rate(sync, SYNC_V, sync->die->now - sync->field_at);
    sync->field_at = sync->die->now;
    return SYNC_FIELD;
}

// Carries on the rhythm of two pulses, given the newer first.
static void begin_inserting(SyncProcessor *sync, const Picoseconds pulse_at[2]) {
    Inserter *inserter = &sync->inserter;
    const Picoseconds period = pulse_at[0] - pulse_at[1];
    const Picoseconds width = die_duration(sync->die, INSERTED_TICKS);
    if (!inserter->enabled || inserter->active || period <= width) {
        return;
    }
    const Picoseconds delay = sync->inputs[SYNC_H].filter - 1; // like any pulse on the pin
    inserter->active = true;
    inserter->train = logic_pulses((Clock){pulse_at[0], SECOND}, period, 0, width, true);
    inserter->count_at = logic_next_edge_to(&inserter->train, true, sync->die->now) + delay;
}

static void stop_inserting(Inserter *inserter) {
    inserter->active = false;
    inserter->count_at = TIME_NEVER;
}

static unsigned take_h_edge(SyncProcessor *sync, SyncEdge edge) {
    if (!edge.happened) {
        return 0;
    }
    const Picoseconds at = sync->inputs[SYNC_H].edge_at[0];
    if (sync->separator.in_long_pulse) {
        sync->separator.in_long_pulse = false;
        sync->separator.ends_at =
            at + sync->longest_h_pulse + die_duration(sync->die, sync->traits->widening_ticks);
    }
    unsigned events = edge.flips ? SYNC_POLARITY | SYNC_PULSES_CHANGED : 0;
    if (edge.leads) {
        check_rate(sync, SYNC_H, at - sync->pulse_at[0]);
        sync->pulse_at[2] = sync->pulse_at[1];
        sync->pulse_at[1] = sync->pulse_at[0];
        sync->pulse_at[0] = at;
        sync->pulses++;
        sync->lines += !sync->inserter.active;
    } else if (sync->pulses == sync->inserter.begins_after) {
        begin_inserting(sync, &sync->pulse_at[0]);
        events |= SYNC_PULSES_CHANGED;
    }
    return events;
}

static unsigned take_v_edge(SyncProcessor *sync, SyncEdge edge) {
    if (!edge.happened) {
        return 0;
    }
    return (sync->inputs[SYNC_V].level ? SYNC_V_ROSE : SYNC_V_FELL) |
           (edge.flips ? SYNC_POLARITY | SYNC_PULSES_CHANGED : 0) |
           (edge.leads && !sync->separator.enabled ? begin_field(sync) : 0);
}

// When the pulse now on HSYNCI will have been too long for a line's.
static Picoseconds long_pulse_time(const SyncProcessor *sync) {
    const SyncInput *input = &sync->inputs[SYNC_H];
    const bool in_pulse = input->level == input->positive && input->confirm_at == TIME_NEVER;
    return sync->separator.enabled && in_pulse && !sync->separator.in_long_pulse
               ? time_max(input->edge_at[0] + sync->longest_h_pulse, sync->die->now)
               : TIME_NEVER;
}

static unsigned begin_long_pulse(SyncProcessor *sync) {
    const bool continues = sync->separator.vertical;
    sync->separator = (Separator){
        .enabled = true, .in_long_pulse = true, .vertical = true, .ends_at = TIME_NEVER};
    if (continues) {
        return 0;
    }
    Inserter *inserter = &sync->inserter;
    inserter->field_pulses =
        inserter->field_start == NO_PULSE ? 0 : sync->pulses - 1 - inserter->field_start;
    begin_inserting(sync, &sync->pulse_at[1]);
    return begin_field(sync) | SYNC_PULSES_CHANGED;
}

static unsigned end_vertical(SyncProcessor *sync) {
    sync->separator = (Separator){.enabled = true, .ends_at = TIME_NEVER};
    Inserter *inserter = &sync->inserter;
    stop_inserting(inserter);
    inserter->field_start = sync->pulses;
    const bool predicts = sync->traits->predicts_vertical && inserter->field_pulses >= 2;
    inserter->begins_after = predicts ? sync->pulses + inserter->field_pulses : NO_PULSE;
    return SYNC_PULSES_CHANGED;
}

// How many pulses from now the first one lies that must be seen on time.
static int64_t pulses_to_next_event(const SyncProcessor *sync) {
    const int64_t to_alarm = sync->alarm_lines - sync->lines;
    const int64_t to_insertion = sync->inserter.begins_after - sync->pulses;
    return to_insertion >= 0 && to_insertion < to_alarm ? to_insertion : to_alarm;
}

static bool may_coast(SyncProcessor *sync) {
    return !sync->separator.vertical && !sync->inserter.active && pulses_to_next_event(sync) > 1 &&
           sync_input_is_regular(&sync->inputs[SYNC_H], &sync->shape) &&
           rate_check_is_settled(&sync->rates[SYNC_H], sync->shape.period) &&
           (!sync->separator.enabled || sync->shape.pulse + SYNC_ROUNDING < sync->longest_h_pulse);
}

static int64_t last_lead_number(const SyncProcessor *sync) {
    const SyncInput *input = &sync->inputs[SYNC_H];
    return logic_edge_number(&input->pin.wave, input->positive, sync->pulse_at[0]);
}

static void plan(SyncProcessor *sync) {
    const SyncInput *h = &sync->inputs[SYNC_H];
    sync->coasting = may_coast(sync);
    Picoseconds next = TIME_NEVER;
    if (!sync->coasting) {
        next = time_min(time_min(sync_input_deadline(h), long_pulse_time(sync)),
                        time_min(sync->separator.ends_at, sync->inserter.count_at));
    } else if (pulses_to_next_event(sync) < TIME_LIMIT / sync->shape.period) {
        next = logic_edge_time(&h->pin.wave, h->positive,
                               last_lead_number(sync) + pulses_to_next_event(sync));
    }
    sync->deadline = time_min(next, sync_input_deadline(&sync->inputs[SYNC_V]));
}

static void coast(SyncProcessor *sync, Picoseconds through) {
    SyncInput *h = &sync->inputs[SYNC_H];
    through = time_min(through, sync->deadline - 1);
    if (!sync->coasting || sync_input_deadline(h) > through) {
        return;
    }
    if ((through - sync->pulse_at[0]) / 4 > sync->shape.period) {
        const int64_t lead = sync_input_lead_number(h, through);
        const int64_t skipped = lead - last_lead_number(sync);
        sync->pulses += skipped;
        sync->lines += skipped;
        sync_input_jump(h, lead);
        for (int i = 0; i < 3; i++) {
            sync->pulse_at[i] = logic_edge_time(&h->pin.wave, h->positive, lead - i);
        }
    }
    while (sync_input_deadline(h) <= through) {
        take_h_edge(sync, sync_input_wake(h, sync_input_deadline(h)));
    }
}

void sync_power_on(SyncProcessor *sync, Die *die, const SyncTraits *traits) {
    sync->die = die;
    sync->traits = traits;
    sync->longest_h_pulse = die_duration(die, LONGEST_H_TICKS);
    for (SyncAxis axis = 0; axis < SYNC_AXES; axis++) {
        sync->pins[axis] = chip_pin(die->model, PIN_NAMES[axis]);
    }
}

static void clear_separator(SyncProcessor *sync, bool enabled) {
    sync->separator = (Separator){.enabled = enabled, .ends_at = TIME_NEVER};
    sync->inserter =
        (Inserter){.count_at = TIME_NEVER, .field_start = NO_PULSE, .begins_after = NO_PULSE};
}

void sync_reset(SyncProcessor *sync) {
    const Die *die = sync->die;
    for (SyncAxis axis = 0; axis < SYNC_AXES; axis++) {
        sync->inputs[axis] = sync_input_make(
            &die->pins[sync->pins[axis]].input.wave, die->now, die_duration(die, SYNC_GLITCH_TICKS),
            axis == SYNC_H ? die_duration(die, LONGEST_V_TICKS) : 0, sync->traits->resets_positive);
        sync->rates[axis] = make_rate_check(die, axis);
    }
    clear_separator(sync, false);
    sync->pulses = sync->lines = 0;
    sync->alarm_lines = INT64_MAX;
    sync->field_at = sync->pulse_at[0] = sync->pulse_at[1] = sync->pulse_at[2] = die->now;
    plan(sync);
}

void sync_set_input(SyncProcessor *sync, SyncAxis axis, const LogicWave *wave) {
    coast(sync, sync->die->done);
    sync_input_set(&sync->inputs[axis], wave, sync->die->now);
    check_glitches(sync);
    plan(sync);
}

void sync_set_composite(SyncProcessor *sync, bool separates, bool inserts) {
    coast(sync, sync->die->done);
    if (separates != sync->separator.enabled) {
        clear_separator(sync, separates);
        // Firmware that tries each input in turn makes a rhythm that is not the signal's.
        sync->rates[SYNC_V] = make_rate_check(sync->die, SYNC_V);
    }
    sync->inserter.enabled = inserts;
    if (!inserts) {
        stop_inserting(&sync->inserter);
    }
    plan(sync);
}

unsigned sync_wake(SyncProcessor *sync) {
    const Picoseconds now = sync->die->now;
    coast(sync, now - 1);
    unsigned events = take_h_edge(sync, sync_input_wake(&sync->inputs[SYNC_H], now));
    check_glitches(sync);
    if (sync->inserter.count_at <= now) {
        sync->inserter.count_at += sync->inserter.train.period_ticks;
        sync->lines++;
    }
    events |= take_v_edge(sync, sync_input_wake(&sync->inputs[SYNC_V], now));
    if (long_pulse_time(sync) <= now) {
        events |= begin_long_pulse(sync);
    }
    if (sync->separator.ends_at <= now) {
        events |= end_vertical(sync);
    }
    if (sync->lines >= sync->alarm_lines) {
        sync->alarm_lines = INT64_MAX;
        events |= SYNC_LINE_ALARM;
    }
    plan(sync);
    return events;
}

int64_t sync_lines(SyncProcessor *sync) {
    coast(sync, sync->die->done);
    return sync->lines;
}

void sync_set_alarm(SyncProcessor *sync, int64_t lines) {
    coast(sync, sync->die->done);
    sync->alarm_lines = lines;
    plan(sync);
}

LogicWave sync_pulses(const SyncProcessor *sync, SyncAxis axis) {
    if (axis == SYNC_H && sync->inserter.active) {
        return sync->inserter.train;
    }
    if (axis == SYNC_V && sync->separator.enabled) {
        return logic_steady(sync->separator.vertical);
    }
    const SyncInput *input = &sync->inputs[axis];
    return input->positive ? input->pin.wave : logic_inverted(&input->pin.wave);
}

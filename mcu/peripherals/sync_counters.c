#include "mcu/peripherals/sync_counters.h"

static int64_t running_count(const SyncCounters *counters, SyncAxis axis) {
    const Die *die = counters->sync->die;
    return axis == SYNC_H ? sync_lines(counters->sync)
                          : die_step(die, die->model->sync->v_step_ticks);
}

void sync_counters_restart(SyncCounters *counters, SyncAxis axis) {
    const Die *die = counters->sync->die;
    const SyncInfo *info = die->model->sync;
    const int64_t zero = counters->zero[axis] = running_count(counters, axis);
    if (axis == SYNC_H) {
        sync_set_alarm(counters->sync, zero + info->h_count_max + 1);
    } else {
        counters->v_wraps_at = die_step_time(die, info->v_step_ticks, zero + info->v_count_max + 1);
    }
}

void sync_counters_reset(SyncCounters *counters, SyncProcessor *sync) {
    *counters = (SyncCounters){.sync = sync, .gate_ends_at = TIME_NEVER};
    sync_counters_restart(counters, SYNC_H);
    sync_counters_restart(counters, SYNC_V);
}

static void open_gate(SyncCounters *counters, int64_t tick) {
    counters->gate_end_tick = tick + counters->gate_ticks;
    counters->gate_ends_at = counters->gate_ticks == 0
                                 ? TIME_NEVER
                                 : clock_time(counters->sync->die->clock, counters->gate_end_tick);
}

void sync_counters_set_gate(SyncCounters *counters, int64_t gate_ticks) {
    if (gate_ticks != counters->gate_ticks) {
        counters->gate_ticks = gate_ticks;
        open_gate(counters, clock_tick_until(counters->sync->die->clock, counters->sync->die->now));
        sync_counters_restart(counters, SYNC_H);
    }
}

static void overflow(SyncCounters *counters, SyncAxis axis, CounterNews *news) {
    counters->overflowed[axis] = news->overflow = true;
    sync_counters_restart(counters, axis);
}

// Returns how far the latch has moved.
static uint32_t latch(SyncCounters *counters, SyncAxis axis) {
    const uint32_t before = counters->latched[axis];
    const uint32_t count = (uint32_t)(running_count(counters, axis) - counters->zero[axis]);
    counters->latched[axis] = count;
    sync_counters_restart(counters, axis);
    return count > before ? count - before : before - count;
}

CounterNews sync_counters_wake(SyncCounters *counters, unsigned sync_events) {
    const Picoseconds now = counters->sync->die->now;
    CounterNews news = {.overflow = false};
    if ((sync_events & SYNC_LINE_ALARM) != 0) {
        overflow(counters, SYNC_H, &news);
    }
    if (counters->v_wraps_at <= now) {
        overflow(counters, SYNC_V, &news);
    }
    if ((sync_events & SYNC_FIELD) != 0) {
        latch(counters, SYNC_V);
        if (counters->gate_ticks == 0) {
            news.h_change = latch(counters, SYNC_H);
        }
    }
    if (counters->gate_ends_at <= now) {
        news.h_change = latch(counters, SYNC_H);
        open_gate(counters, counters->gate_end_tick);
    }
    return news;
}

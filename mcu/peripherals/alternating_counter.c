#include "mcu/peripherals/alternating_counter.h"

static int64_t running_count(const AlternatingCounter *counter) {
    const Die *die = counter->sync->die;
    return counter->axis == SYNC_H ? sync_lines(counter->sync)
                                   : die_step(die, die->model->sync->v_step_ticks);
}

static void count_from_zero(AlternatingCounter *counter) {
    const Die *die = counter->sync->die;
    const SyncInfo *info = die->model->sync;
    counter->zero = running_count(counter);
    if (counter->axis == SYNC_H) {
        sync_set_alarm(counter->sync, counter->zero + info->h_count_max + 1);
    } else {
        counter->deadline =
            die_step_time(die, info->v_step_ticks, counter->zero + info->v_count_max + 1);
    }
}

static void begin(AlternatingCounter *counter, SyncAxis axis) {
    const Die *die = counter->sync->die;
    counter->axis = axis;
    counter->ready = counter->in_field = false;
    counter->overflows = 0;
    if (axis == SYNC_H) {
        counter->deadline = die->now + die_duration(die, die->model->sync->h_gate_ticks[0]);
    }
    count_from_zero(counter);
}

static void finish(AlternatingCounter *counter) {
    counter->finished[counter->axis] = alternating_counter_value(counter);
    counter->ready = true;
    counter->deadline = TIME_NEVER;
    sync_set_alarm(counter->sync, INT64_MAX);
}

void alternating_counter_reset(AlternatingCounter *counter, SyncProcessor *sync) {
    *counter = (AlternatingCounter){.sync = sync};
    begin(counter, SYNC_V);
}

void alternating_counter_wake(AlternatingCounter *counter, unsigned sync_events) {
    if (counter->ready) {
        return;
    }
    const bool counts_lines = counter->axis == SYNC_H;
    const bool due = counter->deadline <= counter->sync->die->now;
    if (counts_lines ? (sync_events & SYNC_LINE_ALARM) != 0 : due) {
        counter->overflows++;
        count_from_zero(counter);
    }
    bool field = !counts_lines && (sync_events & SYNC_FIELD) != 0;
    if (!counts_lines && (sync_events & SYNC_POLARITY) != 0) {
        // Firmware takes this count for true, so it must not run from one end of a pulse to the
        // other.
        const SyncInput *v = &counter->sync->inputs[SYNC_V];
        field &= counter->sync->separator.enabled || v->level == v->positive;
        counter->in_field = false;
    }
    if (counter->overflows == 2 || (counts_lines && due) || (field && counter->in_field)) {
        finish(counter);
    } else if (field) {
        begin(counter, SYNC_V);
        counter->in_field = true;
    }
}

uint32_t alternating_counter_value(const AlternatingCounter *counter) {
    return counter->ready ? counter->finished[counter->axis]
                          : (uint32_t)(running_count(counter) - counter->zero);
}

void alternating_counter_collect(AlternatingCounter *counter) {
    if (counter->ready) {
        begin(counter, counter->axis == SYNC_H ? SYNC_V : SYNC_H);
    }
}

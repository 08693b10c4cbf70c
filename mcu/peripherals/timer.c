#include "mcu/peripherals/timer.h"

void up_timer_load(UpTimer *timer, const Die *die, uint8_t count) {
    timer->count = count;
    timer->deadline = TIME_NEVER;
    if (timer->step_ticks != 0) {
        timer->since_step = die_step(die, timer->step_ticks);
        timer->deadline = die_step_time(die, timer->step_ticks, timer->since_step + 256 - count);
    }
}

void up_timer_set_step(UpTimer *timer, const Die *die, int64_t step_ticks) {
    const int64_t steps =
        timer->step_ticks == 0 ? 0 : die_step(die, timer->step_ticks) - timer->since_step;
    timer->step_ticks = step_ticks;
    up_timer_load(timer, die, (uint8_t)(timer->count + steps));
}

bool up_timer_wake(UpTimer *timer, const Die *die) {
    if (timer->deadline > die->now) {
        return false;
    }
    up_timer_load(timer, die, 0);
    return true;
}

void down_timer_load(DownTimer *timer, const Die *die, int64_t step_ticks, uint8_t count) {
    timer->step = die_duration(die, step_ticks);
    timer->deadline = die->now + count * timer->step;
}

uint8_t down_timer_count(const DownTimer *timer, const Die *die) {
    if (timer->deadline == TIME_NEVER) {
        return 0;
    }
    return (uint8_t)((timer->deadline - die->now + timer->step - 1) / timer->step);
}

bool down_timer_wake(DownTimer *timer, const Die *die) {
    if (timer->deadline > die->now) {
        return false;
    }
    timer->deadline = TIME_NEVER;
    return true;
}

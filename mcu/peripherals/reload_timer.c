#include "mcu/peripherals/reload_timer.h"

enum { COUNTS = 256 };

void reload_timer_catch_up(ReloadTimer *timer, int64_t tick) {
    if (timer->step_ticks == 0) {
        return;
    }
    const int64_t step = tick / timer->step_ticks;
    const int64_t count = timer->count + step - timer->since_step;
    timer->count =
        (uint8_t)(count < COUNTS ? count : timer->load + (count - COUNTS) % (COUNTS - timer->load));
    timer->since_step = step;
}

void reload_timer_set_step(ReloadTimer *timer, int64_t tick, int64_t step_ticks) {
    timer->step_ticks = step_ticks;
    timer->since_step = step_ticks > 0 ? tick / step_ticks : 0;
}

int64_t reload_timer_overflow_tick(const ReloadTimer *timer) {
    return timer->step_ticks > 0 ? (timer->since_step + COUNTS - timer->count) * timer->step_ticks
                                 : INT64_MAX;
}

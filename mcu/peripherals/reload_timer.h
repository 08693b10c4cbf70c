// An 8-bit timer that counts up behind a free-running prescaler, and starts again from its load
// register when it overflows. Times are ticks of its oscillator.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t step_ticks; // 0 while it is stopped
    int64_t since_step;
    uint8_t count; // at `since_step`
    uint8_t load;
} ReloadTimer;

// Call this before changing `count` or `load`.
void reload_timer_catch_up(ReloadTimer *timer, int64_t tick);

void reload_timer_set_step(ReloadTimer *timer, int64_t tick, int64_t step_ticks);

// The first overflow after the last catch-up; INT64_MAX while it is stopped.
int64_t reload_timer_overflow_tick(const ReloadTimer *timer);

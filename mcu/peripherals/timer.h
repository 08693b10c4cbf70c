// The two 8-bit timers. Neither ticks: each knows when it is next due.
#pragma once

#include "mcu/peripherals/die.h"

// Novatek's base timer counts up on a prescaler that never stops, and runs on through $00.
typedef struct {
    int64_t step_ticks; // 0 while it is stopped
    int64_t since_step;
    uint8_t count;        // at `since_step`
    Picoseconds deadline; // when it passes from $FF to $00
} UpTimer;

#define UP_TIMER_STOPPED ((UpTimer){.deadline = TIME_NEVER})

void up_timer_load(UpTimer *timer, const Die *die, uint8_t count);
void up_timer_set_step(UpTimer *timer, const Die *die, int64_t step_ticks);

// True when it has just wrapped.
bool up_timer_wake(UpTimer *timer, const Die *die);

// Weltrend's counts down from when it is loaded, and stops at 0.
typedef struct {
    Picoseconds step;
    Picoseconds deadline;
} DownTimer;

#define DOWN_TIMER_STOPPED ((DownTimer){.deadline = TIME_NEVER})

void down_timer_load(DownTimer *timer, const Die *die, int64_t step_ticks, uint8_t count);
uint8_t down_timer_count(const DownTimer *timer, const Die *die);

// True when it has just reached 0.
bool down_timer_wake(DownTimer *timer, const Die *die);

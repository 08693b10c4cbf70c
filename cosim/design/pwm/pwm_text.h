// A PWM filter in words, as a scenario's JSON, and as a table for firmware. Text lives in the
// arena.
#pragma once

#include "cosim/design/pwm/pwm_analysis.h"
#include "cosim/format/source_table.h"

#include <stdio.h>

// "nt6861 DAC0, open drain, 100 Ω on, 31.25 kHz"
const char *pwm_pin_text(Arena *arena, const PwmSetup *setup);

// "4.7 kΩ to 5 V, 10 kΩ + 100 nF, load 1 MΩ"
const char *pwm_parts_text(Arena *arena, const PwmSetup *setup);

// A member of a scenario's `board.filters`, on one line.
const char *pwm_scenario_text(Arena *arena, const PwmSetup *setup);

// The linearising table, under a name made from the filter's.
void pwm_write_table(const PwmAnalysis *analysis, TableLanguage language, FILE *stream);

// A measure's figures in words, the same in tables, JUnit and reports.
#pragma once

#include "cosim/scenario/scenario.h"

// "6.0213 V", "192 ($C0)", "$F012"; "none" for NAN.
ShortText measure_value_text(const Measure *measure, double value);

// "5 V to 7 V", "192", "at most 3 mV"; empty where nothing is expected.
const char *measure_expectation_text(Arena *arena, const Measure *measure);

// "100 ms" or "550 ms to 600 ms".
const char *measure_time_text(Arena *arena, const Measure *measure);

// One --vary: a path into the scenario, and the values that it takes in turn.
//
//     board.vdd=4.5,5,5.5      board.vdd=4,5V;5,5V      board.vdd=4.5V..5.5V:250mV      seed=1..20
//     board.ladders.osd.pullup=4k7..22k:E12
#pragma once

#include "waveforms/base/memory.h"

enum { SWEEP_POINT_LIMIT = 10000 }; // values of one axis, and combinations of them all

typedef struct {
    const char *path;
    const char **values; // each as for --set
    size_t value_count;
    const char *caution; // NULL, or how a comma was read that could have been a decimal one
} SweepAxis;

bool sweep_axis_parse(Arena *arena, const char *text, SweepAxis *axis, Error *error);

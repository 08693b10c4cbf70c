// What an instrument says about its samples, in the cells above them or to their left.
#pragma once

#include "waveforms/read/table_head.h"

typedef struct {
    double rate, start_seconds, length; // 0 where not given

    const char **names; // in the channels' order
    size_t name_count;
    double *unit_volts; // the same; 0 for a unit that is no voltage
    size_t unit_count;
} TableSettings;

TableSettings table_settings_read(Arena *arena, const TableHead *head);

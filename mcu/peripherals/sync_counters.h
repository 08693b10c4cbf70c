// Novatek's pair of sync counters. V times each field. H counts the lines of a field, or those of a
// fixed gate. Each is latched as it starts again; on overflow it sets its flag and wraps.
#pragma once

#include "mcu/peripherals/sync_processor.h"

typedef struct {
    SyncProcessor *sync;
    uint32_t latched[SYNC_AXES];
    bool overflowed[SYNC_AXES];

    int64_t zero[SYNC_AXES]; // the line and the prescaler step at which each counter was 0
    int64_t gate_ticks;      // 0 to count from field to field
    int64_t gate_end_tick;
    Picoseconds gate_ends_at, v_wraps_at;
} SyncCounters;

typedef struct {
    bool overflow;
    uint32_t h_change; // between the H count just latched and the one before
} CounterNews;

void sync_counters_reset(SyncCounters *counters, SyncProcessor *sync);

// A change of gate starts H again.
void sync_counters_set_gate(SyncCounters *counters, int64_t gate_ticks);

void sync_counters_restart(SyncCounters *counters, SyncAxis axis);

static inline Picoseconds sync_counters_deadline(const SyncCounters *counters) {
    return time_min(counters->gate_ends_at, counters->v_wraps_at);
}

CounterNews sync_counters_wake(SyncCounters *counters, unsigned sync_events);

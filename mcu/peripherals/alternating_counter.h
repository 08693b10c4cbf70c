// Weltrend's single sync counter. It times one field, waits to be read, counts the lines of a fixed
// gate, waits to be read, and so on. It gives up when it overflows for the second time.
#pragma once

#include "mcu/peripherals/sync_processor.h"

typedef struct {
    SyncProcessor *sync;
    SyncAxis axis;
    bool ready;
    uint8_t overflows;            // 0 to 2
    uint32_t finished[SYNC_AXES]; // the last count of each kind

    bool in_field; // the first of the two V pulses has come
    int64_t zero;  // the line or the prescaler step at which the counter was 0
    Picoseconds deadline;
} AlternatingCounter;

void alternating_counter_reset(AlternatingCounter *counter, SyncProcessor *sync);
void alternating_counter_wake(AlternatingCounter *counter, unsigned sync_events);

// The result, or the count so far.
uint32_t alternating_counter_value(const AlternatingCounter *counter);

// Once ready, goes on to the other kind.
void alternating_counter_collect(AlternatingCounter *counter);

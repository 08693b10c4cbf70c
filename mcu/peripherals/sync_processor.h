// The front of the sync processor: both inputs, the separator for composite sync, and the insertion
// of H pulses. It keeps a running count of lines and reports each field; the counters that firmware
// reads are built on those.
//
// While H is a regular train its edges are no deadlines: lines are counted by division when
// something asks. The result is the same as if each edge had been sent by itself.
#pragma once

#include "mcu/peripherals/die.h"
#include "mcu/peripherals/sync_input.h"

typedef enum { SYNC_H, SYNC_V, SYNC_AXES } SyncAxis;

typedef struct {
    bool resets_positive;
    int64_t widening_ticks; // of the extracted V pulse
    bool predicts_vertical; // insertion starts after as many lines as the last field had
} SyncTraits;

// What sync_wake reports.
enum {
    SYNC_V_ROSE = 1 << 0, // the VSYNCI pin, whatever its polarity
    SYNC_V_FELL = 1 << 1,
    SYNC_FIELD = 1 << 2, // a V pulse has begun, on that pin or out of the separator
    SYNC_POLARITY = 1 << 3,
    SYNC_LINE_ALARM = 1 << 4,
    SYNC_PULSES_CHANGED = 1 << 5, // sync_pulses has a new answer
};

typedef struct {
    bool enabled;
    bool in_long_pulse;
    bool vertical;
    Picoseconds ends_at;
} Separator;

typedef struct {
    bool enabled, active;
    LogicWave train;
    Picoseconds count_at; // of the next inserted pulse
    int64_t field_start;  // SyncProcessor.pulses when the last V pulse ended; -1 before any
    int64_t begins_after; // the pulse that is predicted to be the last before V; -1 for none
    int64_t field_pulses;
} Inserter;

typedef struct {
    Die *die;
    const SyncTraits *traits;
    PinId pins[SYNC_AXES];
    Picoseconds longest_h_pulse;

    SyncInput inputs[SYNC_AXES];
    RateCheck rates[SYNC_AXES];
    Separator separator;
    Inserter inserter;
    int64_t pulses; // on HSYNCI
    int64_t lines;  // the same, with inserted pulses in place of those they hide
    int64_t alarm_lines;
    Picoseconds pulse_at[3]; // the newest first
    Picoseconds field_at;

    bool coasting; // H edges are not deadlines
    SyncShape shape;
    Picoseconds deadline;
} SyncProcessor;

void sync_power_on(SyncProcessor *sync, Die *die, const SyncTraits *traits);
void sync_reset(SyncProcessor *sync);
void sync_set_input(SyncProcessor *sync, SyncAxis axis, const LogicWave *wave);
void sync_set_composite(SyncProcessor *sync, bool separates, bool inserts);
unsigned sync_wake(SyncProcessor *sync);

static inline Picoseconds sync_v_edge_time(const SyncProcessor *sync) {
    return sync->inputs[SYNC_V].edge_at[0];
}

int64_t sync_lines(SyncProcessor *sync);

// Asks for SYNC_LINE_ALARM when sync_lines reaches `lines`.
void sync_set_alarm(SyncProcessor *sync, int64_t lines);

// What goes to the outputs, as positive pulses.
LogicWave sync_pulses(const SyncProcessor *sync, SyncAxis axis);

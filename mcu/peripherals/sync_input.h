// One input of the sync processor: the glitch filter, the polarity detector and the range check.
//
// An edge counts once the pin has kept its new level for the filter's time. So every edge takes
// effect that much late, but is remembered under the time at which the pin moved.
#pragma once

#include "mcu/peripherals/edge_input.h"

enum { GLITCH_RUN = 32 };

typedef struct {
    EdgeInput pin;
    Picoseconds filter;        // the shortest pulse that counts
    Picoseconds polarity_hold; // how long the other polarity must last before it is believed

    bool level;               // behind the filter
    Picoseconds confirm_at;   // when `level` follows the pin; TIME_NEVER while they agree
    Picoseconds edge_at[2];   // of `level`, the newest first
    Picoseconds glitch_at[2]; // the ends of the last two pulses that were too short
    uint8_t glitches; // since `level` last changed, up to GLITCH_RUN; one more once reported
    Picoseconds wave_since;
    uint8_t wave_edges; // of `level` that came from the present wave, up to a few

    bool positive, polarity_known;
    uint8_t doubts; // successive edges that spoke for the other polarity
    Picoseconds doubted_since;
} SyncInput;

SyncInput sync_input_make(const LogicWave *wave, Picoseconds now, Picoseconds filter,
                          Picoseconds polarity_hold, bool positive);
void sync_input_set(SyncInput *input, const LogicWave *wave, Picoseconds now);

static inline Picoseconds sync_input_deadline(const SyncInput *input) {
    return time_min(input->pin.deadline, input->confirm_at);
}

typedef struct {
    bool happened; // `level` has changed
    bool leads;    // a pulse has begun
    bool flips;    // `positive` has changed
} SyncEdge;

SyncEdge sync_input_wake(SyncInput *input, Picoseconds now);

// Once for each run of nothing but glitches, their period; else TIME_NEVER. Call it after each wake
// and each new wave.
Picoseconds sync_input_take_glitch_run(SyncInput *input);

// The lengths in a train, each of which can be off by a picosecond or two.
typedef struct {
    Picoseconds pulse, period;
} SyncShape;
enum { SYNC_ROUNDING = 3 };

// True when the input is locked to a train whose further edges can change nothing but `level`.
bool sync_input_is_regular(const SyncInput *input, SyncShape *shape);

// Of a regular input: the number of the wave's last leading edge that has counted by `time`,
// and a jump to the moment when it did.
int64_t sync_input_lead_number(const SyncInput *input, Picoseconds time);
void sync_input_jump(SyncInput *input, int64_t lead_number);

// Tells a steady signal outside a range of periods from the odd period at a mode change.
typedef struct {
    Picoseconds shortest, longest;
    Picoseconds absent; // a period longer than this is no signal at all
    unsigned patience;
    int side; // of the range, on which the last period lay: -1, 0 or 1
    unsigned streak;
    Picoseconds streak_period; // its first
} RateCheck;

// True once in each run of periods on one side of the range, when `patience` of them have agreed.
bool rate_check_take(RateCheck *check, Picoseconds period);

// True when more periods like this one would change nothing.
bool rate_check_is_settled(const RateCheck *check, Picoseconds period);

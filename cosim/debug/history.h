// A simulation that can go back: it keeps snapshots and the user's changes, and gets to any earlier
// moment by replaying from the snapshot before it. Old snapshots thin out, so their number is
// fixed.
#pragma once

#include "cosim/debug/call_stack.h"
#include "cosim/sim/simulation.h"

// Twice the time, and one more once the CPU has got to an instruction that begins at that time.
typedef int64_t Moment;

static inline Moment moment_before(Picoseconds time) {
    return 2 * time;
}

static inline Picoseconds moment_time(Moment moment) {
    return moment / 2;
}

enum { SNAPSHOT_LIMIT = 48, RECENT_INSTRUCTION_LIMIT = 64 };
#define SNAPSHOT_STEP (5 * MILLISECOND)

typedef enum { CHANGE_EVENT, CHANGE_CPU, CHANGE_MEMORY } ChangeKind;

// What the user did by hand. Whatever it points to must outlive the history.
typedef struct {
    ChangeKind kind;
    const char *description;
    Moment moment; // history_change fills it in
    union {
        Event event;
        CpuState cpu;
        struct {
            uint32_t address;
            Bytes values;
        } memory;
    };
} Change;

typedef struct {
    CpuState state;
    Picoseconds at;
} BegunInstruction;

// What is known of the way here. It lies in the simulation's arena, and goes back with the rest.
typedef struct {
    CallStack calls;
    int64_t instructions;                              // that the CPU has got to
    BegunInstruction recent[RECENT_INSTRUCTION_LIMIT]; // number n is at n % the limit
    size_t changes_made;
} Trail;

typedef struct History History;

// At time 0, with that moment's events applied. The scenario must outlive it.
History *history_create(const Scenario *scenario, Error *error);
void history_destroy(History *history);

Simulation *history_simulation(const History *history);
const Trail *history_trail(const History *history);
Moment history_now(const History *history);

// Runs towards `until`, making the changes on the way. It returns sooner at each snapshot, and when
// `observer` pauses. `observer` may be NULL.
bool history_advance(History *history, Moment until, const CpuObserver *observer, Error *error);

// Makes the changes of the present moment, which history_advance leaves for its next call so that a
// breakpoint sees what it saw the first time.
bool history_catch_up(History *history, Error *error);

// Backwards or forwards.
bool history_go_to(History *history, Moment moment, Error *error);

// Back to where Trail.instructions became `number`, which is at least 1.
bool history_go_to_instruction(History *history, int64_t number, Error *error);

// Goes to the last snapshot before `moment`, or to the start.
bool history_rewind_before(History *history, Moment moment, Error *error);

// Makes the change now. Those that lay ahead are forgotten.
bool history_change(History *history, Change change, Error *error);
void history_forget_ahead(History *history);
const Change *history_changes(const History *history, size_t *count);

// Whatever is done to the simulation between these two leaves no mark. They do not nest.
void history_begin_aside(History *history);
void history_end_aside(History *history);

size_t history_snapshot_count(const History *history);

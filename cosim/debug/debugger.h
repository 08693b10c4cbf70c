// Runs a History forwards and backwards, up to breakpoints, watchpoints and findings.
//
// It stops before an instruction, or at an exact time, which may be inside one. A watchpoint or a
// finding stops it before the instruction after the one that caused it.
#pragma once

#include "cosim/debug/expression.h"
#include "cosim/debug/history.h"

enum { CHECKPOINT_LIMIT = 256 };

typedef enum { ON_EXECUTE = 1, ON_LOAD = 2, ON_STORE = 4 } CheckpointTrigger;

// A breakpoint or a watchpoint.
typedef struct {
    int64_t number; // debugger_add fills it in
    unsigned triggers;
    uint32_t first, last;
    bool is_disabled;
    int64_t hits, ignore_count; // on the way forwards
    Expression condition;       // no terms for none
    char condition_text[128];
} Checkpoint;

typedef enum {
    STOP_ARRIVED, // where it was asked to go
    STOP_BREAKPOINT,
    STOP_WATCHPOINT,
    STOP_FINDING,
    STOP_END,   // of the scenario, or of a further stretch as long
    STOP_START, // there is nothing earlier
    STOP_INTERRUPTED,
} StopReason;

typedef struct {
    StopReason reason;
    int64_t checkpoint; // its number
    CpuAccess access;   // that a watchpoint saw
} Stop;

typedef enum {
    GOAL_NONE,
    GOAL_STEP,    // `count` instructions
    GOAL_NEXT,    // the same, where a call or an interrupt counts as part of one
    GOAL_RETURN,  // from the present routine
    GOAL_ADDRESS, // `address`
    GOAL_TIME,    // `time`
} GoalKind;

typedef struct {
    GoalKind kind;
    int64_t count;
    uint32_t address;
    Picoseconds time;
} Goal;

typedef struct {
    History *history;
    Checkpoint checkpoints[CHECKPOINT_LIMIT];
    size_t checkpoint_count;
    int64_t last_number;
    bool passes_findings;
    bool (*is_interrupted)(void); // optional; asked many times a second
} Debugger;

// Stands before the first instruction, where the CPU gets to one soon. Release with
// debugger_destroy. The scenario must outlive it.
Debugger *debugger_create(const Scenario *scenario, Error *error);
void debugger_destroy(Debugger *debugger);

// NULL past the limit.
const Checkpoint *debugger_add(Debugger *debugger, const Checkpoint *checkpoint, Error *error);
Checkpoint *debugger_find(Debugger *debugger, int64_t number, Error *error);
void debugger_delete(Debugger *debugger, Checkpoint *checkpoint);

bool debugger_run(Debugger *debugger, Goal goal, Stop *stop, Error *error);
bool debugger_step_back(Debugger *debugger, int64_t count, Stop *stop, Error *error);

// To the latest earlier place where a checkpoint would have stopped it.
bool debugger_run_back(Debugger *debugger, Stop *stop, Error *error);

// All so far, with the breaches of a pin's limits that are still going on.
void debugger_findings(Debugger *debugger, Findings *findings);

// Whether `findings` has one of the same code and subject.
bool findings_include(const Findings *findings, const Finding *finding);

Chip *debugger_chip(const Debugger *debugger);
Picoseconds debugger_now(const Debugger *debugger);
ExpressionScope debugger_scope(const Debugger *debugger);

// False while it sleeps, is jammed or is held in reset.
bool debugger_cpu_is_running(const Debugger *debugger);

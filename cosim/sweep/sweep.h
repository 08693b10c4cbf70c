// A sweep: which runs there are, and what has come of them. It is plain data that needs no
// scenario, so it is the same whether runner.h filled it or shard.h read it from files.
//
// Runs are numbered from 0, through the boards of the first point, then of the next.
#pragma once

#include "cosim/scenario/scenario.h"
#include "cosim/sweep/axis.h"
#include "mcu/finding.h"

enum {
    SWEEP_AXIS_LIMIT = 16,
    SWEEP_SETTING_LIMIT = 256,
    SWEEP_RUN_LIMIT = SAMPLE_LIMIT,
    SWEEP_VALUE_LIMIT = 20000000, // runs × measures
    SWEEP_PART_LIMIT = 1000000,   // points × (parts + measures)
};

// One combination of the axes' values; the last axis changes fastest.
typedef struct {
    PartList parts;
    size_t first_run, run_count;
} SweepPoint;

typedef struct {
    bool done, passed;
    uint32_t findings; // a bit for each FindingCode
} SweepRun;
_Static_assert(FINDING_CODE_COUNT <= 32, "SweepRun.findings has too few bits");

// From the lowest run that raised its code.
typedef struct {
    size_t run;
    const char *message; // NULL where none did
} SweepFinding;

// Zeroed, it is empty.
typedef struct {
    Arena arena;
    const char *path, *name, *title;
    const char *const *settings; // "PATH=VALUE", for every run
    size_t setting_count;
    bool strict;
    BoardKind boards;
    const SweepAxis *axes;
    size_t axis_count;
    Measure *measures; // only their names, units and expectations
    size_t measure_count;
    SweepPoint *points;
    size_t point_count, part_count;

    SweepRun *runs;
    size_t run_count;
    double *values; // [run][measure]; NAN where there is none
    SweepFinding findings[FINDING_CODE_COUNT];
} Sweep;

// Of `count` shards, number `index` (from 0) has the runs index, index + count, and so on.
typedef struct {
    size_t index, count;
} Shard;
#define WHOLE_SWEEP ((Shard){0, 1})

extern const char *const SWEEP_METHOD_NAMES[3];    // by BoardKind
extern const char *const CORNER_COVERAGE_NAMES[3]; // by CornerCoverage

// To build one: fill in all before `points`, add as many points as the grid has, then make room.
bool sweep_grid_size(const Sweep *sweep, size_t *size, Error *error);
bool sweep_add_point(Sweep *sweep, PartList parts, size_t run_count, Error *error);
void sweep_make_room(Sweep *sweep);

size_t sweep_point_of(const Sweep *sweep, size_t run);
BoardChoice sweep_board_of(const Sweep *sweep, size_t run);

// The index of the value that an axis has at a point.
size_t sweep_level(const Sweep *sweep, size_t point, size_t axis);

static inline double sweep_value(const Sweep *sweep, size_t run, size_t measure) {
    return sweep->values[run * sweep->measure_count + measure];
}

static inline size_t shard_run_count(const Sweep *sweep, Shard shard) {
    return (sweep->run_count + shard.count - 1 - shard.index) / shard.count;
}

void sweep_note_finding(Sweep *sweep, FindingCode code, size_t run, const char *message);

ScenarioOptions sweep_point_options(Arena *arena, const Sweep *sweep, size_t point);

// The command line, for a POSIX shell, that runs it again.
const char *sweep_replay_command(Arena *arena, const Sweep *sweep, size_t run);

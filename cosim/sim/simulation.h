// A scenario in motion: its board, its events in order, and its measures. It writes no file.
#pragma once

#include "board/board.h"
#include "board/ddc/ddc_host.h"
#include "board/video/vga_source.h"
#include "cosim/scenario/scenario.h"

typedef struct Simulation Simulation;

typedef enum {
    SIMULATION_AS_WRITTEN,
    // Ready for events that the scenario does not list: every pin and filter can be driven, and
    // the VGA source, the DDC host and the reset button are there.
    SIMULATION_INTERACTIVE,
} SimulationUse;

// The scenario must outlive it. Nothing has happened yet, not even the
// events at time 0, so listeners and samplers added now see everything.
Simulation *simulation_create(const Scenario *scenario, SimulationUse use, Error *error);
void simulation_destroy(Simulation *simulation);

// Whether its board can be built and solved, which loading does not try.
bool scenario_can_start(const Scenario *scenario, Error *error);

// Runs to `until`, which may lie past the duration, and applies the events and measures of that
// moment. It returns sooner, with true, when a callback or an observer asks for a pause.
bool simulation_run_until(Simulation *simulation, Picoseconds until, Error *error);

// Applies an event now, whatever its `at`. What it points to must outlive the simulation.
bool simulation_apply(Simulation *simulation, const Event *event, Error *error);

Picoseconds simulation_now(const Simulation *simulation);
const Scenario *simulation_scenario(const Simulation *simulation);
Board *simulation_board(const Simulation *simulation);

// A pin's breach of a limit is known only when its stretch of signal ends. This raises those still
// open, which is for the end of a run.
void simulation_close_findings(Simulation *simulation);
Findings *simulation_findings(Simulation *simulation);

// NAN until its time has come, and where it has no value.
double simulation_measure(const Simulation *simulation, size_t index);

// True for a measure with no expectation. NAN meets none.
bool measure_passes(const Measure *measure, double value);

// One for each `ddc` event applied so far.
const DdcResult *simulation_ddc_results(const Simulation *simulation, size_t *count);

// Each NULL where the board has none.
struct I2cMemory *simulation_memory(const Simulation *simulation);
struct Programmer *simulation_programmer(const Simulation *simulation);

// State that a caller puts here is in the snapshots too.
Arena *simulation_arena(Simulation *simulation);

// Everything in the simulation. arena_restore goes back to it; release it with free().
ArenaSnapshot *simulation_snapshot(const Simulation *simulation);

#include "cosim/sim/simulation.h"

#include "board/ddc/i2c_memory.h"
#include "board/programmer.h"
#include "board/reset_button.h"
#include "cosim/sim/measures.h"

#include <stdlib.h>

typedef struct {
    Findings findings;
    size_t next_event;
} Progress;

// Only what is in the arena changes after simulation_create.
struct Simulation {
    Arena arena;
    const Scenario *scenario;
    Progress *progress;
    Board *board;
    Measures *measures;
    VgaSource *vga;
    DdcHost *host;
    Part *reset_button;
    I2cMemory *memory;
    Programmer *programmer;
    Part **parts;
    size_t part_count;
    NodeId *driven_nodes;
    size_t driven_node_count;
};

// What the board must be ready for.
typedef struct {
    bool vga, reset_button;
    size_t ddc_channels;
} Needs;

static void add_part(Simulation *simulation, Part *part) {
    ARENA_APPEND(&simulation->arena, simulation->parts, simulation->part_count, part);
}

static void add_driven_node(Simulation *simulation, NodeId node) {
    ARENA_APPEND(&simulation->arena, simulation->driven_nodes, simulation->driven_node_count, node);
}

static Needs expect_anything(Simulation *simulation) {
    const Scenario *scenario = simulation->scenario;
    const ChipModel *chip = scenario->chip;
    for (size_t pin = 0; pin < chip->pin_count; pin++) {
        add_driven_node(simulation, analog_pin_node((PinId)pin));
    }
    Arena scratch = {0};
    const AnalogNetlist analog = analog_netlist_build(&scratch, chip, &scenario->board);
    for (size_t i = 0; i < scenario->board.filter_count; i++) {
        const NodeId node = netlist_find_node(&analog.netlist, scenario->board.filters[i].name);
        if (node != NODE_NONE) {
            add_driven_node(simulation, node);
        }
    }
    arena_release(&scratch);
    return (Needs){.vga = chip->sync != NULL,
                   .reset_button = chip_pin(chip, "RESET") != PIN_NONE,
                   .ddc_channels = chip_pin(chip, "SDA") != PIN_NONE};
}

static void expect_event(Simulation *simulation, const Event *event, Needs *needs) {
    needs->vga |= event->kind == EVENT_VGA;
    needs->reset_button |= event->kind == EVENT_RESET;
    if (event->kind == EVENT_DDC && event->ddc.request->channel >= needs->ddc_channels) {
        needs->ddc_channels = (size_t)event->ddc.request->channel + 1;
    }
    if (event->kind == EVENT_DRIVE) {
        add_driven_node(simulation, event->drive.signal.node);
    }
}

static void create_parts(Simulation *simulation, SimulationUse use) {
    const Scenario *scenario = simulation->scenario;
    Arena *arena = &simulation->arena;
    Needs needs = use == SIMULATION_INTERACTIVE ? expect_anything(simulation) : (Needs){0};
    for (size_t i = 0; i < scenario->event_count; i++) {
        expect_event(simulation, &scenario->events[i], &needs);
    }
    if (needs.vga) {
        simulation->vga = vga_source_create(arena, scenario->seed);
        add_part(simulation, vga_source_part(simulation->vga));
    }
    if (needs.ddc_channels > 0) {
        simulation->host = ddc_host_create(arena, needs.ddc_channels);
        add_part(simulation, ddc_host_part(simulation->host));
    }
    if (needs.reset_button) {
        simulation->reset_button = reset_button_create(arena);
        add_part(simulation, simulation->reset_button);
    }
    if (scenario->programmer != NULL) {
        simulation->programmer = programmer_create(arena, scenario->chip, scenario->programmer);
        add_part(simulation, programmer_part(simulation->programmer));
    }
    if (scenario->memory != NULL) {
        simulation->memory = i2c_memory_create(arena, scenario->memory);
        add_part(simulation, i2c_memory_part(simulation->memory));
    }
}

Simulation *simulation_create(const Scenario *scenario, SimulationUse use, Error *error) {
    Simulation *simulation = memory_allocate(1, sizeof *simulation);
    simulation->scenario = scenario;
    simulation->progress = ARENA_NEW(&simulation->arena, Progress, 1);
    create_parts(simulation, use);
    const BoardSetup setup = {.chip = scenario->chip,
                              .chip_options = scenario->chip_options,
                              .analog = &scenario->board,
                              .parts = simulation->parts,
                              .part_count = simulation->part_count,
                              .driven_nodes = simulation->driven_nodes,
                              .driven_node_count = simulation->driven_node_count,
                              .seed = scenario->seed,
                              .findings = &simulation->progress->findings};
    simulation->board = board_create(&simulation->arena, &setup, error);
    if (simulation->board == NULL) {
        error_prefix(error, "%s: board", scenario->path);
        simulation_destroy(simulation);
        return NULL;
    }
    simulation->measures = measures_create(&simulation->arena, scenario, simulation->board);
    return simulation;
}

void simulation_destroy(Simulation *simulation) {
    if (simulation != NULL) {
        board_destroy(simulation->board);
        arena_release(&simulation->arena);
        free(simulation);
    }
}

bool scenario_can_start(const Scenario *scenario, Error *error) {
    Simulation *simulation = simulation_create(scenario, SIMULATION_AS_WRITTEN, error);
    const bool can_start = simulation != NULL;
    simulation_destroy(simulation);
    return can_start;
}

static void write_registers(Board *board, const BusWrite *writes, size_t count) {
    Chip *chip = board_chip(board);
    for (size_t i = 0; i < count; i++) {
        board_settle(board); // each write meets the pin levels that the one before left
        chip->model->ops->write(chip, writes[i].address, writes[i].value);
    }
}

// False where the board was not made ready for it.
static bool apply_event(Simulation *simulation, const Event *event) {
    Board *board = simulation->board;
    const Picoseconds now = board_now(board);
    Part *part = NULL;
    switch (event->kind) {
    case EVENT_PRESS:
        board_press(board, event->press.ladder, event->press.key, event->press.length);
        return true;
    case EVENT_WRITE:
        write_registers(board, event->writes.items, event->writes.count);
        return true;
    case EVENT_VDD:
        board_supply(board, event->vdd);
        return true;
    case EVENT_DRIVE:
        return board_drive(board, event->drive.signal.node, event->drive.source, event->drive.ohms);
    case EVENT_VGA:
        if (simulation->vga != NULL) {
            vga_source_play(simulation->vga, now, event->vga);
            part = vga_source_part(simulation->vga);
        }
        break;
    case EVENT_DDC:
        if (simulation->host != NULL) {
            ddc_host_submit(simulation->host, now, event->ddc.request);
            part = ddc_host_part(simulation->host);
        }
        break;
    case EVENT_RESET:
        part = simulation->reset_button;
        if (part != NULL) {
            reset_button_press(part, now, event->reset_length);
        }
        break;
    }
    board_update_part(board, part);
    return part != NULL;
}

static bool check_fault(const Simulation *simulation, Error *error) {
    const Error *fault = board_fault(simulation->board);
    return fault == NULL ||
           error_input(error, "%s: board: %s", simulation->scenario->path, fault->message);
}

bool simulation_apply(Simulation *simulation, const Event *event, Error *error) {
    if (!apply_event(simulation, event)) {
        return error_input(error, "this %s board has no pin or part that can take that event",
                           simulation->scenario->chip->name);
    }
    board_settle(simulation->board);
    return check_fault(simulation, error);
}

static Picoseconds next_event_time(const Simulation *simulation) {
    const size_t next = simulation->progress->next_event;
    return next < simulation->scenario->event_count ? simulation->scenario->events[next].at
                                                    : TIME_NEVER;
}

// Doing this twice for one moment changes nothing.
static void finish_moment(Simulation *simulation) {
    measures_before_events(simulation->measures);
    while (next_event_time(simulation) <= board_now(simulation->board)) {
        apply_event(simulation, &simulation->scenario->events[simulation->progress->next_event++]);
    }
    board_settle(simulation->board);
    measures_after_events(simulation->measures);
}

bool simulation_run_until(Simulation *simulation, Picoseconds until, Error *error) {
    Board *board = simulation->board;
    finish_moment(simulation);
    for (bool going = true; going && board_now(board) < until && board_fault(board) == NULL;) {
        going =
            board_run(board, time_min(until, time_min(next_event_time(simulation),
                                                      measures_deadline(simulation->measures))));
        finish_moment(simulation);
    }
    return check_fault(simulation, error);
}

Picoseconds simulation_now(const Simulation *simulation) {
    return board_now(simulation->board);
}

const Scenario *simulation_scenario(const Simulation *simulation) {
    return simulation->scenario;
}

Board *simulation_board(const Simulation *simulation) {
    return simulation->board;
}

void simulation_close_findings(Simulation *simulation) {
    circuit_check_limits(board_circuit(simulation->board), board_now(simulation->board));
}

Findings *simulation_findings(Simulation *simulation) {
    return &simulation->progress->findings;
}

double simulation_measure(const Simulation *simulation, size_t index) {
    return measures_value(simulation->measures, index);
}

bool measure_passes(const Measure *measure, double value) {
    if (!measure->has_expectation) {
        return true;
    }
    // A voltage or a rate is right to rounding; a count is exact.
    const double slack = value == floor(value) ? 0 : 1e-9 * fabs(value) + 1e-12;
    return value + slack >= measure->expect_low && value - slack <= measure->expect_high;
}

const DdcResult *simulation_ddc_results(const Simulation *simulation, size_t *count) {
    *count = 0;
    return simulation->host != NULL ? ddc_host_results(simulation->host, count) : NULL;
}

struct I2cMemory *simulation_memory(const Simulation *simulation) {
    return simulation->memory;
}

struct Programmer *simulation_programmer(const Simulation *simulation) {
    return simulation->programmer;
}

Arena *simulation_arena(Simulation *simulation) {
    return &simulation->arena;
}

ArenaSnapshot *simulation_snapshot(const Simulation *simulation) {
    return arena_snapshot(&simulation->arena);
}

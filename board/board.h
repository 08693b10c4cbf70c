// A chip, its analog circuit and its active parts, wired together and moving through time together.
//
// Everything meets at the circuit's nodes: chip and parts drive them, and comparators tell whoever
// listens what logic level results. The chip runs freely up to the next deadline of anything else.
#pragma once

#include "board/analog.h"
#include "board/circuit/circuit.h"
#include "board/part.h"
#include "board/volt_player.h"

typedef struct Board Board;

typedef struct {
    const ChipModel *chip;
    ChipOptions chip_options;
    const AnalogBoard *analog;
    Part *const *parts;
    size_t part_count;
    const NodeId *driven_nodes; // those that board_drive will be asked for; repeats do no harm
    size_t driven_node_count;
    uint64_t seed;
    Findings *findings;
} BoardSetup;

// Powers on at time 0. All state goes in the arena.
Board *board_create(Arena *arena, const BoardSetup *setup, Error *error);
void board_destroy(Board *board);

// Does everything due before `until`, unless the circuit has a fault or someone asks for a pause.
// Returns false for a pause.
bool board_run(Board *board, Picoseconds until);

// Lets the parts and the logic levels react to what has been done at the present time.
void board_settle(Board *board);

// From a callback: makes board_run return as soon as it can.
void board_pause(Board *board);

// NULL while all is well.
const Error *board_fault(const Board *board);

// --- Acting on the board, at the present time.

void board_press(Board *board, size_t ladder, size_t key, Picoseconds length);
void board_supply(Board *board, VoltSource source);

// INFINITY ohms lets go. False where the node was not in BoardSetup.driven_nodes.
bool board_drive(Board *board, NodeId node, VoltSource source, double ohms);

// After a call into a part from outside, applies its new drives.
void board_update_part(Board *board, Part *part);

// --- Looking at it.

Picoseconds board_now(const Board *board);
Chip *board_chip(const Board *board);
Circuit *board_circuit(const Board *board);
const AnalogNetlist *board_analog(const Board *board);

// Call before measuring or sampling a node through the circuit: a chip may leave a busy pin
// undescribed while nobody looks.
void board_want(Board *board, NodeId node);

double board_volts(Board *board, NodeId node);

// From `at`, the node's logic level is `wave`. Told first of the present level.
typedef void LogicListener(void *context, size_t tag, Picoseconds at, const LogicWave *wave);
void board_listen(Board *board, NodeId node, LogicListener *listener, void *context, size_t tag);

enum { RESET_LOG_LIMIT = 256 };

typedef struct {
    uint64_t counts[RESET_CAUSE_COUNT];
    size_t logged; // the first ones
    struct {
        Picoseconds at;
        ResetCause cause;
    } log[RESET_LOG_LIMIT];
} ResetLog;

const ResetLog *board_resets(const Board *board);

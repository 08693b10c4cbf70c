// The inside of a Board, shared by the file that wires it and the file that runs it.
#pragma once

#include "board/board.h"
#include "board/keypad.h"

typedef struct {
    LogicListener *call;
    void *context;
    size_t tag;
} Listener;

// A node that is read as logic.
typedef struct {
    NodeId node;
    bool known; // the comparator has reported
    LogicWave wave;
    Listener *listeners;
    size_t listener_count;
} LogicNet;

// Where a part's terminal meets the circuit.
typedef struct Socket Socket;
struct Socket {
    const Terminal *terminal;
    NodeId node;
    ElementId driver;
    Drive applied;
    Socket *next_on_node; // a ring
};

typedef struct {
    Board *board;
    Part *part;
    Socket *sockets;
} WiredPart;

// A voltage from outside: the supply, or a `drive`.
typedef struct {
    NodeId node;
    ElementId element;
    double ohms;
    VoltPlayer *player; // NULL until it is first used
} Feed;

typedef struct {
    Meter *meter; // NULL until the first conversion
    Picoseconds conversion_start;
    bool lacks_pullup; // it has a filter that nothing pulls up
    bool chip_listens; // to a pin that does not always take edges
    bool has_listener, awaits_wave;
} PinState;

struct Board {
    Arena *arena;
    Findings *findings;
    AnalogNetlist analog;
    Circuit *circuit;
    Chip *chip;
    Keypad *keypad;
    PinState *pins;
    WiredPart *parts;
    size_t part_count;
    Feed *feeds; // the supply first
    size_t feed_count;
    LogicNet *nets; // in the order of their comparators
    size_t net_count;
    ResetLog resets;

    Picoseconds now;
    Picoseconds chip_deadline; // while the chip runs, how far it may go
    bool chip_called_back;     // it was asked to return early
    bool has_new_listener;     // a pin awaits its wave
    bool paused;
    Error fault;
};

Feed *board_feed(const Board *board, NodeId node);
void board_apply_drives(const WiredPart *wired);

// Sends the present wave of each pin that the chip has just begun to listen to.
void board_serve_new_listeners(Board *board);

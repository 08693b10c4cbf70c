// Moving a board through time.
#include "board/board_state.h"

#include "waveforms/quantity.h"

// Changes at one instant past which the board must be chasing its own tail.
enum { SETTLE_ROUND_LIMIT = 10000 };

const Error *board_fault(const Board *board) {
    return board->fault.kind != ERROR_NONE ? &board->fault : circuit_fault(board->circuit);
}

static void apply_feed(Board *board, const Feed *feed) {
    const double volts = feed->player->volts;
    if (feed->element == ELEMENT_VDD) {
        circuit_set_value(board->circuit, ELEMENT_VDD, board->now, volts);
        board->chip->model->ops->supply(board->chip, volts);
        return;
    }
    const Drive drive = drive_steady((DriveState){.volts = volts, .ohms = feed->ohms});
    circuit_set_drive(board->circuit, feed->element, board->now, &drive);
}

bool board_drive(Board *board, NodeId node, VoltSource source, double ohms) {
    Feed *feed = board_feed(board, node);
    if (feed == NULL) {
        return false;
    }
    if (feed->player == NULL) {
        feed->player = ARENA_NEW(board->arena, VoltPlayer, 1);
    }
    feed->ohms = ohms;
    volt_player_start(feed->player, board->now, source);
    apply_feed(board, feed);
    return true;
}

void board_supply(Board *board, VoltSource source) {
    board_drive(board, NODE_VDD, source, 0);
}

void board_press(Board *board, size_t ladder, size_t key, Picoseconds length) {
    keypad_press(board->keypad, ladder, key, board->now, length);
}

void board_update_part(Board *board, Part *part) {
    for (size_t i = 0; i < board->part_count; i++) {
        if (board->parts[i].part == part) {
            board_apply_drives(&board->parts[i]);
        }
    }
}

static Picoseconds feed_deadline(const Feed *feed) {
    return feed->player != NULL ? feed->player->deadline : TIME_NEVER;
}

static Picoseconds next_deadline(const Board *board) {
    if (board->has_new_listener) {
        return board->now;
    }
    Picoseconds deadline =
        time_min(circuit_deadline(board->circuit), keypad_deadline(board->keypad));
    for (size_t i = 0; i < board->part_count; i++) {
        deadline = time_min(deadline, board->parts[i].part->deadline);
    }
    for (size_t i = 0; i < board->feed_count; i++) {
        deadline = time_min(deadline, feed_deadline(&board->feeds[i]));
    }
    return deadline;
}

static void wake_those_due(Board *board) {
    if (board->has_new_listener) {
        board_serve_new_listeners(board);
    }
    if (keypad_deadline(board->keypad) <= board->now) {
        keypad_wake(board->keypad, board->now);
    }
    for (const Feed *feed = board->feeds; feed < board->feeds + board->feed_count; feed++) {
        if (feed_deadline(feed) <= board->now) {
            volt_player_advance(feed->player, board->now);
            apply_feed(board, feed);
        }
    }
    for (const WiredPart *wired = board->parts; wired < board->parts + board->part_count; wired++) {
        if (wired->part->deadline <= board->now) {
            wired->part->wake(wired->part, board->now);
            board_apply_drives(wired);
        }
    }
}

static void pass_on_a_change(Board *board) {
    ComparatorId comparator;
    LogicWave wave;
    if (circuit_deadline(board->circuit) > board->now ||
        !circuit_next_change(board->circuit, board->now, &comparator, &wave)) {
        return;
    }
    LogicNet *net = &board->nets[comparator];
    net->wave = wave;
    net->known = true;
    for (size_t i = 0; i < net->listener_count; i++) {
        const Listener listener = net->listeners[i];
        listener.call(listener.context, listener.tag, board->now, &wave);
    }
}

// Returns the next deadline, which is in the future unless there is a fault.
static Picoseconds settle(Board *board) {
    for (int round = 0;; round++) {
        const Picoseconds deadline = next_deadline(board);
        if (deadline > board->now || board_fault(board) != NULL) {
            return deadline;
        }
        if (round == SETTLE_ROUND_LIMIT) {
            error_set(&board->fault, ERROR_INPUT,
                      "at %s the logic levels keep changing without time passing: "
                      "an output feeds back to its own input",
                      time_text(board->now).text);
        }
        wake_those_due(board);
        pass_on_a_change(board);
    }
}

void board_settle(Board *board) {
    settle(board);
}

void board_pause(Board *board) {
    board->paused = true;
}

bool board_run(Board *board, Picoseconds until) {
    while (board->now < until && !board->paused) {
        board->chip_deadline = time_min(settle(board), until);
        if (board_fault(board) != NULL || board->paused) {
            break;
        }
        board->chip_called_back = false;
        board->now = board->chip->model->ops->run(board->chip, board->chip_deadline);
        board->paused |= board->now < board->chip_deadline && !board->chip_called_back;
    }
    board->chip_deadline = 0;
    const bool paused = board->paused;
    board->paused = false;
    return !paused;
}

Picoseconds board_now(const Board *board) {
    return board->now;
}

Chip *board_chip(const Board *board) {
    return board->chip;
}

Circuit *board_circuit(const Board *board) {
    return board->circuit;
}

const AnalogNetlist *board_analog(const Board *board) {
    return &board->analog;
}

double board_volts(Board *board, NodeId node) {
    board_want(board, node);
    return circuit_volts(board->circuit, node, board->now);
}

const ResetLog *board_resets(const Board *board) {
    return &board->resets;
}

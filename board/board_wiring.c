// Putting a board together, and the wires between its chip, its parts and its circuit.
#include "board/board_state.h"
#include "board/pin_limits.h"

// For a node that is no pin of the chip: the middle of the TTL range.
static const double LOGIC_THRESHOLD_VOLTS = 1.4;
static const double SWING_SHARE = 0.9; // leaves room for a supply that sags

static PinId pin_of(const Board *board, NodeId node) {
    const NodeId first = analog_pin_node(0);
    return node >= first && node - first < board->analog.chip->pin_count ? (PinId)(node - first)
                                                                         : PIN_NONE;
}

// --- The chip's side

static bool chip_drives(void *context, PinId pin, Picoseconds at, const Drive *drive) {
    Board *board = context;
    circuit_set_drive(board->circuit, analog_pin_driver(pin), at, drive);
    if (board->pins[pin].lacks_pullup && !logic_is_steady(&drive->wave) &&
        isinf(drive->high.ohms)) {
        findings_raise(board->findings, FINDING_FLOATING_PIN, pin, at,
                       "%s is an open-drain output, and its filter has no pull-up to charge it",
                       board->analog.chip->pins[pin].names[0]);
    }
    const bool must_return = circuit_deadline(board->circuit) < board->chip_deadline;
    board->chip_called_back |= must_return;
    return must_return;
}

static double chip_reads(void *context, PinId pin, Picoseconds at) {
    const Board *board = context;
    return circuit_volts(board->circuit, analog_pin_node(pin), at);
}

static void chip_begins_conversion(void *context, PinId pin, Picoseconds at) {
    Board *board = context;
    PinState *state = &board->pins[pin];
    if (state->meter == NULL) {
        state->meter = circuit_add_meter(board->circuit, analog_pin_node(pin), true);
    }
    state->conversion_start = at;
    meter_start(state->meter, at);
}

static AnalogReading chip_ends_conversion(void *context, PinId pin, Picoseconds at) {
    const Board *board = context;
    const PinState *state = &board->pins[pin];
    const NodeId node = analog_pin_node(pin);
    const VoltSummary window = meter_stop(state->meter, at);
    AnalogReading reading = {.volts = circuit_volts(board->circuit, node, at),
                             .swing_volts = window.max - window.min,
                             .source = keypad_source(board->keypad, pin, state->conversion_start)};
    const Feed *feed = board_feed(board, node);
    if (feed != NULL && isfinite(feed->ohms)) {
        reading.source = ANALOG_WIRED;
    } else if (circuit_is_floating(board->circuit, node, at)) {
        reading.source = ANALOG_FLOATING;
    }
    return reading;
}

static void chip_resets(void *context, ResetCause cause, Picoseconds at) {
    ResetLog *resets = &((Board *)context)->resets;
    resets->counts[cause]++;
    if (resets->logged < RESET_LOG_LIMIT) {
        resets->log[resets->logged].at = at;
        resets->log[resets->logged++].cause = cause;
    }
}

static void chip_senses(void *context, size_t pin, Picoseconds at, const LogicWave *wave) {
    (void)at;
    const Board *board = context;
    if (board->analog.chip->pins[pin].takes_edges || board->pins[pin].chip_listens) {
        board->chip->model->ops->input(board->chip, (PinId)pin, wave);
    }
}

static void chip_listens(void *context, PinId pin, Picoseconds at, bool on) {
    (void)at;
    Board *board = context;
    board->pins[pin].chip_listens = board->pins[pin].awaits_wave = on;
    board->has_new_listener = board->chip_called_back = true;
}

// --- The parts' side

static bool is_on(const Drive *drive) {
    return isfinite(drive->low.ohms) || isfinite(drive->high.ohms);
}

static void apply_socket(Board *board, Socket *socket) {
    const Drive off = drive_steady(drive_off());
    const Drive *drive = &socket->terminal->drive;
    for (const Socket *other = socket->next_on_node; other != socket; other = other->next_on_node) {
        if (other->terminal->takes_over && is_on(&other->terminal->drive)) {
            drive = &off;
        }
    }
    if (!drive_equal(drive, &socket->applied)) {
        socket->applied = *drive;
        circuit_set_drive(board->circuit, socket->driver, board->now, drive);
    }
}

void board_apply_drives(const WiredPart *wired) {
    for (size_t i = 0; i < wired->part->terminal_count; i++) {
        Socket *socket = &wired->sockets[i];
        apply_socket(wired->board, socket);
        for (Socket *other = socket->next_on_node; socket->terminal->takes_over && other != socket;
             other = other->next_on_node) {
            apply_socket(wired->board, other);
        }
    }
}

static void part_senses(void *context, size_t terminal, Picoseconds at, const LogicWave *wave) {
    const WiredPart *wired = context;
    wired->part->sense(wired->part, terminal, at, wave);
    board_apply_drives(wired);
}

// --- Listening

void board_want(Board *board, NodeId node) {
    const PinId pin = pin_of(board, node);
    const ChipOps *ops = board->chip->model->ops;
    if (pin != PIN_NONE && ops->want_pin != NULL) {
        ops->want_pin(board->chip, pin);
    }
}

// A stiff filter keeps its pin from reaching a logic high, though the PWM swings as ever. Such a
// pin is read just below the level that it has with the filter's capacitor empty.
static double highest_threshold(const Board *board, PinId pin) {
    const AnalogBoard *analog = board->analog.board;
    const PinInfo *info = &board->analog.chip->pins[pin];
    double volts = INFINITY;
    for (size_t i = 0; i < analog->filter_count && !info->takes_edges; i++) {
        const Filter *filter = &analog->filters[i];
        const double ohms = filter->stage_count > 0 ? filter->stages[0].ohms : filter->load_ohms;
        const double supply =
            isnan(filter->supply_volts) ? analog->vdd_volts : filter->supply_volts;
        const bool swings =
            isfinite(filter->pullup_ohms) && supply > 0 && ohms > 2 * info->low_ohms;
        if (filter->pin == pin && swings) {
            volts = fmin(volts, SWING_SHARE * supply / (1 + filter->pullup_ohms / ohms));
        }
    }
    return volts;
}

static LogicNet *logic_net(Board *board, NodeId node) {
    for (size_t i = 0; i < board->net_count; i++) {
        if (board->nets[i].node == node) {
            return &board->nets[i];
        }
    }
    const PinId pin = pin_of(board, node);
    double rise = LOGIC_THRESHOLD_VOLTS, fall = LOGIC_THRESHOLD_VOLTS;
    if (pin != PIN_NONE) {
        const PinInfo *info = &board->analog.chip->pins[pin];
        const double offset = info->threshold_vdd_share * board->analog.board->vdd_volts;
        rise = fmin(info->rise_volts + offset, highest_threshold(board, pin));
        fall = fmin(info->fall_volts + offset, rise);
    }
    circuit_add_comparator(board->circuit, node, board->now, rise, fall);
    board->nets[board->net_count] = (LogicNet){.node = node};
    return &board->nets[board->net_count++];
}

static void add_listener(Board *board, NodeId node, Listener listener) {
    LogicNet *net = logic_net(board, node);
    ARENA_APPEND(board->arena, net->listeners, net->listener_count, listener);
    if (net->known) {
        listener.call(listener.context, listener.tag, board->now, &net->wave);
    }
}

void board_listen(Board *board, NodeId node, LogicListener *listener, void *context, size_t tag) {
    board_want(board, node);
    add_listener(board, node, (Listener){listener, context, tag});
}

static void resend_wave(Board *board, PinId pin) {
    const LogicNet *net = logic_net(board, analog_pin_node(pin));
    if (net->known) {
        chip_senses(board, pin, board->now, &net->wave);
    }
}

void board_serve_new_listeners(Board *board) {
    board->has_new_listener = false;
    for (size_t pin = 0; pin < board->analog.chip->pin_count; pin++) {
        PinState *state = &board->pins[pin];
        if (!state->awaits_wave) {
            continue;
        }
        state->awaits_wave = false;
        if (state->has_listener) {
            resend_wave(board, (PinId)pin);
        } else {
            add_listener(board, analog_pin_node((PinId)pin), (Listener){chip_senses, board, pin});
        }
        state->has_listener = true;
    }
}

static void vpp_crosses(void *context, size_t pin, Picoseconds at, const LogicWave *wave) {
    (void)at, (void)wave;
    resend_wave(context, (PinId)pin);
}

// A second comparator on a pin that already has its logic net.
static void watch_vpp(Board *board, PinId pin) {
    const double volts = nextafter(board->analog.chip->pins[pin].vpp_volts, 0);
    circuit_add_comparator(board->circuit, analog_pin_node(pin), board->now, volts, volts);
    LogicNet *net = &board->nets[board->net_count++];
    *net = (LogicNet){.node = analog_pin_node(pin)};
    ARENA_APPEND(board->arena, net->listeners, net->listener_count,
                 (Listener){vpp_crosses, board, pin});
}

// --- Building

static ElementId add_driver(Board *board, const char *name, NodeId node) {
    return netlist_add(&board->analog.netlist,
                       (Element){ELEMENT_DRIVER, name, node, NODE_GROUND, 0});
}

static bool add_parts(Board *board, const BoardSetup *setup, Error *error) {
    Socket **on_node = ARENA_NEW(board->arena, Socket *, board->analog.netlist.node_count);
    board->parts = ARENA_NEW(board->arena, WiredPart, setup->part_count);
    for (; board->part_count < setup->part_count; board->part_count++) {
        Part *part = setup->parts[board->part_count];
        Socket *sockets = ARENA_NEW(board->arena, Socket, part->terminal_count);
        board->parts[board->part_count] = (WiredPart){board, part, sockets};
        for (size_t i = 0; i < part->terminal_count; i++) {
            NodeId node;
            if (!analog_find_node(&board->analog, part->terminals[i].pin, &node, error)) {
                return error_at(error, "%s", part->name);
            }
            Socket *socket = &sockets[i];
            *socket = (Socket){&part->terminals[i], node, add_driver(board, part->name, node),
                               drive_steady(drive_off()), socket};
            if (on_node[node] != NULL) {
                socket->next_on_node = on_node[node]->next_on_node;
                on_node[node]->next_on_node = socket;
            }
            on_node[node] = socket;
        }
    }
    return true;
}

Feed *board_feed(const Board *board, NodeId node) {
    for (size_t i = 0; i < board->feed_count; i++) {
        if (board->feeds[i].node == node) {
            return &board->feeds[i];
        }
    }
    return NULL;
}

static void add_feeds(Board *board, const BoardSetup *setup) {
    const Feed supply = {.node = NODE_VDD, .element = ELEMENT_VDD};
    ARENA_APPEND(board->arena, board->feeds, board->feed_count, supply);
    for (size_t i = 0; i < setup->driven_node_count; i++) {
        const NodeId node = setup->driven_nodes[i];
        if (board_feed(board, node) == NULL) {
            const char *name = arena_format(board->arena, "the drive on %s",
                                            board->analog.netlist.node_names[node]);
            const Feed feed = {node, add_driver(board, name, node), INFINITY, NULL};
            ARENA_APPEND(board->arena, board->feeds, board->feed_count, feed);
        }
    }
}

static void mark_missing_pullups(Board *board) {
    const AnalogBoard *analog = board->analog.board;
    // A `circuit` line may be the pull-up, by any path.
    for (size_t i = 0; i < analog->filter_count && analog->line_count == 0; i++) {
        const PinId pin = analog->filters[i].pin;
        board->pins[pin].lacks_pullup = board_feed(board, analog_pin_node(pin)) == NULL;
    }
    for (size_t i = 0; i < analog->filter_count; i++) {
        board->pins[analog->filters[i].pin].lacks_pullup &= isinf(analog->filters[i].pullup_ohms);
    }
}

// A pin with nothing on it cannot pass a limit, and need not be described.
static void watch_wired_pins(Board *board) {
    const Netlist *netlist = &board->analog.netlist;
    const ChipModel *model = board->analog.chip;
    size_t *element_counts = ARENA_NEW(board->arena, size_t, netlist->node_count);
    for (size_t i = 0; i < netlist->element_count; i++) {
        element_counts[netlist->elements[i].a]++;
        element_counts[netlist->elements[i].b]++;
    }
    for (size_t i = 0; i < model->pin_count; i++) {
        const PinId pin = (PinId)i;
        const NodeId node = analog_pin_node(pin);
        if (element_counts[node] > 1) {
            pin_limits_watch(board->arena, board->circuit, model, pin, board->findings);
            board_want(board, node);
        }
        if (model->pins[pin].takes_edges) {
            add_listener(board, node, (Listener){chip_senses, board, pin});
        }
        if (model->pins[pin].vpp_volts > 0) {
            watch_vpp(board, pin);
        }
    }
}

static void connect_parts(Board *board) {
    for (WiredPart *wired = board->parts; wired < board->parts + board->part_count; wired++) {
        board_apply_drives(wired);
        for (size_t i = 0; i < wired->part->terminal_count; i++) {
            if (wired->part->terminals[i].senses) {
                board_listen(board, wired->sockets[i].node, part_senses, wired, i);
            }
        }
    }
}

Board *board_create(Arena *arena, const BoardSetup *setup, Error *error) {
    Board *board = ARENA_NEW(arena, Board, 1);
    board->arena = arena;
    board->findings = setup->findings;
    board->analog = analog_netlist_build(arena, setup->chip, setup->analog);
    board->pins = ARENA_NEW(arena, PinState, setup->chip->pin_count);
    board->nets = ARENA_NEW(arena, LogicNet, board->analog.netlist.node_count + 1 /* VPP */);
    if (!add_parts(board, setup, error)) {
        return NULL;
    }
    add_feeds(board, setup);
    mark_missing_pullups(board);
    board->circuit = circuit_create(arena, &board->analog.netlist, error);
    if (board->circuit == NULL) {
        return NULL;
    }
    board->keypad = keypad_create(arena, &board->analog, board->circuit, setup->seed);
    const ChipSetup chip_setup = {
        .options = setup->chip_options,
        .seed = setup->seed,
        .vdd_volts = setup->analog->vdd_volts,
        .wiring = {board, chip_drives, chip_reads, chip_begins_conversion, chip_ends_conversion,
                   chip_resets, chip_listens},
        .findings = setup->findings,
    };
    board->chip = setup->chip->ops->create(arena, setup->chip, &chip_setup);
    watch_wired_pins(board);
    connect_parts(board);
    return board;
}

void board_destroy(Board *board) {
    if (board != NULL) {
        circuit_destroy(board->circuit);
    }
}

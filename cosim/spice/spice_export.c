#include "cosim/spice/spice_deck.h"

#include "waveforms/base/spool.h"

#include <errno.h>
#include <string.h>

enum { PROGRESS_STEPS = 1000 };

// --- What goes in

typedef struct {
    const AnalogNetlist *analog;
    const Circuit *circuit;
    bool *islands;
} Choice;

static void choose_node(const Choice *choice, NodeId node) {
    choice->islands[circuit_island_of(choice->circuit, node)] = true;
}

static bool is_chosen(const Choice *choice, NodeId node) {
    return choice->islands[circuit_island_of(choice->circuit, node)];
}

static bool choose_name(const Choice *choice, const char *name, Error *error) {
    NodeId node;
    if (!analog_find_node(choice->analog, name, &node, error)) {
        return false;
    }
    choose_node(choice, node);
    return true;
}

static void choose_board(const Choice *choice, const AnalogBoard *board) {
    Error no_such_node;
    for (size_t i = 0; i < board->filter_count; i++) {
        choose_node(choice, analog_pin_node(board->filters[i].pin));
    }
    for (size_t i = 0; i < board->ladder_count; i++) {
        choose_node(choice, analog_pin_node(board->ladders[i].pin));
    }
    for (size_t i = 0; i < 2 * board->line_count; i++) {
        choose_name(choice, board->lines[i / 2].nodes[i % 2], &no_such_node);
    }
}

static void choose_signals_in_use(const Choice *choice, const Scenario *scenario) {
    for (size_t i = 0; i < scenario->event_count; i++) {
        if (scenario->events[i].kind == EVENT_DRIVE) {
            choose_node(choice, scenario->events[i].drive.signal.node);
        }
    }
    for (size_t i = 0; i < scenario->measure_count; i++) {
        if (spice_can_measure(&scenario->measures[i])) {
            choose_node(choice, scenario->measures[i].signal.node);
        }
    }
    for (size_t i = 0; i < scenario->record_count; i++) {
        const Record *record = &scenario->records[i];
        for (size_t k = 0; record->format != RECORD_VCD && k < record->signal_count; k++) {
            choose_node(choice, record->signals[k].node);
        }
    }
}

// The nodes that sources alone tie to ground.
static bool *find_rails(Arena *arena, const Netlist *netlist) {
    bool *is_rail = ARENA_NEW(arena, bool, netlist->node_count);
    is_rail[NODE_GROUND] = true;
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t i = 0; i < netlist->element_count; i++) {
            const Element *element = &netlist->elements[i];
            if (element->kind == ELEMENT_SOURCE && is_rail[element->a] != is_rail[element->b]) {
                is_rail[element->a] = is_rail[element->b] = grew = true;
            }
        }
    }
    return is_rail;
}

// The parts of the chosen networks, and the rails that those lead to, with their sources.
static bool *find_needed_nodes(Arena *arena, const Choice *choice) {
    const Netlist *netlist = &choice->analog->netlist;
    const bool *is_rail = find_rails(arena, netlist);
    bool *is_needed = ARENA_NEW(arena, bool, netlist->node_count);
    for (NodeId node = 0; node < netlist->node_count; node++) {
        is_needed[node] = node == NODE_GROUND || node == NODE_VDD || is_chosen(choice, node);
    }
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t i = 0; i < netlist->element_count; i++) {
            const Element *element = &netlist->elements[i];
            const NodeId near = is_needed[element->a] ? element->a : element->b;
            const bool leads_on =
                !is_rail[near] || (element->kind == ELEMENT_SOURCE && near != NODE_GROUND);
            if (is_needed[element->a] != is_needed[element->b] && leads_on) {
                is_needed[element->a] = is_needed[element->b] = grew = true;
            }
        }
    }
    return is_needed;
}

static void name_nodes(SpiceDeck *deck, const bool *is_needed) {
    deck->node_names = ARENA_NEW(deck->arena, const char *, deck->netlist->node_count);
    deck->node_names[NODE_GROUND] = "0";
    for (NodeId node = NODE_VDD; node < deck->netlist->node_count; node++) {
        if (is_needed[node]) {
            const char *name = arena_format(deck->arena, "%s", deck->netlist->node_names[node]);
            deck->node_names[node] = spice_name(deck->names, name);
            ARENA_APPEND(deck->arena, deck->summary->nodes, deck->summary->node_count,
                         (SpiceEntry){name, deck->node_names[node], NAN});
            board_want(simulation_board(deck->simulation), node);
        }
    }
}

static void add_tracks(SpiceDeck *deck, DeckPart *part, ElementKind kind, FILE *stream) {
    static const char *const SUFFIXES[TRACK_COUNT] = {"g", "gwire", "i", "gvdd"};
    part->tracks = ARENA_NEW(deck->arena, SpiceTrack, TRACK_COUNT);
    for (size_t i = 0; i < TRACK_COUNT; i++) {
        // No other name has a dot.
        const char *node = arena_format(deck->arena, "%s.%s", part->name,
                                        kind == ELEMENT_SOURCE ? "v" : SUFFIXES[i]);
        part->tracks[i] = (SpiceTrack){.arena = deck->arena, .stream = stream, .node = node};
    }
}

static void name_parts(SpiceDeck *deck, FILE *track_stream) {
    const Netlist *netlist = deck->netlist;
    SpiceNames *names = spice_names_create(deck->arena, netlist->element_count);
    deck->parts = ARENA_NEW(deck->arena, DeckPart, netlist->element_count);
    for (size_t i = 0; i < netlist->element_count; i++) {
        const Element *element = &netlist->elements[i];
        if (deck->node_names[element->a] == NULL || deck->node_names[element->b] == NULL ||
            element->a == element->b) {
            continue;
        }
        deck->parts[i].name = spice_name(names, element->name);
        if (element->kind != ELEMENT_RESISTOR && element->kind != ELEMENT_CAPACITOR) {
            add_tracks(deck, &deck->parts[i], element->kind, track_stream);
        }
    }
}

static bool choose_networks(SpiceDeck *deck, const SpiceOptions *options, Error *error) {
    const Board *board = simulation_board(deck->simulation);
    const Choice choice = {board_analog(board), board_circuit(board),
                           ARENA_NEW(deck->arena, bool, deck->netlist->node_count)};
    for (size_t i = 0; i < options->signal_count; i++) {
        if (!choose_name(&choice, options->signals[i], error)) {
            return error_at(error, "%s", deck->scenario->path);
        }
    }
    if (options->signal_count == 0) {
        choose_board(&choice, &deck->scenario->board);
        choose_signals_in_use(&choice, deck->scenario);
    }
    name_nodes(deck, find_needed_nodes(deck->arena, &choice));
    return true;
}

// --- The run

static double track_value(ElementKind kind, size_t track, DriveState state) {
    if (kind == ELEMENT_SOURCE) {
        return track == TRACK_VOLTS ? state.volts : 0;
    }
    const double siemens = 1 / fmax(state.ohms, SPICE_WIRE_OHMS);
    const bool is_wire = kind == ELEMENT_DRIVER && siemens >= SPICE_WIRE_SIEMENS &&
                         state.volts == 0 && state.vdd_share == 0;
    const double scales[TRACK_COUNT] = {!is_wire, is_wire, state.volts, state.vdd_share};
    return scales[track] * siemens;
}

static void catch_up(SpiceDeck *deck, ElementId element, Picoseconds at) {
    DeckPart *part = &deck->parts[element];
    if (at <= part->since) {
        return;
    }
    const ElementKind kind = deck->netlist->elements[element].kind;
    const LogicWave *wave = &part->drive.wave;
    for (size_t i = 0; i < TRACK_COUNT; i++) {
        spice_track_follow(&part->tracks[i], wave, track_value(kind, i, part->drive.low),
                           track_value(kind, i, part->drive.high), part->since, at);
    }
    if (!logic_is_steady(wave)) {
        deck->shortest_period_seconds = fmin(deck->shortest_period_seconds,
                                             (double)wave->period_ticks / (double)wave->clock.hz);
    }
    part->since = at;
}

static void hear_change(void *context, ElementId element, Picoseconds at, const Drive *drive) {
    SpiceDeck *deck = context;
    if (deck->parts[element].tracks != NULL) {
        catch_up(deck, element, at);
        deck->parts[element].drive = *drive;
    }
}

static bool check_spool(FILE *tracks, Error *error) {
    return !ferror(tracks) ||
           error_output(error, "cannot write a temporary file: %s", strerror(errno));
}

static bool run(SpiceDeck *deck, const SpiceOptions *options, FILE *tracks, Error *error) {
    const Picoseconds duration = deck->scenario->duration;
    circuit_tap(board_circuit(simulation_board(deck->simulation)), 0, hear_change, deck);
    do {
        const Picoseconds until = simulation_now(deck->simulation) + duration / PROGRESS_STEPS + 1;
        if (!simulation_run_until(deck->simulation, time_min(until, duration), error) ||
            !check_spool(tracks, error)) {
            return false;
        }
        if (options->progress != NULL) {
            options->progress(options->context, (double)until / (double)duration);
        }
    } while (simulation_now(deck->simulation) < duration);
    for (ElementId element = 0; element < deck->netlist->element_count; element++) {
        DeckPart *part = &deck->parts[element];
        for (size_t i = 0; part->tracks != NULL && i < TRACK_COUNT; i++) {
            catch_up(deck, element, spice_end(deck));
            part->varies[i] = spice_track_finish(&part->tracks[i]);
        }
    }
    fflush(tracks);
    return check_spool(tracks, error);
}

static void write_deck(SpiceDeck *deck, const SpiceOptions *options, FILE *tracks, FILE *stream) {
    spice_comment(stream, "%s", deck->scenario->title);
    spice_comment(
        stream,
        "The analog side of this %s board for %s, from monsim. Run it with: ngspice -b FILE",
        deck->scenario->chip->name, time_text(deck->scenario->duration).text);
    spice_write_parts(deck, stream);
    spice_write_analysis(deck, options->max_step, stream);
    fputs("\n* What the pins, keys and supplies did. The sources into a node add up across its 1 "
          "ohm.\n",
          stream);
    rewind(tracks);
    char block[1 << 14];
    for (size_t size; (size = fread(block, 1, sizeof block, tracks)) > 0 && !ferror(stream);) {
        fwrite(block, 1, size, stream);
    }
    fputs(".end\n", stream);
}

bool spice_export(Arena *arena, const Scenario *scenario, const SpiceOptions *options, FILE *stream,
                  SpiceSummary *summary, Error *error) {
    *summary = (SpiceSummary){0};
    SpiceDeck deck = {.arena = arena,
                      .scenario = scenario,
                      .simulation = simulation_create(scenario, SIMULATION_AS_WRITTEN, error),
                      .shortest_period_seconds = INFINITY,
                      .summary = summary};
    if (deck.simulation == NULL) {
        return false;
    }
    deck.netlist = &board_analog(simulation_board(deck.simulation))->netlist;
    deck.names = spice_names_create(arena, 2 * deck.netlist->node_count + scenario->measure_count);
    FILE *tracks = choose_networks(&deck, options, error) ? temporary_file(error) : NULL;
    bool ok = tracks != NULL;
    if (ok) {
        name_parts(&deck, tracks);
        ok = run(&deck, options, tracks, error);
        if (ok) {
            write_deck(&deck, options, tracks, stream);
            ok = check_spool(tracks, error);
        }
        fclose(tracks);
    }
    simulation_destroy(deck.simulation);
    return ok;
}

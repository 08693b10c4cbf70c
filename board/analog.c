#include "board/analog.h"

#include "waveforms/base/names.h"

static const double BOARD_PULLUP_OHMS = 4700;

AnalogBoard analog_board_default(void) {
    return (AnalogBoard){.vdd_volts = 5,
                         .ddc_pullup_ohms = BOARD_PULLUP_OHMS,
                         .reset_pullup_ohms = BOARD_PULLUP_OHMS};
}

static const char *member_name(Netlist *netlist, const char *part, const char *member) {
    return arena_format(netlist->arena, "%s.%s", part, member);
}

static void add_resistor(Netlist *netlist, const char *name, NodeId a, NodeId b, double ohms) {
    if (isfinite(ohms)) {
        netlist_add(netlist, (Element){ELEMENT_RESISTOR, name, a, b, ohms});
    }
}

static void add_capacitor(Netlist *netlist, const char *name, NodeId node, double farads) {
    if (farads > 0) {
        netlist_add(netlist, (Element){ELEMENT_CAPACITOR, name, node, NODE_GROUND, farads});
    }
}

NodeId filter_wire(Netlist *netlist, const Filter *filter, NodeId pin) {
    NodeId supply = NODE_VDD;
    if (!isnan(filter->supply_volts)) {
        const char *name = member_name(netlist, filter->name, "supply");
        supply = netlist_add_node(netlist, name);
        netlist_add(netlist,
                    (Element){ELEMENT_SOURCE, name, supply, NODE_GROUND, filter->supply_volts});
    }
    add_resistor(netlist, member_name(netlist, filter->name, "pullup"), supply, pin,
                 filter->pullup_ohms);
    NodeId last = pin;
    for (size_t number = 1; number <= filter->stage_count; number++) {
        const FilterStage *stage = &filter->stages[number - 1];
        Arena *arena = netlist->arena;
        const NodeId next =
            netlist_add_node(netlist, number == filter->stage_count
                                          ? filter->name
                                          : arena_format(arena, "%s.%zu", filter->name, number));
        add_resistor(netlist, arena_format(arena, "%s.r%zu", filter->name, number), last, next,
                     stage->ohms);
        add_capacitor(netlist, arena_format(arena, "%s.c%zu", filter->name, number), next,
                      stage->farads);
        last = next;
    }
    add_resistor(netlist, member_name(netlist, filter->name, "load"), last, NODE_GROUND,
                 filter->load_ohms);
    return last;
}

void ladder_wire(Netlist *netlist, const Ladder *ladder, NodeId pin, ElementId *key_switches) {
    const NodeId idle_rail = ladder->pulls_down ? NODE_GROUND : NODE_VDD;
    const NodeId key_rail = ladder->pulls_down ? NODE_VDD : NODE_GROUND;
    add_resistor(netlist,
                 member_name(netlist, ladder->name, ladder->pulls_down ? "pulldown" : "pullup"),
                 idle_rail, pin, ladder->pull_ohms);
    add_capacitor(netlist, member_name(netlist, ladder->name, "c"), pin, ladder->farads);
    NodeId from = pin;
    for (size_t i = 0; i < ladder->key_count; i++) {
        const char *name = member_name(netlist, ladder->name, ladder->keys[i].name);
        const NodeId tap = netlist_add_node(netlist, name);
        add_resistor(netlist, name, from, tap, ladder->keys[i].ohms);
        key_switches[i] =
            netlist_add(netlist, (Element){ELEMENT_SWITCH, member_name(netlist, name, "contact"),
                                           tap, key_rail, ladder->leakage_ohms});
        from = ladder->wiring == LADDER_SERIES ? tap : pin;
    }
}

// The names that stand for a node of another name.
static NodeId aliased_node(const AnalogNetlist *analog, const char *name) {
    const AnalogBoard *board = analog->board;
    for (size_t i = 0; i < board->filter_count; i++) {
        if (board->filters[i].stage_count == 0 && names_equal(board->filters[i].name, name)) {
            return analog_pin_node(board->filters[i].pin);
        }
    }
    for (size_t i = 0; i < board->ladder_count; i++) {
        if (names_equal(board->ladders[i].name, name)) {
            return analog_pin_node(board->ladders[i].pin);
        }
    }
    const PinId pin = chip_pin(analog->chip, name);
    if (pin != PIN_NONE) {
        return analog_pin_node(pin);
    }
    return names_equal(name, "0") ? NODE_GROUND : NODE_NONE;
}

static NodeId known_node(const AnalogNetlist *analog, const char *name) {
    const NodeId node = netlist_find_node(&analog->netlist, name);
    return node != NODE_NONE ? node : aliased_node(analog, name);
}

static void wire_line(AnalogNetlist *analog, const CircuitLine *line) {
    NodeId ends[2];
    for (size_t end = 0; end < 2; end++) {
        ends[end] = known_node(analog, line->nodes[end]);
        if (ends[end] == NODE_NONE) {
            ends[end] = netlist_add_node(&analog->netlist, line->nodes[end]);
        }
    }
    netlist_add(&analog->netlist, (Element){line->kind, line->name, ends[0], ends[1], line->value});
}

// A pull-up in a `circuit` line replaces the board's own.
static bool has_pullup_line(const AnalogNetlist *analog, NodeId node) {
    for (size_t i = 0; i < analog->board->line_count; i++) {
        const CircuitLine *line = &analog->board->lines[i];
        const NodeId a = known_node(analog, line->nodes[0]), b = known_node(analog, line->nodes[1]);
        if (line->kind == ELEMENT_RESISTOR &&
            ((a == node && b == NODE_VDD) || (a == NODE_VDD && b == node))) {
            return true;
        }
    }
    return false;
}

static void wire_pullup(AnalogNetlist *analog, const char *pin_name, double ohms) {
    const PinId pin = chip_pin(analog->chip, pin_name);
    if (pin != PIN_NONE && !has_pullup_line(analog, analog_pin_node(pin))) {
        add_resistor(&analog->netlist, member_name(&analog->netlist, pin_name, "pullup"), NODE_VDD,
                     analog_pin_node(pin), ohms);
    }
}

AnalogNetlist analog_netlist_build(Arena *arena, const ChipModel *chip, const AnalogBoard *board) {
    AnalogNetlist analog = {.chip = chip,
                            .board = board,
                            .netlist = netlist_create(arena, board->vdd_volts),
                            .key_switches = ARENA_NEW(arena, ElementId *, board->ladder_count)};
    Netlist *netlist = &analog.netlist;
    for (size_t pin = 0; pin < chip->pin_count; pin++) {
        const char *name = chip->pins[pin].names[0];
        const NodeId node = netlist_add_node(netlist, name);
        netlist_add(netlist, (Element){ELEMENT_DRIVER, name, node, NODE_GROUND, 0});
    }
    for (size_t i = 0; i < board->filter_count; i++) {
        filter_wire(netlist, &board->filters[i], analog_pin_node(board->filters[i].pin));
    }
    for (size_t i = 0; i < board->ladder_count; i++) {
        const Ladder *ladder = &board->ladders[i];
        analog.key_switches[i] = ARENA_NEW(arena, ElementId, ladder->key_count);
        ladder_wire(netlist, ladder, analog_pin_node(ladder->pin), analog.key_switches[i]);
    }
    for (size_t i = 0; i < board->line_count; i++) {
        wire_line(&analog, &board->lines[i]);
    }
    wire_pullup(&analog, "SDA", board->ddc_pullup_ohms);
    wire_pullup(&analog, "SCL", board->ddc_pullup_ohms);
    wire_pullup(&analog, "RESET", board->reset_pullup_ohms);
    return analog;
}

bool analog_find_node(const AnalogNetlist *analog, const char *name, NodeId *node, Error *error) {
    *node = known_node(analog, name);
    if (*node != NODE_NONE) {
        return true;
    }
    Arena arena = {0};
    const char **names = NULL;
    size_t count = 0;
    const Netlist *netlist = &analog->netlist;
    for (size_t i = 0; i < analog->board->filter_count; i++) {
        ARENA_APPEND(&arena, names, count, analog->board->filters[i].name);
    }
    for (size_t i = 0; i < analog->board->ladder_count; i++) {
        ARENA_APPEND(&arena, names, count, analog->board->ladders[i].name);
    }
    for (size_t pin = 0; pin < analog->chip->pin_count; pin++) {
        ARENA_APPEND(&arena, names, count, analog->chip->pins[pin].names[0]);
    }
    char list[600];
    names_list(list, sizeof list, names, count);
    for (size_t i = 0; i < netlist->node_count; i++) {
        ARENA_APPEND(&arena, names, count, netlist->node_names[i]);
    }
    const char *nearest = names_nearest(name, names, count);
    error_set(error, ERROR_INPUT, "this %s board has no signal \"%.80s\"%s (it has %s)",
              analog->chip->name, name,
              nearest != NULL ? arena_format(&arena, "; did you mean \"%s\"?", nearest) : "",
              count > netlist->node_count ? list : "only VDD and GND");
    arena_release(&arena);
    return false;
}

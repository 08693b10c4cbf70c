// Any new word in a `circuit` line makes a node, so a misspelt name would silently wire a part to
// nothing.
#include "cosim/scenario/reader.h"

#include "waveforms/base/names.h"

static bool is_loose(const Reader *reader, const char *name) {
    const Netlist *netlist = &reader->analog.netlist;
    const NodeId node = netlist_find_node(netlist, name);
    if (node == NODE_NONE || node < analog_pin_node((PinId)reader->scenario->chip->pin_count) ||
        reader->node_is_named[node]) {
        return false;
    }
    size_t ends = 0;
    for (size_t i = 0; i < netlist->element_count; i++) {
        ends += netlist->elements[i].a == node || netlist->elements[i].b == node;
    }
    return ends == 1;
}

static const char *nearest_wired_name(Scenario *scenario, const char *word) {
    Arena arena = {0};
    const char **names = NULL;
    size_t count = 0;
    for (size_t i = 0; i < scenario->board.filter_count; i++) {
        ARENA_APPEND(&arena, names, count, scenario->board.filters[i].name);
    }
    for (size_t i = 0; i < scenario->board.ladder_count; i++) {
        ARENA_APPEND(&arena, names, count, scenario->board.ladders[i].name);
    }
    for (size_t pin = 0; pin < scenario->chip->pin_count; pin++) {
        const PinInfo *info = &scenario->chip->pins[pin];
        for (size_t i = 0; i < PIN_NAME_LIMIT && info->names[i] != NULL; i++) {
            ARENA_APPEND(&arena, names, count, info->names[i]);
        }
    }
    ARENA_APPEND(&arena, names, count, "VDD");
    ARENA_APPEND(&arena, names, count, "GND");
    const char *nearest = names_equal(word, "VCC")   ? "VDD"
                          : names_equal(word, "VSS") ? "GND"
                                                     : names_nearest(word, names, count);
    arena_release(&arena);
    return nearest;
}

bool check_loose_ends(const Reader *reader) {
    const AnalogBoard *board = &reader->scenario->board;
    for (size_t end = 0; end < 2 * board->line_count; end++) {
        const char *name = board->lines[end / 2].nodes[end % 2];
        const char *meant =
            is_loose(reader, name) ? nearest_wired_name(reader->scenario, name) : NULL;
        if (meant != NULL && !names_equal(meant, name)) {
            return json_fail(reader->line_values[end / 2],
                             "nothing else is on the node \"%s\"; did you mean \"%s\"?", name,
                             meant);
        }
    }
    return true;
}

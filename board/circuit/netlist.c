#include "board/circuit/netlist.h"

#include "waveforms/base/names.h"

Netlist netlist_create(Arena *arena, double vdd_volts) {
    Netlist netlist = {.arena = arena};
    netlist_add_node(&netlist, "GND");
    netlist_add_node(&netlist, "VDD");
    netlist_add(&netlist, (Element){ELEMENT_SOURCE, "VDD", NODE_VDD, NODE_GROUND, vdd_volts});
    return netlist;
}

NodeId netlist_add_node(Netlist *netlist, const char *name) {
    ARENA_APPEND(netlist->arena, netlist->node_names, netlist->node_count, name);
    return (NodeId)netlist->node_count - 1;
}

ElementId netlist_add(Netlist *netlist, Element element) {
    ARENA_APPEND(netlist->arena, netlist->elements, netlist->element_count, element);
    return (ElementId)netlist->element_count - 1;
}

NodeId netlist_find_node(const Netlist *netlist, const char *name) {
    for (NodeId node = 0; node < netlist->node_count; node++) {
        if (names_equal(netlist->node_names[node], name)) {
            return node;
        }
    }
    return NODE_NONE;
}

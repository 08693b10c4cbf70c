#include "board/circuit/layout.h"

#include "board/circuit/sets.h"

#define MIN_FARADS 1e-21 // less is no capacitor
#define MAX_FARADS 1e6
#define MAX_VOLTS 1e6

typedef struct {
    Layout *layout;
    const Netlist *netlist;
    Arena *arena;
    bool *is_rail;
} Builder;

bool layout_check_value(const Element *element, double value, Error *error) {
    switch (element->kind) {
    case ELEMENT_RESISTOR:
    case ELEMENT_SWITCH:
        return value >= 0 ||
               error_input(error, "%s: a resistance must be 0 or more", element->name);
    case ELEMENT_CAPACITOR:
        return (value >= 0 && value <= MAX_FARADS) ||
               error_input(error, "%s: a capacitance must be from 0 to 1 MF", element->name);
    case ELEMENT_SOURCE:
        return fabs(value) <= MAX_VOLTS ||
               error_input(error, "%s: a voltage must be within 1 MV of ground", element->name);
    default:
        return true;
    }
}

static bool check_netlist(const Netlist *netlist, Error *error) {
    if (netlist->node_count > CIRCUIT_MAX_NODES || netlist->element_count > CIRCUIT_MAX_PARTS) {
        return error_input(
            error, "the circuit has %zu nodes and %zu parts; the limits are %d and %d",
            netlist->node_count, netlist->element_count, CIRCUIT_MAX_NODES, CIRCUIT_MAX_PARTS);
    }
    for (size_t i = 0; i < netlist->element_count; i++) {
        const Element *element = &netlist->elements[i];
        if (!layout_check_value(element, element->value, error)) {
            return false;
        }
        if (element->kind == ELEMENT_SOURCE && element->a == element->b && element->value != 0) {
            return error_input(error, "both ends of the source %s are on node %s", element->name,
                               netlist->node_names[element->a]);
        }
    }
    return true;
}

static bool has_effect(const Element *element) {
    return element->kind == ELEMENT_DRIVER ||
           (element->a != element->b &&
            !(element->kind == ELEMENT_CAPACITOR && element->value < MIN_FARADS) &&
            !(element->kind == ELEMENT_RESISTOR && island_usable_ohms(element->value) == INFINITY));
}

static void find_rails(Builder *builder) {
    Layout *layout = builder->layout;
    bool *is_rail = builder->is_rail;
    is_rail[NODE_GROUND] = true;
    for (size_t known = SIZE_MAX; known != layout->rail_count;) {
        known = layout->rail_count;
        for (ElementId id = 0; id < builder->netlist->element_count; id++) {
            const Element *element = &layout->elements[id];
            if (element->kind == ELEMENT_SOURCE && is_rail[element->a] != is_rail[element->b]) {
                const NodeId node = is_rail[element->a] ? element->b : element->a;
                ARENA_APPEND(builder->arena, layout->rails, layout->rail_count, (Rail){node, id});
                is_rail[node] = true;
                layout->places[id].holds_rail = true;
                layout->places[id].is_flipped = node == element->b;
            }
        }
    }
}

static void group_nodes(Builder *builder, uint32_t *sets) {
    Layout *layout = builder->layout;
    const size_t node_count = builder->netlist->node_count;
    sets_reset(sets, node_count);
    for (size_t id = 0; id < builder->netlist->element_count; id++) {
        const Element *element = &layout->elements[id];
        if (has_effect(element) && !builder->is_rail[element->a] && !builder->is_rail[element->b]) {
            sets_join(sets, element->a, element->b);
        }
    }
    size_t count = 0;
    for (NodeId node = 0; node < node_count; node++) {
        count += sets_root(sets, node) == node;
    }
    layout->islands = ARENA_NEW(builder->arena, Island, count);
    for (NodeId node = 0; node < node_count; node++) {
        NodePlace *root = &layout->nodes[sets_root(sets, node)];
        if (root->island == NULL) {
            root->island = &layout->islands[layout->island_count++];
        }
        layout->nodes[node] = (NodePlace){root->island, (uint32_t)root->island->node_count++};
    }
}

// Gives each element its island, and counts what each island gets.
static void assign_elements(Builder *builder) {
    Layout *layout = builder->layout;
    layout->nodes[NODE_GROUND].island->branch_count++;
    for (size_t id = 0; id < builder->netlist->element_count; id++) {
        const Element *element = &layout->elements[id];
        ElementPlace *place = &layout->places[id];
        const bool is_capacitor = element->kind == ELEMENT_CAPACITOR;
        if (!has_effect(element) ||
            (is_capacitor && builder->is_rail[element->a] && builder->is_rail[element->b])) {
            continue;
        }
        if (!place->holds_rail && element->kind != ELEMENT_DRIVER) {
            place->is_flipped = element->a == NODE_GROUND ||
                                (builder->is_rail[element->a] && !builder->is_rail[element->b]);
        }
        place->island = layout->nodes[place->is_flipped ? element->b : element->a].island;
        ++*(is_capacitor ? &place->island->capacitor_count : &place->island->branch_count);
    }
}

// Cuts every island's arrays from one block each, and leaves the counts of parts at 0 for filling.
static void allocate_islands(Builder *builder) {
    Layout *layout = builder->layout;
    size_t branch_count = 0;
    size_t capacitor_count = 0;
    for (size_t i = 0; i < layout->island_count; i++) {
        branch_count += layout->islands[i].branch_count;
        capacitor_count += layout->islands[i].capacitor_count;
    }
    NodeId *nodes = ARENA_NEW(builder->arena, NodeId, builder->netlist->node_count);
    Branch *branches = ARENA_NEW(builder->arena, Branch, branch_count);
    Capacitor *capacitors = ARENA_NEW(builder->arena, Capacitor, capacitor_count);
    double *volts = ARENA_NEW(builder->arena, double, capacitor_count);
    for (Island *island = layout->islands; island < layout->islands + layout->island_count;
         island++) {
        island->nodes = nodes;
        island->branches = branches;
        island->capacitors = capacitors;
        island->capacitor_volts = volts;
        nodes += island->node_count;
        branches += island->branch_count;
        capacitors += island->capacitor_count;
        volts += island->capacitor_count;
        island->branch_count = island->capacitor_count = 0;
    }
    for (NodeId node = 0; node < builder->netlist->node_count; node++) {
        layout->nodes[node].island->nodes[layout->nodes[node].index] = node;
    }
}

static void place_element(Builder *builder, ElementId id) {
    const Layout *layout = builder->layout;
    const Element *element = &layout->elements[id];
    ElementPlace *place = &layout->places[id];
    Island *island = place->island;
    const NodeId far = place->is_flipped ? element->a : element->b;
    const bool bridges = !builder->is_rail[far];
    const uint32_t a = layout->nodes[place->is_flipped ? element->b : element->a].index;
    const uint32_t b = bridges ? layout->nodes[far].index : (uint32_t)island->node_count;
    if (element->kind == ELEMENT_CAPACITOR) {
        island->capacitors[island->capacitor_count++] = (Capacitor){a, b, id, element->value, 0};
        island->has_bridging_capacitor |= bridges;
        return;
    }
    const bool has_source = element->kind == ELEMENT_SOURCE || element->kind == ELEMENT_DRIVER ||
                            (!bridges && far != NODE_GROUND);
    place->branch = &island->branches[island->branch_count++];
    *place->branch = (Branch){a, b, id, has_source, drive_steady(drive_off())};
    island->has_bridging_source |= bridges && element->kind == ELEMENT_SOURCE;
}

static bool check_island(const Layout *layout, const Island *island, Error *error) {
    const char *name = layout->node_names[island->nodes[0]];
    if (island->node_count > ISLAND_MAX_NODES || island->branch_count > ISLAND_MAX_PARTS ||
        island->capacitor_count > ISLAND_MAX_CAPACITORS) {
        return error_input(error,
                           "the network around node %s has %zu nodes, %zu capacitors and %zu other "
                           "parts; the limits for one connected network are %d, %d and %d",
                           name, island->node_count, island->capacitor_count, island->branch_count,
                           ISLAND_MAX_NODES, ISLAND_MAX_CAPACITORS, ISLAND_MAX_PARTS);
    }
    bool is_reached = false;
    for (size_t i = 0; i < island->branch_count; i++) {
        is_reached |= island->branches[i].b == island->node_count;
    }
    for (size_t c = 0; c < island->capacitor_count; c++) {
        is_reached |= island->capacitors[c].b == island->node_count;
    }
    return is_reached ||
           error_input(error, "node %s floats: nothing leads from it to ground, a supply or a pin",
                       name);
}

bool layout_build(Layout *layout, Arena *arena, const Netlist *netlist, Error *error) {
    if (!check_netlist(netlist, error)) {
        return false;
    }
    *layout = (Layout){
        .node_names = arena_copy(arena, netlist->node_names, netlist->node_count, sizeof(char *)),
        .elements = arena_copy(arena, netlist->elements, netlist->element_count, sizeof(Element)),
        .nodes = ARENA_NEW(arena, NodePlace, netlist->node_count),
        .places = ARENA_NEW(arena, ElementPlace, netlist->element_count),
        .rail_volts = ARENA_NEW(arena, double, netlist->node_count),
    };
    for (size_t id = 0; id < netlist->element_count; id++) {
        if (layout->elements[id].kind == ELEMENT_DRIVER) {
            layout->elements[id].b = NODE_GROUND;
        }
    }
    Arena scratch = {0};
    Builder builder = {layout, netlist, arena, ARENA_NEW(&scratch, bool, netlist->node_count)};
    find_rails(&builder);
    group_nodes(&builder, ARENA_NEW(&scratch, uint32_t, netlist->node_count));
    assign_elements(&builder);
    allocate_islands(&builder);
    Island *ground = layout->nodes[NODE_GROUND].island;
    ground->branches[ground->branch_count++] =
        (Branch){0, 1, ELEMENT_NONE, false, drive_steady(drive_to_ground(0))};
    for (ElementId id = 0; id < netlist->element_count; id++) {
        if (layout->places[id].island != NULL) {
            place_element(&builder, id);
        }
    }
    arena_release(&scratch);
    layout_update_rails(layout);
    for (size_t i = 0; i < layout->island_count; i++) {
        if (!check_island(layout, &layout->islands[i], error)) {
            return false;
        }
        layout_update_island(layout, &layout->islands[i]);
    }
    return true;
}

// The voltage in series with an element, as its island sees it.
static double series_volts(const Layout *layout, ElementId id) {
    const Element *element = &layout->elements[id];
    const double own = element->kind == ELEMENT_SOURCE ? element->value : 0;
    return layout->places[id].is_flipped ? layout->rail_volts[element->a] - own
                                         : layout->rail_volts[element->b] + own;
}

void layout_update_rails(Layout *layout) {
    for (size_t i = 0; i < layout->rail_count; i++) {
        layout->rail_volts[layout->rails[i].node] = series_volts(layout, layout->rails[i].source);
    }
}

static bool follows_element(const Layout *layout, const Branch *branch) {
    return branch->element != ELEMENT_NONE &&
           layout->elements[branch->element].kind != ELEMENT_DRIVER;
}

void layout_update_island(const Layout *layout, Island *island) {
    island->vdd_volts = layout->rail_volts[NODE_VDD];
    for (size_t c = 0; c < island->capacitor_count; c++) {
        island->capacitors[c].rail_volts = series_volts(layout, island->capacitors[c].element);
    }
    for (Branch *branch = island->branches; branch < island->branches + island->branch_count;
         branch++) {
        if (!follows_element(layout, branch)) {
            continue;
        }
        const Element *element = &layout->elements[branch->element];
        branch->drive.low = branch->drive.high = (DriveState){
            .volts = series_volts(layout, branch->element),
            .ohms = element->kind == ELEMENT_SOURCE ? 0 : island_usable_ohms(element->value),
        };
    }
}

bool layout_is_stale(const Layout *layout, const Island *island) {
    bool is_stale = false;
    for (size_t c = 0; c < island->capacitor_count; c++) {
        const Capacitor *capacitor = &island->capacitors[c];
        is_stale |= capacitor->rail_volts != series_volts(layout, capacitor->element);
    }
    for (size_t i = 0; i < island->branch_count; i++) {
        const Branch *branch = &island->branches[i];
        is_stale |= follows_element(layout, branch) &&
                    branch->drive.high.volts != series_volts(layout, branch->element);
    }
    return is_stale;
}

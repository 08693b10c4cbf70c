#include "board/circuit/circuit.h"

#include "board/circuit/frames.h"
#include "board/circuit/internal.h"
#include "board/circuit/probe.h"
#include "waveforms/quantity.h"

#include <stdlib.h>

static const char *branch_name(const Layout *layout, const Branch *branch) {
    return branch->element == ELEMENT_NONE ? "ground" : layout->elements[branch->element].name;
}

// Another ideal branch on the same nodes, by preference one that leads to a rail.
static const Branch *find_opponent(const Island *island, const Phase *phase, const Branch *branch) {
    const uint32_t *clusters = phase->modes->clusters;
    const Branch *found = branch;
    for (size_t i = 0; i < island->branch_count; i++) {
        const Branch *other = &island->branches[i];
        if (other != branch && phase->states[i]->ohms == 0 &&
            clusters[other->a] == clusters[branch->a] &&
            (found == branch || found->b != island->node_count)) {
            found = other;
        }
    }
    return found;
}

static bool check_conflicts(const Layout *layout, Island *island, Error *error) {
    if (!island->may_conflict) {
        return true;
    }
    Stretch *stretch = island_stretch(island);
    const Phase *phase;
    for (size_t i = 0; (phase = stretch_listed_phase(stretch, i)) != NULL; i++) {
        double volts;
        const Branch *branch = phase_conflict(phase, island, &volts);
        if (branch != NULL) {
            return error_input(
                error,
                "node %s: %s and %s are in conflict, %s apart with no resistance between them",
                layout->node_names[island->nodes[branch->a]],
                branch_name(layout, find_opponent(island, phase, branch)),
                branch_name(layout, branch), quantity_text(volts, UNIT_VOLT).text);
        }
    }
    island->may_conflict = false;
    return true;
}

static void end_change(Circuit *circuit, Island *island, bool changes_shape) {
    island->serial = ++circuit->caches->last_serial;
    if (changes_shape) {
        island->shape_serial = island->serial;
    }
    island_classify(island);
    circuit->health->has_suspects |= island->may_conflict;
}

Circuit *circuit_create(Arena *arena, const Netlist *netlist, Error *error) {
    Circuit *circuit = ARENA_NEW(arena, Circuit, 1);
    Layout *layout = &circuit->layout;
    if (!layout_build(layout, arena, netlist, error)) {
        return NULL;
    }
    circuit->arena = arena;
    circuit->element_count = netlist->element_count;
    circuit->health = ARENA_NEW(arena, CircuitHealth, 1);
    circuit->caches = memory_allocate(1, sizeof *circuit->caches);
    circuit->caches->stretches = memory_allocate(layout->island_count, sizeof(Stretch *));
    for (size_t i = 0; i < layout->island_count; i++) {
        Island *island = &layout->islands[i];
        island->stretch = &circuit->caches->stretches[i];
        end_change(circuit, island, true);
        if (!check_conflicts(layout, island, error)) {
            circuit_destroy(circuit);
            return NULL;
        }
    }
    return circuit;
}

void circuit_destroy(Circuit *circuit) {
    if (circuit == NULL) {
        return;
    }
    for (size_t i = 0; i < circuit->layout.island_count; i++) {
        stretch_destroy(circuit->caches->stretches[i]);
    }
    frame_caches_destroy(circuit->caches->frame_caches);
    free(circuit->caches->stretches);
    free(circuit->caches);
}

static void keep_fault(Circuit *circuit, const Error *error, Picoseconds at) {
    if (circuit->health->error.kind == ERROR_NONE) {
        circuit->health->error = *error;
        error_prefix(&circuit->health->error, "at %s", time_text(at).text);
    }
}

// Ends the island's stretch, unless that began at this very instant.
static void begin_change(Circuit *circuit, Island *island, Picoseconds at) {
    if (island->comparators != NULL) {
        comparators_wake(circuit, island, at);
    }
    if (at <= island->since) {
        return;
    }
    Error error;
    if (!check_conflicts(&circuit->layout, island, &error)) {
        keep_fault(circuit, &error, island->since);
    }
    if (island->meters != NULL) {
        meters_catch_up(island, at);
    }
    if (island->channels != NULL) {
        channels_catch_up(island, at);
    }
    if (island->guards != NULL) {
        guards_catch_up(island, at);
    }
    if (island->capacitor_count > 0) {
        stretch_capacitor_volts(island_stretch(island), at, island->capacitor_volts);
    }
    island->since = at;
}

// Any island may follow VDD, through its drivers or its limits. Other rails reach it through parts.
static bool feels_rails(const Layout *layout, const Island *island) {
    return island->vdd_volts != layout->rail_volts[NODE_VDD] || layout_is_stale(layout, island);
}

static void change_rails(Circuit *circuit, Picoseconds at) {
    Layout *layout = &circuit->layout;
    layout_update_rails(layout);
    for (size_t i = 0; i < layout->island_count; i++) {
        Island *island = &layout->islands[i];
        if (feels_rails(layout, island)) {
            begin_change(circuit, island, at);
            layout_update_island(layout, island);
            end_change(circuit, island, false);
        }
    }
}

static void tell_tap(const Circuit *circuit, ElementId element, Picoseconds at) {
    if (circuit->caches->tap == NULL) {
        return;
    }
    const Element *part = &circuit->layout.elements[element];
    const Drive drive = part->kind == ELEMENT_DRIVER ? circuit->layout.places[element].branch->drive
                        : part->kind == ELEMENT_SOURCE
                            ? drive_steady((DriveState){.volts = part->value})
                            : drive_steady(drive_to_ground(island_usable_ohms(part->value)));
    circuit->caches->tap(circuit->caches->tap_context, element, at, &drive);
}

void circuit_tap(Circuit *circuit, Picoseconds at, CircuitTap *tap, void *context) {
    circuit->caches->tap = tap;
    circuit->caches->tap_context = context;
    for (ElementId id = 0; id < circuit->element_count; id++) {
        const ElementKind kind = circuit->layout.elements[id].kind;
        if (kind != ELEMENT_RESISTOR && kind != ELEMENT_CAPACITOR) {
            tell_tap(circuit, id, at);
        }
    }
}

size_t circuit_island_of(const Circuit *circuit, NodeId node) {
    return (size_t)(circuit->layout.nodes[node].island - circuit->layout.islands);
}

void circuit_set_value(Circuit *circuit, ElementId element, Picoseconds at, double value) {
    Layout *layout = &circuit->layout;
    Element *part = &layout->elements[element];
    const ElementPlace *place = &layout->places[element];
    Error error;
    if (!layout_check_value(part, value, &error)) {
        keep_fault(circuit, &error, at);
        return;
    }
    if (value == part->value || place->branch == NULL) {
        return;
    }
    part->value = value;
    tell_tap(circuit, element, at);
    if (place->holds_rail) {
        change_rails(circuit, at);
        return;
    }
    begin_change(circuit, place->island, at);
    layout_update_island(layout, place->island);
    end_change(circuit, place->island, part->kind != ELEMENT_SOURCE);
}

static bool is_valid(const DriveState *state) {
    return state->ohms >= 0 && isfinite(state->volts + state->vdd_share);
}

// One form for all drives that act alike.
static Drive usable_drive(const Drive *drive) {
    DriveState low = drive->low;
    DriveState high = drive->high;
    low.ohms = island_usable_ohms(low.ohms);
    high.ohms = island_usable_ohms(high.ohms);
    return drive_state_equal(low, high) ? drive_steady(low)
                                        : drive_switched(drive->wave, low, high);
}

static size_t count_other_waves(const Island *island, const Branch *branch) {
    size_t count = 0;
    for (const Branch *other = island->branches; other < island->branches + island->branch_count;
         other++) {
        count += other != branch && !logic_is_steady(&other->drive.wave);
    }
    return count;
}

static bool check_drive(const Layout *layout, const ElementPlace *place, const Drive *drive,
                        Error *error) {
    if (!is_valid(&drive->low) || !is_valid(&drive->high)) {
        return error_input(error, "%s: a drive needs a finite voltage and 0 ohms or more",
                           branch_name(layout, place->branch));
    }
    return logic_is_steady(&drive->wave) ||
           count_other_waves(place->island, place->branch) < ISLAND_MAX_WAVES ||
           error_input(error, "%s: more than %d waves drive one connected network",
                       branch_name(layout, place->branch), ISLAND_MAX_WAVES);
}

void circuit_set_drive(Circuit *circuit, ElementId driver, Picoseconds at, const Drive *drive) {
    const ElementPlace *place = &circuit->layout.places[driver];
    Error error;
    if (!check_drive(&circuit->layout, place, drive, &error)) {
        keep_fault(circuit, &error, at);
        return;
    }
    const Drive next = usable_drive(drive);
    Drive *present = &place->branch->drive;
    const bool changes_shape = next.low.ohms != present->low.ohms ||
                               next.high.ohms != present->high.ohms ||
                               !logic_equal(&next.wave, &present->wave);
    if (changes_shape || !drive_state_equal(next.low, present->low) ||
        !drive_state_equal(next.high, present->high)) {
        begin_change(circuit, place->island, at);
        *present = next;
        end_change(circuit, place->island, changes_shape);
        tell_tap(circuit, driver, at);
    }
}

const Error *circuit_fault(const Circuit *circuit) {
    CircuitHealth *health = circuit->health;
    if (health->error.kind != ERROR_NONE) {
        return &health->error;
    }
    const Layout *layout = &circuit->layout;
    for (size_t i = 0; health->has_suspects && i < layout->island_count; i++) {
        Error *error = &circuit->caches->passing_fault;
        if (!check_conflicts(layout, &layout->islands[i], error)) {
            error_prefix(error, "at %s", time_text(layout->islands[i].since).text);
            return error;
        }
    }
    health->has_suspects = false;
    return NULL;
}

double circuit_volts(Circuit *circuit, NodeId node, Picoseconds at) {
    const NodePlace *place = &circuit->layout.nodes[node];
    if (place->island->is_constant) {
        return place->island->constant_volts;
    }
    const Probe probe = probe_volts(place->index, 1, NULL);
    return probe_value(&probe, island_stretch(place->island), instant_at(at));
}

bool circuit_is_floating(Circuit *circuit, NodeId node, Picoseconds at) {
    const NodePlace *place = &circuit->layout.nodes[node];
    if (place->island->is_constant) {
        return place->island->is_constant_floating;
    }
    Stretch *stretch = island_stretch(place->island);
    Walk walk;
    walk_seek(&walk, stretch, at, NULL);
    return walk.phase->modes->is_floating[place->index];
}

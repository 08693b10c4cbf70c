#include "cosim/scenario/tolerances.h"

#include "board/circuit/sets.h"
#include "cosim/scenario/corners.h"
#include "cosim/scenario/scenario.h"
#include "waveforms/base/names.h"
#include "waveforms/base/random.h"

#include <string.h>

const char *const PART_KIND_NAMES[] = {"resistors", "capacitors", "supply", "clock"};
const char *const DISTRIBUTION_NAMES[] = {"uniform", "normal"};

static const double SIGMAS_IN_TOLERANCE = 3;

typedef struct {
    TolerancedPart part; // its tolerance is NAN unless the board gives one
    double *value;
    PinId pin;               // that its circuit hangs on, or PIN_NONE
    const CircuitLine *line; // or NULL
} Slot;

// Every value on a copy of the board that has a tolerance, even one of 0.
typedef struct {
    Arena *arena;
    AnalogBoard board;
    double clock_hz;
    Slot *slots;
    size_t count;
} Inventory;

// A wire and a part that is not there have no tolerance.
static void add_slot(Inventory *inventory, Slot slot) {
    slot.part.nominal = *slot.value;
    if (isfinite(*slot.value) && *slot.value != 0) {
        ARENA_APPEND(inventory->arena, inventory->slots, inventory->count, slot);
    }
}

static void add_part(Inventory *inventory, const char *name, PartKind kind, double *value,
                     PinId pin, double tolerance) {
    add_slot(inventory, (Slot){{name, kind, .tolerance = tolerance}, value, pin, NULL});
}

// Filters on one voltage share a rail.
static void add_rail(Inventory *inventory, double *volts) {
    for (size_t i = 0; i < inventory->board.filter_count; i++) {
        const double *earlier = &inventory->board.filters[i].supply_volts;
        if (earlier == volts) {
            add_part(inventory, arena_format(inventory->arena, "%sV", decimal_text(*volts).text),
                     PART_SUPPLY, volts, PIN_NONE, NAN);
        }
        if (*earlier == *volts) {
            return;
        }
    }
}

static void add_filter(Inventory *inventory, Filter *filter) {
    Arena *arena = inventory->arena;
    const char *name = filter->name;
    filter->stages = arena_copy(arena, filter->stages, filter->stage_count, sizeof(FilterStage));
    add_rail(inventory, &filter->supply_volts);
    add_part(inventory, arena_format(arena, "%s.pullup", name), PART_RESISTOR, &filter->pullup_ohms,
             filter->pin, NAN);
    for (size_t i = 0; i < filter->stage_count; i++) {
        add_part(inventory, arena_format(arena, "%s.r%zu", name, i + 1), PART_RESISTOR,
                 &filter->stages[i].ohms, filter->pin, NAN);
        add_part(inventory, arena_format(arena, "%s.c%zu", name, i + 1), PART_CAPACITOR,
                 &filter->stages[i].farads, filter->pin, NAN);
    }
    add_part(inventory, arena_format(arena, "%s.load", name), PART_RESISTOR, &filter->load_ohms,
             filter->pin, NAN);
}

static void add_ladder(Inventory *inventory, Ladder *ladder) {
    Arena *arena = inventory->arena;
    const char *pull = ladder->pulls_down ? "pulldown" : "pullup";
    ladder->keys = arena_copy(arena, ladder->keys, ladder->key_count, sizeof(LadderKey));
    add_part(inventory, arena_format(arena, "%s.%s", ladder->name, pull), PART_RESISTOR,
             &ladder->pull_ohms, ladder->pin, ladder->tolerance);
    add_part(inventory, arena_format(arena, "%s.c", ladder->name), PART_CAPACITOR, &ladder->farads,
             ladder->pin, NAN);
    for (size_t i = 0; i < ladder->key_count; i++) {
        LadderKey *key = &ladder->keys[i];
        const bool clashes = names_equal(key->name, "c") || names_equal(key->name, pull);
        add_part(inventory,
                 arena_format(arena, "%s.%s%s", ladder->name, clashes ? "keys." : "", key->name),
                 PART_RESISTOR, &key->ohms, ladder->pin, ladder->tolerance);
    }
}

static void add_line(Inventory *inventory, CircuitLine *line) {
    static const char *const TAKEN[] = {"VDD", "clock", "reset_pullup", "resistors", "capacitors"};
    const char *name = line->name;
    for (size_t i = 0; i < COUNT_OF(TAKEN); i++) {
        name =
            names_equal(name, TAKEN[i]) ? arena_format(inventory->arena, "circuit.%s", name) : name;
    }
    const PartKind kind = line->kind == ELEMENT_RESISTOR    ? PART_RESISTOR
                          : line->kind == ELEMENT_CAPACITOR ? PART_CAPACITOR
                                                            : PART_SUPPLY;
    add_slot(inventory, (Slot){{name, kind, .tolerance = NAN}, &line->value, PIN_NONE, line});
}

static void add_pullup(Inventory *inventory, const char *name, double *ohms, PinId pin) {
    if (pin != PIN_NONE) {
        add_part(inventory, name, PART_RESISTOR, ohms, pin, NAN);
    }
}

static Inventory *take_inventory(Arena *arena, const Scenario *scenario) {
    Inventory *inventory = ARENA_NEW(arena, Inventory, 1);
    *inventory = (Inventory){.arena = arena,
                             .board = scenario->board,
                             .clock_hz = (double)scenario->chip_options.clock_hz};
    AnalogBoard *board = &inventory->board;
    board->filters = arena_copy(arena, board->filters, board->filter_count, sizeof(Filter));
    board->ladders = arena_copy(arena, board->ladders, board->ladder_count, sizeof(Ladder));
    board->lines = arena_copy(arena, board->lines, board->line_count, sizeof(CircuitLine));
    add_part(inventory, "VDD", PART_SUPPLY, &board->vdd_volts, PIN_NONE, NAN);
    add_part(inventory, "clock", PART_CLOCK, &inventory->clock_hz, PIN_NONE, NAN);
    for (size_t i = 0; i < board->filter_count; i++) {
        add_filter(inventory, &board->filters[i]);
    }
    for (size_t i = 0; i < board->ladder_count; i++) {
        add_ladder(inventory, &board->ladders[i]);
    }
    for (size_t i = 0; i < board->line_count; i++) {
        add_line(inventory, &board->lines[i]);
    }
    add_pullup(inventory, "ddc_pullup", &board->ddc_pullup_ohms, chip_pin(scenario->chip, "SDA"));
    add_pullup(inventory, "reset_pullup", &board->reset_pullup_ohms,
               chip_pin(scenario->chip, "RESET"));
    return inventory;
}

// 0 for not at all. A name beats a start of names, a longer start a shorter, and each a kind.
static size_t rule_fit(const char *pattern, const TolerancedPart *part) {
    if (names_equal(pattern, part->name)) {
        return SIZE_MAX;
    }
    char start[256] = {0};
    const size_t length = strcspn(pattern, "*");
    if (strcmp(pattern + length, "*") == 0 && length < sizeof start) {
        return names_start_with(part->name, memcpy(start, pattern, length)) ? length + 2 : 0;
    }
    return names_equal(pattern, PART_KIND_NAMES[part->kind]);
}

static double tolerance_of(const Tolerances *tolerances, const TolerancedPart *part) {
    double tolerance = isnan(part->tolerance) ? tolerances->of_kind[part->kind] : part->tolerance;
    size_t best = 1;
    for (size_t i = 0; i < tolerances->rule_count; i++) {
        const size_t fit = rule_fit(tolerances->rules[i].pattern, part);
        if (fit >= best) {
            best = fit;
            tolerance = tolerances->rules[i].tolerance;
        }
    }
    return tolerance;
}

// Joins the nodes that parts connect, other than through a rail.
static uint32_t *find_circuits(Arena *arena, const AnalogNetlist *analog, const bool *is_rail) {
    const Netlist *netlist = &analog->netlist;
    uint32_t *parents = ARENA_NEW(arena, uint32_t, netlist->node_count);
    sets_reset(parents, netlist->node_count);
    for (size_t i = 0; i < netlist->element_count; i++) {
        const Element *element = &netlist->elements[i];
        if (!is_rail[element->a] && !is_rail[element->b]) {
            sets_join(parents, element->a, element->b);
        }
    }
    const PinId sda = chip_pin(analog->chip, "SDA"), scl = chip_pin(analog->chip, "SCL");
    if (sda != PIN_NONE && scl != PIN_NONE) { // their pull-ups are one value
        sets_join(parents, analog_pin_node(sda), analog_pin_node(scl));
    }
    return parents;
}

static NodeId node_of(const Slot *slot, const AnalogNetlist *analog, const bool *is_rail) {
    if (slot->line == NULL) {
        return analog_pin_node(slot->pin);
    }
    NodeId node = NODE_GROUND;
    Error unused; // every node of a line is in the netlist
    for (size_t end = 0; end < 2 && is_rail[node]; end++) {
        analog_find_node(analog, slot->line->nodes[end], &node, &unused);
    }
    return node;
}

static void choose_corners(const Inventory *inventory, const ChipModel *chip, PartList *list) {
    Arena scratch = {0};
    const AnalogNetlist analog = analog_netlist_build(&scratch, chip, &inventory->board);
    bool *is_rail = ARENA_NEW(&scratch, bool, analog.netlist.node_count);
    is_rail[NODE_GROUND] = true;
    for (size_t i = 0; i < analog.netlist.element_count; i++) {
        const Element *element = &analog.netlist.elements[i];
        is_rail[element->a] |= element->kind == ELEMENT_SOURCE && element->b == NODE_GROUND;
    }
    uint32_t *parents = find_circuits(&scratch, &analog, is_rail);
    uint32_t *circuits = ARENA_NEW(&scratch, uint32_t, list->count);
    for (size_t i = 0; i < list->count; i++) {
        const Slot *slot = &inventory->slots[i];
        circuits[i] = slot->part.kind == PART_SUPPLY || slot->part.kind == PART_CLOCK
                          ? CIRCUIT_SHARED
                          : sets_root(parents, node_of(slot, &analog, is_rail));
    }
    corners_choose(list, circuits);
    arena_release(&scratch);
}

// Drops the exact parts from the inventory, so that its slots and the list's parts pair up.
static PartList list_parts(Inventory *inventory, const Scenario *scenario, BoardKind kind) {
    PartList list = {.parts = ARENA_NEW(inventory->arena, TolerancedPart, inventory->count),
                     .seed = scenario->seed,
                     .distribution = scenario->tolerances.distribution};
    for (size_t i = 0; i < inventory->count && kind != BOARD_NOMINAL; i++) {
        Slot slot = inventory->slots[i];
        slot.part.tolerance = tolerance_of(&scenario->tolerances, &slot.part);
        if (slot.part.tolerance > 0) {
            inventory->slots[list.count] = slot;
            list.parts[list.count++] = slot.part;
        }
    }
    inventory->count = list.count;
    if (kind == BOARD_CORNER) {
        choose_corners(inventory, scenario->chip, &list);
    }
    return list;
}

PartList scenario_parts(Arena *arena, const Scenario *scenario, BoardKind kind) {
    return list_parts(take_inventory(arena, scenario), scenario, kind);
}

// By name, so that a part keeps its draw when others are added to the board.
static Random sample_stream(uint64_t seed, const char *purpose, uint32_t number) {
    Random random = random_stream(seed, purpose);
    random.state = random_next(&random) ^ number;
    return (Random){random_next(&random)};
}

double part_deviation(const PartList *list, size_t part, BoardChoice board) {
    if (board.kind == BOARD_CORNER) {
        return __builtin_parity(list->parts[part].corner_mask & (board.number - 1)) ? 1 : -1;
    }
    Random random = sample_stream(list->seed, list->parts[part].name, board.number);
    if (list->distribution == DISTRIBUTION_UNIFORM) {
        return random_between(&random, -1, 1);
    }
    double deviation;
    do { // the maker has sorted out what lies beyond the tolerance
        deviation = random_normal(&random) / SIGMAS_IN_TOLERANCE;
    } while (fabs(deviation) > 1);
    return deviation;
}

double part_value(const PartList *list, size_t part, BoardChoice board) {
    const TolerancedPart *item = &list->parts[part];
    const double value = item->nominal * (1 + item->tolerance * part_deviation(list, part, board));
    return item->kind == PART_CLOCK ? round(value) : value;
}

Unit part_unit(PartKind kind) {
    return (const Unit[]){UNIT_OHM, UNIT_FARAD, UNIT_VOLT, UNIT_HERTZ}[kind];
}

void scenario_deviate(Arena *arena, Scenario *scenario, BoardChoice board) {
    if (board.kind == BOARD_NOMINAL) {
        return;
    }
    Inventory *inventory = take_inventory(arena, scenario);
    const PartList list = list_parts(inventory, scenario, board.kind);
    for (size_t i = 0; i < inventory->count; i++) {
        *inventory->slots[i].value = part_value(&list, i, board);
    }
    const Filter *written = scenario->board.filters;
    for (size_t i = 0; i < scenario->board.filter_count; i++) {
        size_t first = 0; // on this rail
        while (first < i && written[first].supply_volts != written[i].supply_volts) {
            first++;
        }
        inventory->board.filters[i].supply_volts = inventory->board.filters[first].supply_volts;
    }
    scenario->board = inventory->board;
    scenario->chip_options.clock_hz = (int64_t)inventory->clock_hz;
    scenario->tolerances.chosen = board;
    if (board.kind == BOARD_SAMPLE) {
        scenario->seed =
            sample_stream(scenario->seed, "the sample's seed", board.number).state >> 1;
    }
}

bool tolerance_rule_check(const Scenario *scenario, const char *pattern, Error *error) {
    Arena arena = {0};
    const Inventory *inventory = take_inventory(&arena, scenario);
    const size_t count = PART_KIND_COUNT + inventory->count;
    const char **names = ARENA_NEW(&arena, const char *, count);
    memcpy(names, PART_KIND_NAMES, sizeof PART_KIND_NAMES);
    size_t name_count = PART_KIND_COUNT, index = 0;
    bool fits = false;
    for (size_t i = 0; i < inventory->count; i++) {
        const TolerancedPart *part = &inventory->slots[i].part;
        fits |= rule_fit(pattern, part) > 0;
        if (part->kind != PART_CLOCK) {
            names[name_count++] = part->name;
        }
    }
    fits = fits || names_choose(pattern, names, name_count, "part", &index, error);
    arena_release(&arena);
    return fits;
}

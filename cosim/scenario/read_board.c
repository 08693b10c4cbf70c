#include "cosim/scenario/reader.h"

#include "board/ddc/i2c_memory.h"
#include "cosim/scenario/read_ddc.h"
#include "cosim/scenario/read_programmer.h"
#include "cosim/scenario/spice_line.h"
#include "waveforms/base/names.h"

#include <string.h>

const JsonShape BOARD_SHAPE =
    JSON_SHAPE("board", 0, "vdd", "filters", "ladders", "buttons", "circuit", "ddc_pullup",
               "reset_pullup", "programmer", "memory");
const JsonShape FILTER_SHAPE = JSON_SHAPE("filter", 1, "pin", "pullup", "supply", "stages", "load");
const JsonShape STAGE_SHAPE = JSON_SHAPE("stage", 2, "r", "c");
const JsonShape LADDER_SHAPE =
    JSON_SHAPE("ladder", 2, "pin", "keys", "pullup", "pulldown", "wiring", "c", "tolerance",
               "contact", "leakage", "bounce");
const JsonShape LADDER_KEY_SHAPE = JSON_SHAPE("ladder_key", 2, "name", "r");
const JsonShape BUTTON_SHAPE =
    JSON_SHAPE("button", 1, "pin", "pullup", "c", "contact", "leakage", "bounce");

static const QuantityRange TOLERANCES = {UNIT_RATIO, 0, 0.5};
static const Picoseconds DEFAULT_BOUNCE = 2 * MILLISECOND, BOUNCE_LIMIT = SECOND;

// `own_pin` is the pin for which the name is only another word, or PIN_NONE.
static bool check_part_name(Json part, const Scenario *scenario, const char *name, PinId own_pin) {
    const AnalogBoard *board = &scenario->board;
    const PinId pin = chip_pin(scenario->chip, name);
    const char *owner = pin != PIN_NONE && pin != own_pin ? "a pin" : NULL;
    if (names_equal(name, "0") || names_equal(name, "GND") || names_equal(name, "VDD")) {
        owner = "a supply rail";
    }
    for (size_t i = 0; i < board->filter_count; i++) {
        owner = names_equal(name, board->filters[i].name) ? "a filter" : owner;
    }
    for (size_t i = 0; i < board->ladder_count; i++) {
        const char *kind = board->ladders[i].is_button ? "a button" : "a ladder";
        owner = names_equal(name, board->ladders[i].name) ? kind : owner;
    }
    return check_name(part, name) &&
           (owner == NULL ||
            json_fail(
                part,
                "\"%s\" is already the name of %s (letter case does not count); choose another",
                name, owner));
}

static bool read_stages(Json list, Arena *arena, Filter *filter) {
    if (!json_check_list(list, 0, STAGE_LIMIT)) {
        return false;
    }
    filter->stages = ARENA_NEW(arena, FilterStage, json_count(list));
    JSON_EACH(value, list) {
        FilterStage *stage = &filter->stages[filter->stage_count++];
        if (!json_check_object(value, &STAGE_SHAPE) ||
            !read_resistance(json_member(value, "r"), &stage->ohms) ||
            !read_capacitance(json_member(value, "c"), &stage->farads)) {
            return false;
        }
    }
    return true;
}

static bool read_supply(Json value, Filter *filter) {
    if (!json_present(value) || json_is_word(value, "VDD")) {
        return true;
    }
    return json_quantity(value, VOLTAGES, &filter->supply_volts);
}

static bool read_filter(Json value, Scenario *scenario, Filter *filter) {
    *filter = (Filter){.name = json_key(value),
                       .pullup_ohms = INFINITY,
                       .supply_volts = NAN,
                       .load_ohms = INFINITY};
    return json_check_object(value, &FILTER_SHAPE) &&
           read_pin(json_member(value, "pin"), scenario, &filter->pin) &&
           read_optional_resistance(json_member(value, "pullup"), &filter->pullup_ohms) &&
           (json_present(json_member(value, "pullup")) ||
            json_forbid(value, "supply", "a filter that has no \"pullup\"")) &&
           read_supply(json_member(value, "supply"), filter) &&
           read_stages(json_member(value, "stages"), &scenario->arena, filter) &&
           read_optional_resistance(json_member(value, "load"), &filter->load_ohms) &&
           check_part_name(value, scenario, filter->name,
                           filter->stage_count == 0 ? filter->pin : PIN_NONE);
}

static bool read_key(Json value, bool is_listed, Ladder *ladder) {
    LadderKey *key = &ladder->keys[ladder->key_count];
    key->name = is_listed ? "" : json_key(value);
    if (is_listed && (!json_check_object(value, &LADDER_KEY_SHAPE) ||
                      !json_word(json_member(value, "name"), &key->name))) {
        return false;
    }
    for (size_t i = 0; i < ladder->key_count; i++) {
        if (names_equal(key->name, ladder->keys[i].name)) {
            return json_fail(value, "this ladder already has a key \"%s\"", ladder->keys[i].name);
        }
    }
    ladder->key_count++;
    return check_name(value, key->name) &&
           read_resistance(is_listed ? json_member(value, "r") : value, &key->ohms);
}

static bool read_keys(Json keys, Arena *arena, Ladder *ladder) {
    const bool is_list = json_is_list(keys);
    if (!(is_list ? json_check_list : json_check_map)(keys, 1, LADDER_KEY_LIMIT)) {
        return false;
    }
    ladder->keys = ARENA_NEW(arena, LadderKey, json_count(keys));
    JSON_EACH(value, keys) {
        if (!read_key(value, is_list, ladder)) {
            return false;
        }
    }
    return true;
}

static bool read_pull(Json value, Ladder *ladder) {
    size_t pull = 0, wiring = LADDER_PARALLEL;
    if (!json_one_of(value, JSON_WORDS("pullup", "pulldown"), &pull) ||
        !json_choice(json_member(value, "wiring"), JSON_WORDS("parallel", "series"), "wiring",
                     &wiring)) {
        return false;
    }
    ladder->pulls_down = pull == 1;
    ladder->wiring = (LadderWiring)wiring;
    const Json resistor = json_member(value, ladder->pulls_down ? "pulldown" : "pullup");
    return read_resistance(resistor, &ladder->pull_ohms) &&
           (ladder->pull_ohms > 0 ||
            json_fail(resistor, "must be above 0 Ω, or no key can move the pin"));
}

static bool read_contacts(Json value, Ladder *ladder) {
    const Json leakage = json_member(value, "leakage"), bounce = json_member(value, "bounce");
    if (!read_resistance(json_member(value, "contact"), &ladder->contact_ohms) ||
        !read_optional_resistance(leakage, &ladder->leakage_ohms) ||
        !json_time(bounce, &ladder->bounce)) {
        return false;
    }
    if (ladder->leakage_ohms <= ladder->contact_ohms) {
        return json_fail(leakage, "an open key must have more resistance than a closed one (%s)",
                         quantity_text(ladder->contact_ohms, UNIT_OHM).text);
    }
    return ladder->bounce <= BOUNCE_LIMIT ||
           json_fail(bounce, "must be at most %s", time_text(BOUNCE_LIMIT).text);
}

static Ladder default_ladder(Json value) {
    return (Ladder){.name = json_key(value),
                    .pull_ohms = INFINITY,
                    .tolerance = NAN,
                    .leakage_ohms = INFINITY,
                    .bounce = DEFAULT_BOUNCE};
}

static bool read_ladder(Json value, Scenario *scenario, Ladder *ladder) {
    *ladder = default_ladder(value);
    return json_check_object(value, &LADDER_SHAPE) &&
           read_pin(json_member(value, "pin"), scenario, &ladder->pin) &&
           read_pull(value, ladder) &&
           read_keys(json_member(value, "keys"), &scenario->arena, ladder) &&
           read_capacitance(json_member(value, "c"), &ladder->farads) &&
           json_quantity(json_member(value, "tolerance"), TOLERANCES, &ladder->tolerance) &&
           read_contacts(value, ladder) &&
           check_part_name(value, scenario, ladder->name, ladder->pin);
}

// A pin's name alone stands for a button with every default.
static bool read_button(Json value, Scenario *scenario, Ladder *button) {
    *button = default_ladder(value);
    button->is_button = true;
    button->keys = ARENA_NEW(&scenario->arena, LadderKey, 1);
    button->keys[button->key_count++].name = button->name;
    const Json pullup = json_member(value, "pullup");
    return (json_is_text(value) || json_check_object(value, &BUTTON_SHAPE)) &&
           read_pin(json_is_text(value) ? value : json_member(value, "pin"), scenario,
                    &button->pin) &&
           read_optional_resistance(pullup, &button->pull_ohms) &&
           (button->pull_ohms > 0 ||
            json_fail(pullup, "must be above 0 Ω, or the button shorts VDD")) &&
           read_capacitance(json_member(value, "c"), &button->farads) &&
           read_contacts(value, button) &&
           check_part_name(value, scenario, button->name, button->pin);
}

static bool read_buttons(Json value, Scenario *scenario) {
    AnalogBoard *board = &scenario->board;
    const Json buttons = json_member(value, "buttons");
    if (!json_check_map(buttons, 0, BUTTON_LIMIT)) {
        return false;
    }
    Ladder *all = ARENA_NEW(&scenario->arena, Ladder, board->ladder_count + json_count(buttons));
    board->ladders = memcpy(all, board->ladders, board->ladder_count * sizeof *all);
    JSON_EACH(button, buttons) {
        if (!read_button(button, scenario, &all[board->ladder_count])) {
            return false;
        }
        board->ladder_count++;
    }
    return true;
}

static bool read_parts(Json value, Scenario *scenario) {
    AnalogBoard *board = &scenario->board;
    const Json filters = json_member(value, "filters"), ladders = json_member(value, "ladders");
    if (!json_check_map(filters, 0, FILTER_LIMIT) || !json_check_map(ladders, 0, LADDER_LIMIT)) {
        return false;
    }
    board->filters = ARENA_NEW(&scenario->arena, Filter, json_count(filters));
    board->ladders = ARENA_NEW(&scenario->arena, Ladder, json_count(ladders));
    JSON_EACH(filter, filters) {
        if (!read_filter(filter, scenario, &board->filters[board->filter_count])) {
            return false;
        }
        board->filter_count++;
    }
    JSON_EACH(ladder, ladders) {
        if (!read_ladder(ladder, scenario, &board->ladders[board->ladder_count])) {
            return false;
        }
        board->ladder_count++;
    }
    return true;
}

// Reads some of the parts, from the reference board unless the scenario has such parts of its own.
static bool read_or_borrow(Json value, Reader *reader, bool has_own,
                           bool (*read)(Json board, Scenario *scenario)) {
    if (has_own || reader->reference_board == NULL) {
        return read(value, reader->scenario);
    }
    JsonDocument document = {.path =
                                 arena_format(&reader->scenario->arena, "%s: the reference board",
                                              reader->scenario->path),
                             .arena = &reader->scenario->arena,
                             .error = json_error(value)};
    const bool is_read = json_parse(&document, reader->reference_board) &&
                         read(json_root(&document), reader->scenario);
    json_release(&document);
    return is_read;
}

static bool check_line_node(Json value, const Scenario *scenario, const char *name) {
    PinId pin = chip_pin(scenario->chip, name);
    return check_name(value, name) &&
           (pin == PIN_NONE ||
            chip_find_pin(scenario->chip, &scenario->chip_options, name, &pin, json_error(value)) ||
            json_blame(value));
}

static bool add_line(Json value, Reader *reader, CircuitLine line) {
    Scenario *scenario = reader->scenario;
    AnalogBoard *board = &scenario->board;
    if (!check_name(value, line.name) || !check_line_node(value, scenario, line.nodes[0]) ||
        !check_line_node(value, scenario, line.nodes[1])) {
        return false;
    }
    if (board->line_count == CIRCUIT_LINE_LIMIT) {
        return json_fail(value, "more than the limit of %d parts", CIRCUIT_LINE_LIMIT);
    }
    if (names_equal(line.nodes[0], line.nodes[1])) {
        return json_fail(value, "both ends of %s are on the node \"%s\"", line.name, line.nodes[0]);
    }
    for (size_t i = 0; i < board->line_count; i++) {
        if (names_equal(line.name, board->lines[i].name)) {
            return json_fail(value, "there is already a part \"%s\"", board->lines[i].name);
        }
    }
    size_t value_count = board->line_count;
    ARENA_APPEND(&scenario->arena, reader->line_values, value_count, value);
    ARENA_APPEND(&scenario->arena, board->lines, board->line_count, line);
    return true;
}

static bool read_lines(Json value, Reader *reader) {
    Arena *arena = &reader->scenario->arena;
    const char *text = "";
    if (!json_text(value, &text)) {
        return false;
    }
    char *rest = arena_format(arena, "%s", text);
    size_t number = 0;
    for (const char *one = text_next_line(&rest); one != NULL; one = text_next_line(&rest)) {
        CircuitLine line;
        if (++number > 10 * CIRCUIT_LINE_LIMIT) {
            return json_fail(value, "more than the limit of %d lines", 10 * CIRCUIT_LINE_LIMIT);
        }
        if (!spice_line_parse(arena, one, &line, json_error(value))) {
            if (strchr(text, '\n') != NULL) {
                error_prefix(json_error(value), "line %zu", number);
            }
            return json_blame(value);
        }
        if (line.name != NULL && !add_line(value, reader, line)) {
            return false;
        }
    }
    return true;
}

static bool read_circuit(Json circuit, Reader *reader) {
    if (json_is_text(circuit)) {
        return read_lines(circuit, reader);
    }
    if (!json_check_list(circuit, 0, CIRCUIT_LINE_LIMIT)) {
        return false;
    }
    JSON_EACH(value, circuit) {
        if (!read_lines(value, reader)) {
            return false;
        }
    }
    return true;
}

// A name with a dot can meet an inner node of another part, such as "brightness.1".
static bool build_netlist(Json value, Reader *reader) {
    Scenario *scenario = reader->scenario;
    reader->analog = analog_netlist_build(&scenario->arena, scenario->chip, &scenario->board);
    const Netlist *netlist = &reader->analog.netlist;
    if (netlist->node_count > BOARD_NODE_LIMIT) {
        return json_fail(value, "has %zu nodes; the limit is %d", netlist->node_count,
                         BOARD_NODE_LIMIT);
    }
    for (NodeId node = 0; node < netlist->node_count; node++) {
        const char *name = netlist->node_names[node];
        if (strchr(name, '.') != NULL && netlist_find_node(netlist, name) != node) {
            return json_fail(value, "two nodes are called \"%s\"; rename a part", name);
        }
    }
    reader->node_is_named = ARENA_NEW(&scenario->arena, bool, netlist->node_count);
    return true;
}

static bool read_board_memory(Json value, Reader *reader) {
    const Scenario *scenario = reader->scenario;
    return read_memory(value, reader->scenario) &&
           (scenario->memory == NULL || scenario->memory->save == NULL ||
            claim_output(json_member(value, "save"), reader, scenario->memory->save));
}

bool board_has_parts(Json board) {
    return json_present(json_member(board, "filters")) ||
           json_present(json_member(board, "ladders")) ||
           json_present(json_member(board, "circuit"));
}

bool read_board(Json value, Reader *reader) {
    AnalogBoard *board = &reader->scenario->board;
    *board = analog_board_default();
    return json_check_object(value, &BOARD_SHAPE) &&
           json_quantity(json_member(value, "vdd"), SUPPLY_VOLTAGES, &board->vdd_volts) &&
           read_optional_resistance(json_member(value, "ddc_pullup"), &board->ddc_pullup_ohms) &&
           read_optional_resistance(json_member(value, "reset_pullup"),
                                    &board->reset_pullup_ohms) &&
           read_or_borrow(value, reader, board_has_parts(value), read_parts) &&
           read_or_borrow(value, reader, json_present(json_member(value, "buttons")),
                          read_buttons) &&
           read_circuit(json_member(value, "circuit"), reader) && build_netlist(value, reader) &&
           read_programmer(json_member(value, "programmer"), reader->scenario) &&
           read_board_memory(json_member(value, "memory"), reader);
}

#include "cosim/report/choice.h"

#include "board/ddc/i2c_memory.h"
#include "cosim/report/html.h"

enum { FEATURED_LIMIT = 10 };

static void add(Choice *choice, const char *name, NodeId node, bool featured) {
    for (size_t i = 0; i < choice->count; i++) {
        if (choice->items[i].node == node) {
            return;
        }
    }
    if (choice->count == REPORT_SIGNAL_LIMIT) {
        choice->is_incomplete = true;
        return;
    }
    featured &= choice->featured_count < FEATURED_LIMIT;
    choice->featured_count += featured;
    choice->items[choice->count++] = (ChosenSignal){name, node, featured};
}

static bool is_edge_measure(const Measure *measure) {
    return measure->kind == MEASURE_FREQUENCY || measure->kind == MEASURE_DUTY ||
           measure->kind == MEASURE_EDGES;
}

static void add_named(Choice *choice, const Scenario *scenario, bool logic) {
    for (size_t i = 0; i < scenario->measure_count; i++) {
        const Measure *measure = &scenario->measures[i];
        if (measure->signal.name != NULL && is_edge_measure(measure) == logic) {
            add(choice, measure->signal.name, measure->signal.node, true);
        }
    }
    for (size_t i = 0; i < scenario->record_count; i++) {
        const Record *record = &scenario->records[i];
        for (size_t k = 0; k < record->signal_count; k++) {
            const Signal *signal = &record->signals[k];
            if (logic == (record->format == RECORD_VCD &&
                          chip_pin(scenario->chip, signal->name) != PIN_NONE)) {
                add(choice, signal->name, signal->node, true);
            }
        }
    }
}

static void add_node(Choice *choice, const Simulation *simulation, const char *name) {
    NodeId node;
    Error unknown;
    if (analog_find_node(board_analog(simulation_board(simulation)), name, &node, &unknown) &&
        node > NODE_VDD) {
        add(choice, name, node, false);
    }
}

// Those that get pressed come first. Buttons are lanes, and ladders are traces.
static void add_keys(Choice *choice, const Scenario *scenario, bool buttons) {
    const Ladder *ladders = scenario->board.ladders;
    for (size_t i = 0; i < scenario->event_count; i++) {
        const Event *event = &scenario->events[i];
        if (event->kind == EVENT_PRESS && ladders[event->press.ladder].is_button == buttons) {
            const Ladder *ladder = &ladders[event->press.ladder];
            add(choice, ladder->name, analog_pin_node(ladder->pin), true);
        }
    }
    for (size_t i = 0; i < scenario->board.ladder_count; i++) {
        if (ladders[i].is_button == buttons) {
            add(choice, ladders[i].name, analog_pin_node(ladders[i].pin), false);
        }
    }
}

Choice choose_traces(const Simulation *simulation) {
    const Scenario *scenario = simulation_scenario(simulation);
    const AnalogBoard *board = &scenario->board;
    Choice choice = {0};
    add_named(&choice, scenario, false);
    choice.is_open = choice.count == 0;
    for (size_t i = 0; i < scenario->event_count; i++) {
        const Event *event = &scenario->events[i];
        if (event->kind == EVENT_DRIVE) {
            add(&choice, event->drive.signal.name, event->drive.signal.node, true);
        } else if (event->kind == EVENT_VDD) {
            add(&choice, "VDD", NODE_VDD, true);
        }
    }
    add_keys(&choice, scenario, false);
    for (size_t i = 0; i < board->filter_count; i++) {
        add_node(&choice, simulation, board->filters[i].name);
    }
    for (size_t i = 0; i < 2 * board->line_count && !choice.is_incomplete; i++) {
        add_node(&choice, simulation, board->lines[i / 2].nodes[i % 2]);
    }
    return choice;
}

static void add_pins(Choice *choice, const Scenario *scenario, const char *first,
                     const char *second, bool featured) {
    const char *const names[] = {first, second};
    for (size_t i = 0; i < COUNT_OF(names) && names[i] != NULL; i++) {
        PinId pin;
        Error absent;
        if (chip_find_pin(scenario->chip, &scenario->chip_options, names[i], &pin, &absent)) {
            add(choice, names[i], analog_pin_node(pin), featured);
        }
    }
}

Choice choose_lanes(const Simulation *simulation) {
    const Scenario *scenario = simulation_scenario(simulation);
    bool has_vga = false, has_reset = false, has_ddc[DDC_CHANNEL_COUNT] = {false};
    for (size_t i = 0; i < scenario->event_count; i++) {
        const Event *event = &scenario->events[i];
        has_vga |= event->kind == EVENT_VGA;
        has_reset |= event->kind == EVENT_RESET;
        if (event->kind == EVENT_DDC) {
            has_ddc[event->ddc.request->channel] = true;
            has_vga |= event->ddc.request->kind == DDC_READ_EDID_DDC1; // VSYNC is its clock
        }
    }
    Choice choice = {0};
    if (has_vga) {
        add_pins(&choice, scenario, "HSYNCI", "VSYNCI", true);
        add_pins(&choice, scenario, "HSYNCO", "VSYNCO", true);
    }
    add_named(&choice, scenario, true);
    if (has_reset) {
        add_pins(&choice, scenario, "RESET", NULL, true);
    }
    if (scenario->memory != NULL) {
        add_pins(&choice, scenario, scenario->memory->scl, scenario->memory->sda, true);
    }
    if (has_ddc[1]) {
        add_pins(&choice, scenario, "SCL1", "SDA1", true);
    }
    add_pins(&choice, scenario, "SCL", "SDA", has_ddc[0]);
    add_pins(&choice, scenario, "HSYNCO", "VSYNCO", false);
    add_keys(&choice, scenario, true);
    return choice;
}

cJSON *json_add_chosen(cJSON *list, const ChosenSignal *signal) {
    cJSON *object = json_add_object(list, NULL);
    json_add_text(object, "name", html_shorten(signal->name, HTML_LABEL_LIMIT).text);
    json_add_bool(object, "featured", signal->featured);
    return object;
}

int halvings_to_horizon(Picoseconds duration) {
    int count = 0;
    while (duration >> count > REPORT_HORIZON) {
        count++;
    }
    return count;
}

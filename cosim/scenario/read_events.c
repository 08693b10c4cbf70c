#include "cosim/scenario/reader.h"

#include "cosim/scenario/read_ddc.h"
#include "cosim/scenario/read_vga.h"
#include "waveforms/base/names.h"
#include "waveforms/base/order.h"
#include "waveforms/read/tape.h"

#include <stdlib.h>
#include <string.h>

// "at", then the verbs in the order of EventKind, then the keys that go with one verb only.
const JsonShape EVENT_SHAPE =
    JSON_SHAPE("event", 1, "at", "vga", "press", "write", "drive", "ddc", "vdd", "reset", "for",
               "volts", "file", "channel", "full_scale", "rate", "r");
enum { FIRST_VERB = 1, VERB_COUNT = EVENT_RESET + 1 };

const JsonShape VDD_FILE_SHAPE = JSON_SHAPE("vdd_file", 1, "file", "channel", "full_scale", "rate");

static const QuantityRange SAMPLE_RATES = {UNIT_HERTZ, 1e-3, 1e12};

// Events that play the same recording share it.
struct LoadedTape {
    const char *path, *channel;
    CaptureOptions options;
    const Spool *spool;
};

static bool is_key_name(const Ladder *ladder, size_t key, const char *name) {
    const size_t length = strlen(ladder->name);
    return names_equal(name, ladder->keys[key].name) ||
           (names_start_with(name, ladder->name) && name[length] == '.' &&
            names_equal(name + length + 1, ladder->keys[key].name));
}

static bool refuse_key(Json value, Scenario *scenario, const char *name) {
    const char **names = NULL;
    size_t count = 0, index = 0;
    for (size_t i = 0; i < scenario->board.ladder_count; i++) {
        const Ladder *ladder = &scenario->board.ladders[i];
        for (size_t key = 0; key < ladder->key_count; key++) {
            const char *own = ladder->keys[key].name;
            ARENA_APPEND(&scenario->arena, names, count,
                         strchr(name, '.') == NULL
                             ? own
                             : arena_format(&scenario->arena, "%s.%s", ladder->name, own));
        }
    }
    if (count == 0) {
        return json_fail(value, "there is no key \"%.80s\": the board has no ladders or buttons",
                         name);
    }
    names_choose(name, names, count, "key", &index, json_error(value));
    return json_blame(value);
}

static bool find_key(Json value, Scenario *scenario, const char *name, KeyPress *press) {
    const Ladder *ladders = scenario->board.ladders;
    bool found = false;
    for (size_t i = 0; i < scenario->board.ladder_count; i++) {
        for (size_t key = 0; key < ladders[i].key_count; key++) {
            if (!is_key_name(&ladders[i], key, name)) {
                continue;
            }
            if (found) {
                return json_fail(value, "two ladders have this key; write \"%s.%s\" or \"%s.%s\"",
                                 ladders[press->ladder].name, name, ladders[i].name, name);
            }
            found = true;
            *press = (KeyPress){.ladder = i, .key = key};
        }
    }
    return found || refuse_key(value, scenario, name);
}

static bool read_press(Json object, Scenario *scenario, Event *event) {
    const Json value = json_member(object, "press");
    const char *name = "";
    if (!json_word(value, &name) || !find_key(value, scenario, name, &event->press) ||
        !json_require(object, "for") ||
        !read_length(json_member(object, "for"), &event->press.length)) {
        return false;
    }
    event->description = arena_format(&scenario->arena, "press %s for %s", name,
                                      time_text(event->press.length).text);
    return true;
}

// Memory lies beyond the registers: a gap between them is a mistake.
static bool find_memory(const Scenario *scenario, const char *name, int64_t *address) {
    const ChipModel *chip = scenario->chip;
    int64_t last_register = -1;
    for (size_t i = 0; i < chip->register_count; i++) {
        const RegisterInfo *info = &chip->registers[i];
        if (names_equal(name, info->name)) {
            return false;
        }
        last_register = info->address > last_register ? info->address : last_register;
    }
    Error no_address;
    return address_parse(name, scenario->chip_options.firmware, chip->cpu->data_cells, address,
                         &no_address) &&
           *address > last_register;
}

static bool find_target(Json value, const Scenario *scenario, const char *name, uint32_t *target) {
    int64_t address = 0;
    if (!find_memory(scenario, name, &address)) {
        const RegisterInfo *info = find_writable_register(scenario->chip, name, json_error(value));
        if (info == NULL) {
            return json_blame(value);
        }
        address = info->address;
    }
    *target = (uint32_t)address;
    return true;
}

typedef struct {
    BusWrite *items;
    size_t count;
    const char *first_name;
} Writes;

static bool read_write_group(Json group, Scenario *scenario, Writes *writes) {
    if (!json_check_map(group, 1, SIZE_MAX)) {
        return false;
    }
    JSON_EACH(value, group) {
        const char *name = json_key(value);
        BusWrite *write = &writes->items[writes->count++];
        int64_t data = 0;
        if (!find_target(value, scenario, name, &write->address) ||
            !json_integer(value, 0, (1 << scenario->chip->cpu->data_bits) - 1, &data)) {
            return false;
        }
        write->value = (uint8_t)data;
        writes->first_name = writes->count == 1 ? name : writes->first_name;
    }
    return true;
}

static bool read_write(Json value, Scenario *scenario, Event *event) {
    const bool is_list = json_is_list(value);
    if (is_list && !json_check_list(value, 1, SIZE_MAX)) {
        return false;
    }
    size_t count = 0;
    JSON_EACH(item, value) {
        count += is_list ? json_count(item) : 1;
    }
    Writes writes = {.items = ARENA_NEW(&scenario->arena, BusWrite, count), .first_name = ""};
    for (Json group = is_list ? json_first(value) : value; json_present(group);
         group = is_list ? json_next(group) : (Json){0}) {
        if (!read_write_group(group, scenario, &writes)) {
            return false;
        }
    }
    event->writes.items = writes.items;
    event->writes.count = writes.count;
    event->description = arena_format(
        &scenario->arena, "write $%02X to %s%s", writes.items[0].value, writes.first_name,
        count > 1 ? arena_format(&scenario->arena, ", and %zu more", count - 1) : "");
    return true;
}

static bool is_same_tape(const LoadedTape *a, const LoadedTape *b) {
    return strcmp(a->path, b->path) == 0 && strcmp(a->channel, b->channel) == 0 &&
           a->options.full_scale == b->options.full_scale && a->options.rate == b->options.rate;
}

static bool read_tape(Json object, Reader *reader, VoltSource *source) {
    const Json file = json_member(object, "file");
    LoadedTape tape = {.path = "", .channel = ""};
    if (!json_input_path(file, &tape.path) ||
        !json_channel(json_member(object, "channel"), &tape.channel) ||
        !json_quantity(json_member(object, "full_scale"), POSITIVE_VOLTAGES,
                       &tape.options.full_scale) ||
        !json_quantity(json_member(object, "rate"), SAMPLE_RATES, &tape.options.rate)) {
        return false;
    }
    for (size_t i = 0; i < reader->tape_count; i++) {
        if (is_same_tape(&tape, &reader->tapes[i])) {
            source->tape = reader->tapes[i].spool;
            return true;
        }
    }
    if (reader->tape_count == TAPE_LIMIT) {
        return json_fail(file, "more than the limit of %d different recordings", TAPE_LIMIT);
    }
    Spool *spool = tape_read(tape.path, tape.channel[0] != '\0' ? tape.channel : NULL,
                             &tape.options, NULL, json_error(file));
    if (spool == NULL) {
        return json_blame(file);
    }
    scenario_keep_spool(reader->scenario, spool);
    source->tape = tape.spool = spool;
    ARENA_APPEND(&reader->scenario->arena, reader->tapes, reader->tape_count, tape);
    return true;
}

static const char *describe_source(Arena *arena, Json object, VoltSource source) {
    const char *file = "";
    return source.tape != NULL && json_text(json_member(object, "file"), &file)
               ? arena_format(arena, "from %s", file)
               : arena_format(arena, "to %s", quantity_text(source.volts, UNIT_VOLT).text);
}

static bool read_drive_level(Json object, Event *event) {
    const Json volts = json_member(object, "volts");
    for (size_t i = 0; i < VDD_FILE_SHAPE.key_count; i++) {
        if (!json_forbid(object, VDD_FILE_SHAPE.keys[i], "\"volts\"")) {
            return false;
        }
    }
    if (json_is_word(volts, "off")) {
        event->drive.ohms = INFINITY;
        return json_forbid(object, "r", "\"off\"");
    }
    return json_quantity(volts, VOLTAGES, &event->drive.source.volts);
}

// A drive on VDD is a `vdd` event in other words.
static bool drive_supply(Json object, Arena *arena, Event *event) {
    const VoltSource source = event->drive.source;
    if (event->drive.ohms != 0) {
        return json_fail(object, "VDD is an ideal supply: it takes no \"r\", and cannot be let go");
    }
    event->kind = EVENT_VDD;
    event->vdd = source;
    event->description = arena_format(arena, "VDD %s", describe_source(arena, object, source));
    return json_quantity(json_member(object, "volts"), SUPPLY_VOLTAGES, &event->vdd.volts);
}

static bool read_drive(Json object, Reader *reader, Event *event) {
    Arena *arena = &reader->scenario->arena;
    const Json target = json_member(object, "drive");
    size_t is_file = 0;
    if (json_is_object(target)) {
        return json_wrong_type(target, "a signal's name, with \"volts\" or \"file\" beside it");
    }
    if (!read_signal(target, reader, &event->drive.signal)) {
        return false;
    }
    if (event->drive.signal.node == NODE_GROUND) {
        return json_fail(target, "ground cannot be driven");
    }
    if (!json_one_of(object, JSON_WORDS("volts", "file"), &is_file) ||
        !read_resistance(json_member(object, "r"), &event->drive.ohms) ||
        !(is_file ? read_tape(object, reader, &event->drive.source)
                  : read_drive_level(object, event))) {
        return false;
    }
    if (event->drive.signal.node == NODE_VDD) {
        return drive_supply(object, arena, event);
    }
    const char *name = event->drive.signal.name;
    event->description = isinf(event->drive.ohms)
                             ? arena_format(arena, "let go of %s", name)
                             : arena_format(arena, "drive %s %s", name,
                                            describe_source(arena, object, event->drive.source));
    return true;
}

static bool read_vdd(Json value, Reader *reader, Event *event) {
    Arena *arena = &reader->scenario->arena;
    if (!(json_is_object(value)
              ? json_check_object(value, &VDD_FILE_SHAPE) && read_tape(value, reader, &event->vdd)
              : json_quantity(value, SUPPLY_VOLTAGES, &event->vdd.volts))) {
        return false;
    }
    event->description = arena_format(arena, "VDD %s", describe_source(arena, value, event->vdd));
    return true;
}

static bool read_reset(Json value, Scenario *scenario, Event *event) {
    if (!read_length(value, &event->reset_length)) {
        return false;
    }
    event->description =
        arena_format(&scenario->arena, "reset for %s", time_text(event->reset_length).text);
    return true;
}

static bool read_ddc_event(Json value, Reader *reader, Event *event) {
    return read_ddc(value, reader->scenario, event) &&
           (event->ddc.save == NULL ||
            claim_output(json_member(value, "save"), reader, event->ddc.save));
}

static bool check_companions(Json object, EventKind kind) {
    for (size_t i = FIRST_VERB + VERB_COUNT; i < EVENT_SHAPE.key_count; i++) {
        const char *key = EVENT_SHAPE.keys[i];
        const EventKind owner = strcmp(key, "for") == 0 ? EVENT_PRESS : EVENT_DRIVE;
        if (kind != owner && json_present(json_member(object, key))) {
            return json_fail(json_member(object, key), "goes with \"%s\", not beside \"%s\"",
                             EVENT_SHAPE.keys[FIRST_VERB + owner],
                             EVENT_SHAPE.keys[FIRST_VERB + kind]);
        }
    }
    return true;
}

static bool require_pin(Json value, const ChipModel *chip, const char *pin) {
    return chip_pin(chip, pin) != PIN_NONE ||
           json_fail(value, "%s has no %s pin for this event", chip->name, pin);
}

static bool read_action(Json object, Reader *reader, Event *event) {
    Scenario *scenario = reader->scenario;
    size_t verb = 0;
    if (!json_one_of(object, EVENT_SHAPE.keys + FIRST_VERB, VERB_COUNT, &verb) ||
        !check_companions(object, (EventKind)verb)) {
        return false;
    }
    event->kind = (EventKind)verb;
    const Json value = json_member(object, EVENT_SHAPE.keys[FIRST_VERB + verb]);
    switch (event->kind) {
    case EVENT_VGA:
        return require_pin(value, scenario->chip, "HSYNCI") && read_vga(value, scenario, event);
    case EVENT_PRESS:
        return read_press(object, scenario, event);
    case EVENT_WRITE:
        return read_write(value, scenario, event);
    case EVENT_DRIVE:
        return read_drive(object, reader, event);
    case EVENT_DDC:
        return require_pin(value, scenario->chip, "SDA") && read_ddc_event(value, reader, event);
    case EVENT_VDD:
        return read_vdd(value, reader, event);
    case EVENT_RESET:
        return require_pin(value, scenario->chip, "RESET") && read_reset(value, scenario, event);
    }
    return false;
}

// The keys of `press` and `drive` stand beside the verb, so people put those of `vga` there too.
static bool check_keys_inside(Json object, const JsonShape *verb) {
    if (!json_present(json_member(object, verb->name))) {
        return true;
    }
    for (size_t i = 0; i < verb->key_count; i++) {
        const Json member = json_member(object, verb->keys[i]);
        if (json_present(member)) {
            return json_fail(member, "belongs inside an object: \"%s\": { ..., \"%s\": ... }",
                             verb->name, verb->keys[i]);
        }
    }
    return true;
}

static bool read_event(Json object, Reader *reader, Event *event) {
    return check_keys_inside(object, &VGA_SHAPE) && check_keys_inside(object, &DDC_SHAPE) &&
           json_check_object(object, &EVENT_SHAPE) &&
           read_moment(json_member(object, "at"), reader->scenario, &event->at) &&
           read_action(object, reader, event);
}

bool read_untimed_event(Json object, Reader *reader, Event *event) {
    JsonShape shape = EVENT_SHAPE;
    shape.required_count = 0;
    return json_check_object(object, &shape) &&
           json_forbid(object, "at", "an event that happens at once") &&
           read_action(object, reader, event);
}

// Equal times keep their written order, which is the order of their addresses.
static int compare_events(const void *left, const void *right) {
    const Event *a = *(const Event *const *)left, *b = *(const Event *const *)right;
    return a->at != b->at ? ORDER_OF(a->at, b->at) : ORDER_OF(a, b);
}

static void keep_in_order(Scenario *scenario, const Event *written, size_t count) {
    const Event **order = memory_allocate(count + 1, sizeof *order);
    for (size_t i = 0; i < count; i++) {
        order[i] = &written[i];
    }
    qsort(order, count, sizeof *order, compare_events);
    scenario->events = ARENA_NEW(&scenario->arena, Event, count);
    scenario->event_count = count;
    for (size_t i = 0; i < count; i++) {
        scenario->events[i] = *order[i];
    }
    free(order);
}

bool read_events(Json list, Reader *reader) {
    if (!json_check_list(list, 0, EVENT_LIMIT)) {
        return false;
    }
    Event *written = memory_allocate(json_count(list) + 1, sizeof *written);
    size_t count = 0;
    bool is_read = true;
    for (Json value = json_first(list); is_read && json_present(value); value = json_next(value)) {
        is_read = read_event(value, reader, &written[count++]);
    }
    if (is_read) {
        keep_in_order(reader->scenario, written, count);
    }
    free(written);
    return is_read;
}

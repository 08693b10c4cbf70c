#include "cosim/scenario/reader.h"

#include "cosim/scenario/part_values.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool read_part_value(Json value, Unit unit, double *result) {
    return !json_present(value) ||
           (json_quantity(value, (QuantityRange){unit, -INFINITY, INFINITY}, result) &&
            (part_value_check(*result, unit, json_error(value)) || json_blame(value)));
}

bool read_resistance(Json value, double *ohms) {
    return read_part_value(value, UNIT_OHM, ohms);
}

bool read_optional_resistance(Json value, double *ohms) {
    if (json_is_word(value, "none")) {
        *ohms = INFINITY;
        return true;
    }
    return read_resistance(value, ohms);
}

bool read_capacitance(Json value, double *farads) {
    return read_part_value(value, UNIT_FARAD, farads);
}

bool read_length(Json value, Picoseconds *length) {
    return !json_present(value) ||
           (json_time(value, length) && (*length > 0 || json_fail(value, "must be longer than 0")));
}

bool read_moment(Json value, const Scenario *scenario, Picoseconds *time) {
    return json_time(value, time) &&
           (*time <= scenario->duration ||
            json_fail(
                value, "%s is after the end of the run, whose duration is %s",
                quantity_text_digits(time_to_seconds(*time), UNIT_SECOND, 12).text,
                quantity_text_digits(time_to_seconds(scenario->duration), UNIT_SECOND, 12).text));
}

bool read_pin(Json value, const Scenario *scenario, PinId *pin) {
    const char *name = "";
    return !json_present(value) ||
           (json_word(value, &name) &&
            (chip_find_pin(scenario->chip, &scenario->chip_options, name, pin, json_error(value)) ||
             json_blame(value)));
}

bool read_signal(Json value, Reader *reader, Signal *signal) {
    PinId pin = PIN_NONE;
    if (!json_present(value)) {
        return true;
    }
    if (!json_word(value, &signal->name)) {
        return false;
    }
    if (!analog_find_node(&reader->analog, signal->name, &signal->node, json_error(value))) {
        return json_blame(value);
    }
    reader->node_is_named[signal->node] = true;
    // The netlist has the pins of every package.
    return chip_pin(reader->scenario->chip, signal->name) == PIN_NONE ||
           read_pin(value, reader->scenario, &pin);
}

static bool find_label(const Firmware *firmware, const char *name, int64_t *address, Error *error) {
    uint32_t found = 0;
    if (firmware == NULL || firmware->label_count == 0) {
        return error_input(
            error, "\"%.80s\" is not a number, and there are no labels (see mcu.firmware.labels)",
            name);
    }
    if (!firmware_find_label(firmware, name, &found, error)) {
        return false;
    }
    *address = found;
    return true;
}

static bool parse_any_address(const char *text, const Firmware *firmware, int64_t *address,
                              Error *error) {
    if (text[0] != '\0' && strchr("$-0123456789", text[0]) != NULL) {
        return integer_parse(text, address, error);
    }
    // A label comes first, because one such as "each" is also a number in hex.
    Error no_label;
    if (find_label(firmware, text, address, &no_label) || integer_parse(text, address, error)) {
        return true;
    }
    const char *plus = strchr(text, '+');
    if (plus == NULL) {
        *error = no_label;
        return false;
    }
    char label[NAME_LENGTH_LIMIT + 1];
    snprintf(label, sizeof label, "%.*s", (int)(plus - text), text);
    int64_t offset = 0;
    if (!find_label(firmware, text_trim(label), address, error) ||
        !integer_parse(plus + 1, &offset, error)) {
        return false;
    }
    if (offset < 0 || offset > UINT32_MAX) {
        return error_input(error, "the offset in \"%.80s\" is out of range", text);
    }
    *address += offset;
    return true;
}

bool address_parse(const char *text, const Firmware *firmware, int64_t limit, int64_t *address,
                   Error *error) {
    return parse_any_address(text, firmware, address, error) &&
           ((*address >= 0 && *address < limit) ||
            error_input(error, "%.80s is out of range: it must be from 0 to $%" PRIX64, text,
                        limit - 1));
}

bool read_address(Json value, const Firmware *firmware, int64_t limit, int64_t *address) {
    const char *text = "";
    if (!json_is_text(value)) {
        return json_integer(value, 0, limit - 1, address);
    }
    return json_text(value, &text) &&
           (address_parse(text, firmware, limit, address, json_error(value)) || json_blame(value));
}

const RegisterInfo *find_writable_register(const ChipModel *chip, const char *name, Error *error) {
    const RegisterInfo *named = chip_find_register(chip, name, error);
    if (named == NULL || named->writable) {
        return named;
    }
    for (size_t i = 0; i < chip->register_count; i++) {
        if (chip->registers[i].writable && chip->registers[i].address == named->address) {
            return &chip->registers[i];
        }
    }
    error_set(error, ERROR_INPUT, "%s of the %s can only be read", named->name, chip->name);
    return NULL;
}

bool check_name(Json place, const char *name) {
    if (name[0] == '\0' || strlen(name) > NAME_LENGTH_LIMIT) {
        return json_fail(place, "a name must have 1 to %d bytes", NAME_LENGTH_LIMIT);
    }
    for (const char *at = name; *at != '\0'; at++) {
        if ((unsigned char)*at < ' ' || *at == 0x7F) {
            return json_fail(place, "a name may not hold control characters");
        }
    }
    return true;
}

// Without "." and doubled slashes.
static const char *plain_name(Arena *arena, const char *name) {
    char *plain = ARENA_NEW(arena, char, strlen(name) + 1);
    for (size_t used = 0; *name != '\0'; name += *name == '/') {
        const size_t length = strcspn(name, "/");
        if (length > 1 || (length == 1 && name[0] != '.')) {
            memcpy(plain + used, name, length + (name[length] == '/'));
            used += length + 1;
        }
        name += length;
    }
    return plain;
}

static bool is_at_or_below(const char *name, const char *other) {
    const size_t length = strlen(other);
    return strncmp(name, other, length) == 0 && (name[length] == '\0' || name[length] == '/');
}

bool claim_output(Json place, Reader *reader, const char *name) {
    Arena *arena = &reader->scenario->arena;
    const char *plain = plain_name(arena, name);
    if (is_at_or_below(plain, "result.json")) {
        return json_fail(place, "result.json is where the run's result goes; choose another name");
    }
    for (size_t i = 0; i < reader->output_count; i++) {
        const char *other = reader->output_names[i];
        if (is_at_or_below(plain, other) || is_at_or_below(other, plain)) {
            return json_fail(place, "\"%.200s\" collides with the earlier output \"%.200s\"", name,
                             other);
        }
    }
    if (reader->output_count == OUTPUT_FILE_LIMIT) {
        return json_fail(place, "more than the limit of %d output files", OUTPUT_FILE_LIMIT);
    }
    ARENA_APPEND(arena, reader->output_names, reader->output_count, plain);
    return true;
}

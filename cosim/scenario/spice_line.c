#include "cosim/scenario/spice_line.h"

#include "cosim/scenario/part_values.h"
#include "cosim/scenario/reader.h"
#include "waveforms/base/names.h"

#include <string.h>

enum { FIELD_LIMIT = 6 };

static size_t split_fields(char *text, const char **fields) {
    size_t count = 0;
    char *rest = NULL;
    for (const char *field = strtok_r(text, " \t\r", &rest); field != NULL && count < FIELD_LIMIT;
         field = strtok_r(NULL, " \t\r", &rest)) {
        fields[count++] = field;
    }
    return count;
}

// What follows the number: "k7" in "4k7".
static const char *suffix_of(const char *value) {
    const char *suffix = value + strspn(value, "+-0123456789.,");
    return *suffix == 'e' || *suffix == 'E' ? suffix + 1 + strspn(suffix + 1, "+-0123456789")
                                            : suffix;
}

// SPICE ignores letter case, so what it would read otherwise than people mean it is refused.
static bool parse_value(const char *text, CircuitLine *line, Error *error) {
    const char *suffix = suffix_of(text);
    if (line->kind == ELEMENT_RESISTOR && names_start_with(suffix, "m") &&
        !names_start_with(suffix, "meg")) {
        return error_input(error,
                           "SPICE reads the M of \"%.40s\" as milli; write meg for megohms (1meg), "
                           "or a plain number for milliohms",
                           text);
    }
    if (line->kind == ELEMENT_CAPACITOR && names_equal(suffix, "f")) {
        return error_input(
            error, "SPICE reads the F of \"%.40s\" as femto; write a plain number for farads",
            text);
    }
    if (line->kind == ELEMENT_SOURCE) {
        return quantity_parse(text, UNIT_VOLT, &line->value, error) &&
               quantity_check(line->value, VOLTAGES, error);
    }
    const Unit unit = line->kind == ELEMENT_RESISTOR ? UNIT_OHM : UNIT_FARAD;
    return quantity_parse(text, unit, &line->value, error) &&
           part_value_check(line->value, unit, error);
}

static bool parse_kind(const char *name, ElementKind *kind, Error *error) {
    static const struct {
        const char *letter;
        ElementKind kind;
    } KINDS[] = {{"R", ELEMENT_RESISTOR}, {"C", ELEMENT_CAPACITOR}, {"V", ELEMENT_SOURCE}};
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        if (names_start_with(name, KINDS[i].letter)) {
            *kind = KINDS[i].kind;
            return true;
        }
    }
    return error_input(
        error, "\"%.40s\" is not a part that monsim has: a line starts with R, C or V", name);
}

bool spice_line_parse(Arena *arena, const char *text, CircuitLine *line, Error *error) {
    const char *fields[FIELD_LIMIT];
    size_t count = split_fields(arena_format(arena, "%.*s", (int)strcspn(text, ";"), text), fields);
    *line = (CircuitLine){.name = NULL};
    if (count == 0 || fields[0][0] == '*') {
        return true;
    }
    if (!parse_kind(fields[0], &line->kind, error)) {
        return false;
    }
    if (line->kind == ELEMENT_SOURCE && count == 5 && names_equal(fields[3], "DC")) {
        fields[3] = fields[--count];
    }
    if (line->kind == ELEMENT_CAPACITOR && count == 5 && names_start_with(fields[4], "IC=")) {
        double volts = 0;
        if (!quantity_parse(fields[--count] + strlen("IC="), UNIT_VOLT, &volts, error) ||
            volts != 0) {
            return error_input(error, "capacitors start empty, so IC can only be 0");
        }
    }
    if (count != 4) {
        return error_input(error, "\"%.80s\" is not a name, two nodes and a value, as in %s", text,
                           line->kind == ELEMENT_SOURCE
                               ? "\"V1 ref 0 2.5\"; for a changing voltage, use drive events"
                               : "\"R1 brightness contrast 220k\"");
    }
    line->name = fields[0];
    line->nodes[0] = fields[1];
    line->nodes[1] = fields[2];
    return parse_value(fields[3], line, error);
}

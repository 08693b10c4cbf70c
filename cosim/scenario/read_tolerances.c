#include "cosim/scenario/reader.h"

const JsonShape TOLERANCES_SHAPE = JSON_SHAPE("tolerances", 0, "resistors", "capacitors", "supply",
                                              "clock", "parts", "distribution", "sample", "corner");

static const QuantityRange TOLERANCES = {UNIT_RATIO, 0, PART_TOLERANCE_LIMIT};

// Carbon film, film or ceramic, a 78xx regulator, a crystal.
static const Tolerances DEFAULTS = {.of_kind = {[PART_RESISTOR] = 0.05,
                                                [PART_CAPACITOR] = 0.1,
                                                [PART_SUPPLY] = 0.05,
                                                [PART_CLOCK] = 100e-6}};

static bool read_rules(Json map, Scenario *scenario) {
    Tolerances *tolerances = &scenario->tolerances;
    if (!json_check_map(map, 0, TOLERANCE_RULE_LIMIT)) {
        return false;
    }
    JSON_EACH(value, map) {
        ToleranceRule rule = {.pattern = json_key(value)};
        if (!tolerance_rule_check(scenario, rule.pattern, json_error(value))) {
            return json_blame(value);
        }
        if (!json_quantity(value, TOLERANCES, &rule.tolerance)) {
            return false;
        }
        ARENA_APPEND(&scenario->arena, tolerances->rules, tolerances->rule_count, rule);
    }
    return true;
}

static bool choose_board(Json value, Scenario *scenario) {
    const Json sample = json_member(value, "sample"), corner = json_member(value, "corner");
    const BoardKind kind = json_present(sample)   ? BOARD_SAMPLE
                           : json_present(corner) ? BOARD_CORNER
                                                  : BOARD_NOMINAL;
    int64_t number = 0;
    if (kind == BOARD_SAMPLE && !(json_forbid(value, "corner", "\"sample\"") &&
                                  json_integer(sample, 1, SAMPLE_LIMIT, &number))) {
        return false;
    }
    if (kind == BOARD_CORNER &&
        !json_integer(corner, 1, scenario_parts(&scenario->arena, scenario, kind).corner_count,
                      &number)) {
        return false;
    }
    scenario_deviate(&scenario->arena, scenario, (BoardChoice){kind, (uint32_t)number});
    return true;
}

bool read_tolerances(Json value, Scenario *scenario) {
    Tolerances *tolerances = &scenario->tolerances;
    *tolerances = DEFAULTS;
    size_t distribution = tolerances->distribution;
    bool is_read = json_check_object(value, &TOLERANCES_SHAPE) &&
                   json_choice(json_member(value, "distribution"), DISTRIBUTION_NAMES,
                               DISTRIBUTION_COUNT, "distribution", &distribution);
    tolerances->distribution = (Distribution)distribution;
    for (size_t kind = 0; is_read && kind < PART_KIND_COUNT; kind++) {
        is_read = json_quantity(json_member(value, PART_KIND_NAMES[kind]), TOLERANCES,
                                &tolerances->of_kind[kind]);
    }
    return is_read && read_rules(json_member(value, "parts"), scenario) &&
           choose_board(value, scenario);
}

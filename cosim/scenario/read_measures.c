#include "cosim/scenario/reader.h"

// The kinds come first, in the order of MeasureKind.
const JsonShape MEASURE_SHAPE =
    JSON_SHAPE("measure", 0, "voltage", "mean", "min", "max", "ripple", "settle", "frequency",
               "duty", "edges", "register", "written", "memory", "cpu", "resets", "pixel", "at",
               "from", "to", "within", "bytes", "expect");
const JsonShape PIXEL_SHAPE = JSON_SHAPE("pixel", 2, "seg", "com");

static const struct {
    Unit unit;
    bool is_moment;
} KINDS[] = {
    [MEASURE_VOLTAGE] = {UNIT_VOLT, true},     [MEASURE_MEAN] = {UNIT_VOLT, false},
    [MEASURE_MIN] = {UNIT_VOLT, false},        [MEASURE_MAX] = {UNIT_VOLT, false},
    [MEASURE_RIPPLE] = {UNIT_VOLT, false},     [MEASURE_SETTLE] = {UNIT_SECOND, false},
    [MEASURE_FREQUENCY] = {UNIT_HERTZ, false}, [MEASURE_DUTY] = {UNIT_RATIO, false},
    [MEASURE_EDGES] = {UNIT_NONE, false},      [MEASURE_REGISTER] = {UNIT_NONE, true},
    [MEASURE_WRITTEN] = {UNIT_NONE, true},     [MEASURE_MEMORY] = {UNIT_NONE, true},
    [MEASURE_CPU] = {UNIT_NONE, true},         [MEASURE_RESETS] = {UNIT_NONE, false},
    [MEASURE_PIXEL] = {UNIT_NONE, true},
};

enum { MEMORY_BYTES_LIMIT = 4 };

static bool read_times(Json object, const Scenario *scenario, Measure *measure) {
    const Json from = json_member(object, "from"), to = json_member(object, "to");
    measure->to = scenario->duration;
    if (KINDS[measure->kind].is_moment) {
        const char *other = "a measure of one moment, which takes \"at\"";
        const bool is_read = json_forbid(object, "from", other) &&
                             json_forbid(object, "to", other) &&
                             read_moment(json_member(object, "at"), scenario, &measure->to);
        measure->from = measure->to;
        return is_read;
    }
    return json_forbid(object, "at",
                       "a measure of a stretch of time, which takes \"from\" and \"to\"") &&
           read_moment(from, scenario, &measure->from) && read_moment(to, scenario, &measure->to) &&
           (measure->from < measure->to ||
            json_fail(json_present(from) ? from : to, "\"from\" (%s) must come before %s (%s)",
                      time_text(measure->from).text,
                      json_present(to) ? "\"to\"" : "the end of the run",
                      time_text(measure->to).text));
}

static bool read_register(Json value, const ChipModel *chip, Measure *measure) {
    const char *name = "";
    if (!json_word(value, &name)) {
        return false;
    }
    measure->reg = (measure->kind == MEASURE_WRITTEN ? find_writable_register : chip_find_register)(
        chip, name, json_error(value));
    return measure->reg != NULL || json_blame(value);
}

static bool read_memory_place(Json object, const Scenario *scenario, Measure *measure) {
    int64_t bytes = 1, address = 0;
    if (!json_integer(json_member(object, "bytes"), 1, MEMORY_BYTES_LIMIT, &bytes) ||
        !read_address(json_member(object, "memory"), scenario->chip_options.firmware,
                      scenario->chip->cpu->data_cells - bytes + 1, &address)) {
        return false;
    }
    measure->bytes = (uint8_t)bytes;
    measure->address = (uint32_t)address;
    return true;
}

static bool read_cpu_register(Json value, const CpuModel *cpu, Measure *measure) {
    const char *names[CPU_REGISTER_LIMIT - MEASURE_CPU_CYCLES];
    const char **own = names - MEASURE_CPU_CYCLES;
    own[MEASURE_CPU_CYCLES] = "cycles";
    own[MEASURE_CPU_PC] = "pc";
    for (size_t i = 0; i < cpu->register_count; i++) {
        own[i] = cpu->register_names[i];
    }
    size_t index = 0;
    if (!json_choice(value, names, (size_t)(own - names) + cpu->register_count, "CPU register",
                     &index)) {
        return false;
    }
    measure->cpu_register = (int)index + MEASURE_CPU_CYCLES;
    return true;
}

static bool read_reset_causes(Json value, Measure *measure) {
    static const char *const CAUSES[] = {[RESET_WATCHDOG] = "watchdog",
                                         [RESET_LOW_VOLTAGE] = "low-voltage",
                                         [RESET_PIN] = "pin",
                                         [RESET_CAUSE_COUNT] = "any"};
    size_t cause = 0;
    if (!json_choice(value, CAUSES, COUNT_OF(CAUSES), "cause", &cause)) {
        return false;
    }
    measure->reset_causes = (uint8_t)((1U << cause) - (cause == RESET_CAUSE_COUNT));
    return true;
}

static bool read_pixel(Json value, const ChipModel *chip, Measure *measure) {
    if (chip->panel == NULL) {
        return json_fail(value, "%s drives no LCD", chip->name);
    }
    int64_t segment = 1, common = 1;
    const bool is_read =
        json_check_object(value, &PIXEL_SHAPE) &&
        json_integer(json_member(value, "seg"), 1, chip->panel->most_segments, &segment) &&
        json_integer(json_member(value, "com"), 1, chip->panel->most_commons, &common);
    measure->segment = (uint8_t)(segment - 1);
    measure->common = (uint8_t)(common - 1);
    return is_read;
}

static bool read_subject(Json object, Reader *reader, Measure *measure) {
    const Scenario *scenario = reader->scenario;
    const Json value = json_member(object, MEASURE_SHAPE.keys[measure->kind]);
    switch (measure->kind) {
    case MEASURE_REGISTER:
    case MEASURE_WRITTEN:
        return read_register(value, scenario->chip, measure);
    case MEASURE_MEMORY:
        return read_memory_place(object, scenario, measure);
    case MEASURE_CPU:
        return read_cpu_register(value, scenario->chip->cpu, measure);
    case MEASURE_RESETS:
        return read_reset_causes(value, measure);
    case MEASURE_PIXEL:
        return read_pixel(value, scenario->chip, measure);
    case MEASURE_SETTLE:
        return read_signal(value, reader, &measure->signal) && json_require(object, "within") &&
               json_quantity(json_member(object, "within"), POSITIVE_VOLTAGES,
                             &measure->within_volts);
    default:
        return read_signal(value, reader, &measure->signal);
    }
}

// A count or a register may be expected in hex, and an address by its label.
static bool read_expected_value(Json value, const Scenario *scenario, Unit unit, double *expected) {
    if (unit != UNIT_NONE || !json_is_text(value)) {
        return json_quantity(value, (QuantityRange){unit, -INFINITY, INFINITY}, expected);
    }
    int64_t integer = 0;
    if (read_address(value, scenario->chip_options.firmware, INT64_MAX, &integer)) {
        *expected = (double)integer;
        return true;
    }
    const Error no_integer = *json_error(value);
    const bool is_quantity = json_quantity(value, (QuantityRange){unit, 0, INFINITY}, expected);
    *json_error(value) = no_integer;
    return is_quantity;
}

static bool read_expectation(Json value, const Scenario *scenario, Measure *measure) {
    measure->has_expectation = json_present(value);
    measure->expect_low = -INFINITY;
    measure->expect_high = INFINITY;
    const bool is_range = json_is_list(value);
    if (is_range && json_count(value) != 2) {
        return json_fail(value, "must be one value, or two: [low, high]");
    }
    const Json low = is_range ? json_first(value) : value, high = is_range ? json_next(low) : value;
    return ((is_range && json_is_null(low)) ||
            read_expected_value(low, scenario, measure->unit, &measure->expect_low)) &&
           ((is_range && json_is_null(high)) ||
            read_expected_value(high, scenario, measure->unit, &measure->expect_high)) &&
           (measure->expect_low <= measure->expect_high ||
            json_fail(value, "the low end comes first: [low, high]"));
}

static bool read_measure(Json object, Reader *reader, Measure *measure) {
    size_t kind = 0;
    measure->name = json_key(object);
    if (!check_name(object, measure->name) || !json_check_object(object, &MEASURE_SHAPE) ||
        !json_one_of(object, MEASURE_SHAPE.keys, COUNT_OF(KINDS), &kind)) {
        return false;
    }
    measure->kind = (MeasureKind)kind;
    measure->unit = KINDS[kind].unit;
    const char *kind_name = MEASURE_SHAPE.keys[kind];
    const char *subject = "";
    if (!(kind == MEASURE_SETTLE || json_forbid(object, "within", kind_name)) ||
        !(kind == MEASURE_MEMORY || json_forbid(object, "bytes", kind_name)) ||
        !read_subject(object, reader, measure) ||
        !(kind == MEASURE_PIXEL || json_word(json_member(object, kind_name), &subject))) {
        return false;
    }
    if (kind == MEASURE_PIXEL) {
        subject = arena_format(&reader->scenario->arena, "SEG%d COM%d", measure->segment + 1,
                               measure->common + 1);
    }
    measure->description = arena_format(&reader->scenario->arena, "%s %s", kind_name, subject);
    return read_times(object, reader->scenario, measure) &&
           read_expectation(json_member(object, "expect"), reader->scenario, measure);
}

bool read_measures(Json map, Reader *reader) {
    Scenario *scenario = reader->scenario;
    if (!json_check_map(map, 0, MEASURE_LIMIT)) {
        return false;
    }
    scenario->measures = ARENA_NEW(&scenario->arena, Measure, json_count(map));
    JSON_EACH(value, map) {
        if (!read_measure(value, reader, &scenario->measures[scenario->measure_count++])) {
            return false;
        }
    }
    return true;
}

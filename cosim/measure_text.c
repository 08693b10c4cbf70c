#include "cosim/measure_text.h"

#include <stdio.h>
#include <string.h>

enum { VALUE_DIGITS = 5, MOST_DIGITS = 15, TIME_DIGITS = 7 };

static bool is_address(const Measure *measure) {
    return measure->kind == MEASURE_CPU && measure->cpu_register == MEASURE_CPU_PC;
}

static bool is_bit_pattern(const Measure *measure) {
    return measure->kind == MEASURE_MEMORY ||
           (measure->kind == MEASURE_CPU && measure->cpu_register >= 0) ||
           (measure->reg != NULL && measure->reg->address != REGISTER_DERIVED);
}

static ShortText figure_text(const Measure *measure, double value, int digits) {
    if (measure->unit != UNIT_NONE) {
        return quantity_text_digits(value, measure->unit, digits);
    }
    if (value != floor(value) || value < 0 || value >= 0x1p63) {
        return decimal_text(value);
    }
    ShortText result;
    snprintf(result.text, sizeof result.text, is_address(measure) ? "$%04llX" : "%llu",
             (unsigned long long)value);
    return result;
}

// A value that just misses its limit is shown with enough digits to see that.
static bool hides_a_miss(const Measure *measure, double value, int digits) {
    const double limit = value < measure->expect_low ? measure->expect_low : measure->expect_high;
    return measure->has_expectation &&
           (value < measure->expect_low || value > measure->expect_high) &&
           strcmp(figure_text(measure, value, digits).text,
                  figure_text(measure, limit, digits).text) == 0;
}

ShortText measure_value_text(const Measure *measure, double value) {
    if (!isfinite(value)) {
        return (ShortText){"none"};
    }
    int digits = VALUE_DIGITS;
    while (digits < MOST_DIGITS && hides_a_miss(measure, value, digits)) {
        digits++;
    }
    ShortText result = figure_text(measure, value, digits);
    if (is_bit_pattern(measure) && value >= 10) {
        const size_t used = strlen(result.text);
        snprintf(result.text + used, sizeof result.text - used, " ($%02X)", (unsigned)value);
    }
    return result;
}

const char *measure_expectation_text(Arena *arena, const Measure *measure) {
    const double low = measure->expect_low, high = measure->expect_high;
    if (!measure->has_expectation) {
        return "";
    }
    if (isinf(low) && isinf(high)) {
        return "any value";
    }
    if (isinf(low) || isinf(high) || low == high) {
        return arena_format(arena, "%s%s",
                            isinf(low)    ? "at most "
                            : isinf(high) ? "at least "
                                          : "",
                            figure_text(measure, isinf(low) ? high : low, MOST_DIGITS - 3).text);
    }
    return arena_format(arena, "%s to %s", figure_text(measure, low, MOST_DIGITS - 3).text,
                        figure_text(measure, high, MOST_DIGITS - 3).text);
}

const char *measure_time_text(Arena *arena, const Measure *measure) {
    const ShortText from =
        quantity_text_digits(time_to_seconds(measure->from), UNIT_SECOND, TIME_DIGITS);
    const ShortText to =
        quantity_text_digits(time_to_seconds(measure->to), UNIT_SECOND, TIME_DIGITS);
    return measure->from == measure->to ? arena_format(arena, "%s", to.text)
                                        : arena_format(arena, "%s to %s", from.text, to.text);
}

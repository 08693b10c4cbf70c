// The values that a quantity may take, with one wording for options and scenarios.
#pragma once

#include "waveforms/quantity.h"

// Both ends are included.
typedef struct {
    Unit unit;
    double low, high;
} QuantityRange;

static inline bool quantity_check(double value, QuantityRange range, Error *error) {
    const bool is_low = value < range.low;
    return (!is_low && value <= range.high) ||
           error_input(error, "%s is out of range: it must be at %s %s",
                       quantity_text_digits(value, range.unit, 9).text, is_low ? "least" : "most",
                       quantity_text(is_low ? range.low : range.high, range.unit).text);
}

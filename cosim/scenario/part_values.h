// The values that a resistor or a capacitor may have, in a filter, a ladder or a SPICE line.
#pragma once

#include "cosim/scenario/quantity_range.h"

// 0 is a wire, or no capacitor. Other values below the range would only be rounding noise.
static inline bool part_value_check(double value, Unit unit, Error *error) {
    const QuantityRange range = unit == UNIT_OHM ? (QuantityRange){UNIT_OHM, 1e-6, 1e15}
                                                 : (QuantityRange){UNIT_FARAD, 1e-15, 10};
    if (value < 0) {
        return error_input(error, "%s is impossible: a %s cannot be negative",
                           quantity_text(value, unit).text,
                           unit == UNIT_OHM ? "resistance" : "capacitance");
    }
    return value == 0 || quantity_check(value, range, error);
}

// Chooses a ladder's resistors. Of all ladders that pass ladder_check, it finds the one with the
// largest margin.
#pragma once

#include "cosim/design/e_series.h"
#include "cosim/design/ladder/ladder_divider.h"

typedef struct {
    LadderAdc adc;
    // All the keys, with NAN for each resistor that is to be chosen, the pull resistor too. It has
    // a tolerance, and at most DESIGN_KEY_LIMIT keys.
    Ladder ladder;
    ValueList values, pulls; // neither is empty
    const LadderPin *pins;   // all that are free; kept resistors stay on the first
    size_t free_pin_count;
    size_t pin_count; // how many of them to use
} LadderRequest;

typedef struct {
    Ladder *ladders; // one for each pin that is used; none where no ladder works
    size_t ladder_count;
    double margin;
    bool is_proven; // false where a search was cut short, so that a better ladder may exist
} LadderDesign;

LadderDesign ladder_design(Arena *arena, const LadderRequest *request);

// What would work in place of a request that does not. Each is one change on its own.
typedef struct {
    size_t most_keys;  // 0 for none
    double tolerance;  // the widest that resistors are sold with; NAN for none
    size_t least_pins; // 0 where all the free pins are too few
    bool full_range_works;
} LadderAdvice;

LadderAdvice ladder_advise(const LadderRequest *request);

// A ladder in closed form, which is what makes the search fast. It measures from the keys' rail
// towards idle, so that a pull-down ladder looks like a pull-up one and more ohms always mean more.
#pragma once

#include "board/analog.h"
#include "cosim/design/ladder/ladder_adc.h"

enum { DESIGN_KEY_LIMIT = 64 };

// An ADC pin, and what the rest of the board puts on it.
typedef struct {
    PinId id;
    double to_vdd_siemens, to_ground_siemens;
} LadderPin;

// Asks the solver, with the board's ladder `index` taken off.
bool ladder_pin_measure(const ChipModel *chip, const AnalogBoard *board, size_t index,
                        LadderPin *pin, Error *error);

// One level over the tolerance, in ideal steps and in codes.
typedef struct {
    double near, far;
    int near_code, far_code;
    bool too_near, too_far; // for the linear range
} Span;

typedef struct {
    const LadderAdc *adc;
    const Ladder *ladder;
    double pull_ohms;
    double steps;
    double near_limit, far_limit;
    double to_idle_siemens, to_keys_siemens; // beside the pull resistor, and beside the held key
    Span rail;                               // a level that any other can follow
    Span idle;
} Divider;

// It leaves out the ladder's own pull resistor and key values. Leakage is taken to be far above
// the keys' resistors.
Divider divider_of(const LadderAdc *adc, LadderPin pin, const Ladder *ladder, double pull_ohms);

// `ohms` is all that lies between the pin and the closed contact.
Span divider_span(const Divider *divider, double ohms);

static inline bool span_follows(Span before, Span after, double margin) {
    return after.near - before.far >= margin && after.near_code > before.far_code;
}

// Fills one gap for each key, the smallest first. False where the ladder fails its check.
bool divider_gaps(const Divider *divider, const double *key_ohms, double *gaps);

// Adds to `count` sorted values.
void insert_ascending(double *values, size_t count, double value);

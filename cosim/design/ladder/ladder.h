// The worst-case analysis of one key ladder, from the board's solver and the chip's converter.
//
//     LadderAdc adc = ladder_adc_of(scenario->chip, &scenario->chip_options);
//     LadderCheck *check = ladder_check(arena, &adc, &scenario->board, 0, &error);
//     ladder_plot(check, 1, stream);
#pragma once

#include "board/analog.h"
#include "cosim/design/ladder/ladder_adc.h"
#include "cosim/scenario/tolerances.h"

#include <stdio.h>

#define LADDER_DEFAULT_TOLERANCE 0.05
#define LADDER_NO_KEY SIZE_MAX

// What the pin reads with some keys held, over the resistors' tolerance.
typedef struct {
    double min_volts, volts, max_volts;
    int code;        // of the nominal parts, on the first chip
    CodeRange codes; // on any chip, with the converter's error
} LadderLevel;

// Another key's window, which the pin passes through.
typedef struct {
    size_t key;
    double seconds;         // with nominal parts and no converter error
    double longest_seconds; // with both; infinite where the pin can come to rest there
} LadderCrossing;

typedef enum { LADDER_PRESS, LADDER_RELEASE, LADDER_MOVE_COUNT } LadderMove;

typedef struct {
    LadderCrossing *items; // in the order passed
    size_t count;
} LadderCrossings;

typedef struct {
    LadderLevel level;
    CodeRange window; // the codes that firmware should take for this key
    double margin;    // to its nearer neighbour, in ideal steps
    bool is_linear;
    bool is_distinct; // no other level can give one of its codes
    // The closed resistance up to which it stays in its window, and the open resistance down to
    // which it neither reads as a key nor moves another out of its window. NAN where none will do.
    double most_contact_ohms, least_leakage_ohms;
    double self_press_ohms; // the open resistance below which it can read as a key by itself
    LadderCrossings crossings[LADDER_MOVE_COUNT];
} KeyCheck;

typedef struct {
    size_t keys[2];
    LadderLevel level;
    size_t reads_as;  // with nominal parts; may be LADDER_NO_KEY
    size_t third_key; // one that it can read as, besides the two; else LADDER_NO_KEY
} KeyPair;

// A reason why the ladder fails.
typedef struct {
    const char *code, *message;
} LadderFinding;

typedef struct {
    LadderAdc adc;
    const AnalogBoard *board;
    const Ladder *ladder; // one of the board's
    size_t channel;
    double tolerance;

    double margin; // the smallest gap between neighbouring levels, idle included, in ideal steps
    LadderLevel idle;
    KeyCheck *keys; // as in the ladder
    KeyPair *pairs;
    size_t pair_count;
    double least_leakage_ohms; // of each key, with all leaking at once
    // The longest crossing, plus the bounce, plus one conversion.
    double debounce_seconds;
    LadderFinding *findings; // none when it passes
    size_t finding_count;
} LadderCheck;

// The board must outlive the result. Fails where the ladder is not on an ADC pin, or where the
// board has no solution.
LadderCheck *ladder_check(Arena *arena, const LadderAdc *adc, const AnalogBoard *board,
                          size_t index, Error *error);

// The widest that the scenario gives any of the ladder's resistors, for Ladder.tolerance.
double ladder_tolerance(const Scenario *scenario, const Ladder *ladder);

// The key whose window holds the code, or LADDER_NO_KEY. Like the built-in firmware, it takes the
// last where windows overlap.
size_t ladder_decode(const LadderCheck *check, int code);

// "no key" for LADDER_NO_KEY.
const char *ladder_key_name(const LadderCheck *check, size_t key);

// The key windows on the code axis as one SVG, with a panel for each ladder.
void ladder_plot(const LadderCheck *checks, size_t count, FILE *stream);

// --- A voltage measured at the pin while a key was held.

typedef enum {
    READING_HEALTHY, // within the key's tolerance
    READING_WORN,    // a contact resistance explains it
    READING_OPEN,    // the key does nothing
    READING_BEYOND,  // further from idle than the key alone can pull
} ReadingCause;

typedef struct {
    ReadingCause cause;
    double min_ohms, ohms, max_ohms; // the contact, over the resistors' tolerance
} KeyExplanation;

typedef struct {
    double volts;
    int code;
    CodeRange codes;
    size_t key;                   // the one that `code` decodes to
    KeyExplanation *explanations; // for each key, if that was the one held
} LadderReading;

LadderReading ladder_explain(Arena *arena, const LadderCheck *check, double volts);

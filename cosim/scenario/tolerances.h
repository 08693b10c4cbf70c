// How far a board's parts may be from their written values, and the boards that follow from that.
//
// A board is chosen by a number: Monte Carlo sample 17, or corner 5. A sweep and a plain run that
// is given that number both go through scenario_deviate, so they simulate the same bits.
#pragma once

#include "waveforms/base/memory.h"
#include "waveforms/quantity.h"

typedef struct Scenario Scenario;

enum { CORNER_BITS = 12, CORNER_LIMIT = 1 << CORNER_BITS, SAMPLE_LIMIT = 1000000 };
#define PART_TOLERANCE_LIMIT 0.5

typedef enum { PART_RESISTOR, PART_CAPACITOR, PART_SUPPLY, PART_CLOCK, PART_KIND_COUNT } PartKind;
extern const char *const PART_KIND_NAMES[PART_KIND_COUNT]; // "resistors", ...

typedef enum { DISTRIBUTION_UNIFORM, DISTRIBUTION_NORMAL, DISTRIBUTION_COUNT } Distribution;
extern const char *const DISTRIBUTION_NAMES[DISTRIBUTION_COUNT];

typedef enum { BOARD_NOMINAL, BOARD_SAMPLE, BOARD_CORNER } BoardKind;

typedef struct {
    BoardKind kind;
    uint32_t number; // from 1
} BoardChoice;

typedef struct {
    const char *pattern; // a part's name, the start of names with a '*', or a kind's name
    double tolerance;
} ToleranceRule;

typedef struct {
    double of_kind[PART_KIND_COUNT];
    ToleranceRule *rules;
    size_t rule_count;
    Distribution distribution;
    BoardChoice chosen; // already applied to the scenario's values
} Tolerances;

typedef struct {
    const char *name;
    PartKind kind;
    double nominal, tolerance;
    // It is high at the corners whose index has an odd number of these bits, and else low.
    uint32_t corner_mask;
} TolerancedPart;

typedef enum {
    CORNERS_ALL,          // every combination of all parts
    CORNERS_EACH_CIRCUIT, // every combination within each circuit, with the supplies and the clock
    CORNERS_SOME,         // a circuit has too many parts for that
} CornerCoverage;

// All that it takes to say what any board's values are.
typedef struct {
    TolerancedPart *parts; // those with a tolerance
    size_t count;
    uint64_t seed;
    Distribution distribution;
    uint32_t corner_count;
    CornerCoverage coverage;
} PartList;

// The corners are worked out only for BOARD_CORNER.
PartList scenario_parts(Arena *arena, const Scenario *scenario, BoardKind kind);

// From -1 at the low end of its tolerance to 1 at the high end.
double part_deviation(const PartList *list, size_t part, BoardChoice board);
double part_value(const PartList *list, size_t part, BoardChoice board);
Unit part_unit(PartKind kind);

// Gives `scenario` the values of that board. What it pointed to is left alone and the changed
// lists go into `arena`, so it may be a plain copy of a scenario that other threads are using.
void scenario_deviate(Arena *arena, Scenario *scenario, BoardChoice board);

// Fails, with the nearest name, for a rule that fits nothing on the board.
bool tolerance_rule_check(const Scenario *scenario, const char *pattern, Error *error);

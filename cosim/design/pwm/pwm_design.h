// Chooses a PWM filter's parts for limits on what it does, or finds which limits conflict.
//
// It is a local search over standard values, in which the solver judges every candidate. So a
// design always meets its limits, but one that lies within a few per cent of the possible can be
// missed.
#pragma once

#include "cosim/design/pwm/pwm_analysis.h"
#include "waveforms/quantity.h"

#include "cosim/design/e_series.h"

enum { PWM_DESIGN_STAGE_LIMIT = 3 };

// In the order of what they cost to find out.
typedef enum {
    FIGURE_LOW,  // the first valid code's mean
    FIGURE_HIGH, // the last code's; a limit on this or on the span is a least value
    FIGURE_SPAN,
    FIGURE_INL,
    FIGURE_RIPPLE,
    FIGURE_SETTLE, // the longer of rise and fall
    FIGURE_PIN_AMPS,
    FIGURE_COUNT,
} PwmFigure;

typedef struct {
    const char *key, *words;
    Unit unit;
    bool is_least; // more is better
} PwmFigureInfo;
extern const PwmFigureInfo PWM_FIGURES[FIGURE_COUNT];

double pwm_figure(const PwmAnalysis *analysis, PwmFigure figure);

typedef struct {
    double limits[FIGURE_COUNT]; // NAN for none
    size_t stage_count;          // 0 for as few as will do
    bool keeps_pullup;           // that of the setup, which may be none
    ESeries resistors, capacitors;
    void (*progress)(void *context, double share); // optional; only a conflict takes long
    void *context;
} PwmGoal;

// How far one limit of a conflict has to give way.
typedef struct {
    PwmFigure figure;
    bool keeps_all_others; // if not, it keeps only the others of the conflict
    PwmAnalysis analysis;
} PwmCompromise;

typedef struct {
    bool passed;
    PwmAnalysis analysis; // where it passed

    // Otherwise: limits that cannot hold together, though they can without any one of them.
    bool conflict[FIGURE_COUNT];
    PwmCompromise *compromises;
    size_t compromise_count;
} PwmDesign;

// Keeps the setup's pin, supply, load and `circuit` lines. The result points into the arena.
bool pwm_design(Arena *arena, const PwmSetup *setup, const PwmGoal *goal, PwmDesign *design,
                Error *error);

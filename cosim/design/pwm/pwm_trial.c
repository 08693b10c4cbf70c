#include "cosim/design/pwm/pwm_trial.h"

#include <stdlib.h>
#include <string.h>

enum { MEMORY_SIZE = 1 << 15 };

// Past these, a board's leakage and stray capacitance, which are not modelled, begin to count.
static const double PULLUP_OHMS[] = {470, 47e3}, SERIES_OHMS[] = {100, 1e6};
static const double FARADS[] = {100e-12, 10e-6};

typedef struct {
    PwmChoice choice;
    unsigned known; // a bit for each figure
    double figures[FIGURE_COUNT];
} Trial;

struct PwmTrials {
    PwmSetup setup;
    ValueList pullups, resistors, capacitors;
    Trial *memory; // a newer trial takes an older one's place

    // The latest choice on the solver.
    PwmChoice wired;
    Arena wired_arena;
    PwmSetup wired_setup;
    PwmRig *rig;
};

PwmTrials *pwm_trials_create(Arena *arena, const PwmSetup *setup, const PwmGoal *goal) {
    PwmTrials *trials = ARENA_NEW(arena, PwmTrials, 1);
    *trials = (PwmTrials){
        .setup = *setup,
        .pullups = goal->keeps_pullup
                       ? (ValueList){&pwm_filter(setup)->pullup_ohms, 1}
                       : e_series_values(arena, goal->resistors, PULLUP_OHMS[0], PULLUP_OHMS[1]),
        .resistors = e_series_values(arena, goal->resistors, SERIES_OHMS[0], SERIES_OHMS[1]),
        .capacitors = e_series_values(arena, goal->capacitors, FARADS[0], FARADS[1]),
        .memory = memory_allocate(MEMORY_SIZE, sizeof(Trial)),
    };
    return trials;
}

static void unwire(PwmTrials *trials) {
    pwm_rig_destroy(trials->rig);
    arena_release(&trials->wired_arena);
    trials->wired_arena = (Arena){0};
}

void pwm_trials_destroy(PwmTrials *trials) {
    unwire(trials);
    free(trials->memory);
}

ValueList pwm_slot_values(const PwmTrials *trials, size_t slot) {
    return slot == SLOT_PULLUP ? trials->pullups
           : slot % 2 == 1     ? trials->resistors
                               : trials->capacitors;
}

PwmSetup pwm_trial_setup(const PwmTrials *trials, Arena *arena, const PwmChoice *choice) {
    PwmSetup setup = trials->setup;
    setup.board.filters =
        arena_copy(arena, setup.board.filters, setup.board.filter_count, sizeof(Filter));
    Filter *filter = &setup.board.filters[setup.filter];
    filter->pullup_ohms = trials->pullups.values[choice->places[SLOT_PULLUP]];
    filter->stage_count = choice->stage_count;
    filter->stages = ARENA_NEW(arena, FilterStage, filter->stage_count);
    for (size_t i = 0; i < filter->stage_count; i++) {
        filter->stages[i] =
            (FilterStage){trials->resistors.values[choice->places[resistor_slot(i)]],
                          trials->capacitors.values[choice->places[capacitor_slot(i)]]};
    }
    return setup;
}

static double ripple_at(PwmRig *rig, unsigned code) {
    return pwm_rig_level(rig, code).ripple;
}

static double error_at_code(PwmRig *rig, unsigned code) {
    return fabs(pwm_rig_error_steps(rig, code));
}

// Ripple and error are humps over the codes, so parabolas find their tops in a few tries.
static double hump_top(PwmRig *rig, double (*height)(PwmRig *, unsigned)) {
    enum { TRIES = 8, WIDEST = 16 };
    unsigned middle = PWM_CODE_COUNT / 2;
    double top = 0;
    for (int try = 0; try < TRIES; try++) {
        const unsigned room = middle < PWM_CODE_COUNT / 2 ? middle : PWM_LAST_CODE - middle;
        const unsigned reach = room / 4 > WIDEST ? WIDEST : room / 4;
        const double left = height(rig, middle - reach), right = height(rig, middle + reach);
        const double bend = 2 * height(rig, middle) - left - right;
        const double shift = bend > 0 ? (right - left) / (2 * bend) : copysign(4, right - left);
        const unsigned next = (unsigned)lround(
            fmin(fmax(middle + reach * fmin(fmax(shift, -4), 4), 4), PWM_LAST_CODE - 4));
        top = fmax(top, fmax(fmax(left, right), fmax(height(rig, middle), height(rig, next))));
        if (fabs(shift) <= 1 || next == middle) {
            break;
        }
        middle = next;
    }
    return top;
}

static void record(Trial *trial, PwmFigure figure, double value) {
    trial->figures[figure] = value;
    trial->known |= 1U << figure;
}

static void solve(PwmRig *rig, const PwmSetup *setup, Trial *trial, PwmFigure figure) {
    const double low = rig != NULL ? pwm_rig_level(rig, pwm_first_code(setup)).mean : NAN;
    const double high = rig != NULL ? pwm_rig_level(rig, PWM_LAST_CODE).mean : NAN;
    if (!(high - low >= PWM_LEAST_RANGE_VOLTS)) {
        record(trial, figure, NAN);
    } else if (figure == FIGURE_INL || figure == FIGURE_RIPPLE) {
        record(trial, figure, hump_top(rig, figure == FIGURE_INL ? error_at_code : ripple_at));
    } else if (figure == FIGURE_SETTLE || figure == FIGURE_PIN_AMPS) {
        const PwmSwing swing = pwm_rig_swing(rig, false);
        record(trial, FIGURE_SETTLE, fmax(swing.rise, swing.fall));
        record(trial, FIGURE_PIN_AMPS, swing.pin_amps);
    } else {
        record(trial, FIGURE_LOW, low);
        record(trial, FIGURE_HIGH, high);
        record(trial, FIGURE_SPAN, high - low);
    }
}

static bool is_same(const PwmChoice *a, const PwmChoice *b) {
    return memcmp(a, b, sizeof *a) == 0;
}

double pwm_trial_figure(PwmTrials *trials, const PwmChoice *choice, PwmFigure figure) {
    uint64_t hash = choice->stage_count;
    for (size_t slot = 0; slot < SLOT_COUNT; slot++) {
        hash = (hash + choice->places[slot]) * UINT64_C(0x9E3779B97F4A7C15);
    }
    Trial *trial = &trials->memory[(hash >> 32) % MEMORY_SIZE];
    if (!is_same(&trial->choice, choice)) {
        *trial = (Trial){.choice = *choice};
    }
    if ((trial->known >> figure & 1) != 0) {
        return trial->figures[figure];
    }
    if (!is_same(&trials->wired, choice)) {
        Error refusal;
        unwire(trials);
        trials->wired = *choice;
        trials->wired_setup = pwm_trial_setup(trials, &trials->wired_arena, choice);
        trials->rig = pwm_rig_create(&trials->wired_setup, &refusal);
    }
    solve(trials->rig, &trials->wired_setup, trial, figure);
    return trial->figures[figure];
}

#include "cosim/design/pwm/pwm_trial.h"

#include <string.h>

const PwmFigureInfo PWM_FIGURES[FIGURE_COUNT] = {
    [FIGURE_LOW] = {"low", "lowest output", UNIT_VOLT, false},
    [FIGURE_HIGH] = {"high", "highest output", UNIT_VOLT, true},
    [FIGURE_SPAN] = {"span", "range", UNIT_VOLT, true},
    [FIGURE_INL] = {"inl", "non-linearity", UNIT_NONE, false},
    [FIGURE_RIPPLE] = {"ripple", "ripple", UNIT_VOLT, false},
    [FIGURE_SETTLE] = {"settle", "settling", UNIT_SECOND, false},
    [FIGURE_PIN_AMPS] = {"pin_current", "pin current", UNIT_AMPERE, false},
};

double pwm_figure(const PwmAnalysis *analysis, PwmFigure figure) {
    const double figures[FIGURE_COUNT] = {
        [FIGURE_LOW] = analysis->low_volts,
        [FIGURE_HIGH] = analysis->high_volts,
        [FIGURE_SPAN] = analysis->high_volts - analysis->low_volts,
        [FIGURE_INL] = analysis->inl,
        [FIGURE_RIPPLE] = analysis->ripple_volts,
        [FIGURE_SETTLE] = fmax(analysis->swing.rise, analysis->swing.fall),
        [FIGURE_PIN_AMPS] = analysis->swing.pin_amps};
    return figures[figure];
}

#define NO_FIGURE FIGURE_COUNT

// An excess is a natural logarithm of figure / limit. For a level, 1 is a tenth of the supply.
static const double HEADROOM = 0.2;        // wanted for the parts' tolerances
static const double SHORTFALL_WEIGHT = 15; // of the square of what is missing from it
static const double HUMP_DOUBT = 0.002;    // a hump's top is found only this closely

typedef enum {
    AIM_MERIT,       // good parts, and headroom; limits may be broken on the way
    AIM_LIMITS,      // just to get within the limits
    AIM_MERIT_WITHIN // as the first, from within them
} Aim;

typedef struct {
    PwmTrials *trials;
    const PwmSetup *setup;
    PwmGoal goal;
    PwmFigure objective; // what to make the best of; NO_FIGURE for the parts
    bool is_content;     // any choice within the limits will do
} Search;

static double value_in(const Search *search, const PwmChoice *choice, size_t slot) {
    return pwm_slot_values(search->trials, slot).values[choice->places[slot]];
}

static size_t used_slots(const PwmChoice *choice) {
    return resistor_slot(choice->stage_count);
}

// --- Judging a choice

static double excess(const Search *search, const PwmChoice *choice, PwmFigure figure,
                     double limit) {
    const double value = pwm_trial_figure(search->trials, choice, figure);
    if (isnan(value)) {
        return INFINITY;
    }
    if (figure <= FIGURE_SPAN) {
        const double over = PWM_FIGURES[figure].is_least ? limit - value : value - limit;
        return 10 * over / fmax(fabs(pwm_supply_volts(search->setup)), 1);
    }
    const bool is_hump = figure == FIGURE_INL || figure == FIGURE_RIPPLE;
    return log(fmax(value / limit, 1e-15)) + (is_hump ? HUMP_DOUBT : 0);
}

static bool meets_limits(const Search *search, const PwmChoice *choice) {
    for (PwmFigure figure = 0; figure < FIGURE_COUNT; figure++) {
        const double limit = search->goal.limits[figure];
        if (!isnan(limit) && excess(search, choice, figure, limit) > 0) {
            return false;
        }
    }
    return true;
}

static double squared(double value) {
    return value * value;
}

static bool is_everyday(double value) {
    const double digits = round(value / pow(10, floor(log10(value) + 1e-9) - 2));
    return digits == 100 || digits == 220 || digits == 470;
}

// Nothing for 4.7k, 22k and 100 nF. It grows towards electrolytics, values that stray capacitance
// or a meter would upset, rare values, and many different ones.
static double parts_cost(const Search *search, const PwmChoice *choice) {
    double cost = 0;
    for (size_t slot = search->goal.keeps_pullup; slot < used_slots(choice); slot++) {
        const double value = value_in(search, choice, slot);
        if (slot == SLOT_PULLUP) {
            cost += 0.6 * squared(log10(value / 4.7e3));
        } else if (slot % 2 == 1) {
            cost += 0.3 * squared(log10(value / 22e3));
        } else {
            cost +=
                0.08 * squared(log10(value / 100e-9)) + (value > 1e-6 || value < 1e-9 ? 0.3 : 0);
        }
        cost += is_everyday(value) ? 0 : 0.03;
        cost += slot > 2 && value != value_in(search, choice, slot - 2) ? 0.03 : 0;
    }
    return cost;
}

// Even with no limit on them, a wide range and a straight line are worth something.
static double shape_cost(const Search *search, const PwmChoice *choice) {
    const double supply = pwm_supply_volts(search->setup);
    return 0.2 * fmax(excess(search, choice, FIGURE_SPAN, supply), 0) +
           0.15 * fmax(excess(search, choice, FIGURE_INL, 1), 0);
}

static double merit(const Search *search, const PwmChoice *choice, double bound) {
    const double cost = parts_cost(search, choice);
    if (search->objective != NO_FIGURE) {
        return excess(search, choice, search->objective, 1) + 0.01 * cost;
    }
    return cost < bound ? cost + shape_cost(search, choice) : cost;
}

// Lower is better. It stops solving once the score has reached `bound`.
static double score(const Search *search, const PwmChoice *choice, Aim aim, double bound) {
    const double headroom = aim == AIM_LIMITS || search->objective != NO_FIGURE ? 0 : HEADROOM;
    double total = aim == AIM_LIMITS ? 0 : merit(search, choice, bound);
    for (PwmFigure figure = 0; figure < FIGURE_COUNT && total < bound; figure++) {
        const double limit = search->goal.limits[figure];
        const double over = isnan(limit) ? -INFINITY : excess(search, choice, figure, limit);
        if (aim == AIM_MERIT_WITHIN && over > 0) {
            return INFINITY;
        }
        total += SHORTFALL_WEIGHT * squared(fmax(over + headroom, 0));
    }
    return total;
}

// --- Moving among the choices

typedef struct {
    int8_t signs[SLOT_COUNT];
} Direction;

enum { DIRECTION_LIMIT = 26 + 2 * SLOT_COUNT * SLOT_COUNT };

// The pull-up, all resistors and all capacitors in every mix; then each part, and each pair.
static size_t list_directions(size_t slot_count, Direction *directions) {
    size_t count = 0;
    for (int mix = 0; mix < 27; mix++) {
        Direction direction = {{(int8_t)(mix / 9 - 1)}};
        for (size_t slot = 1; slot < slot_count; slot++) {
            direction.signs[slot] = (int8_t)((slot % 2 == 1 ? mix / 3 : mix) % 3 - 1);
        }
        if (mix != 27 / 2) {
            directions[count++] = direction;
        }
    }
    for (size_t a = 0; a < slot_count; a++) {
        for (size_t b = a; b < slot_count; b++) {
            for (int signs = 0; signs < (a == b ? 2 : 4); signs++) {
                Direction direction = {{0}};
                direction.signs[b] = signs / 2 == 0 ? 1 : -1;
                direction.signs[a] = signs % 2 == 0 ? 1 : -1;
                directions[count++] = direction;
            }
        }
    }
    return count;
}

static uint16_t nearest_place(ValueList list, double value) {
    size_t low = 0, high = list.count - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (squared(value) > list.values[middle] * list.values[middle + 1]) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return (uint16_t)low;
}

// Each part moves by about `factor`, and by one value at least.
static PwmChoice moved(const Search *search, PwmChoice choice, const Direction *direction,
                       double factor) {
    for (size_t slot = 0; slot < used_slots(&choice); slot++) {
        const ValueList list = pwm_slot_values(search->trials, slot);
        const size_t from = choice.places[slot];
        if (direction->signs[slot] > 0 && from + 1 < list.count) {
            const uint16_t to = nearest_place(list, list.values[from] * factor);
            choice.places[slot] = to > from ? to : (uint16_t)(from + 1);
        } else if (direction->signs[slot] < 0 && from > 0) {
            const uint16_t to = nearest_place(list, list.values[from] / factor);
            choice.places[slot] = to < from ? to : (uint16_t)(from - 1);
        }
    }
    return choice;
}

typedef struct {
    const Search *search;
    Aim aim;
    PwmChoice choice;
    double score;
} Descent;

static bool has_arrived(const Descent *descent) {
    return descent->aim == AIM_LIMITS && descent->score == 0;
}

static bool take_if_better(Descent *descent, PwmChoice next) {
    static const double LEAST_GAIN = 1e-4; // of the score, which ends a crawl along a valley
    const double best = descent->score;
    const double bound = isfinite(best) ? best - LEAST_GAIN * fabs(best) : best;
    const double next_score = score(descent->search, &next, descent->aim, bound);
    if (!(next_score < bound)) {
        return false;
    }
    descent->score = next_score;
    descent->choice = next;
    return true;
}

static void walk(Descent *descent, double factor) {
    Direction directions[DIRECTION_LIMIT];
    const size_t count = list_directions(used_slots(&descent->choice), directions);
    for (size_t d = 0, failures = 0; failures < count && !has_arrived(descent);) {
        if (take_if_better(descent,
                           moved(descent->search, descent->choice, &directions[d], factor))) {
            failures = 0;
        } else {
            failures++;
            d = (d + 1) % count;
        }
    }
}

// Another capacitor, with a resistor to match, gives time constants between those a walk can reach.
static bool trade(Descent *descent, size_t stage) {
    static const double WIDEST_RATIO = 50;
    const Search *search = descent->search;
    const size_t r = resistor_slot(stage), c = capacitor_slot(stage);
    const ValueList resistors = pwm_slot_values(search->trials, r);
    const ValueList capacitors = pwm_slot_values(search->trials, c);
    const PwmChoice start = descent->choice;
    bool gained = false;
    for (size_t place = 0; place < capacitors.count; place++) {
        const double ratio = value_in(search, &start, c) / capacitors.values[place];
        const size_t nearest = nearest_place(resistors, value_in(search, &start, r) * ratio);
        if (ratio > WIDEST_RATIO || ratio < 1 / WIDEST_RATIO) {
            continue;
        }
        for (size_t k = nearest - (nearest > 0); k <= nearest + 1 && k < resistors.count; k++) {
            PwmChoice next = start;
            next.places[r] = (uint16_t)k;
            next.places[c] = (uint16_t)place;
            gained |= take_if_better(descent, next);
        }
    }
    return gained;
}

static void descend(const Search *search, Aim aim, PwmChoice *choice) {
    static const double FACTORS[] = {4.7, 2.2, 1.5, 1.2};
    Descent descent = {search, aim, *choice, score(search, choice, aim, INFINITY)};
    if (aim == AIM_LIMITS) {
        walk(&descent, 1); // a leap would throw away the merit found so far
    }
    for (size_t f = 0; f < COUNT_OF(FACTORS); f++) {
        walk(&descent, FACTORS[f]);
    }
    for (bool gained = true; gained;) {
        walk(&descent, 1);
        gained = false;
        for (size_t stage = 0; stage < choice->stage_count && !has_arrived(&descent); stage++) {
            gained |= trade(&descent, stage);
        }
    }
    *choice = descent.choice;
}

// Stages with equal time constants, each of `taper` times the resistance of the one before.
static PwmChoice first_guess(const Search *search, size_t stage_count, double taper) {
    const double settle = search->goal.limits[FIGURE_SETTLE];
    const double seconds = (isnan(settle) ? 10e-3 : settle) / (8 * (double)stage_count);
    PwmChoice choice = {.stage_count = (uint16_t)stage_count};
    choice.places[SLOT_PULLUP] = nearest_place(pwm_slot_values(search->trials, SLOT_PULLUP), 4.7e3);
    for (size_t i = 0; i < stage_count; i++) {
        const size_t r = resistor_slot(i), c = capacitor_slot(i);
        const double ohms = 47e3 * pow(taper, (double)i - 1);
        choice.places[r] = nearest_place(pwm_slot_values(search->trials, r), ohms);
        choice.places[c] = nearest_place(pwm_slot_values(search->trials, c), seconds / ohms);
    }
    return choice;
}

static bool find_from(const Search *search, bool goes_by_merit, PwmChoice *choice) {
    if (goes_by_merit) {
        descend(search, AIM_MERIT, choice);
    }
    descend(search, AIM_LIMITS, choice);
    if (!meets_limits(search, choice)) {
        return false;
    }
    if (!search->is_content) {
        descend(search, AIM_MERIT_WITHIN, choice);
    }
    return true;
}

// With the fewest stages, unless more make the objective clearly better.
static bool find(const Search *search, PwmChoice *best) {
    static const double TAPERS[] = {1, 4, 15};
    static const double WORTH_A_STAGE = 0.05;
    const size_t wanted = search->goal.stage_count;
    const bool has_objective = search->objective != NO_FIGURE;
    double best_merit = INFINITY;
    for (size_t count = 1; count <= PWM_DESIGN_STAGE_LIMIT; count++) {
        for (size_t i = 0; (wanted == 0 || count == wanted) && i < COUNT_OF(TAPERS); i++) {
            PwmChoice choice = first_guess(search, count, TAPERS[i]);
            if (!find_from(search, !search->is_content && i + 1 < COUNT_OF(TAPERS), &choice)) {
                continue;
            }
            if (!has_objective) {
                *best = choice;
                return true;
            }
            const double its_merit =
                merit(search, &choice, INFINITY) + WORTH_A_STAGE * (double)count;
            if (its_merit < best_merit) {
                *best = choice;
                best_merit = its_merit;
            }
        }
    }
    return isfinite(best_merit);
}

// --- The answer

static bool analyse(Arena *arena, const Search *search, const PwmChoice *choice,
                    PwmAnalysis *analysis, Error *error) {
    const PwmSetup setup = pwm_trial_setup(search->trials, arena, choice);
    return pwm_analyse(&setup, analysis, error);
}

static void tell_progress(const PwmGoal *goal, size_t steps_done) {
    if (goal->progress != NULL) {
        goal->progress(goal->context, (double)steps_done / (2 * FIGURE_COUNT));
    }
}

// Drops each limit without which the rest still fail.
static PwmGoal narrow_to_conflict(Search search) {
    search.is_content = true;
    for (PwmFigure figure = FIGURE_COUNT; figure-- > 0;) {
        const double limit = search.goal.limits[figure];
        PwmChoice choice;
        tell_progress(&search.goal, FIGURE_COUNT - figure);
        search.goal.limits[figure] = NAN;
        if (!isnan(limit) && find(&search, &choice)) {
            search.goal.limits[figure] = limit;
        }
    }
    return search.goal;
}

static bool find_best_of(Search search, const PwmGoal *goal, PwmFigure figure, PwmChoice *choice) {
    const double pin_amps = search.goal.limits[FIGURE_PIN_AMPS];
    search.goal = *goal;
    search.goal.limits[FIGURE_PIN_AMPS] = pin_amps;
    search.goal.limits[figure] = NAN;
    search.objective = figure;
    return find(&search, choice);
}

static bool explain(Arena *arena, const Search *search, PwmDesign *design, Error *error) {
    const PwmGoal conflict = narrow_to_conflict(*search);
    design->compromises = ARENA_NEW(arena, PwmCompromise, FIGURE_COUNT);
    for (PwmFigure figure = 0; figure < FIGURE_COUNT; figure++) {
        design->conflict[figure] = !isnan(conflict.limits[figure]);
        if (!design->conflict[figure] || figure == FIGURE_PIN_AMPS) {
            continue; // the pin's limit never gives way
        }
        tell_progress(&search->goal, FIGURE_COUNT + figure);
        PwmChoice choice;
        const bool keeps_all = find_best_of(*search, &search->goal, figure, &choice);
        if (keeps_all || find_best_of(*search, &conflict, figure, &choice)) {
            PwmCompromise *compromise = &design->compromises[design->compromise_count++];
            compromise->figure = figure;
            compromise->keeps_all_others = keeps_all;
            if (!analyse(arena, search, &choice, &compromise->analysis, error)) {
                return false;
            }
        }
    }
    return true;
}

static bool passes(const PwmAnalysis *analysis, const PwmGoal *goal) {
    for (PwmFigure figure = 0; figure < FIGURE_COUNT; figure++) {
        const double value = pwm_figure(analysis, figure), limit = goal->limits[figure];
        if (PWM_FIGURES[figure].is_least ? value < limit : value > limit) {
            return false;
        }
    }
    return true;
}

static bool search_and_verify(Arena *arena, const Search *search, PwmDesign *design, Error *error) {
    // A board that makes no sense is an error, and not a conflict.
    PwmChoice choice = first_guess(search, 1, 1);
    if (!analyse(arena, search, &choice, &design->analysis, error)) {
        return false;
    }
    if (find(search, &choice)) {
        if (!analyse(arena, search, &choice, &design->analysis, error)) {
            return false;
        }
        design->passed = passes(&design->analysis, &search->goal);
    }
    if (!design->passed && !explain(arena, search, design, error)) {
        return false;
    }
    // Making the best of one figure can reach a corner that the first search did not.
    for (size_t i = 0; i < design->compromise_count && !design->passed; i++) {
        if (passes(&design->compromises[i].analysis, &search->goal)) {
            *design = (PwmDesign){.passed = true, .analysis = design->compromises[i].analysis};
        }
    }
    return true;
}

bool pwm_design(Arena *arena, const PwmSetup *setup, const PwmGoal *goal, PwmDesign *design,
                Error *error) {
    memset(design, 0, sizeof *design);
    const Search search = {pwm_trials_create(arena, setup, goal), setup, *goal, NO_FIGURE, false};
    const bool ok = search_and_verify(arena, &search, design, error);
    pwm_trials_destroy(search.trials);
    return ok;
}

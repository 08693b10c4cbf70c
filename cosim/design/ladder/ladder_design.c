#include "cosim/design/ladder/ladder_design.h"

#include "cosim/design/ladder/ladder_placement.h"
#include "waveforms/base/order.h"

#include <stdlib.h>
#include <string.h>

static const double TIE = 1e-9;    // margins nearer than this, in steps, are equal
static const double COARSE = 1e-3; // bisection hands over to single improvements here
static const double USUAL_PULL_OHMS = 10e3;

typedef enum { WANT_BEST, WANT_ANY } Want;

typedef struct {
    double pull_ohms, key_ohms[DESIGN_KEY_LIMIT];
    double margin; // -INFINITY for no ladder
    bool is_proven;
} Solution;

static bool try_margin(Placement *placement, double margin, Solution *best) {
    Solution trial = {.pull_ohms = placement->divider.pull_ohms};
    double gaps[DESIGN_KEY_LIMIT];
    if (!placement_try(placement, margin, trial.key_ohms) ||
        !divider_gaps(&placement->divider, trial.key_ohms, gaps) || gaps[0] < margin) {
        return false;
    }
    trial.margin = gaps[0];
    *best = trial;
    return true;
}

static void maximise(Placement *placement, Solution *best) {
    for (double too_much = placement->divider.steps; too_much - best->margin > COARSE;) {
        const double middle = (best->margin + too_much) / 2;
        too_much = try_margin(placement, middle, best) ? too_much : middle;
    }
    while (try_margin(placement, best->margin + TIE, best)) {
    }
}

// Where two kept keys set the margin, the chosen ones should still keep as far away as they can.
static void spread_out(Placement *placement, Solution *best) {
    double key_ohms[DESIGN_KEY_LIMIT];
    for (double fits = best->margin, too_much = placement->divider.steps;
         too_much - fits > COARSE;) {
        const double middle = (fits + too_much) / 2;
        if (placement_try(placement, middle, key_ohms)) {
            memcpy(best->key_ohms, key_ohms, sizeof key_ohms);
            fits = middle;
        } else {
            too_much = middle;
        }
    }
}

static bool are_wider(const double *gaps, const double *others, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (gaps[i] < others[i] || gaps[i] > others[i] + TIE) {
            return gaps[i] > others[i];
        }
    }
    return false;
}

static bool nudge(const Placement *placement, Solution *best, size_t key, bool upwards) {
    const ValueList list = placement->values;
    const size_t at = value_list_between(list, 0, best->key_ohms[key]).count - 1;
    if (at == (upwards ? list.count - 1 : 0)) {
        return false;
    }
    Solution trial = *best;
    trial.key_ohms[key] = list.values[upwards ? at + 1 : at - 1];
    double before[DESIGN_KEY_LIMIT], after[DESIGN_KEY_LIMIT];
    divider_gaps(&placement->divider, best->key_ohms, before);
    if (!divider_gaps(&placement->divider, trial.key_ohms, after) ||
        !are_wider(after, before, placement->divider.ladder->key_count)) {
        return false;
    }
    *best = trial;
    return true;
}

// Among ladders of one margin, it prefers a wider second-smallest gap, and so on.
static void break_ties(Placement *placement, Solution *best) {
    const Ladder *ladder = placement->divider.ladder;
    if (ladder->wiring == LADDER_PARALLEL) {
        spread_out(placement, best);
    }
    for (bool has_moved = true; has_moved;) {
        has_moved = false;
        for (size_t key = ladder->key_count; key-- > 0;) {
            while (isnan(ladder->keys[key].ohms) &&
                   (nudge(placement, best, key, true) || nudge(placement, best, key, false))) {
                has_moved = true;
            }
        }
    }
}

static int compare_pulls(const void *a, const void *b) {
    const double left = fabs(log(*(const double *)a / USUAL_PULL_OHMS));
    const double right = fabs(log(*(const double *)b / USUAL_PULL_OHMS));
    return ORDER_OF(left, right);
}

// No two levels that are nearer than this have codes of their own, wherever they lie.
static double least_margin(const LadderAdc *adc) {
    double least = 1;
    ShareRange below = ladder_adc_inputs(adc, (CodeRange){0, 0});
    for (int code = 1; code < ladder_adc_steps(adc); code++) {
        const ShareRange above = ladder_adc_inputs(adc, (CodeRange){code, code});
        const double overlap = below.high - above.low;
        least = isfinite(overlap) ? fmin(least, overlap) : least;
        below = above;
    }
    return fmax(least * ladder_adc_steps(adc) - COARSE, 0);
}

static Solution search(const LadderRequest *request, LadderPin pin, const Ladder *ladder,
                       Want want) {
    Arena arena = {0};
    const ValueList list =
        isnan(ladder->pull_ohms) ? request->pulls : (ValueList){&ladder->pull_ohms, 1};
    double *pulls = arena_copy(&arena, list.values, list.count, sizeof *pulls);
    qsort(pulls, list.count, sizeof *pulls, compare_pulls);
    Placement placement = placement_create(&arena, ladder, request->values);
    const double least = least_margin(&request->adc);
    Solution best = {.margin = -INFINITY};
    for (size_t i = 0; i < list.count && (want == WANT_BEST || best.margin < 0); i++) {
        placement_use(&placement, divider_of(&request->adc, pin, ladder, pulls[i]));
        if (try_margin(&placement, fmax(best.margin + TIE, least), &best) && want == WANT_BEST) {
            maximise(&placement, &best);
        }
    }
    if (best.margin >= 0 && want == WANT_BEST) {
        placement_use(&placement, divider_of(&request->adc, pin, ladder, best.pull_ohms));
        break_ties(&placement, &best);
    }
    best.is_proven = !placement.gave_up;
    arena_release(&arena);
    return best;
}

static size_t count_kept(const Ladder *ladder) {
    size_t count = 0;
    for (size_t i = 0; i < ladder->key_count; i++) {
        count += isnan(ladder->keys[i].ohms) ? 0 : 1;
    }
    return count;
}

// In a chain, a kept resistor also needs those before it.
static size_t least_first_keys(const Ladder *ladder) {
    size_t count = ladder->wiring == LADDER_SERIES ? ladder->key_count : count_kept(ladder);
    while (ladder->wiring == LADDER_SERIES && count > 0 && isnan(ladder->keys[count - 1].ohms)) {
        count--;
    }
    return count > 0 ? count : 1;
}

// The first `count` keys of the result are all the kept ones and the earliest of the others.
static LadderKey *kept_keys_first(Arena *arena, const Ladder *ladder, size_t count) {
    LadderKey *keys = ARENA_NEW(arena, LadderKey, ladder->key_count);
    size_t room = count - count_kept(ladder), front = 0, back = count;
    for (size_t i = 0; i < ladder->key_count; i++) {
        const bool is_kept = !isnan(ladder->keys[i].ohms), is_in_front = is_kept || room > 0;
        room -= is_in_front && !is_kept;
        keys[is_in_front ? front++ : back++] = ladder->keys[i];
    }
    return keys;
}

// The margin falls with each key, so the other pins share the rest evenly.
static LadderDesign design_split(Arena *arena, const LadderRequest *request, size_t first_count,
                                 Want want) {
    LadderDesign design = {ARENA_NEW(arena, Ladder, request->pin_count), 0, INFINITY, true};
    LadderKey *keys = kept_keys_first(arena, &request->ladder, first_count);
    for (size_t left = request->ladder.key_count; left > 0 && design.margin >= 0;) {
        const size_t pin = design.ladder_count++, pins_left = request->pin_count - pin;
        Ladder *ladder = &design.ladders[pin];
        *ladder = request->ladder;
        ladder->name =
            pin == 0 ? ladder->name : arena_format(arena, "%s%zu", ladder->name, pin + 1);
        ladder->pin = request->pins[pin].id;
        ladder->keys = keys;
        ladder->key_count = pin == 0 ? first_count : (left + pins_left - 1) / pins_left;
        const Solution solution = search(request, request->pins[pin], ladder, want);
        ladder->pull_ohms = solution.pull_ohms;
        for (size_t i = 0; i < ladder->key_count; i++) {
            keys[i].ohms = solution.key_ohms[i];
        }
        design.margin = fmin(design.margin, solution.margin);
        design.is_proven &= solution.is_proven;
        keys += ladder->key_count;
        left -= ladder->key_count;
    }
    design.ladder_count = design.margin >= 0 ? design.ladder_count : 0;
    return design;
}

static LadderDesign design_for(Arena *arena, const LadderRequest *request, Want want) {
    const size_t count = request->ladder.key_count, least = least_first_keys(&request->ladder);
    const size_t even = (count + request->pin_count - 1) / request->pin_count;
    LadderDesign best = design_split(arena, request, even > least ? even : least, want);
    // Kept resistors may leave the first pin with less room than the others.
    for (size_t first = even - 1;
         first >= least && request->pin_count > 1 && count_kept(&request->ladder) > 0; first--) {
        const LadderDesign other = design_split(arena, request, first, want);
        best = other.margin > best.margin + TIE ? other : best;
    }
    return best;
}

LadderDesign ladder_design(Arena *arena, const LadderRequest *request) {
    return design_for(arena, request, WANT_BEST);
}

static bool works(const LadderRequest *request) {
    Arena arena = {0};
    const bool has_ladder = design_for(&arena, request, WANT_ANY).ladder_count > 0;
    arena_release(&arena);
    return has_ladder;
}

static size_t most_keys(const LadderRequest *request) {
    Arena arena = {0};
    LadderRequest fewer = *request;
    size_t most = 0;
    for (size_t count = least_first_keys(&request->ladder); count < request->ladder.key_count;
         most = count++) {
        fewer.ladder.keys = kept_keys_first(&arena, &request->ladder, count);
        fewer.ladder.key_count = count;
        if (!works(&fewer)) {
            break;
        }
    }
    arena_release(&arena);
    return most;
}

static double widest_tolerance(LadderRequest request) {
    static const double SOLD[] = {0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.0025, 0.001};
    const double asked = request.ladder.tolerance;
    for (size_t i = 0; i < COUNT_OF(SOLD); i++) {
        request.ladder.tolerance = SOLD[i];
        if (SOLD[i] < asked && works(&request)) {
            return SOLD[i];
        }
    }
    return NAN;
}

static size_t least_pins(LadderRequest request) {
    while (++request.pin_count <= request.free_pin_count) {
        if (works(&request)) {
            return request.pin_count;
        }
    }
    return 0;
}

LadderAdvice ladder_advise(const LadderRequest *request) {
    LadderRequest lifted = *request;
    lifted.adc.full_range = true;
    return (LadderAdvice){.most_keys = most_keys(request),
                          .tolerance = widest_tolerance(*request),
                          .least_pins = least_pins(*request),
                          .full_range_works = !request->adc.full_range && works(&lifted)};
}

#include "cosim/design/ladder/ladder_placement.h"

enum { DEAD_END_BITS = 15, WORK_LIMIT = 20000000, BISECTIONS = 32 };

Placement placement_create(Arena *arena, const Ladder *ladder, ValueList values) {
    Placement placement = {.values = values};
    if (ladder->wiring == LADDER_SERIES) {
        placement.dead_ends = ARENA_NEW(arena, DeadEnd, 1 << DEAD_END_BITS);
    } else {
        placement.spans = ARENA_NEW(arena, Span, values.count);
    }
    return placement;
}

void placement_use(Placement *placement, Divider divider) {
    placement->divider = divider;
    for (size_t i = 0; placement->spans != NULL && i < placement->values.count; i++) {
        placement->spans[i] = divider_span(&divider, placement->values.values[i]);
    }
}

// --- Parallel. Keys do not affect each other, so the smallest value that fits is always the best.

typedef struct {
    Span last;
    size_t next_value;
    double chosen[DESIGN_KEY_LIMIT];
    size_t chosen_count, wanted;
} Row;

static void fill_up_to(const Placement *placement, Row *row, Span fixed, double margin) {
    for (; row->chosen_count < row->wanted && row->next_value < placement->values.count;
         row->next_value++) {
        const Span span = placement->spans[row->next_value];
        if (span.too_far || !span_follows(span, fixed, margin)) {
            return;
        }
        if (!span.too_near && span_follows(row->last, span, margin)) {
            row->chosen[row->chosen_count++] = placement->values.values[row->next_value];
            row->last = span;
        }
    }
}

static bool place_parallel(const Placement *placement, double margin, double *key_ohms) {
    const Divider *divider = &placement->divider;
    const Ladder *ladder = divider->ladder;
    double kept[DESIGN_KEY_LIMIT];
    size_t kept_count = 0;
    for (size_t i = 0; i < ladder->key_count; i++) {
        if (!isnan(ladder->keys[i].ohms)) {
            insert_ascending(kept, kept_count++, ladder->keys[i].ohms);
        }
    }
    Row row = {.last = divider->rail, .wanted = ladder->key_count - kept_count};
    for (size_t i = 0; i < kept_count; i++) {
        const Span fixed = divider_span(divider, kept[i]);
        fill_up_to(placement, &row, fixed, margin);
        row.last = fixed;
    }
    fill_up_to(placement, &row, divider->idle, margin);
    for (size_t i = 0, used = 0; i < ladder->key_count; i++) {
        key_ohms[i] = isnan(ladder->keys[i].ohms) ? row.chosen[used++] : ladder->keys[i].ohms;
    }
    return row.chosen_count == row.wanted;
}

// --- Series. A larger value can let the next one land better, so this is a depth-first search.
// It stays small because each tap has a ceiling: the most that would leave room for the rest even
// if resistors came in every value.

typedef struct {
    Placement *placement;
    double margin;
    double ceilings[DESIGN_KEY_LIMIT];
    double *key_ohms;
} Chain;

static ValueList choices_for(const Placement *placement, size_t key) {
    const double *kept = &placement->divider.ladder->keys[key].ohms;
    return isnan(*kept) ? placement->values : (ValueList){kept, 1};
}

static bool leaves_room(const Chain *chain, size_t key, double total, Span after) {
    const Divider *divider = &chain->placement->divider;
    const Span span = divider_span(divider, total);
    if (span.too_far || !span_follows(span, after, chain->margin)) {
        return false;
    }
    if (key + 1 == divider->ladder->key_count) {
        return true;
    }
    // The further along, the less that one resistor moves the pin.
    const ValueList next = choices_for(chain->placement, key + 1);
    return total + next.values[0] <= chain->ceilings[key + 1] &&
           divider_span(divider, total + next.values[next.count - 1]).near - span.far >=
               chain->margin;
}

static bool find_ceilings(Chain *chain) {
    const Divider *divider = &chain->placement->divider;
    Span after = divider->idle;
    for (size_t key = divider->ladder->key_count; key-- > 0;) {
        if (!leaves_room(chain, key, 0, after)) {
            return false;
        }
        double fits = 0, too_much = 1; // as R / (R + pull), which covers every resistance
        for (int i = 0; i < BISECTIONS; i++) {
            const double middle = (fits + too_much) / 2;
            const double total = divider->pull_ohms * middle / (1 - middle);
            *(leaves_room(chain, key, total, after) ? &fits : &too_much) = middle;
        }
        chain->ceilings[key] = divider->pull_ohms * too_much / (1 - too_much);
        after = divider_span(divider, chain->ceilings[key]);
        if (after.too_near) {
            return false;
        }
    }
    return true;
}

static size_t first_that_follows(const Chain *chain, ValueList choices, double total, Span last) {
    size_t low = 0, high = choices.count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        const Span span = divider_span(&chain->placement->divider, total + choices.values[middle]);
        chain->placement->work++;
        if (!span.too_near && span_follows(last, span, chain->margin)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low;
}

static DeadEnd *dead_end_slot(const Placement *placement, size_t key, double total) {
    const uint64_t hash =
        ((uint64_t)fmin(total * 16, 1e17) * DESIGN_KEY_LIMIT + key) * UINT64_C(0x9E3779B97F4A7C15);
    return &placement->dead_ends[hash >> (64 - DEAD_END_BITS)];
}

static bool extend_chain(Chain *chain, size_t key, double total) {
    Placement *placement = chain->placement;
    const Divider *divider = &placement->divider;
    const DeadEnd here = {divider->pull_ohms, total, chain->margin, key};
    DeadEnd *known = dead_end_slot(placement, key, total);
    placement->work++;
    if (known->pull_ohms == here.pull_ohms && known->total_ohms == total && known->key == key &&
        known->margin <= here.margin) {
        return false;
    }
    const Span last = key == 0 ? divider->rail : divider_span(divider, total);
    if (key == divider->ladder->key_count) {
        return !last.too_far && span_follows(last, divider->idle, chain->margin);
    }
    const ValueList choices = choices_for(placement, key);
    for (size_t i = first_that_follows(chain, choices, total, last);
         i < choices.count && total + choices.values[i] <= chain->ceilings[key]; i++) {
        chain->key_ohms[key] = choices.values[i];
        if (extend_chain(chain, key + 1, total + choices.values[i])) {
            return true;
        }
        if (placement->work > WORK_LIMIT) {
            placement->gave_up = true;
            break;
        }
    }
    *known = here;
    return false;
}

bool placement_try(Placement *placement, double margin, double *key_ohms) {
    if (placement->divider.ladder->wiring == LADDER_PARALLEL) {
        return place_parallel(placement, margin, key_ohms);
    }
    Chain chain = {.placement = placement, .margin = margin, .key_ohms = key_ohms};
    return find_ceilings(&chain) && extend_chain(&chain, 0, 0);
}

#include "cosim/sweep/influence.h"

#include "waveforms/base/order.h"
#include "waveforms/base/random.h"

#include <stdlib.h>
#include <string.h>

// Past CELL_LIMIT runs × columns, a random choice of the runs is fitted.
enum { CELL_LIMIT = 4000000, TERM_LIMIT = 2 * INFLUENCE_LIMIT, REFIT_PASSES = 12 };
static const double SMALLEST_SHARE = 0.01;
static const double FALSE_ALARMS = 0.001; // for each measure, roughly
static const double ROUNDING = 1e-9;      // a relative spread that is only the solver's

// The parts' deviations in the runs that are fitted.
typedef struct {
    const Sweep *sweep;
    const char **names; // of the parts at any point, sorted
    size_t name_count;
    size_t column_count;   // each part's deviation; then its square, for what goes wrong either way
    size_t *runs, *points; // of each row
    size_t row_count;
    double *deviations; // [column][row]
} Design;

// One response, in the rows where it has a value. All columns have lost their points' means.
typedef struct {
    const Design *design;
    size_t *rows, count;
    double *residual, *columns; // [row], [column][row]
    double total;               // the sum of squares, between the points too
    size_t point_count;         // that have rows
} Fit;

static void list_names(Arena *arena, Design *design) {
    const Sweep *sweep = design->sweep;
    const char **names = design->names = ARENA_NEW(arena, const char *, sweep->part_count);
    size_t count = 0;
    for (size_t point = 0; point < sweep->point_count; point++) {
        for (size_t i = 0; i < sweep->points[point].parts.count; i++) {
            names[count++] = sweep->points[point].parts.parts[i].name;
        }
    }
    qsort(names, count, sizeof *names, order_texts);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || strcmp(names[i], names[design->name_count - 1]) != 0) {
            names[design->name_count++] = names[i];
        }
    }
}

static void choose_rows(Arena *arena, Design *design) {
    const Sweep *sweep = design->sweep;
    const size_t wanted = CELL_LIMIT / (design->column_count + 1);
    Random random = random_stream(0, "influence");
    design->runs = ARENA_NEW(arena, size_t, sweep->run_count);
    design->points = ARENA_NEW(arena, size_t, sweep->run_count);
    for (size_t run = 0; run < sweep->run_count; run++) {
        if (random_below(&random, sweep->run_count) < wanted && sweep->runs[run].done) {
            design->points[design->row_count] = sweep_point_of(sweep, run);
            design->runs[design->row_count++] = run;
        }
    }
}

static Design design_create(Arena *arena, const Sweep *sweep) {
    Design design = {.sweep = sweep};
    list_names(arena, &design);
    design.column_count = 2 * design.name_count;
    choose_rows(arena, &design);
    design.deviations =
        arena_allocate(arena, design.column_count, design.row_count * sizeof(double));
    for (size_t row = 0; row < design.row_count; row++) {
        const PartList *list = &sweep->points[design.points[row]].parts;
        const BoardChoice board = sweep_board_of(sweep, design.runs[row]);
        for (size_t i = 0; i < list->count; i++) {
            const char **name = bsearch(&list->parts[i].name, design.names, design.name_count,
                                        sizeof *name, order_texts);
            double *cell =
                &design.deviations[(size_t)(name - design.names) * design.row_count + row];
            *cell = part_deviation(list, i, board);
            cell[design.name_count * design.row_count] = *cell * *cell;
        }
    }
    return design;
}

static double dot(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static void centre(double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
    }
    for (size_t i = 0; i < count; i++) {
        values[i] -= sum / (double)count;
    }
}

static size_t point_at(const Fit *fit, size_t row) {
    return fit->design->points[fit->rows[row]];
}

// Keeps the largest shares.
static void offer(Influences *influences, Influence influence) {
    if (influence.share < SMALLEST_SHARE) {
        return;
    }
    influence.share = fmin(influence.share, 1);
    for (size_t i = 0; i < influences->count; i++) {
        if (influence.share > influences->items[i].share) {
            const Influence smaller = influences->items[i];
            influences->items[i] = influence;
            influence = smaller;
        }
    }
    if (influences->count < INFLUENCE_LIMIT) {
        influences->items[influences->count++] = influence;
    }
}

// While the residual is still the response less its mean.
static void offer_axis(Arena *arena, const Fit *fit, size_t index, Influences *influences) {
    const SweepAxis *axis = &fit->design->sweep->axes[index];
    double *sums = ARENA_NEW(arena, double, axis->value_count);
    double *counts = ARENA_NEW(arena, double, axis->value_count), between = 0;
    for (size_t row = 0; row < fit->count; row++) {
        const size_t level = sweep_level(fit->design->sweep, point_at(fit, row), index);
        sums[level] += fit->residual[row];
        counts[level]++;
    }
    for (size_t level = 0; level < axis->value_count; level++) {
        between += counts[level] > 0 ? sums[level] * sums[level] / counts[level] : 0;
    }
    offer(influences, (Influence){axis->path, between / fit->total, NAN});
}

static void take_columns(Arena *arena, Fit *fit) {
    const Design *design = fit->design;
    fit->columns = arena_allocate(arena, design->column_count, fit->count * sizeof(double));
    for (size_t index = 0; index < design->column_count; index++) {
        for (size_t row = 0; row < fit->count; row++) {
            fit->columns[index * fit->count + row] =
                design->deviations[index * design->row_count + fit->rows[row]];
        }
    }
    for (size_t first = 0, end = 0; first < fit->count; first = end, fit->point_count++) {
        while (end < fit->count && point_at(fit, end) == point_at(fit, first)) {
            end++;
        }
        centre(fit->residual + first, end - first);
        for (size_t index = 0; index < design->column_count; index++) {
            centre(fit->columns + index * fit->count + first, end - first);
        }
    }
}

typedef struct {
    size_t column;
    double squares, slope;
} Term;

// The column that explains most of what is left, if that is more than the best of so many would by
// chance: Student's t, with the normal tail widened for few runs.
static bool find_term(const Fit *fit, size_t term_count, Term *term) {
    double best = 0;
    for (size_t index = 0; index < fit->design->column_count; index++) {
        const double *column = fit->columns + index * fit->count;
        const double squares = dot(column, column, fit->count);
        const double along = dot(column, fit->residual, fit->count);
        if (squares > 0 && along * along / squares > best) {
            best = along * along / squares;
            *term = (Term){index, squares, 0};
        }
    }
    const double freedom = (double)fit->count - (double)(fit->point_count + term_count + 1);
    const double left = fmax(dot(fit->residual, fit->residual, fit->count) - best, 0);
    const double normal_bar = 2 * log((double)fit->design->column_count / FALSE_ALARMS);
    // Corners are not drawn by chance.
    return best > SMALLEST_SHARE / 10 * fit->total &&
           (fit->design->sweep->boards == BOARD_CORNER ||
            (freedom >= 2 && best > left * expm1(normal_bar / freedom)));
}

// Gauss-Seidel, which is quick because the columns are all but orthogonal.
static void refit(Fit *fit, Term *terms, size_t term_count) {
    for (size_t step = 0; step < REFIT_PASSES * term_count; step++) {
        Term *term = &terms[step % term_count];
        const double *column = fit->columns + term->column * fit->count;
        const double change = dot(column, fit->residual, fit->count) / term->squares;
        term->slope += change;
        for (size_t row = 0; row < fit->count; row++) {
            fit->residual[row] -= change * column[row];
        }
    }
}

static void offer_parts(Fit *fit, Influences *influences) {
    const double within = dot(fit->residual, fit->residual, fit->count);
    Term terms[TERM_LIMIT] = {{0}};
    size_t count = 0;
    while (count < TERM_LIMIT && find_term(fit, count, &terms[count])) {
        refit(fit, terms, ++count);
    }
    // Random columns overlap a little, so the shares are scaled to add up.
    double sum = dot(fit->residual, fit->residual, fit->count);
    for (size_t i = 0; i < count; i++) {
        sum += terms[i].slope * terms[i].slope * terms[i].squares;
    }
    const Design *design = fit->design;
    for (size_t name = 0; name < design->name_count; name++) {
        Influence influence = {design->names[name], 0, NAN};
        for (const Term *term = terms; term < terms + count; term++) {
            if (term->column % design->name_count == name) {
                influence.share +=
                    term->slope * term->slope * term->squares / sum * within / fit->total;
                influence.effect = term->column == name ? term->slope : influence.effect;
            }
        }
        offer(influences, influence);
    }
}

// A count or a verdict can hang on several parts at once, and among only some of the corners that
// looks just like the effect of an unrelated one.
static bool can_rank_parts(const Sweep *sweep, size_t response) {
    bool has_all = true;
    for (size_t point = 0; point < sweep->point_count; point++) {
        has_all &= sweep->points[point].parts.coverage == CORNERS_ALL;
    }
    return has_all ||
           (response < sweep->measure_count && sweep->measures[response].unit != UNIT_NONE);
}

static Influences explain(const Design *design, size_t response) {
    const Sweep *sweep = design->sweep;
    Arena arena = {0};
    Fit fit = {.design = design,
               .rows = ARENA_NEW(&arena, size_t, design->row_count),
               .residual = ARENA_NEW(&arena, double, design->row_count)};
    for (size_t row = 0; row < design->row_count; row++) {
        const size_t run = design->runs[row];
        const double value = response < sweep->measure_count ? sweep_value(sweep, run, response)
                                                             : !sweep->runs[run].passed;
        if (!isnan(value)) {
            fit.rows[fit.count] = row;
            fit.residual[fit.count++] = value;
        }
    }
    const double size = dot(fit.residual, fit.residual, fit.count);
    centre(fit.residual, fit.count);
    fit.total = dot(fit.residual, fit.residual, fit.count);
    Influences influences = {.count = 0};
    if (fit.total > ROUNDING * ROUNDING * size) {
        for (size_t axis = 0; axis < sweep->axis_count; axis++) {
            offer_axis(&arena, &fit, axis, &influences);
        }
        if (can_rank_parts(sweep, response)) {
            take_columns(&arena, &fit);
            offer_parts(&fit, &influences);
        }
    }
    arena_release(&arena);
    return influences;
}

Influences *sweep_influences(Arena *arena, const Sweep *sweep) {
    Influences *influences = ARENA_NEW(arena, Influences, sweep->measure_count + 1);
    Arena scratch = {0};
    const Design design = design_create(&scratch, sweep);
    for (size_t i = 0; i <= sweep->measure_count; i++) {
        influences[i] = explain(&design, i);
    }
    arena_release(&scratch);
    return influences;
}

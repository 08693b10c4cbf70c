// The windows that the pin passes through on its way to a key and back, timed by comparators.
#include "cosim/design/ladder/ladder_rig.h"

// Between two moves. Any ladder that a finger can work has settled long before.
static const Picoseconds REST = 1000 * SECOND;

// A window has an edge on each side, as drawn and as widened by the converter's error.
enum { EDGES_OF_KEY = 4, DRAWN = 0, WIDENED = 2 };

typedef struct {
    double volts;
    double seconds[CORNER_COUNT]; // into the latest move: 0 if already past it, infinite if never
} Edge;

typedef struct {
    LadderRig *rig;
    Edge *edges; // numbered like their comparators
    size_t edge_count;
} Stopwatch;

static void add_edges(Stopwatch *watch, const LadderAdc *adc, CodeRange window) {
    const ShareRange inputs = ladder_adc_inputs(adc, window);
    const double shares[] = {inputs.low, inputs.high};
    for (size_t side = 0; side < 2; side++) {
        const double volts = fmin(fmax(shares[side], -1), 2) * watch->rig->check->board->vdd_volts;
        watch->edges[watch->edge_count++].volts = volts;
        for (LadderCorner corner = 0; corner < CORNER_COUNT; corner++) {
            circuit_add_comparator(watch->rig->circuits[corner], watch->rig->pin, watch->rig->now,
                                   volts, volts);
        }
    }
}

static void run_to_rest(Stopwatch *watch) {
    LadderRig *rig = watch->rig;
    for (LadderCorner corner = 0; corner < CORNER_COUNT; corner++) {
        Circuit *circuit = rig->circuits[corner];
        for (Picoseconds at; (at = circuit_deadline(circuit)) < rig->now + REST;) {
            ComparatorId edge;
            LogicWave output;
            while (circuit_next_change(circuit, at, &edge, &output)) {
                watch->edges[edge].seconds[corner] = time_to_seconds(at - rig->now);
            }
        }
    }
    rig->now += REST;
}

static void time_move(Stopwatch *watch, size_t key, bool held, bool rises) {
    for (LadderCorner corner = 0; corner < CORNER_COUNT; corner++) {
        const double start = ladder_rig_volts(watch->rig, corner);
        for (Edge *edge = watch->edges; edge < watch->edges + watch->edge_count; edge++) {
            edge->seconds[corner] = (start > edge->volts) == rises ? 0 : INFINITY;
        }
    }
    ladder_rig_hold(watch->rig, key, held);
    run_to_rest(watch);
}

static double time_between(const Edge *sides, LadderCorner corner) {
    const double one = sides[0].seconds[corner], other = sides[1].seconds[corner];
    return one == other ? 0 : fabs(one - other);
}

static LadderCrossing crossing_of(const Stopwatch *watch, size_t key) {
    const Edge *edges = &watch->edges[key * EDGES_OF_KEY];
    LadderCrossing crossing = {key, time_between(edges + DRAWN, CORNER_NOMINAL), 0};
    for (LadderCorner corner = 0; corner < CORNER_COUNT; corner++) {
        crossing.longest_seconds =
            fmax(crossing.longest_seconds, time_between(edges + WIDENED, corner));
    }
    return crossing;
}

static LadderCrossings list_crossings(Arena *arena, const Stopwatch *watch, double from,
                                      double to) {
    const LadderCheck *check = watch->rig->check;
    LadderCrossings list = {ARENA_NEW(arena, LadderCrossing, check->ladder->key_count), 0};
    for (size_t key = 0; key < check->ladder->key_count; key++) {
        const double volts = check->keys[key].level.volts;
        if (volts <= fmin(from, to) || volts >= fmax(from, to)) {
            continue;
        }
        size_t at = list.count++;
        for (; at > 0 &&
               fabs(check->keys[list.items[at - 1].key].level.volts - from) > fabs(volts - from);
             at--) {
            list.items[at] = list.items[at - 1];
        }
        list.items[at] = crossing_of(watch, key);
    }
    return list;
}

static double conversion_seconds(const LadderAdc *adc) {
    double longest = 0;
    for (size_t i = 0; i < adc->chip_count; i++) {
        longest = fmax(longest, (double)adc->chips[i]->adc->conversion_ticks /
                                    (double)adc->options.clock_hz);
    }
    return longest;
}

void ladder_find_crossings(Arena *arena, LadderRig *rig, LadderCheck *check) {
    const size_t count = check->ladder->key_count;
    Stopwatch watch = {rig, ARENA_NEW(&rig->arena, Edge, count * EDGES_OF_KEY), 0};
    LadderAdc exact = ladder_adc_only(&check->adc, 0);
    exact.error_lsb = 0;
    for (size_t key = 0; key < count; key++) {
        add_edges(&watch, &exact, check->keys[key].window);
        add_edges(&watch, &check->adc, check->keys[key].window);
    }
    run_to_rest(&watch);
    double longest = 0;
    for (size_t key = 0; key < count; key++) {
        const double ends[] = {check->idle.volts, check->keys[key].level.volts};
        for (LadderMove move = 0; move < LADDER_MOVE_COUNT; move++) {
            const double from = ends[move], to = ends[1 - move];
            time_move(&watch, key, move == LADDER_PRESS, to > from);
            const LadderCrossings list = list_crossings(arena, &watch, from, to);
            for (size_t i = 0; i < list.count; i++) {
                longest = fmax(longest, list.items[i].longest_seconds);
            }
            check->keys[key].crossings[move] = list;
        }
    }
    check->debounce_seconds =
        longest + time_to_seconds(check->ladder->bounce) + conversion_seconds(&check->adc);
}

#include "board/circuit/search.h"

#include <string.h>

#define TOLERANCE_VOLTS 1e-10

enum { FEW_CYCLES = 4 };

typedef struct {
    const Probe *probe;
    Stretch *stretch;
    bool wants_first; // the first time above `level`; otherwise `level` rises to the peak
    double level;
    Picoseconds found;
    double gain;
} Search;

// A cycle, as one end of a run of them.
typedef struct {
    int64_t number;
    double peak;
    double state[STATE_MAX];
    double drift[STATE_MAX]; // what this cycle adds to the state
} Post;

// Looks at a phase that began at `start`, between two offsets.
static void search_segment(Search *search, const Phase *phase, const double *state, Instant start,
                           double from, double to) {
    Curve curve;
    double at;
    probe_curve(search->probe, search->stretch->island, phase, state, &curve);
    const double first = larger(from, search->probe->grace_seconds);
    const double last = larger(to, first);
    if (!search->wants_first) {
        search->level = curve_peak(&curve, first, last, search->level);
    } else if (curve_first_above(&curve, first, last, search->level, &at)) {
        at = at > first ? at : from;
        search->found = start.whole + (at > 0 ? (Picoseconds)ceil(at * 1e12 + start.part) : 0);
    }
}

static void search_cycle(Search *search, int64_t number, const double *start_state) {
    const Cycle *cycle = &search->stretch->cycle;
    double state[STATE_MAX];
    memcpy(state, start_state, cycle->state_size * sizeof *state);
    for (size_t i = 0; i < cycle->segment_count && search->found == TIME_NEVER; i++) {
        const Segment *segment = &cycle->segments[i];
        const Instant start = search->wants_first ? cycle_edge(cycle, number, i) : instant_at(0);
        search_segment(search, segment->phase, state, start, 0, segment->length);
        phase_step(segment->phase, segment->losses, state, state);
    }
}

double search_cycle_peak(const Probe *probe, Stretch *stretch, const double *state) {
    Search search = {.probe = probe, .stretch = stretch, .level = -INFINITY, .found = TIME_NEVER};
    search_cycle(&search, 0, state);
    return search.level;
}

static void measure_post(Search *search, Post *post) {
    post->peak = search_cycle_peak(search->probe, search->stretch, post->state);
    if (!search->wants_first) {
        search->level = larger(search->level, post->peak);
    }
}

// The drift is stepped, not worked out afresh, so that it dies away and leaves no rounding noise.
static void place_post(Search *search, const Post *from, int64_t cycles, Post *post) {
    Cycle *cycle = &search->stretch->cycle;
    post->number = from->number + cycles;
    memcpy(post->state, from->state, cycle->state_size * sizeof(double));
    memcpy(post->drift, from->drift, cycle->state_size * sizeof(double));
    cycle_advance(cycle, cycles, post->state, NULL);
    cycle_advance(cycle, cycles, post->drift, NULL);
    measure_post(search, post);
}

static void visit_post(Search *search, const Post *post) {
    if (search->wants_first && post->peak > search->level) {
        search_cycle(search, post->number, post->state);
    }
}

// At any point of the cycle, the values in n cycles leave the straight line between the first and
// the last by at most n²/8 times their largest second difference, and that never grows.
static void search_between(Search *search, const Post *first, const Post *last) {
    const int64_t cycles = last->number - first->number;
    if (cycles < 2 || search->found != TIME_NEVER) {
        return;
    }
    double bend[STATE_MAX];
    cycle_change(&search->stretch->cycle, 0, first->drift, bend);
    const double sag_volts =
        (double)cycles * (double)cycles / 8 * island_reach(search->stretch->island, bend);
    const double excess = larger(first->peak, last->peak) - search->level;
    if (excess <= 0 && excess + search->gain * (sag_volts - TOLERANCE_VOLTS) <= 0) {
        return;
    }
    Post middle;
    place_post(search, first, INT64_C(1) << (63 - __builtin_clzll((uint64_t)cycles - 1)), &middle);
    search_between(search, first, &middle);
    visit_post(search, &middle);
    search_between(search, &middle, last);
}

static void search_cycles(Search *search, const Walk *walk, int64_t count) {
    Stretch *stretch = search->stretch;
    for (size_t i = 0; i < stretch->phase_count; i++) {
        search->gain =
            larger(search->gain, probe_gain(search->probe, stretch->island, stretch->phases[i]));
    }
    Post first;
    Post last;
    first.number = walk->cycle;
    memcpy(first.state, walk->state, stretch->cycle.state_size * sizeof(double));
    measure_post(search, &first);
    visit_post(search, &first);
    if (search->found == TIME_NEVER) {
        cycle_change(&stretch->cycle, 0, first.state, first.drift);
        place_post(search, &first, count - 1, &last);
        search_between(search, &first, &last);
        visit_post(search, &last);
    }
}

static void search_window(Search *search, Instant from, Instant to) {
    Walk walk;
    walk_seek(&walk, search->stretch, from.whole, search->probe->bookmark);
    double offset = seconds_between(walk.start, from);
    do {
        const bool is_last = walk.end.whole >= to.whole;
        const double length =
            seconds_between(walk.start, walk.end.whole > to.whole ? to : walk.end);
        search_segment(search, walk.phase, walk.state, walk.start, offset, larger(offset, length));
        if (is_last || search->found != TIME_NEVER) {
            return;
        }
        offset = 0;
        walk_next(&walk);
        const int64_t cycles = walk_cycles_until(&walk, to.whole);
        if (cycles > FEW_CYCLES) {
            search_cycles(search, &walk, cycles);
            if (search->found != TIME_NEVER) {
                return;
            }
            walk_skip_cycles(&walk, cycles, NULL);
        }
    } while (walk.start.whole < to.whole);
}

double search_peak(const Probe *probe, Stretch *stretch, Instant from, Instant to) {
    Search search = {.probe = probe, .stretch = stretch, .level = -INFINITY, .found = TIME_NEVER};
    search_window(&search, from, to);
    return search.level;
}

Picoseconds search_positive(const Probe *probe, Stretch *stretch, Picoseconds from,
                            Picoseconds to) {
    Search search = {.probe = probe, .stretch = stretch, .wants_first = true, .found = TIME_NEVER};
    search_window(&search, instant_at(from), instant_at(to));
    return time_max(search.found, from);
}

#include "board/circuit/stretch.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_LISTED_WAVES = 8, MAX_IRREGULAR_PHASES = 1 << MAX_LISTED_WAVES };

enum { FORGETTING_TIME_CONSTANTS = 64, SPANS_IN_EPOCH = 4 };
enum { LEAST_BOOKMARKED_SEGMENT = 4 }; // nearer the cycle's start, walking again is as quick
#define SHORTEST_EPOCH (10 * MILLISECOND)

static void copy_state(const Stretch *stretch, double *to, const double *from) {
    memcpy(to, from, (stretch->island->capacitor_count + 1) * sizeof *to);
}

Bookmark bookmark_create(Arena *arena, const Island *island) {
    return (Bookmark){.state = ARENA_NEW(arena, double, island->capacitor_count + 1)};
}

static void forget_phases(Stretch *stretch) {
    arena_release(&stretch->phase_memory);
    stretch->phases = NULL;
    stretch->phase_count = 0;
    mode_cache_trim(&stretch->mode_cache);
}

const Phase *stretch_phase(Stretch *stretch, Levels levels) {
    for (size_t i = 0; i < stretch->phase_count; i++) {
        if (stretch->phases[i]->levels == levels) {
            return stretch->phases[i];
        }
    }
    if (stretch->kind == STRETCH_IRREGULAR && (stretch->phase_count >= MAX_IRREGULAR_PHASES ||
                                               mode_cache_is_full(&stretch->mode_cache))) {
        forget_phases(stretch);
    }
    Phase *phase = phase_create(&stretch->phase_memory, &stretch->mode_cache, stretch->island,
                                stretch->wave_bits, levels);
    ARENA_APPEND(&stretch->phase_memory, stretch->phases, stretch->phase_count, phase);
    return phase;
}

bool stretch_lists_all_phases(const Stretch *stretch) {
    return stretch->kind != STRETCH_IRREGULAR || stretch->wave_count <= MAX_LISTED_WAVES;
}

const Phase *stretch_listed_phase(Stretch *stretch, size_t index) {
    if (stretch->kind != STRETCH_IRREGULAR) {
        return index < stretch->phase_count ? stretch->phases[index] : NULL;
    }
    if (stretch_lists_all_phases(stretch)) {
        return index >> stretch->wave_count == 0 ? stretch_phase(stretch, index) : NULL;
    }
    // All low and all high, each also with one wave the other way.
    const size_t wave = index / 2;
    if (wave > stretch->wave_count) {
        return NULL;
    }
    const Levels all = ~(Levels)0 >> (ISLAND_MAX_WAVES - stretch->wave_count);
    const Levels odd = wave < stretch->wave_count ? (Levels)1 << wave : 0;
    return stretch_phase(stretch, index % 2 == 0 ? odd : all ^ odd);
}

double stretch_time_constant(Stretch *stretch, bool *traps_charge) {
    double seconds = 0;
    *traps_charge = false;
    const Phase *phase;
    for (size_t i = 0; (phase = stretch_listed_phase(stretch, i)) != NULL; i++) {
        for (size_t k = 0; k < phase->modes->count; k++) {
            const double rate = phase->modes->rates[k];
            seconds = larger(seconds, rate > 0 ? 1 / rate : 0);
            *traps_charge |= rate == 0;
        }
    }
    return seconds;
}

static void collect_waves(Stretch *stretch) {
    const Island *island = stretch->island;
    stretch->wave_count = 0;
    for (size_t i = 0; i < island->branch_count; i++) {
        const LogicWave *wave = &island->branches[i].drive.wave;
        stretch->wave_bits[i] = 0;
        if (logic_is_steady(wave)) {
            continue;
        }
        size_t known = 0;
        while (known < stretch->wave_count && !logic_equal(&stretch->waves[known], wave)) {
            known++;
        }
        stretch->waves[known] = *wave;
        stretch->wave_count += known == stretch->wave_count;
        stretch->wave_bits[i] = (Levels)1 << known;
    }
}

static void reshape(Stretch *stretch) {
    forget_phases(stretch);
    arena_release(&stretch->shape_memory);
    collect_waves(stretch);
    Cycle *cycle = &stretch->cycle;
    if (stretch->wave_count == 0) {
        stretch->kind = STRETCH_STEADY;
        stretch_phase(stretch, 0);
    } else if (cycle_plan(cycle, &stretch->shape_memory, stretch->waves, stretch->wave_count,
                          stretch->island->capacitor_count + 1)) {
        stretch->kind = STRETCH_PERIODIC;
        const size_t capacitors = stretch->island->capacitor_count;
        double *losses = ARENA_NEW(cycle->memory, double, cycle->segment_count *capacitors);
        for (size_t i = 0; i < cycle->segment_count; i++) {
            Segment *segment = &cycle->segments[i];
            segment->phase = stretch_phase(stretch, segment->levels);
            segment->losses = losses + i * capacitors;
            phase_losses(segment->phase, segment->length, segment->losses);
        }
    } else {
        stretch->kind = STRETCH_IRREGULAR;
        stretch->memory_span = -1;
    }
}

static void locate_opening(Stretch *stretch) {
    Cycle *cycle = &stretch->cycle;
    const Picoseconds since = stretch->island->since;
    const int64_t number = cycle_number(cycle, since);
    size_t low = 0;
    size_t high = cycle->segment_count;
    stretch->opening_end = cycle_edge(cycle, number, high);
    stretch->first_cycle = number + 1;
    stretch->first_cycle_at = stretch->opening_end.whole;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        const Instant edge = cycle_edge(cycle, number, middle);
        if (edge.whole <= since) {
            low = middle;
        } else {
            high = middle;
            stretch->opening_end = edge;
        }
    }
    stretch->opening_index = low;
    stretch->knows_first_state = false;
    cycle->power_count = 0;
}

static Stretch *stretch_create(const Island *island) {
    Stretch *stretch = memory_allocate(1, sizeof *stretch);
    stretch->island = island;
    stretch->waves = ARENA_NEW(&stretch->memory, LogicWave, island->branch_count);
    stretch->wave_bits = ARENA_NEW(&stretch->memory, Levels, island->branch_count);
    stretch->first_state = ARENA_NEW(&stretch->memory, double, island->capacitor_count + 1);
    stretch->bookmark = bookmark_create(&stretch->memory, island);
    return stretch;
}

Stretch *island_stretch(const Island *island) {
    if (*island->stretch == NULL) {
        *island->stretch = stretch_create(island);
    }
    Stretch *stretch = *island->stretch;
    if (stretch->serial == island->serial) {
        return stretch;
    }
    if (stretch->shape_serial != island->shape_serial) {
        reshape(stretch);
    } else {
        for (size_t i = 0; i < stretch->phase_count; i++) {
            phase_update(stretch->phases[i], island);
        }
    }
    if (stretch->kind == STRETCH_PERIODIC) {
        locate_opening(stretch);
    }
    stretch->serial = island->serial;
    stretch->shape_serial = island->shape_serial;
    return stretch;
}

void stretch_destroy(Stretch *stretch) {
    if (stretch != NULL) {
        mode_cache_release(&stretch->mode_cache);
        arena_release(&stretch->memory);
        arena_release(&stretch->shape_memory);
        arena_release(&stretch->phase_memory);
        free(stretch);
    }
}

static void enter_segment(Walk *walk, Instant start) {
    const Cycle *cycle = &walk->stretch->cycle;
    walk->segment = &cycle->segments[walk->index];
    walk->phase = walk->segment->phase;
    walk->start = start;
    walk->end = cycle_edge(cycle, walk->cycle, walk->index + 1);
}

static void enter_cycle(Walk *walk, int64_t number) {
    walk->cycle = number;
    walk->index = 0;
    enter_segment(walk, cycle_edge(&walk->stretch->cycle, number, 0));
}

static void enter_acyclic(Walk *walk, Picoseconds at) {
    Stretch *stretch = walk->stretch;
    Picoseconds end = TIME_NEVER;
    Levels levels = 0;
    for (size_t i = 0; i < stretch->wave_count; i++) {
        const bool level = logic_level(&stretch->waves[i], at);
        levels |= (Levels)level << i;
        end = time_min(end, logic_next_edge_to(&stretch->waves[i], !level, at));
    }
    walk->phase = stretch_phase(stretch, levels);
    walk->segment = NULL;
    walk->start = instant_at(at);
    walk->end = instant_at(end);
}

static void walk_begin(Walk *walk, Stretch *stretch) {
    const Island *island = stretch->island;
    walk->stretch = stretch;
    for (size_t c = 0; c < island->capacitor_count; c++) {
        walk->state[c] = island->capacitor_volts[c];
    }
    walk->state[island->capacitor_count] = 1;
    walk->cycle = stretch->first_cycle - 1;
    walk->index = stretch->opening_index;
    if (stretch->kind != STRETCH_PERIODIC) {
        enter_acyclic(walk, island->since);
        return;
    }
    walk->segment = NULL;
    walk->phase = stretch->cycle.segments[walk->index].phase;
    walk->start = instant_at(island->since);
    walk->end = stretch->opening_end;
}

static void step_until(Walk *walk, Instant until) {
    double losses[ISLAND_MAX_CAPACITORS];
    phase_losses(walk->phase, seconds_between(walk->start, until), losses);
    phase_step(walk->phase, losses, walk->state, walk->state);
}

void walk_next(Walk *walk) {
    if (walk->segment != NULL) {
        phase_step(walk->phase, walk->segment->losses, walk->state, walk->state);
    } else {
        step_until(walk, walk->end);
    }
    if (walk->stretch->kind != STRETCH_PERIODIC) {
        enter_acyclic(walk, walk->end.whole);
        return;
    }
    if (++walk->index == walk->stretch->cycle.segment_count) {
        walk->index = 0;
        walk->cycle++;
    }
    enter_segment(walk, walk->end);
}

void stretch_cycle_state(Stretch *stretch, int64_t number, double *state) {
    if (!stretch->knows_first_state) {
        Walk walk;
        walk_begin(&walk, stretch);
        while (walk.cycle < stretch->first_cycle) {
            walk_next(&walk);
        }
        copy_state(stretch, stretch->first_state, walk.state);
        stretch->knows_first_state = true;
    }
    copy_state(stretch, state, stretch->first_state);
    cycle_advance(&stretch->cycle, number - stretch->first_cycle, state, NULL);
}

// Where a walk to `at` through unrelated waves starts. Once the past has decayed below rounding,
// any state will do; fixed epochs keep the result the same whatever was asked before.
static Picoseconds irregular_origin(Stretch *stretch, Picoseconds at) {
    const Picoseconds since = stretch->island->since;
    if (at - since < SHORTEST_EPOCH || !stretch_lists_all_phases(stretch)) {
        return since;
    }
    if (stretch->memory_span < 0) {
        bool traps_charge;
        const double span =
            FORGETTING_TIME_CONSTANTS * stretch_time_constant(stretch, &traps_charge);
        stretch->memory_span =
            traps_charge ? TIME_LIMIT : time_min(time_from_seconds(span), TIME_LIMIT) + 1;
    }
    const Picoseconds epoch = time_max(SPANS_IN_EPOCH * stretch->memory_span, SHORTEST_EPOCH);
    return time_max(since, at - (at - since) % epoch - stretch->memory_span);
}

static void resume(Walk *walk, const Bookmark *bookmark, Picoseconds origin, Picoseconds at) {
    if (bookmark->serial == walk->stretch->serial && bookmark->origin == origin &&
        bookmark->at <= at && bookmark->at > walk->start.whole) {
        copy_state(walk->stretch, walk->state, bookmark->state);
        enter_acyclic(walk, bookmark->at);
    }
}

static void walk_until(Walk *walk, Picoseconds at) {
    while (walk->end.whole <= at) {
        walk_next(walk);
    }
}

static void seek_irregular(Walk *walk, Picoseconds at, Bookmark *bookmark) {
    Stretch *stretch = walk->stretch;
    if (stretch->island->capacitor_count == 0) {
        enter_acyclic(walk, at);
        return;
    }
    const Picoseconds origin = irregular_origin(stretch, at);
    enter_acyclic(walk, origin);
    resume(walk, bookmark, origin, at);
    resume(walk, &stretch->bookmark, origin, at);
    walk_until(walk, at);
    *bookmark = (Bookmark){stretch->serial, origin, walk->start.whole, .state = bookmark->state};
    copy_state(stretch, bookmark->state, walk->state);
}

static void seek_periodic(Walk *walk, Picoseconds at, Bookmark *bookmark) {
    Stretch *stretch = walk->stretch;
    const bool is_opening = at < stretch->first_cycle_at;
    const int64_t number = is_opening ? walk->cycle : cycle_number(&stretch->cycle, at);
    if (bookmark->serial == stretch->serial && bookmark->cycle == number && bookmark->at <= at) {
        walk->cycle = number;
        walk->index = bookmark->index;
        copy_state(stretch, walk->state, bookmark->state);
        enter_segment(walk, cycle_edge(&stretch->cycle, number, walk->index));
    } else if (!is_opening) {
        enter_cycle(walk, number);
        stretch_cycle_state(stretch, number, walk->state);
    }
    walk_until(walk, at);
    if (walk->index >= LEAST_BOOKMARKED_SEGMENT && walk->segment != NULL && walk->cycle == number) {
        *bookmark =
            (Bookmark){stretch->serial, 0, walk->start.whole, bookmark->state, number, walk->index};
        copy_state(stretch, bookmark->state, walk->state);
    }
}

void walk_seek(Walk *walk, Stretch *stretch, Picoseconds at, Bookmark *bookmark) {
    bookmark = bookmark != NULL ? bookmark : &stretch->bookmark;
    walk_begin(walk, stretch);
    if (stretch->kind == STRETCH_IRREGULAR) {
        seek_irregular(walk, at, bookmark);
    } else if (stretch->kind == STRETCH_PERIODIC) {
        seek_periodic(walk, at, bookmark);
    }
}

int64_t walk_cycles_until(const Walk *walk, Picoseconds until) {
    if (walk->segment == NULL || walk->index != 0) {
        return 0;
    }
    return cycle_number(&walk->stretch->cycle, until) - walk->cycle;
}

void walk_skip_cycles(Walk *walk, int64_t count, double *sum) {
    cycle_advance(&walk->stretch->cycle, count, walk->state, sum);
    enter_cycle(walk, walk->cycle + count);
}

void stretch_capacitor_volts(Stretch *stretch, Picoseconds at, double *volts) {
    Walk walk;
    walk_seek(&walk, stretch, at, NULL);
    if (walk.start.whole < at) {
        step_until(&walk, instant_at(at));
    }
    memcpy(volts, walk.state, stretch->island->capacitor_count * sizeof *volts);
}

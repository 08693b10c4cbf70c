#include "board/circuit/cycle.h"

#include "waveforms/base/order.h"

#include <stdlib.h>
#include <string.h>

#define SAME_EDGE_SECONDS 0.999e-12

__extension__ typedef unsigned __int128 Wide;

bool periods_fit(int64_t a_ticks, int64_t a_hz, int64_t b_ticks, int64_t b_hz, int64_t most,
                 int64_t *a_count, int64_t *b_count) {
    const Wide a = (Wide)(uint64_t)a_ticks * (uint64_t)b_hz;
    const Wide b = (Wide)(uint64_t)b_ticks * (uint64_t)a_hz;
    Wide divisor = a;
    for (Wide rest = b; rest != 0;) {
        const Wide next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    if (divisor == 0 || a / divisor > (uint64_t)most || b / divisor > (uint64_t)most) {
        return false;
    }
    *a_count = (int64_t)(b / divisor);
    *b_count = (int64_t)(a / divisor);
    return true;
}

Levels waves_levels(const LogicWave *waves, size_t wave_count, Picoseconds at) {
    Levels levels = 0;
    for (size_t i = 0; i < wave_count; i++) {
        levels |= (Levels)logic_level(&waves[i], at) << i;
    }
    return levels;
}

// The periods of each wave in one cycle. Returns the count of edges, or 0 for too many.
static size_t count_periods(const LogicWave *waves, size_t wave_count, int64_t *periods) {
    periods[0] = 1;
    int64_t total = 1;
    for (size_t i = 1; i < wave_count; i++) {
        int64_t factor;
        if (waves[0].period_ticks > TIME_LIMIT / CYCLE_MAX_EDGES ||
            waves[i].period_ticks > TIME_LIMIT / CYCLE_MAX_EDGES ||
            !periods_fit(periods[0] * waves[0].period_ticks, waves[0].clock.hz,
                         waves[i].period_ticks, waves[i].clock.hz, CYCLE_MAX_EDGES, &factor,
                         &periods[i])) {
            return 0;
        }
        for (size_t j = 0; j < i; j++) {
            periods[j] *= factor;
        }
        total = total * factor + periods[i];
        if (2 * total > CYCLE_MAX_EDGES ||
            periods[0] * waves[0].period_ticks / waves[0].clock.hz > TIME_LIMIT / SECOND) {
            return 0;
        }
    }
    return (size_t)(2 * total);
}

static Segment *list_edges(Segment *edge, const LogicWave *wave, int64_t periods, bool level,
                           Instant start) {
    const int64_t first = logic_edge_number(wave, level, start.whole - 1) + 1;
    for (int64_t number = first; number < first + periods; number++, edge++) {
        edge->clock = wave->clock;
        edge->tick = wave->rise_tick + (level ? 0 : wave->high_ticks) + number * wave->period_ticks;
        edge->cycle_ticks = periods * wave->period_ticks;
        edge->offset = seconds_between(start, instant_of_tick(edge->clock, edge->tick));
    }
    return edge;
}

static int compare_offsets(const void *left, const void *right) {
    const Segment *a = left;
    const Segment *b = right;
    return ORDER_OF(a->offset, b->offset);
}

bool cycle_plan(Cycle *cycle, Arena *memory, const LogicWave *waves, size_t wave_count,
                size_t state_size) {
    int64_t periods[ISLAND_MAX_WAVES];
    const size_t edge_count = count_periods(waves, wave_count, periods);
    if (edge_count == 0) {
        return false;
    }
    Segment *edges = ARENA_NEW(memory, Segment, edge_count);
    const Instant start = instant_of_tick(waves[0].clock, waves[0].rise_tick);
    Segment *end = edges;
    for (size_t i = 0; i < wave_count; i++) {
        end = list_edges(end, &waves[i], periods[i], true, start);
        end = list_edges(end, &waves[i], periods[i], false, start);
    }
    qsort(edges + 1, edge_count - 1, sizeof *edges, compare_offsets);

    const double seconds = (double)edges[0].cycle_ticks / (double)edges[0].clock.hz;
    size_t count = 1;
    for (size_t i = 0; i < edge_count && seconds - edges[i].offset > SAME_EDGE_SECONDS; i++) {
        const Segment edge = edges[i];
        if (edge.offset - edges[count - 1].offset > SAME_EDGE_SECONDS) {
            edges[count++] = edge;
        }
        edges[count - 1].levels =
            waves_levels(waves, wave_count, clock_time(edge.clock, edge.tick));
    }
    for (size_t i = 0; i < count; i++) {
        edges[i].length = (i + 1 < count ? edges[i + 1].offset : seconds) - edges[i].offset;
    }
    *cycle = (Cycle){.memory = memory,
                     .segments = edges,
                     .segment_count = count,
                     .seconds = seconds,
                     .state_size = state_size};
    return true;
}

int64_t cycle_number(const Cycle *cycle, Picoseconds at) {
    const Segment *first = cycle->segments;
    return floor_divide(clock_tick_until(first->clock, at) - first->tick, first->cycle_ticks);
}

Instant cycle_edge(const Cycle *cycle, int64_t number, size_t index) {
    const bool wraps = index == cycle->segment_count;
    const Segment *segment = &cycle->segments[wraps ? 0 : index];
    return instant_of_tick(segment->clock, segment->tick + (number + wraps) * segment->cycle_ticks);
}

// A map has a row for each capacitor; the weight never changes.
static inline void apply(const double *map, size_t size, const double *state, double *result) {
    for (size_t row = 0; row + 1 < size; row++) {
        double sum = 0;
        for (size_t column = 0; column < size; column++) {
            sum += map[row * size + column] * state[column];
        }
        result[row] = sum;
    }
}

static void build_first_power(const Cycle *cycle, double *change_map, double *sum_map) {
    const size_t size = cycle->state_size;
    for (size_t column = 0; column < size; column++) {
        double change[STATE_MAX];
        double state[STATE_MAX];
        memset(change, 0, size * sizeof *change);
        for (size_t i = 0; i < cycle->segment_count; i++) {
            memcpy(state, change, size * sizeof *state);
            state[column] += 1;
            phase_step(cycle->segments[i].phase, cycle->segments[i].losses, state, change);
        }
        for (size_t row = 0; row + 1 < size; row++) {
            change_map[row * size + column] = change[row];
            sum_map[row * size + column] = row == column;
        }
    }
}

// For either map X and the change E: twice as many cycles give X + X (1 + E).
static void double_map(const double *map, const double *change_map, size_t size, double *result) {
    for (size_t row = 0; row + 1 < size; row++) {
        for (size_t column = 0; column < size; column++) {
            double sum = 2 * map[row * size + column];
            for (size_t i = 0; i + 1 < size; i++) {
                sum += map[row * size + i] * change_map[i * size + column];
            }
            result[row * size + column] = flush_tiny(sum);
        }
    }
}

static const double *power_maps(Cycle *cycle, size_t power) {
    const size_t size = cycle->state_size;
    const size_t area = size * (size - 1);
    for (; cycle->power_count <= power; cycle->power_count++) {
        double **maps = &cycle->powers[cycle->power_count];
        if (*maps == NULL) {
            *maps = ARENA_NEW(cycle->memory, double, 2 * area);
        }
        if (cycle->power_count == 0) {
            build_first_power(cycle, *maps, *maps + area);
        } else {
            double_map(maps[-1], maps[-1], size, *maps);
            double_map(maps[-1] + area, maps[-1], size, *maps + area);
        }
    }
    return cycle->powers[power];
}

void cycle_change(Cycle *cycle, size_t power, const double *state, double *change) {
    apply(power_maps(cycle, power), cycle->state_size, state, change);
    change[cycle->state_size - 1] = 0;
}

void cycle_advance(Cycle *cycle, int64_t count, double *state, double *sum) {
    const size_t size = cycle->state_size;
    if (sum != NULL) {
        sum[size - 1] += (double)count * state[size - 1];
    }
    for (uint64_t bits = size > 1 ? (uint64_t)count : 0; bits != 0; bits &= bits - 1) {
        const double *maps = power_maps(cycle, (size_t)__builtin_ctzll(bits));
        double step[STATE_MAX];
        if (sum != NULL) {
            apply(maps + size * (size - 1), size, state, step);
            for (size_t c = 0; c + 1 < size; c++) {
                sum[c] += step[c];
            }
        }
        apply(maps, size, state, step);
        for (size_t c = 0; c + 1 < size; c++) {
            state[c] = flush_tiny(state[c] + step[c]);
        }
    }
}

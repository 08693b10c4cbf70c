// Four methods, from plain to fast: each frame alone; a decay, where there is no wave; a stream
// through the cycles; and a table, once the frames have come round to the same places in the cycle.
#include "board/circuit/frames.h"

#include "board/circuit/lanes.h"
#include "board/circuit/search.h"
#include "board/circuit/stream.h"

#include <stdlib.h>

enum {
    PLAIN_FRAMES = 4,   // at the start of a stretch, which may be too short to repay any set-up
    CHUNK_FRAMES = 256, // a recurrence starts afresh from the exact state this often
    CHUNK_BLOCKS = 64,
    TABLE_MIN_FRAMES = 96,
    TABLE_MAX_VALUES = 1 << 15,
};

// A block of frames that spans whole cycles. Its values are linear in the state at its start.
typedef struct {
    int64_t frames, cycles; // of one block; no frames where the grids do not repeat soon
    int64_t first_frame, first_cycle;
    double *columns;   // [state][frame]; NULL until it is needed
    double *block_map; // [state at its start][state at its end]
    int64_t block;     // the one that `state` belongs to; negative for none
    double *state;
} Table;

struct FrameCache {
    const Island *island;
    Grid grid;
    Probe probe;
    Bookmark bookmark;
    Arena memory, stretch_memory;

    uint64_t serial;    // of the stretch that the rest is for
    int64_t first_fast; // frames before this one are computed alone
    Stream *stream;
    Table table;
    FrameCache *next;
};

FrameCache *frame_cache_create(FrameCache **list, const Island *island, uint32_t node,
                               const Grid *grid) {
    FrameCache *cache = memory_allocate(1, sizeof *cache);
    cache->island = island;
    cache->grid = *grid;
    cache->bookmark = bookmark_create(&cache->memory, island);
    cache->probe = probe_volts(node, grid->kind == SAMPLE_MIN ? -1 : 1, &cache->bookmark);
    cache->next = *list;
    *list = cache;
    return cache;
}

void frame_caches_destroy(FrameCache *list) {
    while (list != NULL) {
        FrameCache *next = list->next;
        arena_release(&list->memory);
        arena_release(&list->stretch_memory);
        free(list);
        list = next;
    }
}

double frames_piece(FrameCache *cache, Instant from, Instant to) {
    const Island *island = cache->island;
    const SampleKind kind = cache->grid.kind;
    if (kind == SAMPLE_MEAN) {
        const double integral =
            island->is_constant ? island->constant_volts * seconds_between(from, to)
                                : probe_integral(&cache->probe, island_stretch(island), from, to);
        return integral / grid_frame_seconds(&cache->grid);
    }
    if (island->is_constant) {
        return island->constant_volts;
    }
    if (kind == SAMPLE_POINT) {
        return probe_value(&cache->probe, island_stretch(island), from);
    }
    const double peak = search_peak(&cache->probe, island_stretch(island), from, to);
    return kind == SAMPLE_MIN ? 0 - peak : peak;
}

// A run of frames to write.
typedef struct {
    int64_t first, end;
    double *out;
    size_t step;
} Span;

// Splits off the frames before `end`.
static Span take_until(Span *span, int64_t end) {
    Span head = *span;
    head.end = end < span->first ? span->first : end < span->end ? end : span->end;
    if (head.end < span->end) {
        span->out += (size_t)(head.end - head.first) * span->step;
    }
    span->first = head.end;
    return head;
}

static void fill_plain(FrameCache *cache, Span span) {
    Instant from = span.first < span.end ? grid_boundary(&cache->grid, span.first) : instant_at(0);
    for (int64_t frame = span.first; frame < span.end; frame++) {
        const Instant to = grid_boundary(&cache->grid, frame + 1);
        span.out[(size_t)(frame - span.first) * span.step] = frames_piece(cache, from, to);
        from = to;
    }
}

static void run_decay(const FrameCache *cache, Stretch *stretch, int64_t first, size_t count,
                      double *values) {
    Walk walk;
    Curve curve;
    const Instant start = grid_boundary(&cache->grid, first);
    walk_seek(&walk, stretch, start.whole, NULL);
    probe_curve(&cache->probe, cache->island, walk.phase, walk.state, &curve);
    for (size_t i = 0; i < count; i++) {
        values[i] = curve.constant;
    }
    for (size_t k = 0; k < curve.count; k++) {
        const double exponent = curve.rates[k] * grid_frame_seconds(&cache->grid);
        const double ratio = decay_left(exponent);
        double term = curve.amplitudes[k] *
                      decay_left(curve.rates[k] * seconds_between(walk.start, start)) *
                      (cache->grid.kind == SAMPLE_MEAN ? decay_mean(exponent) : 1);
        for (size_t i = 0; i < count && fabs(term) > 1e-20; i++) {
            values[i] += term;
            term *= ratio;
        }
    }
}

// Returns the cycle in which a frame starts, and how far into it.
static int64_t locate_frame(const FrameCache *cache, const Cycle *cycle, int64_t frame,
                            double *offset) {
    const Instant start = grid_boundary(&cache->grid, frame);
    const int64_t number = cycle_number(cycle, start.whole);
    *offset = seconds_between(cycle_edge(cycle, number, 0), start);
    return number;
}

static const Stream *need_stream(FrameCache *cache, Stretch *stretch) {
    if (cache->stream == NULL) {
        cache->stream =
            stream_create(&cache->stretch_memory, stretch, &cache->probe,
                          grid_frame_seconds(&cache->grid), cache->grid.kind == SAMPLE_MEAN);
    }
    return cache->stream;
}

static void run_stream(FrameCache *cache, Stretch *stretch, int64_t first, size_t count,
                       double *values) {
    double offset;
    double state[STATE_MAX];
    stretch_cycle_state(stretch, locate_frame(cache, &stretch->cycle, first, &offset), state);
    stream_run(need_stream(cache, stretch), &(StreamRun){state, offset, count, values, false});
}

static void fill_chunks(FrameCache *cache, Stretch *stretch, Span span) {
    while (span.first < span.end) {
        const int64_t aligned = span.first - span.first % CHUNK_FRAMES;
        const int64_t seed = aligned > cache->first_fast ? aligned : cache->first_fast;
        const Span chunk = take_until(&span, aligned + CHUNK_FRAMES);
        double values[CHUNK_FRAMES];
        if (stretch->kind == STRETCH_STEADY) {
            run_decay(cache, stretch, seed, (size_t)(chunk.end - seed), values);
        } else {
            run_stream(cache, stretch, seed, (size_t)(chunk.end - seed), values);
        }
        for (int64_t frame = chunk.first; frame < chunk.end; frame++) {
            chunk.out[(size_t)(frame - chunk.first) * chunk.step] = values[frame - seed];
        }
    }
}

static size_t table_passes(size_t state_size) {
    return (state_size + LANE_COUNT - 1) / LANE_COUNT;
}

static void build_table(FrameCache *cache, Stretch *stretch) {
    Table *table = &cache->table;
    const size_t size = stretch->cycle.state_size;
    const size_t frames = (size_t)table->frames;
    const size_t padded_size = table_passes(size) * LANE_COUNT;
    double offset;
    table->first_cycle = locate_frame(cache, &stretch->cycle, table->first_frame, &offset);
    table->columns = ARENA_NEW(&cache->stretch_memory, double, padded_size *frames);
    table->state = ARENA_NEW(&cache->stretch_memory, double, size *(size + 1));
    table->block_map = table->state + size;
    table->block = -1;
    for (size_t column = 0; column < size; column += LANE_COUNT) {
        double states[LANE_COUNT * STATE_MAX];
        for (size_t lane = 0; lane < LANE_COUNT; lane++) {
            state_unit(states + lane * size, size, column + lane);
        }
        stream_run(need_stream(cache, stretch),
                   &(StreamRun){states, offset, frames, table->columns + column * frames, true});
    }
    for (size_t column = 0; column < size; column++) {
        state_unit(table->block_map + column * size, size, column);
        cycle_advance(&stretch->cycle, table->cycles, table->block_map + column * size, NULL);
    }
}

static void reach_block(Table *table, Stretch *stretch, int64_t block) {
    const size_t size = stretch->cycle.state_size;
    const int64_t seed = block - block % CHUNK_BLOCKS;
    if (table->block < seed || table->block > block) {
        table->block = seed;
        stretch_cycle_state(stretch, table->first_cycle + seed * table->cycles, table->state);
    }
    for (; table->block < block; table->block++) {
        double next[STATE_MAX];
        lanes_mix_portable(&(Mix){table->block_map, size, table->state, size - 1, size - 1, 1},
                           next);
        for (size_t c = 0; c + 1 < size; c++) {
            table->state[c] = flush_tiny(next[c]);
        }
    }
}

static void fill_table(FrameCache *cache, Stretch *stretch, Span span) {
    Table *table = &cache->table;
    if (span.first < span.end && table->columns == NULL) {
        build_table(cache, stretch);
    }
    while (span.first < span.end) {
        const int64_t block = (span.first - table->first_frame) / table->frames;
        const int64_t start = table->first_frame + block * table->frames;
        const Span part = take_until(&span, start + table->frames);
        reach_block(table, stretch, block);
        const Mix mix = {.columns = table->columns + (part.first - start),
                         .column_step = (size_t)table->frames,
                         .weights = table->state,
                         .weight_count = stretch->cycle.state_size - 1,
                         .count = (size_t)(part.end - part.first),
                         .out_step = part.step};
        lanes_mix(&mix, part.out);
    }
}

// The stream runs first, for a share of what the table costs, so a short stretch does not pay.
static void plan_table(FrameCache *cache, const Cycle *cycle) {
    Table *table = &cache->table;
    const Segment *first = cycle->segments;
    int64_t frames;
    int64_t cycles;
    if (periods_fit(cache->grid.stride_ticks, cache->grid.clock.hz, first->cycle_ticks,
                    first->clock.hz, INT32_MAX, &frames, &cycles) &&
        (size_t)frames * cycle->state_size <= TABLE_MAX_VALUES) {
        const int64_t repeats = (TABLE_MIN_FRAMES + frames - 1) / frames;
        table->frames = frames * repeats;
        table->cycles = cycles * repeats;
        table->first_frame =
            cache->first_fast + table->frames * (int64_t)table_passes(cycle->state_size) / 2;
    }
}

static void plan(FrameCache *cache, const Stretch *stretch) {
    const Grid *grid = &cache->grid;
    arena_release(&cache->stretch_memory);
    cache->serial = stretch->serial;
    cache->stream = NULL;
    cache->table = (Table){.first_frame = INT64_MAX};
    cache->first_fast = INT64_MAX;
    if (grid->kind != SAMPLE_MEAN && grid->kind != SAMPLE_POINT) {
        return;
    }
    if (stretch->kind == STRETCH_STEADY) {
        cache->first_fast =
            grid_frame_from(grid, time_max(cache->island->since, grid->clock.origin));
    } else if (stretch->kind == STRETCH_PERIODIC && stream_suits(&stretch->cycle)) {
        cache->first_fast =
            grid_frame_from(grid, time_max(stretch->first_cycle_at, grid->clock.origin)) +
            PLAIN_FRAMES;
        plan_table(cache, &stretch->cycle);
    }
}

void frames_fill(FrameCache *cache, int64_t first, int64_t end, double *out, size_t step) {
    if (cache->island->is_constant) {
        for (size_t i = 0; i < (size_t)(end - first); i++) {
            out[i * step] = cache->island->constant_volts;
        }
        return;
    }
    Stretch *stretch = island_stretch(cache->island);
    if (cache->serial != stretch->serial) {
        plan(cache, stretch);
    }
    Span span = {first, end, out, step};
    fill_plain(cache, take_until(&span, cache->first_fast));
    fill_chunks(cache, stretch, take_until(&span, cache->table.first_frame));
    fill_table(cache, stretch, span);
}

// The frames of one node that lie wholly within one stretch. Which method computes a frame depends
// only on its number and the stretch, so its bits do not depend on when it is asked for.
#pragma once

#include "board/circuit/stretch.h"

typedef struct {
    Clock clock;
    int64_t stride_ticks;
    SampleKind kind;
} Grid;

static inline Instant grid_boundary(const Grid *grid, int64_t frame) {
    return instant_of_tick(grid->clock, frame * grid->stride_ticks);
}

static inline double grid_frame_seconds(const Grid *grid) {
    return (double)grid->stride_ticks / (double)grid->clock.hz;
}

// The first frame that starts at `at` or later.
static inline int64_t grid_frame_from(const Grid *grid, Picoseconds at) {
    return floor_divide(clock_tick_from(grid->clock, at) - 1, grid->stride_ticks) + 1;
}

typedef struct FrameCache FrameCache;

// It joins `list`, which frame_caches_destroy releases.
FrameCache *frame_cache_create(FrameCache **list, const Island *island, uint32_t node,
                               const Grid *grid);
void frame_caches_destroy(FrameCache *list);

// What a part of a frame adds to the frame: its share of the mean, its first point or its extreme.
double frames_piece(FrameCache *cache, Instant from, Instant to);

// Writes frames [first, end), `step` values apart.
void frames_fill(FrameCache *cache, int64_t first, int64_t end, double *out, size_t step);

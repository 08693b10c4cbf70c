#include "board/circuit/frames.h"
#include "board/circuit/internal.h"

enum { BUFFER_VALUES = 1 << 12, BUFFER_MIN_FRAMES = 256 };

struct Channel {
    Sampler *sampler;
    Island *island;
    FrameCache *cache;
    int64_t frame; // the first that is not finished
    bool is_begun; // an earlier stretch has left `partial` of it
    double partial;
    Channel *next; // in the same island
};

struct Sampler {
    Grid grid;
    int64_t frame_count;
    Channel *channels;
    size_t channel_count;
    double *buffer; // starts with frame `taken`
    int64_t taken, capacity;
    Picoseconds deadline;
};

// The end of the frames that there is room for.
static int64_t last_boundary(const Sampler *sampler) {
    const int64_t full = sampler->taken + sampler->capacity;
    return full < sampler->frame_count ? full : sampler->frame_count;
}

static void update_deadline(Sampler *sampler) {
    const Grid *grid = &sampler->grid;
    const int64_t boundary = last_boundary(sampler);
    const bool is_due = sampler->taken < boundary && (double)boundary * grid_frame_seconds(grid) <
                                                         4 * time_to_seconds(TIME_LIMIT);
    sampler->deadline = is_due ? grid_boundary(grid, boundary).whole : TIME_NEVER;
}

Sampler *circuit_add_sampler(Circuit *circuit, const SamplerSetup *setup) {
    Sampler *sampler = ARENA_NEW(circuit->arena, Sampler, 1);
    int64_t capacity = BUFFER_MIN_FRAMES;
    while ((size_t)capacity * 2 * setup->node_count <= BUFFER_VALUES && capacity < BUFFER_VALUES &&
           capacity < setup->frame_count) {
        capacity *= 2;
    }
    *sampler = (Sampler){
        .grid = {setup->clock, setup->stride_ticks, setup->kind},
        .frame_count = setup->frame_count,
        .channels = ARENA_NEW(circuit->arena, Channel, setup->node_count),
        .channel_count = setup->node_count,
        .buffer = ARENA_NEW(circuit->arena, double, (size_t)capacity * setup->node_count),
        .capacity = capacity,
    };
    for (size_t i = 0; i < setup->node_count; i++) {
        const NodePlace *place = &circuit->layout.nodes[setup->nodes[i]];
        sampler->channels[i] = (Channel){
            .sampler = sampler,
            .island = place->island,
            .cache = frame_cache_create(&circuit->caches->frame_caches, place->island, place->index,
                                        &sampler->grid),
            .next = place->island->channels,
        };
        place->island->channels = &sampler->channels[i];
    }
    update_deadline(sampler);
    return sampler;
}

Picoseconds sampler_deadline(const Sampler *sampler) {
    return sampler->deadline;
}

static int64_t frames_finished(const Sampler *sampler, Picoseconds at) {
    const Grid *grid = &sampler->grid;
    if (at >= sampler->deadline) {
        return last_boundary(sampler);
    }
    const int64_t count = at < grid->clock.origin ? 0 : grid_frame_from(grid, at + 1) - 1;
    return count < last_boundary(sampler) ? count : last_boundary(sampler);
}

// Adds the present stretch's part of the unfinished frame.
static void add_piece(Channel *channel, Instant from, Instant to) {
    const SampleKind kind = channel->sampler->grid.kind;
    if (channel->is_begun &&
        (kind == SAMPLE_POINT || (kind != SAMPLE_MEAN && to.whole <= from.whole))) {
        return;
    }
    const double piece = frames_piece(channel->cache, from, to);
    channel->partial = !channel->is_begun    ? piece
                       : kind == SAMPLE_MEAN ? channel->partial + piece
                       : kind == SAMPLE_MIN  ? fmin(channel->partial, piece)
                                             : fmax(channel->partial, piece);
    channel->is_begun = true;
}

static double *place_of_frame(const Channel *channel) {
    const Sampler *sampler = channel->sampler;
    return sampler->buffer + (size_t)(channel->frame - sampler->taken) * sampler->channel_count +
           (channel - sampler->channels);
}

static void finish_frames(Channel *channel, int64_t end) {
    const Sampler *sampler = channel->sampler;
    if (channel->is_begun && channel->frame < end) {
        add_piece(channel, instant_at(channel->island->since),
                  grid_boundary(&sampler->grid, channel->frame + 1));
        *place_of_frame(channel) = channel->partial;
        channel->is_begun = false;
        channel->frame++;
    }
    if (channel->frame < end) {
        frames_fill(channel->cache, channel->frame, end, place_of_frame(channel),
                    sampler->channel_count);
        channel->frame = end;
    }
}

void channels_catch_up(Island *island, Picoseconds at) {
    for (Channel *channel = island->channels; channel != NULL; channel = channel->next) {
        const Sampler *sampler = channel->sampler;
        finish_frames(channel, frames_finished(sampler, at));
        if (channel->frame == sampler->frame_count) {
            continue;
        }
        const Instant from = channel->is_begun ? instant_at(island->since)
                                               : grid_boundary(&sampler->grid, channel->frame);
        if (from.whole < at) {
            add_piece(channel, from, instant_at(at));
        }
    }
}

const double *sampler_take(Sampler *sampler, Picoseconds at, size_t *frame_count) {
    const int64_t end = frames_finished(sampler, at);
    for (size_t i = 0; i < sampler->channel_count; i++) {
        finish_frames(&sampler->channels[i], end);
    }
    *frame_count = (size_t)(end - sampler->taken);
    sampler->taken = end;
    update_deadline(sampler);
    return sampler->buffer;
}

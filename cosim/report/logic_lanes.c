// A chunk is a row of pieces. A piece starts with a byte: 4 × slot + kind. The slot is where the
// piece's length stands among the different lengths that the chunk has had; NEW_LENGTH says that
// the length follows. So an edge of a sampled recording takes one byte. A train goes on with its
// clock rate, its period and high time in ticks, and the time since its last rise.
#include "cosim/report/logic_lanes.h"

#include "cosim/report/pack.h"
#include "waveforms/base/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE_LOW, PIECE_HIGH, PIECE_TRAIN };
enum { NEW_LENGTH = 63, CHUNK_BYTES = 1024, CHUNK_OVERHEAD = 32, SHARE_LEVELS = 255 };

typedef struct {
    size_t lane;
    Picoseconds from, to;
    Pack pack;
    double remoteness;
} Chunk;

typedef struct {
    int64_t edges;
    double seconds_high;
} Bucket;

typedef struct {
    ChosenSignal signal;
    LogicWave wave;
    Picoseconds since;
    bool level_before;
    Chunk open;
    Picoseconds lengths[NEW_LENGTH];
    size_t length_count;
    bool has_gaps;
    Bucket buckets[LANE_BUCKETS];
} Lane;

struct LogicLanes {
    Lane *items;
    size_t count;
    Picoseconds bucket_length, reached;
    Chunk *chunks;
    size_t chunk_count, chunk_capacity, bytes;
};

static void count_density(Lane *lane, Picoseconds bucket_length, Picoseconds until) {
    const LogicWave *wave = &lane->wave;
    lane->buckets[lane->since / bucket_length].edges +=
        lane->since > 0 && logic_level(wave, lane->since) != lane->level_before;
    for (Picoseconds from = lane->since; from < until;) {
        const int64_t index = from / bucket_length;
        const Picoseconds to = time_min(until, (index + 1) * bucket_length);
        const Picoseconds after = time_max(lane->since, from - 1);
        lane->buckets[index].edges += logic_count_edges(wave, true, after, to - 1) +
                                      logic_count_edges(wave, false, after, to - 1);
        lane->buckets[index].seconds_high += logic_seconds_high(wave, from, to);
        from = to;
    }
    lane->level_before = logic_level(wave, until - 1);
}

static void pack_piece(Lane *lane, Picoseconds length) {
    const LogicWave *wave = &lane->wave;
    Pack *pack = &lane->open.pack;
    const int kind = !logic_is_steady(wave)  ? PIECE_TRAIN
                     : wave->high_ticks != 0 ? PIECE_HIGH
                                             : PIECE_LOW;
    size_t slot = 0;
    while (slot < lane->length_count && lane->lengths[slot] != length) {
        slot++;
    }
    const bool is_new = slot == lane->length_count;
    pack_byte(pack, (uint8_t)(4 * (is_new ? NEW_LENGTH : (int)slot) + kind));
    if (is_new) {
        pack_count(pack, length);
        if (slot < NEW_LENGTH) {
            lane->lengths[lane->length_count++] = length;
        }
    }
    if (kind == PIECE_TRAIN) {
        pack_count(pack, wave->clock.hz);
        pack_count(pack, wave->period_ticks);
        pack_count(pack, wave->high_ticks);
        pack_count(pack, lane->since - logic_edge_time(wave, true,
                                                       logic_edge_number(wave, true, lane->since)));
    }
}

static size_t chunk_cost(const Chunk *chunk) {
    return chunk->pack.size + CHUNK_OVERHEAD;
}

static void close_chunk(LogicLanes *lanes, Lane *lane) {
    if (lanes->chunk_count == lanes->chunk_capacity) {
        lanes->chunk_capacity = 2 * lanes->chunk_capacity + 16;
        lanes->chunks = memory_resize(lanes->chunks, lanes->chunk_capacity, sizeof(Chunk));
    }
    lane->open.to = lane->since;
    lanes->chunks[lanes->chunk_count++] = lane->open;
    lanes->bytes += chunk_cost(&lane->open);
    lane->open = (Chunk){.lane = lane->open.lane, .from = lane->since};
    lane->length_count = 0;
}

static void merge_buckets(LogicLanes *lanes) {
    lanes->bucket_length *= 2;
    for (size_t i = 0; i < lanes->count; i++) {
        Bucket *buckets = lanes->items[i].buckets;
        for (size_t k = 0; k < LANE_BUCKETS / 2; k++) {
            const Bucket *pair = &buckets[2 * k];
            buckets[k] = (Bucket){pair[0].edges + pair[1].edges,
                                  pair[0].seconds_high + pair[1].seconds_high};
        }
        memset(buckets + LANE_BUCKETS / 2, 0, LANE_BUCKETS / 2 * sizeof *buckets);
    }
}

static void close_piece(LogicLanes *lanes, Lane *lane, Picoseconds until) {
    while (until > LANE_BUCKETS * lanes->bucket_length) {
        merge_buckets(lanes);
    }
    if (until > lane->since) {
        count_density(lane, lanes->bucket_length, until);
        pack_piece(lane, until - lane->since);
        lane->since = until;
    }
    if (lane->open.pack.size >= CHUNK_BYTES) {
        close_chunk(lanes, lane);
    }
}

static void wave_changes(void *context, size_t tag, Picoseconds at, const LogicWave *wave) {
    LogicLanes *lanes = context;
    close_piece(lanes, &lanes->items[tag], at);
    lanes->items[tag].wave = *wave;
}

LogicLanes *logic_lanes_create(Simulation *simulation, const Choice *choice) {
    LogicLanes *lanes = memory_allocate(1, sizeof *lanes);
    lanes->items = memory_allocate(choice->count + 1, sizeof(Lane));
    lanes->count = choice->count;
    const Picoseconds duration = simulation_scenario(simulation)->duration;
    lanes->bucket_length = (duration >> halvings_to_horizon(duration)) / LANE_BUCKETS + 1;
    for (size_t i = 0; i < choice->count; i++) {
        lanes->items[i].signal = choice->items[i];
        lanes->items[i].open.lane = i;
        board_listen(simulation_board(simulation), choice->items[i].node, wave_changes, lanes, i);
    }
    return lanes;
}

void logic_lanes_destroy(LogicLanes *lanes) {
    for (size_t i = 0; i < lanes->chunk_count; i++) {
        free(lanes->chunks[i].pack.bytes);
    }
    for (size_t i = 0; i < lanes->count; i++) {
        free(lanes->items[i].open.pack.bytes);
    }
    free(lanes->chunks);
    free(lanes->items);
    free(lanes);
}

static int compare_places(const void *left, const void *right) {
    const Chunk *a = left, *b = right;
    return a->from != b->from ? ORDER_OF(a->from, b->from) : ORDER_OF(a->lane, b->lane);
}

static int compare_remoteness(const void *left, const void *right) {
    const Chunk *a = left, *b = right;
    return a->remoteness != b->remoteness ? (a->remoteness < b->remoteness ? -1 : 1)
                                          : compare_places(left, right);
}

static void drop_remote_chunks(LogicLanes *lanes, InterestDistance *distance, void *context) {
    for (size_t i = 0; i < lanes->chunk_count; i++) {
        Chunk *chunk = &lanes->chunks[i];
        chunk->remoteness = (double)(distance(context, chunk->from, chunk->to) + 1) /
                            (double)(chunk->to - chunk->from);
    }
    qsort(lanes->chunks, lanes->chunk_count, sizeof(Chunk), compare_remoteness);
    while (lanes->bytes > LANE_BYTE_BUDGET) {
        Chunk *chunk = &lanes->chunks[--lanes->chunk_count];
        lanes->items[chunk->lane].has_gaps = true;
        lanes->bytes -= chunk_cost(chunk);
        free(chunk->pack.bytes);
    }
    qsort(lanes->chunks, lanes->chunk_count, sizeof(Chunk), compare_places);
}

void logic_lanes_catch_up(LogicLanes *lanes, Picoseconds now, bool is_end,
                          InterestDistance *distance, void *context) {
    lanes->reached = now;
    for (size_t i = 0; is_end && i < lanes->count; i++) {
        close_piece(lanes, &lanes->items[i], now);
        if (lanes->items[i].open.pack.size > 0) {
            close_chunk(lanes, &lanes->items[i]);
        }
    }
    if (lanes->bytes > (is_end ? LANE_BYTE_BUDGET : 2 * LANE_BYTE_BUDGET)) {
        drop_remote_chunks(lanes, distance, context);
    }
}

static void add_density(cJSON *object, const LogicLanes *lanes, const Lane *lane) {
    Pack pack = {0};
    const Bucket *bucket = lane->buckets;
    for (Picoseconds from = 0; from < lanes->reached; from += lanes->bucket_length, bucket++) {
        const double seconds =
            time_to_seconds(time_min(lanes->bucket_length, lanes->reached - from));
        pack_count(&pack, bucket->edges);
        pack_byte(&pack, (uint8_t)lround(SHARE_LEVELS * bucket->seconds_high / seconds));
    }
    json_add_integer(object, "bucket", lanes->bucket_length);
    json_add_pack(object, "density", &pack);
    free(pack.bytes);
}

void json_add_lanes(cJSON *parent, const LogicLanes *lanes) {
    cJSON *list = json_add_list(parent, "lanes");
    for (size_t i = 0; i < lanes->count; i++) {
        cJSON *object = json_add_chosen(list, &lanes->items[i].signal);
        cJSON *chunks = json_add_list(object, "chunks");
        for (size_t k = 0; k < lanes->chunk_count; k++) {
            const Chunk *chunk = &lanes->chunks[k];
            if (chunk->lane == i) {
                cJSON *item = json_add_list(chunks, NULL);
                json_add_integer(item, NULL, chunk->from);
                json_add_pack(item, NULL, &chunk->pack);
            }
        }
        if (lanes->items[i].has_gaps) {
            add_density(object, lanes, &lanes->items[i]);
        }
    }
}

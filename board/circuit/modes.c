// The generalised eigenproblem G v = rate × C v, solved without ever forming G or C. Products are
// summed over the branches from voltage differences, so a gigaohm beside a milliohm is not rounded
// away, and Jacobi rotations then give slow rates the same relative accuracy as fast ones.
#include "board/circuit/modes.h"

#include "board/circuit/sets.h"

#include <string.h>

enum { MAX_SWEEPS = 40, CACHE_MAX_COUNT = 256, CACHE_MAX_BYTES = 4 << 20 };
enum { MAX_WIDTH = ISLAND_MAX_NODES + 1 };
#define UNPLACED UINT32_MAX

typedef struct {
    uint32_t a, b;
    uint32_t branch;
    double weight; // siemens or farads
} Edge;

// Power for the resistors, energy for the capacitors.
typedef struct {
    Edge *edges;
    size_t count;
} Form;

// v(node) = v(parent) + sign × the source in `branch`.
typedef struct {
    uint32_t node, parent, branch;
    double sign;
} Tie;

typedef struct {
    const Island *island;
    Modes *modes;
    Arena *memory;
    Arena scratch;
    uint32_t ground;
    size_t width;
    Form resistors, capacitors;
    Tie ties[MAX_WIDTH]; // parents first
    size_t tie_count;
    uint32_t leaders[MAX_WIDTH]; // the node that each is tied to in the end
    size_t trapped_count;        // modes of rate 0
    double *patterns;            // [pattern][node]: first the instant ones, then the modes
    double *powers;              // of each pattern
    size_t instant_count;        // patterns that move no capacitor, and so settle at once
} Builder;

static double product(const Form *form, const double *u, const double *v) {
    double sum = 0;
    for (const Edge *edge = form->edges; edge < form->edges + form->count; edge++) {
        sum += edge->weight * (u[edge->a] - u[edge->b]) * (v[edge->a] - v[edge->b]);
    }
    return sum;
}

static double *pattern(const Builder *builder, size_t index) {
    return builder->patterns + index * builder->width;
}

static void subtract(const Builder *builder, double *from, double factor, const double *other) {
    for (size_t node = 0; node < builder->width; node++) {
        from[node] -= factor * other[node];
    }
}

static void collect_forms(Builder *builder) {
    const Island *island = builder->island;
    Form *resistors = &builder->resistors;
    resistors->edges = ARENA_NEW(&builder->scratch, Edge, island->branch_count);
    for (uint32_t i = 0; i < island->branch_count; i++) {
        const double ohms = builder->modes->ohms[i];
        if (ohms != 0 && ohms != INFINITY) {
            const Branch *branch = &island->branches[i];
            resistors->edges[resistors->count++] = (Edge){branch->a, branch->b, i, 1 / ohms};
        }
    }
    builder->capacitors.edges = ARENA_NEW(&builder->scratch, Edge, island->capacitor_count);
    builder->capacitors.count = island->capacitor_count;
    for (uint32_t c = 0; c < island->capacitor_count; c++) {
        const Capacitor *capacitor = &island->capacitors[c];
        builder->capacitors.edges[c] = (Edge){capacitor->a, capacitor->b, c, capacitor->farads};
    }
}

static void join_form(uint32_t *sets, const Form *form) {
    for (size_t i = 0; i < form->count; i++) {
        sets_join(sets, form->edges[i].a, form->edges[i].b);
    }
}

// Follows ideal branches outwards from a node that has its leader.
static void tie_neighbours(Builder *builder, uint32_t node, bool *is_used) {
    const Island *island = builder->island;
    for (uint32_t i = 0; i < island->branch_count; i++) {
        const Branch *branch = &island->branches[i];
        if (builder->modes->ohms[i] != 0 || is_used[i] ||
            (branch->a != node && branch->b != node)) {
            continue;
        }
        is_used[i] = true;
        const uint32_t other = branch->a == node ? branch->b : branch->a;
        if (builder->leaders[other] != UNPLACED) {
            builder->modes->loops[builder->modes->loop_count++] = i;
            continue;
        }
        builder->leaders[other] = builder->leaders[node];
        builder->ties[builder->tie_count++] = (Tie){other, node, i, other == branch->a ? 1 : -1};
        tie_neighbours(builder, other, is_used);
    }
}

// Sorts the nodes by what holds them: ideal branches, resistors, capacitors or nothing.
static void study_graph(Builder *builder) {
    const Island *island = builder->island;
    Modes *modes = builder->modes;
    const uint32_t ground = builder->ground;
    uint32_t conducting[MAX_WIDTH];
    uint32_t held[MAX_WIDTH];
    sets_reset(conducting, builder->width);
    sets_reset(modes->clusters, builder->width);
    for (size_t i = 0; i < island->branch_count; i++) {
        const Branch *branch = &island->branches[i];
        if (modes->ohms[i] != INFINITY) {
            sets_join(conducting, branch->a, branch->b);
        }
        if (modes->ohms[i] == 0 && branch->b != ground) {
            sets_join(modes->clusters, branch->a, branch->b);
        }
    }
    memcpy(held, conducting, builder->width * sizeof *held);
    join_form(held, &builder->capacitors);

    bool is_used[ISLAND_MAX_PARTS] = {false};
    memset(builder->leaders, 0xFF, sizeof builder->leaders);
    builder->leaders[ground] = ground;
    tie_neighbours(builder, ground, is_used);
    for (uint32_t node = ground; node-- > 0;) {
        modes->clusters[node] = sets_root(modes->clusters, node);
        modes->is_floating[node] = sets_root(conducting, node) != ground;
        const bool is_loose = sets_root(held, node) == node;
        builder->trapped_count += !is_loose && sets_root(conducting, node) == node;
        if (builder->leaders[node] != UNPLACED) {
            continue;
        }
        builder->leaders[node] = is_loose ? ground : node;
        if (is_loose) {
            builder->ties[builder->tie_count++] =
                (Tie){node, ground, (uint32_t)island->branch_count, 1};
        }
        tie_neighbours(builder, node, is_used);
    }
}

// Nodes that capacitors join to each other but not to ground can move as one, at once. Every other
// way to move is a mode.
static void choose_patterns(Builder *builder) {
    const uint32_t ground = builder->ground;
    uint32_t sets[MAX_WIDTH];
    memcpy(sets, builder->leaders, sizeof sets);
    join_form(sets, &builder->capacitors);
    builder->patterns = ARENA_NEW(&builder->scratch, double, builder->width * builder->width);
    builder->powers = ARENA_NEW(&builder->scratch, double, builder->width);
    size_t count = 0;
    for (uint32_t root = 0; root < ground; root++) {
        if (sets_root(sets, root) == root) {
            double *volts = pattern(builder, count++);
            for (uint32_t node = 0; node < ground; node++) {
                volts[node] = sets_root(sets, node) == root;
            }
        }
    }
    builder->instant_count = count;
    for (uint32_t leader = 0; leader < ground; leader++) {
        if (builder->leaders[leader] == leader && sets_root(sets, leader) != leader) {
            double *volts = pattern(builder, count++);
            for (uint32_t node = 0; node < ground; node++) {
                volts[node] = builder->leaders[node] == leader;
            }
        }
    }
    builder->modes->count = count - builder->instant_count;
}

// Gram-Schmidt, twice, as the second pass removes what rounding left of the first.
static void orthogonalise(Builder *builder) {
    const size_t instants = builder->instant_count;
    for (size_t i = 0; i < instants + builder->modes->count; i++) {
        double *volts = pattern(builder, i);
        for (int pass = 0; pass < 2; pass++) {
            for (size_t j = instants; j < i; j++) {
                const double *other = pattern(builder, j);
                subtract(builder, volts, product(&builder->capacitors, volts, other), other);
            }
            for (size_t j = 0; j < i && j < instants; j++) {
                const double *other = pattern(builder, j);
                subtract(builder, volts,
                         product(&builder->resistors, volts, other) / builder->powers[j], other);
            }
        }
        if (i >= instants) {
            const double length = sqrt(product(&builder->capacitors, volts, volts));
            for (size_t node = 0; node < builder->width; node++) {
                volts[node] /= length;
            }
        }
        builder->powers[i] = product(&builder->resistors, volts, volts);
    }
}

// Turns two modes until they share no power. False if they already do not.
static bool rotate(Builder *builder, size_t i, size_t j) {
    double *u = pattern(builder, i);
    double *v = pattern(builder, j);
    const double shared = product(&builder->resistors, u, v);
    const double gap = builder->powers[j] - builder->powers[i];
    if (fabs(shared) <= 1e-15 * sqrt(builder->powers[i] * builder->powers[j]) ||
        fabs(shared) <= 1e-17 * fabs(gap)) {
        return false;
    }
    const double cotangent = gap / (2 * shared);
    const double tangent =
        copysign(1, cotangent) / (fabs(cotangent) + sqrt(1 + cotangent * cotangent));
    const double cosine = 1 / sqrt(1 + tangent * tangent);
    const double sine = tangent * cosine;
    for (size_t node = 0; node < builder->width; node++) {
        const double old = u[node];
        u[node] = cosine * old - sine * v[node];
        v[node] = sine * old + cosine * v[node];
    }
    builder->powers[i] = product(&builder->resistors, u, u);
    builder->powers[j] = product(&builder->resistors, v, v);
    return fabs(tangent) > 1e-14;
}

static void diagonalise(Builder *builder) {
    const size_t end = builder->instant_count + builder->modes->count;
    bool has_turned = true;
    for (int sweep = 0; sweep < MAX_SWEEPS && has_turned; sweep++) {
        has_turned = false;
        for (size_t i = builder->instant_count; i < end; i++) {
            for (size_t j = i + 1; j < end; j++) {
                has_turned |= rotate(builder, i, j);
            }
        }
    }
}

static void swap(double *a, double *b) {
    const double old = *a;
    *a = *b;
    *b = old;
}

static void store_modes(Builder *builder) {
    Modes *modes = builder->modes;
    const size_t capacitors = builder->capacitors.count;
    const size_t width = builder->width;
    double *rates = builder->powers + builder->instant_count;
    double *shapes = pattern(builder, builder->instant_count);
    modes->capacitor_shapes = ARENA_NEW(builder->memory, double, 2 * modes->count * capacitors);
    modes->charges = modes->capacitor_shapes + modes->count * capacitors;
    for (size_t k = 0; k < modes->count; k++) {
        size_t slowest = k;
        for (size_t j = k + 1; j < modes->count; j++) {
            slowest = rates[j] < rates[slowest] ? j : slowest;
        }
        swap(&rates[k], &rates[slowest]);
        for (size_t node = 0; node < width; node++) {
            swap(&shapes[k * width + node], &shapes[slowest * width + node]);
        }
        rates[k] = k < builder->trapped_count ? 0 : rates[k];
        for (size_t c = 0; c < capacitors; c++) {
            const Edge *edge = &builder->capacitors.edges[c];
            const double volts = shapes[k * width + edge->a] - shapes[k * width + edge->b];
            modes->capacitor_shapes[k * capacitors + c] = volts;
            modes->charges[k * capacitors + c] = volts * edge->weight;
        }
    }
    modes->rates = arena_copy(builder->memory, rates, modes->count, sizeof *rates);
    modes->shapes = arena_copy(builder->memory, shapes, modes->count * width, sizeof *shapes);
}

// The voltages at rest are those that burn the least power, so each pattern is settled in turn.
// Later passes mend the rounding of earlier ones.
static double *solve_gain(const Builder *builder, uint32_t source) {
    double *volts = ARENA_NEW(builder->memory, double, builder->width);
    for (const Tie *tie = builder->ties; tie < builder->ties + builder->tie_count; tie++) {
        volts[tie->node] = volts[tie->parent] + (tie->branch == source ? tie->sign : 0);
    }
    const Form *form = &builder->resistors;
    for (int pass = 0; pass < 3; pass++) {
        for (size_t i = 0; i < builder->instant_count + builder->modes->count; i++) {
            const double *shape = pattern(builder, i);
            double amps = 0;
            for (const Edge *edge = form->edges; edge < form->edges + form->count; edge++) {
                const double drop = volts[edge->a] - volts[edge->b] - (edge->branch == source);
                amps += edge->weight * drop * (shape[edge->a] - shape[edge->b]);
            }
            if (builder->powers[i] > 0) {
                subtract(builder, volts, amps / builder->powers[i], shape);
            }
        }
    }
    return volts;
}

// Returns about how many bytes it took.
static size_t decompose(Modes *modes, Arena *memory, const Island *island) {
    const size_t width = island->node_count + 1;
    Builder builder = {.island = island,
                       .modes = modes,
                       .memory = memory,
                       .ground = (uint32_t)island->node_count,
                       .width = width};
    modes->is_floating = ARENA_NEW(memory, bool, width);
    modes->clusters = ARENA_NEW(memory, uint32_t, width + island->branch_count);
    modes->loops = modes->clusters + width;
    modes->gains = ARENA_NEW(memory, double *, island->branch_count + 1);
    collect_forms(&builder);
    study_graph(&builder);
    choose_patterns(&builder);
    orthogonalise(&builder);
    diagonalise(&builder);
    store_modes(&builder);
    size_t rows = 3 * modes->count + 2;
    for (uint32_t i = 0; i <= island->branch_count; i++) {
        if (i == island->branch_count ||
            (island->branches[i].has_source && modes->ohms[i] != INFINITY)) {
            modes->gains[i] = solve_gain(&builder, i);
            rows++;
        }
    }
    arena_release(&builder.scratch);
    return (rows * width + 3 * island->branch_count) * sizeof(double);
}

static uint64_t hash_ohms(const double *ohms, size_t count) {
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &ohms[i], sizeof bits);
        hash = (hash ^ hash >> 29 ^ bits) * UINT64_C(0x9E3779B97F4A7C15);
    }
    return hash;
}

const Modes *mode_cache_get(ModeCache *cache, const Island *island, const double *ohms) {
    const size_t count = island->branch_count;
    const uint64_t hash = hash_ohms(ohms, count);
    for (const Modes *modes = cache->newest; modes != NULL; modes = modes->older) {
        if (modes->hash == hash && memcmp(modes->ohms, ohms, count * sizeof *ohms) == 0) {
            return modes;
        }
    }
    Modes *modes = ARENA_NEW(&cache->memory, Modes, 1);
    modes->ohms = arena_copy(&cache->memory, ohms, count, sizeof *ohms);
    modes->hash = hash;
    modes->older = cache->newest;
    cache->newest = modes;
    cache->bytes += decompose(modes, &cache->memory, island);
    cache->count++;
    return modes;
}

bool mode_cache_is_full(const ModeCache *cache) {
    return cache->count > CACHE_MAX_COUNT || cache->bytes > CACHE_MAX_BYTES;
}

void mode_cache_trim(ModeCache *cache) {
    if (mode_cache_is_full(cache)) {
        mode_cache_release(cache);
    }
}

void mode_cache_release(ModeCache *cache) {
    arena_release(&cache->memory);
    *cache = (ModeCache){0};
}

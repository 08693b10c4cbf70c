// An island with fixed resistances, taken apart into patterns of voltage that decay independently:
//
//     v(t) = rest + Σ shape[k] × z[k] × e^(-rate[k] × t)
//
// No source voltage enters the decomposition; `rest` is linear in them.
#pragma once

#include "board/circuit/island.h"

typedef struct Modes Modes;
struct Modes {
    size_t count;
    double *rates;            // ascending; 0 for charge that has nowhere to go
    double *shapes;           // [mode][node], with ground
    double *capacitor_shapes; // [mode][capacitor]
    double *charges;          // [mode][capacitor]: z from capacitor voltages, conserving charge

    // [branch][node]: `rest` for one volt in that branch; NULL where it has no effect.
    // One more, after the last branch, is for VDD, which nodes read when nothing holds them.
    double **gains;

    bool *is_floating;  // [node]
    uint32_t *clusters; // [node]: equal for nodes that ideal branches join, not through ground
    uint32_t *loops;    // the ideal branches that close a loop of ideal branches
    size_t loop_count;

    double *ohms; // [branch]
    uint64_t hash;
    Modes *older;
};

// A zeroed one is empty.
typedef struct {
    Arena memory;
    Modes *newest;
    size_t count, bytes;
} ModeCache;

// Valid until the cache is trimmed or released.
const Modes *mode_cache_get(ModeCache *cache, const Island *island, const double *ohms);

// Empties a cache that has outgrown its bounds.
void mode_cache_trim(ModeCache *cache);
bool mode_cache_is_full(const ModeCache *cache);
void mode_cache_release(ModeCache *cache);

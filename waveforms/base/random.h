// Seeded random numbers (SplitMix64), the same on every machine.
#pragma once

#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

// Each purpose has its own stream, so adding a key to a board does not change the chip's RAM.
Random random_stream(uint64_t seed, const char *purpose);

uint64_t random_next(Random *random);
uint64_t random_below(Random *random, uint64_t limit);
double random_between(Random *random, double low, double high);

// Mean 0, standard deviation 1.
double random_normal(Random *random);

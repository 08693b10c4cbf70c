#include "waveforms/base/random.h"

#include <math.h>

Random random_stream(uint64_t seed, const char *purpose) {
    Random random = {seed};
    random.state = random_next(&random);
    for (const char *letter = purpose; *letter != '\0'; letter++) {
        random.state = random_next(&random) ^ (uint8_t)*letter;
    }
    return random;
}

uint64_t random_next(Random *random) {
    uint64_t mixed = random->state += UINT64_C(0x9E3779B97F4A7C15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
    return mixed ^ mixed >> 31;
}

uint64_t random_below(Random *random, uint64_t limit) {
    return random_next(random) % limit;
}

double random_between(Random *random, double low, double high) {
    return low + (high - low) * ((double)(random_next(random) >> 11) * 0x1p-53);
}

double random_normal(Random *random) {
    const double radius = sqrt(-2 * log(1 - random_between(random, 0, 1)));
    return radius * cos(random_between(random, 0, 2 * M_PI));
}

#include "waveforms/edges/grid.h"

#include "waveforms/base/memory.h"

#include <stdlib.h>

enum { EDGES_STUDIED = 1 << 14, LEAST_WAVERS = 8 };

static Picoseconds common_divisor(Picoseconds a, Picoseconds b) {
    return b == 0 ? a : common_divisor(b, a % b);
}

// How often a level lasts one step more or less than the time before, or changes its length around
// a pulse of one step, as it does where others fall between the samples.
static size_t count_wavers(const Picoseconds *times, size_t count, Picoseconds step) {
    size_t wavers = 0;
    for (size_t i = 3; i < count; i++) {
        const Picoseconds change = llabs((times[i] - times[i - 1]) - (times[i - 2] - times[i - 3]));
        wavers += change > 0 && (change == step || times[i - 1] - times[i - 2] == step);
    }
    return wavers;
}

Picoseconds grid_find(const EdgeTrack *tracks, size_t count) {
    Picoseconds *times = memory_allocate(EDGES_STUDIED, sizeof *times);
    Picoseconds step = 0, origin = TIME_NEVER;
    size_t wavers = 0;
    for (size_t k = 0; k < count; k++) {
        const size_t edges = spool_copy(tracks[k].times, 0, EDGES_STUDIED, times);
        const Picoseconds before = step;
        for (size_t i = 0; i < edges; i++) {
            origin = origin == TIME_NEVER ? times[i] : origin;
            step = common_divisor(llabs(times[i] - origin), step);
        }
        wavers = (step == before ? wavers : 0) + count_wavers(times, edges, step);
    }
    free(times);
    return wavers >= LEAST_WAVERS ? step : 0;
}

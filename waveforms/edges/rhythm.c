#include "waveforms/edges/rhythm.h"

#include <math.h>
#include <string.h>

enum { DIGIT_BITS = 11, KEY_BITS = 3 * DIGIT_BITS };

// The periods from edge `next` to edge `next + 2`, and so on.
typedef struct {
    SpoolReader reader;
    uint64_t next;
    Picoseconds length, first_part;
} Periods;

static bool next_period(Periods *periods) {
    if (periods->next + 2 >= spool_count(periods->reader.spool)) {
        return false;
    }
    const Picoseconds start = *(const Picoseconds *)spool_read(&periods->reader, periods->next);
    periods->first_part =
        *(const Picoseconds *)spool_read(&periods->reader, ++periods->next) - start;
    periods->length = *(const Picoseconds *)spool_read(&periods->reader, ++periods->next) - start;
    return true;
}

// The bits of a positive float sort as it does, so the median is found a digit at a time, in
// constant memory.
static double median_period(const Spool *times, uint64_t first, uint64_t count) {
    uint64_t rank = (count - 1) / 2, key = 0;
    for (int shift = KEY_BITS - DIGIT_BITS; shift >= 0; shift -= DIGIT_BITS) {
        uint64_t counts[1 << DIGIT_BITS] = {0};
        for (Periods periods = {.reader.spool = times, .next = first}; next_period(&periods);) {
            uint32_t bits = 0;
            memcpy(&bits, &(float){(float)periods.length}, sizeof bits);
            counts[bits >> shift & ((1U << DIGIT_BITS) - 1)] += bits >> shift >> DIGIT_BITS == key;
        }
        size_t digit = 0;
        while (rank >= counts[digit]) {
            rank -= counts[digit++];
        }
        key = key << DIGIT_BITS | digit;
    }
    float median = 0;
    memcpy(&median, &(uint32_t){(uint32_t)key}, sizeof median);
    return median;
}

static Rhythm measure_from(const EdgeTrack *track, uint64_t first, Picoseconds resolution) {
    const uint64_t edges = spool_count(track->times);
    if (edges < first + 3) {
        return (Rhythm){0};
    }
    const uint64_t count = (edges - first - 1) / 2;
    const double median = median_period(track->times, first, count);
    const double reach = fmax(0.02 * median, 1.01 * (double)resolution);
    Picoseconds total = 0, first_parts = 0;
    uint64_t steady = 0;
    for (Periods periods = {.reader.spool = track->times, .next = first}; next_period(&periods);) {
        if (fabs((double)periods.length - median) <= reach) {
            total += periods.length;
            first_parts += periods.first_part;
            steady++;
        }
    }
    if (total == 0) {
        return (Rhythm){0};
    }
    const Picoseconds high = edge_level(track, first) ? first_parts : total - first_parts;
    return (Rhythm){.frequency = (double)steady * (double)SECOND / (double)total,
                    .steady_share = (double)steady / (double)count,
                    .duty = (double)high / (double)total};
}

Rhythm rhythm_measure(const EdgeTrack *track, Picoseconds resolution) {
    const Rhythm rising = measure_from(track, track->first_level, resolution);
    if (rising.steady_share >= 0.99) {
        return rising;
    }
    const Rhythm falling = measure_from(track, !track->first_level, resolution);
    return falling.steady_share > rising.steady_share + 0.01 ? falling : rising;
}

#include "cosim/sync/trains.h"

#include <math.h>

enum {
    ODD_PULSE_DOUBT = 3,    // and each regular one takes 1 away
    LONGEST_SKIP = 1 << 15, // edges, in a channel that shows no cadence
    SPARSE_SILENCE_FACTOR = 10,
};

// H must outlast the longest V pulse of composite sync, with its equalising pulses.
static const int DOUBT_LIMIT[SYNC_LINE_COUNT] = {128 * ODD_PULSE_DOUBT, 3 * ODD_PULSE_DOUBT};
static const int CLOSING_STREAK[SYNC_LINE_COUNT] = {8, 1};
static const double V_SILENCE_PERIODS = 3.5;

static Picoseconds silence_limit(SyncLine line, const Cadence *cadence) {
    const Picoseconds limit =
        line == SYNC_H ? H_SILENCE : llround(V_SILENCE_PERIODS * cadence->period);
    return cadence->sparse ? limit * SPARSE_SILENCE_FACTOR : limit;
}

// Follows a train from its first pulse, and returns the edge after its last.
static uint64_t follow(PulseTrains *trains, uint64_t edge, PulseTrain *train) {
    const SyncLine line = trains->edges.line;
    Cadence *cadence = &train->cadence;
    const Picoseconds silence = silence_limit(line, cadence);
    PulseReader reader;
    Pulse pulse;
    pulses_start(&reader, &trains->edges, cadence, edge);
    pulses_next(&reader, &pulse);
    train->first_start = train->last_start = pulse.start;
    uint64_t end = reader.edge;
    Picoseconds anchor = pulse.start;
    int64_t time = 0, periods = 0;
    int doubt = 0, streak = CLOSING_STREAK[line];
    for (Picoseconds last = pulse.start;
         doubt <= DOUBT_LIMIT[line] && pulses_next(&reader, &pulse) &&
         pulse.start - last <= silence;
         last = pulse.start) {
        const int64_t whole = cadence_periods(cadence, pulse.start - last);
        const bool on_time = whole == 1 || (whole > 1 && cadence->sparse);
        if (!cadence_is_broad(cadence, &pulse)) {
            // Across a V pulse too: each break in the sum would add a sample's error, the same each
            // frame.
            const int64_t bridged =
                anchor == last ? whole : cadence_periods(cadence, pulse.start - anchor);
            time += bridged > 0 ? pulse.start - anchor : 0;
            periods += bridged;
            anchor = pulse.start;
        }
        if (!on_time || cadence_compare_width(cadence, &pulse) != 0) {
            train->has_broad_pulses |= cadence_is_broad(cadence, &pulse);
            doubt += ODD_PULSE_DOUBT;
            streak = 0;
            continue;
        }
        trains->regular_pulses++;
        trains->regular_time += (double)(pulse.start - last);
        doubt -= doubt > 0;
        streak += streak < CLOSING_STREAK[line];
        if (streak == CLOSING_STREAK[line]) {
            train->last_start = pulse.start;
            end = reader.edge;
        }
    }
    if (periods > 0) {
        cadence->period = (double)time / (double)periods;
    }

    return end;
}

// Skips ever further through what has no cadence, then comes back for the start of what has.
static bool find_next(const SyncEdges *edges, uint64_t *edge, Cadence *cadence) {
    const uint64_t count = sync_edge_count(edges);
    const uint64_t step = edges->line == SYNC_H ? cadence_window(SYNC_H) / 4 : 2;
    uint64_t skip = step, failed = *edge;
    for (uint64_t at = *edge, careful_until = at + 16 * step; at < count; at += skip) {
        uint64_t found = at;
        if (!cadence_find(edges, &found, cadence)) {
            failed = at;
            const bool careful = at < careful_until || count - at <= 4 * skip;
            skip = careful ? step : skip < LONGEST_SKIP ? 2 * skip : skip;
        } else if (at - failed > step) {
            careful_until = at;
            at = failed;
            skip = step;
        } else {
            *edge = found;
            return true;
        }
    }
    return false;
}

PulseTrains trains_find(Arena *arena, SyncEdges edges) {
    PulseTrains trains = {.edges = edges};
    uint64_t edge = 0;
    for (PulseTrain train = {0};
         trains.count < PULSE_TRAIN_LIMIT && find_next(&edges, &edge, &train.cadence);
         train = (PulseTrain){0}) {
        edge = follow(&trains, edge, &train);
        if (train.last_start > train.first_start) {
            ARENA_APPEND(arena, trains.items, trains.count, train);
        }
    }
    return trains;
}

const PulseTrain *trains_longest(const PulseTrains *trains) {
    const PulseTrain *longest = NULL;
    for (size_t i = 0; i < trains->count; i++) {
        const PulseTrain *train = &trains->items[i];
        if (longest == NULL ||
            train->last_start - train->first_start > longest->last_start - longest->first_start) {
            longest = train;
        }
    }
    return longest;
}

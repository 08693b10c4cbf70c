#include "cosim/sync/composite.h"

#include <math.h>

static const double LEAST_V_LINES = 0.8; // anything shorter is a long H pulse

// Broad pulses with less than half a line between them.
typedef struct {
    Picoseconds start, end;
    Picoseconds line_start; // of the last regular pulse before them
    Picoseconds last_start;
    size_t pieces;
} Cluster;

// How far a time is from the nearest start of a line, in picoseconds.
static double off_line_start(const Cadence *cadence, const Cluster *cluster, Picoseconds time) {
    return fabs(remainder((double)(time - cluster->line_start), cadence->period));
}

static SyncKind kind_of(const Cadence *cadence, const Cluster *cluster, double lines) {
    if (cluster->pieces == 1) {
        return SYNC_OR;
    }
    if ((double)cluster->pieces > 1.5 * lines && cluster->pieces > 3) {
        return SYNC_EQUALISED;
    }
    // XOR delays each broad pulse by the width of an H pulse; serration keeps it in step.
    return off_line_start(cadence, cluster, cluster->last_start) > cadence->width / 2
               ? SYNC_XOR
               : SYNC_SERRATED;
}

// The H pulses at its ends make a V pulse look a little longer, shorter or later than it is.
static bool add_v_pulse(const Cadence *cadence, const Cluster *cluster, size_t *votes,
                        Spool *v_edges, Error *error) {
    const double length = (double)(cluster->end - cluster->start) / cadence->period;
    if (cluster->pieces == 0 || length < LEAST_V_LINES) {
        return true;
    }
    const double lines = round(2 * length) / 2;
    const SyncKind kind = kind_of(cadence, cluster, lines);
    votes[kind]++;
    const Picoseconds width = llround(cadence->width);
    const bool delayed =
        kind == SYNC_XOR &&
        off_line_start(cadence, cluster, cluster->start - width) < cadence->width / 2;
    const Picoseconds start = cluster->start - (delayed ? width : 0);
    const Picoseconds edges[] = {start, start + llround(lines * cadence->period)};
    return spool_append(v_edges, edges, COUNT_OF(edges), error);
}

// Where V changes in mid-line, XOR leaves a piece of any width at each end of the V pulse. Only a
// turned H pulse parts it from the next piece.
static bool is_turned_h_pulse(const Cadence *cadence, const Cluster *cluster, Picoseconds from,
                              Picoseconds to) {
    return fabs((double)(to - from) - cadence->width) <= cadence->width_slack &&
           off_line_start(cadence, cluster, from) < cadence->width / 2;
}

static bool separate_train(const SyncEdges *edges, PulseTrain *train, Picoseconds from,
                           Picoseconds to, Spool *v_edges, Error *error) {
    const Cadence *cadence = &train->cadence;
    size_t votes[SYNC_KIND_COUNT] = {0};
    Cluster cluster = {.line_start = train->first_start};
    PulseReader reader;
    pulses_start(&reader, edges, cadence, sync_edge_from(edges, from));
    for (Pulse pulse, before = {0}; pulses_next(&reader, &pulse) && pulse.start <= to;
         before = pulse) {
        if (cluster.pieces > 0 && (double)(pulse.start - cluster.end) > cadence->period / 2) {
            if (!add_v_pulse(cadence, &cluster, votes, v_edges, error)) {
                return false;
            }
            cluster.pieces = 0;
        }
        const bool joined = is_turned_h_pulse(cadence, &cluster, before.end, pulse.start);
        if (cadence_is_broad(cadence, &pulse) || (joined && cluster.pieces > 0)) {
            cluster.start = cluster.pieces++ > 0 ? cluster.start
                            : joined             ? before.start
                                                 : pulse.start;
            cluster.last_start = pulse.start;
            cluster.end = pulse.end;
        } else if (cluster.pieces == 0 && cadence_compare_width(cadence, &pulse) == 0 &&
                   cadence_periods(cadence, pulse.start - before.start) > 0) {
            cluster.line_start = pulse.start;
        }
    }
    for (SyncKind kind = 0; kind < SYNC_KIND_COUNT; kind++) {
        train->sync = votes[kind] > votes[train->sync] ? kind : train->sync;
    }
    return true;
}

bool composite_separate(PulseTrains *h, Spool *v_edges, Error *error) {
    for (size_t i = 0; i < h->count; i++) {
        PulseTrain *train = &h->items[i];
        const Picoseconds to =
            i + 1 == h->count ? train->last_start + H_SILENCE : train->last_start;
        if (train->has_broad_pulses &&
            !separate_train(&h->edges, train, train->first_start, to, v_edges, error)) {
            return false;
        }
    }
    return true;
}

#include "board/circuit/internal.h"
#include "board/circuit/search.h"

// A node that sits exactly on its limit has not passed it.
#define MARGIN 1e-9

struct Guard {
    Limit limit;
    const Branch *driver;
    Picoseconds checked_until;
    unsigned reported; // a bit for each LimitKind, within this stretch
    Bookmark bookmark;
    Guard *next;
};

void circuit_add_limit(Circuit *circuit, const Limit *limit) {
    const ElementPlace *place = &circuit->layout.places[limit->driver];
    Guard *guard = ARENA_NEW(circuit->arena, Guard, 1);
    guard->limit = *limit;
    guard->driver = place->branch;
    guard->bookmark = bookmark_create(circuit->arena, place->island);
    Guard **link = &place->island->guards;
    while (*link != NULL) {
        link = &(*link)->next;
    }
    *link = guard;
}

static void report(Guard *guard, LimitKind kind, Picoseconds at, double worst, double limit) {
    if ((guard->reported & 1U << kind) == 0) {
        guard->reported |= 1U << kind;
        guard->limit.breach(guard->limit.context, guard->limit.driver, kind, at, worst, limit);
    }
}

static void check_constant(Guard *guard, const Island *island, Picoseconds from, double max_volts) {
    const Limit *limit = &guard->limit;
    const DriveState *state = &guard->driver->drive.high;
    const double volts = island->constant_volts;
    if (volts > max_volts + MARGIN) {
        report(guard, LIMIT_MAX_VOLTS, from, volts, max_volts);
    }
    if (volts < limit->min_volts - MARGIN) {
        report(guard, LIMIT_MIN_VOLTS, from, volts, limit->min_volts);
    }
    const double drop = fabs(volts - island_source_volts(island, state));
    if (drop > (limit->max_amps + MARGIN) * state->ohms) {
        report(guard, LIMIT_AMPS, from, drop / state->ohms, limit->max_amps);
    }
}

typedef struct {
    Picoseconds at; // TIME_NEVER for none
    double worst;
} Breach;

// Whether sign × the quantity passes `limit`.
static Breach find_breach(Guard *guard, Stretch *stretch, bool of_amps, double sign, double limit,
                          Picoseconds from, Picoseconds to) {
    Probe probe = probe_volts(guard->driver->a, sign, &guard->bookmark);
    probe.driver = of_amps ? guard->driver : NULL;
    probe.grace_seconds = of_amps ? time_to_seconds(guard->limit.amps_grace) : 0;
    probe.offsets[0] = -(limit + MARGIN);
    if (!isfinite(limit) || probe_ceiling(&probe, stretch) <= 0) {
        return (Breach){TIME_NEVER, 0};
    }
    const Picoseconds at = search_positive(&probe, stretch, from, to);
    if (at == TIME_NEVER) {
        return (Breach){TIME_NEVER, 0};
    }
    probe.offsets[0] = 0;
    return (Breach){at, search_peak(&probe, stretch, instant_at(from), instant_at(to))};
}

// A floating node reads VDD, so that belongs to the range too.
static bool stays_within(const Island *island, double min_volts, double max_volts) {
    double low;
    double high;
    return !island->has_bridging_source && island_hull(island, &low, &high) &&
           larger(high, island->vdd_volts) <= max_volts && low >= min_volts &&
           island->vdd_volts >= min_volts;
}

static void check_varying(Guard *guard, const Island *island, Picoseconds from, Picoseconds to,
                          double max_volts) {
    const Limit *limit = &guard->limit;
    if (!stays_within(island, limit->min_volts, max_volts)) {
        Stretch *stretch = island_stretch(island);
        const Breach high = find_breach(guard, stretch, false, 1, max_volts, from, to);
        if (high.at != TIME_NEVER) {
            report(guard, LIMIT_MAX_VOLTS, high.at, high.worst, max_volts);
        }
        const Breach low = find_breach(guard, stretch, false, -1, -limit->min_volts, from, to);
        if (low.at != TIME_NEVER) {
            report(guard, LIMIT_MIN_VOLTS, low.at, -low.worst, limit->min_volts);
        }
    }
    const Drive *drive = &guard->driver->drive;
    if (drive->low.ohms != INFINITY || drive->high.ohms != INFINITY) {
        Stretch *stretch = island_stretch(island);
        const Breach sunk = find_breach(guard, stretch, true, 1, limit->max_amps, from, to);
        const Breach sourced = find_breach(guard, stretch, true, -1, limit->max_amps, from, to);
        const Picoseconds at = time_min(sunk.at, sourced.at);
        if (at != TIME_NEVER) {
            report(guard, LIMIT_AMPS, at, larger(sunk.worst, sourced.worst), limit->max_amps);
        }
    }
}

static void check_until(Guard *guard, const Island *island, Picoseconds at) {
    const Picoseconds from = time_max(guard->checked_until, island->since);
    if (at <= from) {
        return;
    }
    guard->checked_until = at;
    const double max_volts =
        guard->limit.max_volts + guard->limit.max_vdd_share * island->vdd_volts;
    if (island->is_constant && guard->driver->drive.high.ohms != 0) {
        check_constant(guard, island, from, max_volts);
    } else {
        check_varying(guard, island, from, at, max_volts);
    }
}

void guards_catch_up(Island *island, Picoseconds at) {
    for (Guard *guard = island->guards; guard != NULL; guard = guard->next) {
        check_until(guard, island, at);
        guard->reported = 0;
    }
}

void circuit_check_limits(Circuit *circuit, Picoseconds at) {
    for (size_t i = 0; i < circuit->layout.island_count; i++) {
        const Island *island = &circuit->layout.islands[i];
        for (Guard *guard = island->guards; guard != NULL; guard = guard->next) {
            check_until(guard, island, at);
        }
    }
}

#include "board/circuit/internal.h"
#include "board/circuit/search.h"

// Reaching a threshold exactly counts as crossing it, whichever way the last digit was rounded.
#define THRESHOLD_MARGIN 1e-12

// How far ahead to look where every edge must be visited, in periods of the fastest wave.
enum { IRREGULAR_LOOKAHEAD = 256 };

struct Comparator {
    ComparatorId id;
    Island *island;
    uint32_t node;
    double rise_volts, fall_volts;

    bool has_output;
    LogicWave output;
    Picoseconds judged_at;
    bool has_past, past_level; // the level just before `judged_at`
    Picoseconds crossing;      // when a steady output flips, unless the island changes first

    Picoseconds deadline;
    Bookmark bookmark;
    Comparator *next_waiting, *next_in_island;
};

static void stop_waiting(Circuit *circuit, const Comparator *comparator) {
    for (Comparator **link = &circuit->waiting; *link != NULL; link = &(*link)->next_waiting) {
        if (*link == comparator) {
            *link = comparator->next_waiting;
            return;
        }
    }
}

static void set_deadline(Circuit *circuit, Comparator *comparator, Picoseconds deadline) {
    if (comparator->deadline != TIME_NEVER) {
        stop_waiting(circuit, comparator);
    }
    comparator->deadline = deadline;
    if (deadline != TIME_NEVER) {
        Comparator **link = &circuit->waiting;
        while (*link != NULL && (*link)->deadline <= deadline) {
            link = &(*link)->next_waiting;
        }
        comparator->next_waiting = *link;
        *link = comparator;
    }
}

ComparatorId circuit_add_comparator(Circuit *circuit, NodeId node, Picoseconds at,
                                    double rise_volts, double fall_volts) {
    const NodePlace *place = &circuit->layout.nodes[node];
    Comparator *comparator = ARENA_NEW(circuit->arena, Comparator, 1);
    *comparator = (Comparator){
        .id = circuit->comparator_count++,
        .island = place->island,
        .node = place->index,
        .rise_volts = rise_volts - THRESHOLD_MARGIN,
        .fall_volts = fmin(fall_volts + THRESHOLD_MARGIN, rise_volts - 2 * THRESHOLD_MARGIN),
        .crossing = TIME_NEVER,
        .deadline = TIME_NEVER,
        .bookmark = bookmark_create(circuit->arena, place->island),
    };
    Comparator **link = &place->island->comparators;
    while (*link != NULL) {
        link = &(*link)->next_in_island;
    }
    *link = comparator;
    set_deadline(circuit, comparator, at);
    return comparator->id;
}

void comparators_wake(Circuit *circuit, Island *island, Picoseconds at) {
    for (Comparator *comparator = island->comparators; comparator != NULL;
         comparator = comparator->next_in_island) {
        if (comparator->crossing >= at) {
            comparator->crossing = TIME_NEVER;
        }
        if (comparator->deadline > at) {
            set_deadline(circuit, comparator, at);
        }
    }
}

Picoseconds circuit_deadline(const Circuit *circuit) {
    return circuit->waiting != NULL ? circuit->waiting->deadline : TIME_NEVER;
}

// The hysteresis remembers the level before this instant, not the states within it.
static bool judge_level(Comparator *comparator, Picoseconds at, double volts) {
    if (comparator->has_output && at > comparator->judged_at) {
        comparator->has_past = true;
        comparator->past_level =
            logic_level(&comparator->output, at - 1) != (comparator->crossing <= at);
    }
    comparator->judged_at = at;
    comparator->crossing = TIME_NEVER;
    if (volts > comparator->rise_volts || volts < comparator->fall_volts) {
        return volts > comparator->rise_volts;
    }
    return comparator->has_past ? comparator->past_level
                                : 2 * volts >= comparator->rise_volts + comparator->fall_volts;
}

static Picoseconds wave_period(const LogicWave *wave) {
    return clock_time((Clock){0, wave->clock.hz}, wave->period_ticks) + 1;
}

static Picoseconds horizon(const Stretch *stretch, Picoseconds at) {
    Picoseconds span = TIME_LIMIT;
    for (size_t i = 0; stretch->kind == STRETCH_IRREGULAR && i < stretch->wave_count; i++) {
        const Picoseconds period = wave_period(&stretch->waves[i]);
        span = period < span / IRREGULAR_LOOKAHEAD ? period * IRREGULAR_LOOKAHEAD : span;
    }
    return at + span;
}

typedef struct {
    Picoseconds until; // the probe is not positive before this
    bool turns;        // and it is then
} Outlook;

static Outlook look_ahead(const Probe *probe, Stretch *stretch, Picoseconds at) {
    if (probe_ceiling(probe, stretch) <= 0) {
        return (Outlook){TIME_NEVER, false};
    }
    const Picoseconds end = horizon(stretch, at);
    const Picoseconds found = search_positive(probe, stretch, at, end);
    if (found != TIME_NEVER) {
        return (Outlook){found, true};
    }
    return (Outlook){end - at < TIME_LIMIT ? end : TIME_NEVER, false};
}

// Makes one half of a probe positive where the node is below `volts`, or above.
static void watch_side(Probe *probe, bool half, bool below, double volts) {
    probe->scales[half] = below ? -1 : 1;
    probe->offsets[half] = below ? volts : -volts;
}

// Until when the node is beyond its thresholds in step with a wave, or against it.
static Picoseconds follows_until(Comparator *comparator, Stretch *stretch, size_t wave,
                                 bool inverts, Picoseconds at) {
    Probe probe = probe_volts(comparator->node, 1, &comparator->bookmark);
    probe.wave_bit = (Levels)1 << wave;
    watch_side(&probe, !inverts, true, comparator->rise_volts);
    watch_side(&probe, inverts, false, comparator->fall_volts);
    return look_ahead(&probe, stretch, at).until;
}

// Returns the output from `at` on, and until when it is sure to hold.
static LogicWave judge_varying(Comparator *comparator, Picoseconds at, Picoseconds *until) {
    Stretch *stretch = island_stretch(comparator->island);
    Probe probe = probe_volts(comparator->node, 1, &comparator->bookmark);
    const bool level = judge_level(comparator, at, probe_value(&probe, stretch, instant_at(at)));
    for (size_t i = 0; i < stretch->wave_count; i++) {
        const LogicWave *wave = &stretch->waves[i];
        const bool inverts = logic_level(wave, at) != level;
        *until = follows_until(comparator, stretch, i, inverts, at);
        if (*until - at > wave_period(wave)) {
            return inverts ? logic_inverted(wave) : *wave;
        }
    }
    watch_side(&probe, false, level, level ? comparator->fall_volts : comparator->rise_volts);
    const Outlook outlook = look_ahead(&probe, stretch, at);
    *until = time_max(outlook.until, at + 1);
    comparator->crossing = outlook.turns ? *until : TIME_NEVER;
    return logic_steady(level);
}

bool circuit_next_change(Circuit *circuit, Picoseconds at, ComparatorId *comparator,
                         LogicWave *output) {
    while (circuit->waiting != NULL && circuit->waiting->deadline <= at) {
        Comparator *due = circuit->waiting;
        Picoseconds until = TIME_NEVER;
        const LogicWave wave = due->island->is_constant
                                   ? logic_steady(judge_level(due, at, due->island->constant_volts))
                                   : judge_varying(due, at, &until);
        set_deadline(circuit, due, until);
        if (!due->has_output || !logic_equal(&wave, &due->output)) {
            due->has_output = true;
            due->output = *output = wave;
            *comparator = due->id;
            return true;
        }
    }
    return false;
}

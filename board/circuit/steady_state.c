#include "board/circuit/internal.h"
#include "board/circuit/search.h"

#define SETTLED_VOLTS 1e-9
#define SETTLING_TIME_CONSTANTS 25
#define LONGEST_SETTLING_SECONDS 1e9

// Unrelated waves have no period. They are followed for a limited count of edges instead.
enum { IRREGULAR_SETTLING_PERIODS = 1 << 21, IRREGULAR_WINDOW_PERIODS = 1 << 13 };

static double slowest_time_constant(Stretch *stretch) {
    bool traps_charge;
    return stretch_time_constant(stretch, &traps_charge);
}

static VoltSummary settle_steady(Stretch *stretch, const Probe *probe) {
    Walk walk;
    Curve curve;
    walk_seek(&walk, stretch, stretch->island->since, NULL);
    probe_curve(probe, stretch->island, walk.phase, walk.state, &curve);
    double volts = curve.constant;
    for (size_t k = 0; k < curve.count && curve.rates[k] == 0; k++) {
        volts += curve.amplitudes[k];
    }
    return (VoltSummary){volts, volts, volts};
}

// Leaps twice as far each time. Solving for the fixed point would fail where charge is trapped.
static VoltSummary settle_periodic(Stretch *stretch, const Probe *upright, const Probe *inverted) {
    Cycle *cycle = &stretch->cycle;
    const double time_constant = slowest_time_constant(stretch);
    double state[STATE_MAX];
    stretch_cycle_state(stretch, stretch->first_cycle, state);
    for (size_t power = 0; power < CYCLE_MAX_POWERS; power++) {
        double change[STATE_MAX];
        cycle_change(cycle, power, state, change);
        double largest = 0;
        for (size_t c = 0; c < cycle->state_size; c++) {
            state[c] += change[c];
            largest = larger(largest, fabs(change[c]));
        }
        const double seconds = ldexp(cycle->seconds, (int)power);
        if ((seconds > time_constant && largest < SETTLED_VOLTS) ||
            seconds > LONGEST_SETTLING_SECONDS) {
            break;
        }
    }
    const double min = 0 - search_cycle_peak(inverted, stretch, state);
    const double max = search_cycle_peak(upright, stretch, state);
    return (VoltSummary){probe_cycle_integral(upright, stretch, state) / cycle->seconds, min, max};
}

static VoltSummary settle_irregular(Stretch *stretch, const Probe *upright, const Probe *inverted,
                                    Picoseconds at) {
    double shortest = INFINITY;
    double longest = 0;
    for (size_t i = 0; i < stretch->wave_count; i++) {
        const LogicWave *wave = &stretch->waves[i];
        shortest = fmin(shortest, (double)wave->period_ticks / (double)wave->clock.hz);
        longest = fmax(longest, (double)wave->period_ticks / (double)wave->clock.hz);
    }
    const double most = fmin(IRREGULAR_SETTLING_PERIODS * shortest, time_to_seconds(TIME_LIMIT));
    const double settling = fmin(SETTLING_TIME_CONSTANTS * slowest_time_constant(stretch), most);
    const double window = fmin(ceil(IRREGULAR_WINDOW_PERIODS * shortest / longest) * longest, most);
    const Instant from = instant_at(at + time_from_seconds(settling));
    const Instant to = instant_at(from.whole + time_from_seconds(window));
    return (VoltSummary){
        .mean = probe_integral(upright, stretch, from, to) / seconds_between(from, to),
        .min = 0 - search_peak(inverted, stretch, from, to),
        .max = search_peak(upright, stretch, from, to),
    };
}

VoltSummary circuit_steady_state(Circuit *circuit, NodeId node, Picoseconds at) {
    const NodePlace *place = &circuit->layout.nodes[node];
    if (place->island->is_constant) {
        const double volts = place->island->constant_volts;
        return (VoltSummary){volts, volts, volts};
    }
    Stretch *stretch = island_stretch(place->island);
    double state[STATE_MAX];
    Bookmark bookmark = {.state = state};
    const Probe upright = probe_volts(place->index, 1, &bookmark);
    const Probe inverted = probe_volts(place->index, -1, &bookmark);
    switch (stretch->kind) {
    case STRETCH_STEADY:
        return settle_steady(stretch, &upright);
    case STRETCH_PERIODIC:
        return settle_periodic(stretch, &upright, &inverted);
    default:
        return settle_irregular(stretch, &upright, &inverted, at);
    }
}

#include "board/circuit/probe.h"

// The quantity within one phase: constant + Σ weights[k] × the amount of mode k.
typedef struct {
    double constant;
    double gain;
    double weights[ISLAND_MAX_CAPACITORS];
} Response;

// Adds factor × (v(a) - v(b) - volts).
static inline void add_drop(Response *response, const Island *island, const Phase *phase,
                            uint32_t a, uint32_t b, double volts, double factor) {
    response->constant += factor * (phase->rest[a] - phase->rest[b] - volts);
    response->gain += fabs(factor) * (b == island->node_count ? 1 : 2);
    for (size_t k = 0; k < phase->modes->count; k++) {
        const double *shape = phase->modes->shapes + k * (island->node_count + 1);
        response->weights[k] += factor * (shape[a] - shape[b]);
    }
}

// An ideal driver carries whatever resistors and capacitors bring to the nodes that it holds.
static void add_ideal_current(Response *response, const Island *island, const Phase *phase,
                              uint32_t node, double scale) {
    const Modes *modes = phase->modes;
    const uint32_t *clusters = modes->clusters;
    for (size_t i = 0; i < island->branch_count; i++) {
        const Branch *branch = &island->branches[i];
        const int inwards =
            (clusters[branch->b] == clusters[node]) - (clusters[branch->a] == clusters[node]);
        if (inwards != 0 && modes->ohms[i] != 0 && modes->ohms[i] != INFINITY) {
            add_drop(response, island, phase, branch->a, branch->b,
                     island_source_volts(island, phase->states[i]),
                     scale * inwards / modes->ohms[i]);
        }
    }
    for (size_t c = 0; c < island->capacitor_count; c++) {
        const Capacitor *capacitor = &island->capacitors[c];
        const int inwards =
            (clusters[capacitor->b] == clusters[node]) - (clusters[capacitor->a] == clusters[node]);
        if (inwards == 0 || capacitor->b == island->node_count) {
            continue;
        }
        for (size_t k = 0; k < modes->count; k++) {
            response->weights[k] -=
                scale * inwards * modes->rates[k] * modes->charges[k * island->capacitor_count + c];
            response->gain += 2 * fabs(scale) * modes->rates[k] * capacitor->farads;
        }
    }
}

static void respond(const Probe *probe, const Island *island, const Phase *phase,
                    Response *response) {
    const bool level = (phase->levels & probe->wave_bit) != 0;
    const double scale = probe->scales[level];
    const uint32_t ground = (uint32_t)island->node_count;
    response->constant = probe->offsets[level];
    response->gain = 0;
    for (size_t k = 0; k < phase->modes->count; k++) {
        response->weights[k] = 0;
    }
    if (probe->driver == NULL) {
        add_drop(response, island, phase, probe->node, ground, 0, scale);
        return;
    }
    const DriveState *state = phase->states[probe->driver - island->branches];
    if (state->ohms == 0) {
        add_ideal_current(response, island, phase, probe->node, scale);
    } else if (state->ohms != INFINITY) {
        add_drop(response, island, phase, probe->node, ground, island_source_volts(island, state),
                 scale / state->ohms);
    }
}

void probe_curve(const Probe *probe, const Island *island, const Phase *phase, const double *state,
                 Curve *curve) {
    Response response;
    respond(probe, island, phase, &response);
    curve->constant = response.constant * state[island->capacitor_count];
    curve->count = phase->modes->count;
    curve->rates = phase->modes->rates;
    phase_excitation(phase, state, curve->amplitudes);
    for (size_t k = 0; k < curve->count; k++) {
        curve->amplitudes[k] *= response.weights[k];
    }
}

double probe_gain(const Probe *probe, const Island *island, const Phase *phase) {
    Response response;
    respond(probe, island, phase, &response);
    return response.gain;
}

double probe_value(const Probe *probe, Stretch *stretch, Instant at) {
    Walk walk;
    Curve curve;
    walk_seek(&walk, stretch, at.whole, probe->bookmark);
    probe_curve(probe, stretch->island, walk.phase, walk.state, &curve);
    return curve_value(&curve, seconds_between(walk.start, at));
}

double probe_cycle_integral(const Probe *probe, const Stretch *stretch, double *state) {
    double integral = 0;
    for (size_t i = 0; i < stretch->cycle.segment_count; i++) {
        const Segment *segment = &stretch->cycle.segments[i];
        Curve curve;
        probe_curve(probe, stretch->island, segment->phase, state, &curve);
        integral += curve_integral(&curve, 0, segment->length);
        phase_step(segment->phase, segment->losses, state, state);
    }
    return integral;
}

double probe_integral(const Probe *probe, Stretch *stretch, Instant from, Instant to) {
    Walk walk;
    walk_seek(&walk, stretch, from.whole, probe->bookmark);
    double offset = seconds_between(walk.start, from);
    double integral = 0;
    for (;;) {
        Curve curve;
        probe_curve(probe, stretch->island, walk.phase, walk.state, &curve);
        const bool is_last =
            walk.end.whole > to.whole || (walk.end.whole == to.whole && walk.end.part >= to.part);
        const double length = seconds_between(walk.start, is_last ? to : walk.end);
        integral += curve_integral(&curve, offset, larger(offset, length));
        if (is_last) {
            return integral;
        }
        offset = 0;
        walk_next(&walk);
        const int64_t cycles = walk_cycles_until(&walk, to.whole);
        if (cycles > 1) {
            // The integral is linear in the state, so one cycle from the sum of all will do.
            double sum[STATE_MAX] = {0};
            walk_skip_cycles(&walk, cycles, sum);
            integral += probe_cycle_integral(probe, stretch, sum);
        }
    }
}

// The highest value for capacitors anywhere within the hull.
static double phase_ceiling(const Probe *probe, const Island *island, const Phase *phase,
                            double low_volts, double high_volts) {
    Response response;
    respond(probe, island, phase, &response);
    double ceiling = response.constant;
    for (size_t c = 0; c < island->capacitor_count; c++) {
        double slope = 0;
        for (size_t k = 0; k < phase->modes->count; k++) {
            slope += response.weights[k] * phase->modes->charges[k * island->capacitor_count + c];
        }
        ceiling += slope * ((slope > 0 ? high_volts : low_volts) -
                            island->capacitors[c].rail_volts - phase->capacitor_rest[c]);
    }
    return ceiling;
}

double probe_ceiling(const Probe *probe, Stretch *stretch) {
    double low_volts;
    double high_volts;
    if (!stretch_lists_all_phases(stretch) ||
        !island_hull(stretch->island, &low_volts, &high_volts)) {
        return INFINITY;
    }
    double ceiling = -INFINITY;
    const Phase *phase;
    for (size_t i = 0; (phase = stretch_listed_phase(stretch, i)) != NULL; i++) {
        ceiling =
            larger(ceiling, phase_ceiling(probe, stretch->island, phase, low_volts, high_volts));
    }
    return ceiling;
}

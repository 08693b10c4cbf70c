#include "board/circuit/curve.h"

enum { MAX_SOLVER_STEPS = 200 };

double curve_value(const Curve *curve, double at) {
    double sum = curve->constant;
    for (size_t k = 0; k < curve->count; k++) {
        sum += curve->amplitudes[k] * decay_left(curve->rates[k] * at);
    }
    return sum;
}

double curve_integral(const Curve *curve, double from, double to) {
    const double length = to - from;
    double mean = curve->constant;
    for (size_t k = 0; k < curve->count; k++) {
        const double rate = curve->rates[k];
        const double left = from > 0 ? decay_left(rate * from) : 1;
        mean += curve->amplitudes[k] * left * decay_mean(rate * length);
    }
    return mean * length;
}

typedef struct {
    double first, last; // the values at both ends
    double low, high;   // bounds for all between, as each term is monotonic
} Enclosure;

static Enclosure enclose(const Curve *curve, double from, double to) {
    Enclosure box = {curve->constant, curve->constant, curve->constant, curve->constant};
    for (size_t k = 0; k < curve->count; k++) {
        const double first = curve->amplitudes[k] * decay_left(curve->rates[k] * from);
        const double last = curve->amplitudes[k] * decay_left(curve->rates[k] * to);
        box.first += first;
        box.last += last;
        box.low += first < last ? first : last;
        box.high += larger(first, last);
    }
    return box;
}

// Newton's method, kept inside a bracket that holds exactly one crossing of `level`.
static double solve(const Curve *curve, double level, double before, double after, bool rising) {
    double at = before;
    for (int step = 0; step < MAX_SOLVER_STEPS; step++) {
        double excess = curve->constant - level;
        double slope = 0;
        for (size_t k = 0; k < curve->count; k++) {
            const double term = curve->amplitudes[k] * decay_left(curve->rates[k] * at);
            excess += term;
            slope -= term * curve->rates[k];
        }
        *((excess > 0) == rising ? &after : &before) = at;
        double next = slope != 0 ? at - excess / slope : -1;
        if (next == at) {
            break;
        }
        if (!(next > before && next < after)) {
            next = before + (after - before) / 2;
        }
        if (fabs(next - at) <= 1e-15 * at) {
            return next;
        }
        at = next;
    }
    return at;
}

// The slope, divided by its slowest exponential and scaled: the same zeros with one term fewer.
// Returns the changes of sign among its terms, which no count of zeros can exceed (Descartes).
static size_t reduce_slope(const Curve *curve, Curve *slope, double *rates) {
    slope->constant = 0;
    slope->count = 0;
    slope->rates = rates;
    size_t sign_changes = 0;
    double slowest = 0;
    double previous = 0;
    for (size_t k = 0; k < curve->count; k++) {
        const double term = curve->rates[k] > 0
                                ? flush_tiny(curve->amplitudes[k] *
                                             (curve->rates[k] / curve->rates[curve->count - 1]))
                                : 0;
        if (term == 0) {
            continue;
        }
        if (previous == 0) {
            slowest = curve->rates[k];
            slope->constant = term;
        } else {
            sign_changes += (term > 0) != (previous > 0);
            rates[slope->count] = curve->rates[k] - slowest;
            slope->amplitudes[slope->count++] = term;
        }
        previous = term;
    }
    return sign_changes;
}

static void normalise(Curve *curve) {
    double size = fabs(curve->constant);
    for (size_t k = 0; k < curve->count; k++) {
        size = larger(size, fabs(curve->amplitudes[k]));
    }
    curve->constant /= size;
    for (size_t k = 0; k < curve->count; k++) {
        curve->amplitudes[k] /= size;
    }
}

// Where the curve turns, in order. Between two turns of its slope lies at most one (Rolle).
static size_t find_turns(const Curve *curve, double from, double to, double *turns) {
    Curve slope;
    double rates[ISLAND_MAX_CAPACITORS];
    const size_t sign_changes = reduce_slope(curve, &slope, rates);
    if (sign_changes == 0) {
        return 0;
    }
    normalise(&slope);
    const Enclosure box = enclose(&slope, from, to);
    if (box.low > 0 || box.high < 0) {
        return 0;
    }
    double ends[ISLAND_MAX_CAPACITORS + 1];
    const size_t inner = sign_changes > 1 ? find_turns(&slope, from, to, ends) : 0;
    ends[inner] = to;
    size_t count = 0;
    bool was_positive = box.first > 0;
    for (size_t i = 0; i <= inner; i++) {
        const bool is_positive = (i < inner ? curve_value(&slope, ends[i]) : box.last) > 0;
        if (is_positive != was_positive) {
            turns[count++] = solve(&slope, 0, i > 0 ? ends[i - 1] : from, ends[i], is_positive);
        }
        was_positive = is_positive;
    }
    return count;
}

double curve_peak(const Curve *curve, double from, double to, double floor) {
    const Enclosure box = enclose(curve, from, to);
    double peak = larger(floor, larger(box.first, box.last));
    if (box.high > peak) {
        double turns[ISLAND_MAX_CAPACITORS];
        const size_t count = find_turns(curve, from, to, turns);
        for (size_t i = 0; i < count; i++) {
            peak = larger(peak, curve_value(curve, turns[i]));
        }
    }
    return peak;
}

bool curve_first_above(const Curve *curve, double from, double to, double level, double *at) {
    const Enclosure box = enclose(curve, from, to);
    if (box.first > level) {
        *at = from;
        return true;
    }
    if (box.high <= level) {
        return false;
    }
    double ends[ISLAND_MAX_CAPACITORS + 1];
    const size_t turns = find_turns(curve, from, to, ends);
    ends[turns] = to;
    for (size_t i = 0; i <= turns; i++) {
        if (curve_value(curve, ends[i]) > level) {
            *at = solve(curve, level, i > 0 ? ends[i - 1] : from, ends[i], true);
            return true;
        }
    }
    return false;
}

#include "cosim/sweep/statistics.h"

#include "cosim/sim/simulation.h"
#include "waveforms/base/order.h"

#include <stdlib.h>

static const double Z = 1.959963984540054; // standard deviations that hold YIELD_CONFIDENCE

Yield sweep_yield(const Sweep *sweep, RunRange range) {
    Yield yield = {.low = NAN, .high = NAN};
    for (size_t run = range.first; run < range.first + range.count; run++) {
        yield.runs += sweep->runs[run].done;
        yield.passed += sweep->runs[run].passed;
    }
    const double n = (double)yield.runs, p = n > 0 ? (double)yield.passed / n : NAN;
    yield.share = p;
    // Points reuse each other's boards, so runs of several are not independent.
    if (n > 0 && sweep->boards == BOARD_SAMPLE && range.count <= sweep->points[0].run_count) {
        const double centre = p + Z * Z / (2 * n), scale = 1 + Z * Z / n;
        const double reach = Z * sqrt(p * (1 - p) / n + Z * Z / (4 * n * n));
        yield.low = p == 0 ? 0 : (centre - reach) / scale;
        yield.high = p == 1 ? 1 : (centre + reach) / scale;
    }
    return yield;
}

// By nearest rank.
static double percentile(const double *sorted, size_t count, size_t percent) {
    return sorted[(count * percent + 99) / 100 - 1];
}

// Sums are taken about the median, so that equal values have that mean and no deviation at all.
static void describe(Spread *spread, double *values) {
    const size_t count = spread->count;
    qsort(values, count, sizeof *values, order_doubles);
    spread->p5 = percentile(values, count, 5);
    spread->median = percentile(values, count, 50);
    spread->p95 = percentile(values, count, 95);
    double sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i] - spread->median;
    }
    spread->mean = spread->median + sum / (double)count;
    for (size_t i = 0; i < count; i++) {
        squares += (values[i] - spread->mean) * (values[i] - spread->mean);
    }
    spread->deviation = count > 1 ? sqrt(squares / (double)(count - 1)) : 0;
}

Spread sweep_spread(const Sweep *sweep, size_t measure, RunRange range) {
    Spread spread = {.min = NAN,
                     .p5 = NAN,
                     .median = NAN,
                     .p95 = NAN,
                     .max = NAN,
                     .mean = NAN,
                     .deviation = NAN};
    double *values = memory_allocate(range.count, sizeof *values);
    for (size_t run = range.first; run < range.first + range.count; run++) {
        const double value = sweep_value(sweep, run, measure);
        if (!sweep->runs[run].done) {
            continue;
        }
        spread.failed += !measure_passes(&sweep->measures[measure], value);
        if (isnan(value)) {
            spread.missing++;
            continue;
        }
        if (spread.count == 0 || value < spread.min) {
            spread.min = value;
            spread.min_run = run;
        }
        if (spread.count == 0 || value > spread.max) {
            spread.max = value;
            spread.max_run = run;
        }
        values[spread.count++] = value;
    }
    if (spread.count > 0) {
        describe(&spread, values);
    }
    free(values);
    return spread;
}

size_t sweep_finding_count(const Sweep *sweep, FindingCode code) {
    size_t count = 0;
    for (size_t run = 0; run < sweep->run_count; run++) {
        count += sweep->runs[run].findings >> code & 1;
    }
    return count;
}

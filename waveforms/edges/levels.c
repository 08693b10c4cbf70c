#include "waveforms/edges/levels.h"

#include "waveforms/base/lanes.h"

#include <math.h>

enum { BINS = 512, PEAK_BINS = 128, PEAK_REACH = 5, LONGEST_STEP = 32, LONGEST_LAG = 160 };

// A bin's sum gives its samples' mean, so a clean level comes out exact.
typedef struct {
    Range range;
    size_t size;
    double total;
    double counts[BINS], firsts[BINS], offsets[BINS];
} Histogram;

static bool within(Range range, double value) {
    return value >= range.min && value <= range.max;
}

static size_t bin_of(const Histogram *histogram, double value) {
    const double place = (value - histogram->range.min) / range_size(histogram->range);
    return place >= 1  ? histogram->size - 1
           : place > 0 ? (size_t)(place * (double)histogram->size)
                       : 0;
}

static double bin_value(const Histogram *histogram, size_t bin) {
    return histogram->firsts[bin] + histogram->offsets[bin] / fmax(1, histogram->counts[bin]);
}

static void histogram_add(Histogram *histogram, double value) {
    const size_t bin = bin_of(histogram, value);
    if (histogram->counts[bin]++ == 0) {
        histogram->firsts[bin] = value;
    }
    histogram->offsets[bin] += value - histogram->firsts[bin];
    histogram->total++;
}

// False unless the samples within `bounds` differ.
static bool histogram_fill(Histogram *histogram, size_t size, Windows windows, Range bounds) {
    *histogram = (Histogram){.range = {INFINITY, -INFINITY}, .size = size};
    for (int pass = 0; pass < 2 && (pass == 0 || range_size(histogram->range) > 0); pass++) {
        for (size_t w = 0; w < windows.count; w++) {
            for (size_t i = 0; i < windows.items[w]->count; i++) {
                const double value = windows.items[w]->values[i];
                if (within(bounds, value) && pass == 1) {
                    histogram_add(histogram, value);
                } else if (within(bounds, value)) {
                    histogram->range.min =
                        value < histogram->range.min ? value : histogram->range.min;
                    histogram->range.max =
                        value > histogram->range.max ? value : histogram->range.max;
                }
            }
        }
    }
    return histogram->total > 0;
}

static double count_bins(const Histogram *histogram, size_t first, size_t end) {
    double count = 0;
    for (size_t bin = first; bin < end && bin < histogram->size; bin++) {
        count += histogram->counts[bin];
    }
    return count;
}

static double count_near(const Histogram *histogram, double value, double reach) {
    return count_bins(histogram, bin_of(histogram, value - reach),
                      bin_of(histogram, value + reach) + 1);
}

static double quantile(const Histogram *histogram, size_t first, size_t end, double share) {
    double wanted = share * count_bins(histogram, first, end);
    size_t bin = first;
    while (bin + 1 < end && wanted > histogram->counts[bin]) {
        wanted -= histogram->counts[bin++];
    }
    return bin_value(histogram, bin);
}

static double long_share(Windows windows, Levels levels, Range bounds) {
    const double middle = levels_middle(levels);
    double all = 0, in_long_runs = 0;
    for (size_t w = 0; w < windows.count; w++) {
        size_t run = 0;
        for (size_t i = 0; i < windows.items[w]->count; i++) {
            const double value = windows.items[w]->values[i];
            run = within(bounds, value) && (value > middle) == levels.pulses_high ? run + 1 : 0;
            all += run > 0;
            in_long_runs += run == 3 ? 3 : run > 3;
        }
    }
    return in_long_runs / fmax(1, all);
}

Levels levels_measure(Windows windows, Range bounds) {
    Histogram histogram;
    Levels levels = {0};
    if (!histogram_fill(&histogram, BINS, windows, bounds)) {
        return levels;
    }
    // The first and the last bin are never empty, so neither side is.
    size_t split = 0;
    for (size_t next = BINS / 2, round = 0; next != split && round < 20; round++) {
        split = next;
        levels.low = quantile(&histogram, 0, split, 0.5);
        levels.high = quantile(&histogram, split, BINS, 0.5);
        next = bin_of(&histogram, levels_middle(levels));
        next += next == 0;
    }
    const double swing = levels_swing(levels);
    const double below = count_bins(&histogram, 0, split), above = histogram.total - below;
    levels.pulses_high = above <= below;
    levels.pulse_count = fmin(above, below);
    levels.long_share = long_share(windows, levels, bounds);
    levels.middle_share =
        count_near(&histogram, levels_middle(levels), swing / 6) / histogram.total;
    levels.level_share = fmin(count_near(&histogram, levels.low, swing / 8) / below,
                              count_near(&histogram, levels.high, swing / 8) / above);
    return levels;
}

static double count_around(const Histogram *histogram, size_t bin, size_t reach) {
    return count_bins(histogram, bin > reach ? bin - reach : 0, bin + reach + 1);
}

// A level is a peak that holds at least as many samples as the narrowest sync pulses give.
static bool is_level(const Histogram *histogram, size_t bin) {
    const double height = count_around(histogram, bin, 1);
    for (size_t other = bin > PEAK_REACH ? bin - PEAK_REACH : 0; other <= bin + PEAK_REACH;
         other++) {
        if (count_around(histogram, other, 1) > height) {
            return false;
        }
    }
    return histogram->counts[bin] > 0 &&
           count_around(histogram, bin, 3) >= 0.015 * histogram->total;
}

bool levels_outermost(Windows windows, bool top, Range *levels) {
    Histogram histogram;
    double found[2];
    size_t count = 0;
    if (!histogram_fill(&histogram, PEAK_BINS, windows, (Range){-INFINITY, INFINITY})) {
        return false;
    }
    for (size_t i = 0; i < PEAK_BINS && count < 2; i++) {
        const size_t bin = top ? PEAK_BINS - 1 - i : i;
        if (is_level(&histogram, bin)) {
            found[count++] = quantile(&histogram, bin > 2 ? bin - 2 : 0,
                                      bin + 3 < PEAK_BINS ? bin + 3 : PEAK_BINS, 0.5);
            i += 2 * (size_t)PEAK_REACH;
        }
    }
    if (count == 2) {
        *levels = (Range){found[top], found[!top]};
    }
    return count == 2;
}

double levels_weakest_pulse(Windows windows, Levels levels, double gate) {
    double weakest = levels_swing(levels);
    for (size_t w = 0; w < windows.count; w++) {
        double peak = INFINITY; // a pulse that the window cuts does not count
        for (size_t i = 0; i < windows.items[w]->count; i++) {
            const double value = windows.items[w]->values[i];
            const double height = levels.pulses_high ? value - levels.low : levels.high - value;
            if (height < gate && peak > 0) {
                weakest = fmin(weakest, peak);
            }
            peak = height < gate ? 0 : height > peak ? height : peak;
        }
    }
    return weakest;
}

double noise_measure(Windows windows) {
    // For white Gaussian noise, a quarter of the differences are below 0.45 times its rms value.
    const double QUARTILE_PER_RMS = 0.4506;
    Histogram histogram = {.range = {0, range_size(windows.items[0]->range) / 4}, .size = BINS};
    for (size_t w = 0; w < windows.count; w++) {
        const Window *window = windows.items[w];
        for (size_t i = 1; i < window->count; i++) {
            histogram_add(&histogram, fabs(window->values[i] - window->values[i - 1]));
        }
    }
    return quantile(&histogram, 0, BINS, 0.25) / QUARTILE_PER_RMS;
}

static double covariance(const Window *window, double mean, size_t lag) {
    double sum = 0;
    for (size_t i = lag; i < window->count; i++) {
        sum += (window->values[i] - mean) * (window->values[i - lag] - mean);
    }
    return sum;
}

// An idle input flickers between two neighbouring codes of the converter, and a few beyond them.
static bool flickers(const Window *window) {
    const double range = range_size(window->range);
    double code = range;
    size_t changes = 0;
    for (size_t i = 1; i < window->count; i++) {
        const double step = fabs(window->values[i] - window->values[i - 1]);
        code = step > 0 && step < code ? step : code;
        changes += step > 0;
    }
    if (changes < 50 || range <= 2.5 * code || range >= 6.5 * code) {
        return false;
    }
    // Its two "levels" may also lie on either side of its usual code.
    const Levels levels = levels_measure((Windows){&window, 1}, window->range);
    return levels_swing(levels) < (levels.middle_share > 0.3 ? 2.5 : 1.5) * code;
}

bool noise_only(const Window *window) {
    if (flickers(window)) {
        return true;
    }
    const double count = (double)window->count;
    const double mean = extent_of(window->values, window->count).sum / count;
    const double power = covariance(window, mean, 0);
    if (window->count < 2 * (size_t)LONGEST_LAG ||
        range_size(window->range) > 11 * sqrt(power / count)) {
        return false;
    }
    for (size_t lag = 1; lag <= LONGEST_LAG; lag++) {
        if (fabs(covariance(window, mean, lag)) > 0.3 * power) {
            return false;
        }
    }
    return true;
}

typedef struct {
    double height;       // the mean of their peaks
    size_t rises, falls; // excursions beyond half the largest difference
    size_t quick;        // those that start within two samples of the one before
    double share;        // of the samples that take part in one
} Differences;

static double largest_difference(Windows windows, size_t lag) {
    double largest = 0;
    for (size_t w = 0; w < windows.count; w++) {
        const Window *window = windows.items[w];
        for (size_t i = lag; i < window->count; i++) {
            const double size = fabs(window->values[i] - window->values[i - lag]);
            largest = size > largest ? size : largest;
        }
    }
    return largest;
}

static Differences measure_differences(Windows windows, size_t lag) {
    const double gate = largest_difference(windows, lag) / 2;
    Differences found = {0};
    double samples = 0;
    for (size_t w = 0; w < windows.count; w++) {
        const Window *window = windows.items[w];
        double peak = 0;
        int direction = 0;
        size_t started = 0;
        for (size_t i = lag; i < window->count; i++) {
            const double difference = window->values[i] - window->values[i - lag];
            const int now = (difference > gate) - (difference < -gate);
            if (now != direction) {
                found.rises += now > 0;
                found.falls += now < 0;
                found.quick += now != 0 && i - started <= 2;
                started = now != 0 ? i : started;
                direction = now;
                peak = 0;
            }
            if (now != 0 && fabs(difference) > peak) {
                found.height += fabs(difference) - peak;
                peak = fabs(difference);
            }
            found.share += now != 0;
        }
        samples += (double)window->count;
    }
    found.height /= fmax(1, (double)(found.rises + found.falls));
    found.share /= samples;
    return found;
}

// A step is complete when looking twice as far back makes it no taller. A sine is always on the
// move, and a sawtooth steps in one direction only.
Steps steps_measure(Windows windows, double noise) {
    const double least = fmax(0.3 * range_size(windows.items[0]->range), 8 * noise);
    Differences near = measure_differences(windows, 1);
    for (size_t lag = 1; lag <= LONGEST_STEP && near.share < 0.35; lag *= 2) {
        const Differences far = measure_differences(windows, 2 * lag);
        if (near.height >= least && far.height <= 1.1 * near.height) {
            const bool balanced =
                near.rises <= 3 * near.falls + 2 && near.falls <= 3 * near.rises + 2;
            const size_t count = near.rises + near.falls;
            return (Steps){balanced ? lag : 0, near.height, count, 3 * near.quick > count};
        }
        near = far;
    }
    return (Steps){0};
}

static Range envelope_at(const Window *window, size_t first) {
    const Extent extent = extent_of(window->values + first, ENVELOPE_SAMPLES);
    return (Range){extent.min, extent.max};
}

static bool oscillates(const Window *window, size_t first, double middle) {
    size_t crossings = 0;
    for (size_t i = first + 1; i < first + ENVELOPE_SAMPLES; i++) {
        crossings += (window->values[i] > middle) != (window->values[i - 1] > middle);
    }
    return crossings >= 3;
}

// Differences have no baseline, and those of noise do not resemble later ones.
static bool repeats_quickly(const Window *window) {
    Window slopes = {.count = window->count - 1};
    for (size_t i = 0; i < slopes.count; i++) {
        slopes.values[i] = window->values[i + 1] - window->values[i];
    }
    const double power = covariance(&slopes, 0, 0);
    for (size_t lag = 2; lag <= ENVELOPE_SAMPLES; lag++) {
        if (covariance(&slopes, 0, lag) > 0.5 * power) {
            return true;
        }
    }
    return false;
}

double envelope_measure(Windows windows) {
    Histogram sizes = {.range = {0, range_size(windows.items[0]->range)}, .size = BINS};
    for (size_t w = 0; w < windows.count; w++) {
        for (size_t i = 0; i + ENVELOPE_SAMPLES <= windows.items[w]->count; i += ENVELOPE_SAMPLES) {
            histogram_add(&sizes, range_size(envelope_at(windows.items[w], i)));
        }
    }
    const double swing = quantile(&sizes, 0, BINS, 0.5);
    Range middles = {INFINITY, -INFINITY};
    double regular = 0;
    for (size_t w = 0; w < windows.count; w++) {
        const Window *window = windows.items[w];
        for (size_t i = 0; i + ENVELOPE_SAMPLES <= window->count; i += ENVELOPE_SAMPLES) {
            const Range range = envelope_at(window, i);
            const double middle = (range.min + range.max) / 2;
            if (range_size(range) > 2 * swing && (window->number > 0 || i > 0)) {
                return 0; // what repeats is crosstalk or noise on a larger signal
            }
            if (range_size(range) > 0.6 * swing && oscillates(window, i, middle)) {
                middles = (Range){fmin(middles.min, middle), fmax(middles.max, middle)};
                regular++;
            }
        }
    }
    const double travel = range_size(middles);
    return regular > 0.75 * sizes.total && travel > 0.4 * swing && travel < 8 * swing &&
                   repeats_quickly(windows.items[windows.count / 2])
               ? swing
               : 0;
}

bool levels_left(Windows windows, Levels levels, double reach) {
    enum { STRETCH = 64 };
    for (size_t w = 0; w < windows.count; w++) {
        size_t away = 0;
        for (size_t i = 0; i < windows.items[w]->count; i++) {
            const double value = windows.items[w]->values[i];
            away = i % STRETCH == 0 ? 0 : away;
            away += fabs(value - levels.low) > reach && fabs(value - levels.high) > reach;
            if (away > 5 * STRETCH / 8) {
                return true;
            }
        }
    }
    return false;
}

size_t steps_lingering(Windows windows, Steps steps, Levels levels) {
    const double middle = levels_middle(levels), reach = levels_swing(levels) / 4;
    const size_t lag = 2 * steps.samples; // longer than the trough of a ringing edge
    size_t count = 0;
    for (size_t w = 0; w < windows.count; w++) {
        const double *values = windows.items[w]->values;
        for (size_t i = lag; i + lag < windows.items[w]->count; i++) {
            count += fabs(values[i] - middle) < reach &&
                     fabs(values[i] - values[i - lag]) < steps.height / 5 &&
                     fabs(values[i + lag] - values[i]) < steps.height / 5;
        }
    }
    return count;
}

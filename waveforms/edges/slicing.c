#include "waveforms/edges/slicing.h"

#include "waveforms/base/lanes.h"
#include "waveforms/base/memory.h"
#include "waveforms/edges/levels.h"

#include <math.h>
#include <stdlib.h>

// As shares of the swing. The usual switching points are at 30 % and 70 %.
#define USUAL_HYSTERESIS 0.4
#define WIDEST_HYSTERESIS 0.7
#define RESTORED_HYSTERESIS 0.24
#define TOLERABLE_NOISE 0.07

static const Range EVERYTHING = {-INFINITY, INFINITY};

void smoother_run(Smoother *smoother, const double *in, double *out, size_t count) {
    const size_t kept = smoother->width - 1;
    double padded[SMOOTHING_LIMIT + CAPTURE_BLOCK_ROWS + 1] = {0};
    double sum = 0;
    for (size_t i = 0; i < kept; i++) {
        padded[i] = smoother->started ? smoother->history[i] : in[0];
        sum += padded[i];
    }
    memcpy(padded + kept, in, count * sizeof *in);
    const double weight = 1 / (double)smoother->width;
    for (size_t i = 0; i < count; i++) {
        out[i] = (sum + padded[i + kept]) * weight;
        sum += padded[i + kept] - padded[i];
    }
    memcpy(smoother->history, padded + count, kept * sizeof *in);
    smoother->started = true;
}

static Slicing between(double low, double high, double noise) {
    const double swing = high - low;
    return (Slicing){.low = low,
                     .high = high,
                     .threshold = (low + high) / 2,
                     .hysteresis =
                         fmin(fmax(USUAL_HYSTERESIS * swing, 6 * noise), WIDEST_HYSTERESIS * swing),
                     .noise = noise};
}

// The leading windows that are nearly as wide as the first.
static Windows leading_group(Windows windows) {
    Windows group = {windows.items, 0};
    while (group.count < windows.count && range_size(windows.items[group.count]->range) >=
                                              0.7 * range_size(windows.items[0]->range)) {
        group.count++;
    }
    return group;
}

static bool is_clean(Levels levels) {
    return levels.pulse_count >= 8 && levels.middle_share < 0.1 && levels.level_share > 0.6;
}

// A few stray samples far out must not hide a well populated signal.
static bool ignore_spikes(Windows all, Windows group, Levels *levels) {
    Range bounds = EVERYTHING;
    for (int side = 0; side < 2 && levels->pulse_count <= 3 * (double)group.count; side++) {
        *(levels->pulses_high ? &bounds.max : &bounds.min) = levels_middle(*levels);
        const Levels inner = levels_measure(all, bounds);
        const bool populous = is_clean(inner) && inner.pulse_count >= 8 * levels->pulse_count;
        if (levels_swing(inner) < levels_swing(*levels) / 8 || !(populous || side == 0)) {
            return false;
        }
        *levels = inner;
        if (populous) {
            return true;
        }
    }
    return false;
}

// Where a part of the capture swings less, a threshold that suits that part suits all of it.
// Crosstalk is smaller than a quarter.
static void prefer_weaker_part(Windows all, Windows *group, Levels *levels) {
    const Levels strongest = *levels;
    const double swing = levels_swing(strongest);
    for (size_t used = group->count; used < all.count;) {
        const Windows next = leading_group((Windows){all.items + used, all.count - used});
        if (range_size(next.items[0]->range) < swing / 4) {
            return;
        }
        const Levels weaker = levels_measure(next, EVERYTHING);
        if (next.count >= 3 && is_clean(weaker) && levels_swing(weaker) >= swing / 4 &&
            fabs(levels_middle(weaker) - levels_middle(strongest)) < 0.4 * swing) {
            *group = next;
            *levels = weaker;
        }
        used += next.count;
    }
}

// Whether blocks with a whole step in them lie where a fixed threshold would miss it.
static bool baseline_wanders(const Survey *survey, const Slicing *fixed, double step) {
    SpoolReader reader = {.spool = survey->ranges};
    uint64_t active = 0, missed = 0;
    for (uint64_t i = 0; i < spool_count(survey->ranges); i++) {
        const Range range = *(const Range *)spool_read(&reader, i);
        if (range_size(range) >= 0.85 * step && range_size(range) <= 2.5 * step) {
            active++;
            missed += range.min > fixed->threshold - fixed->hysteresis / 2 ||
                      range.max < fixed->threshold + fixed->hysteresis / 2;
        }
    }
    return missed >= 2 && missed * 1000 >= active;
}

// Behind a coupling capacitor only the steps keep their size.
static bool follow_baseline(const Survey *survey, Windows all, Levels levels, Steps steps,
                            Slicing *slicing) {
    const bool decays = levels_swing(levels) < steps.height / 2;
    const bool droops = levels.long_share >= 0.5 && levels.level_share < 0.6 &&
                        slicing->noise < TOLERABLE_NOISE * steps.height &&
                        4 * steps_lingering(all, steps, levels) > steps.count;
    if (!decays && !droops && !levels_left(all, levels, 0.27 * steps.height) &&
        !baseline_wanders(survey, slicing, steps.height)) {
        return false;
    }
    // Narrow pulses vary in height, which must neither hide them nor shake the baseline.
    const double height = steps.narrow
                              ? fmax(0.6 * steps.height, fmin(steps.height, 10 * slicing->noise))
                              : steps.height;
    *slicing = between(0, height, slicing->noise);
    slicing->hysteresis = RESTORED_HYSTERESIS * height;
    slicing->baseline_gain = (steps.narrow ? 0.05 : decays ? 0.5 : 0.25) / (double)steps.samples;
    return true;
}

static Levels smoothed_levels(Windows group, size_t width) {
    Window *copies = memory_allocate(group.count, sizeof *copies);
    const Window *items[WIDEST_WINDOWS + SPREAD_WINDOWS];
    for (size_t w = 0; w < group.count; w++) {
        copies[w].count = group.items[w]->count;
        smoother_run(&(Smoother){.width = width}, group.items[w]->values, copies[w].values,
                     copies[w].count);
        items[w] = &copies[w];
    }
    const Levels levels = levels_measure((Windows){items, group.count}, EVERYTHING);
    free(copies);
    return levels;
}

// Averages as many samples as the noise asks for, provided that pulses half as long would survive.
static void smooth_noise(Windows group, Levels levels, Slicing *slicing) {
    const double noise = slicing->noise;
    double left = noise;
    for (size_t width = 3;
         width <= SMOOTHING_LIMIT && left > TOLERABLE_NOISE * levels_swing(levels);
         width = 2 * width + 1) {
        const Levels smooth = smoothed_levels(group, width);
        if (levels_swing(smooth) < 0.85 * levels_swing(levels) || smooth.long_share < 0.9 ||
            smooth.middle_share > 0.15) {
            return;
        }
        left = noise / sqrt((double)width);
        *slicing = between(smooth.low, smooth.high, left);
        slicing->noise = noise;
        slicing->smoothing = width;
    }
}

// A filter's ringing passes for noise, but leaves a gap below the pulses, which noise would fill.
static double weakest_pulse(Windows group, Levels levels, double noise) {
    const double swing = levels_swing(levels);
    for (int tenths = 3; tenths <= 5 && tenths * swing / 10 < 6 * noise; tenths++) {
        const double gate = tenths * swing / 10;
        const double weakest = levels_weakest_pulse(group, levels, gate);
        if (weakest >= 1.3 * gate) {
            return weakest;
        }
    }
    return levels_weakest_pulse(group, levels, fmax(0.3 * swing, 6 * noise));
}

// A pulse of about one sample is shared between two, in a ratio that changes from line to line.
static void catch_narrow_pulses(Windows group, Levels levels, Slicing *slicing) {
    const double swing = levels_swing(levels);
    const double weakest = weakest_pulse(group, levels, slicing->noise);
    const double height = fmin(swing / 2, 0.6 * weakest);
    slicing->threshold = levels.pulses_high ? levels.low + height : levels.high - height;
    slicing->hysteresis = USUAL_HYSTERESIS * weakest;
}

static Slicing choose_unaided(const Survey *survey, Windows all) {
    const Totals *totals = &survey->totals;
    const Slicing whole = between(totals->min, totals->max, 0);
    if (totals->timed) { // with uneven rows, counting samples says nothing
        return whole;
    }
    Windows group = leading_group(all);
    Levels levels = levels_measure(group, EVERYTHING);
    Levels inner = levels;
    if (ignore_spikes(all, group, &inner)) {
        return between(inner.low, inner.high, noise_measure(all));
    }
    const double noise = noise_measure(group);
    const bool slow = range_size(all.items[0]->range) < 0.7 * (totals->max - totals->min);
    if (!slow && !(is_clean(levels) && levels_swing(levels) >= 0.5) && noise_only(all.items[0])) {
        const double mean = totals_mean(totals, 0);
        return between(mean, mean, noise);
    }
    const Steps steps = steps_measure(all, noise);
    // A sound card turns H into a ripple, with no steps left to follow.
    const double ripple = steps.samples == 0 || !steps.narrow ? envelope_measure(all) : 0;
    if (ripple > 0) {
        return (Slicing){0, ripple, ripple / 2, RESTORED_HYSTERESIS * ripple,
                         .follows_envelope = true};
    }
    if (slow && steps.samples == 0) {
        return between(totals->min, totals->max, noise);
    }
    prefer_weaker_part(all, &group, &levels);
    const bool weaker = group.items != all.items;
    const bool same_steps = !weaker || levels_swing(levels) >= 0.75 * steps.height;
    Slicing slicing = between(levels.low, levels.high, noise);
    if (steps.samples > 0 && steps.count >= 4 && same_steps &&
        follow_baseline(survey, all, levels, steps, &slicing)) {
        return slicing;
    }
    if (!weaker && levels_swing(levels) < range_size(all.items[0]->range) / 5) {
        return between(totals->min, totals->max, noise); // it swings to both sides of one level
    }
    smooth_noise(group, levels, &slicing);
    if (levels.long_share < 0.5 && slicing.smoothing == 0) {
        catch_narrow_pulses(group, levels, &slicing);
    }
    return slicing;
}

// The switching points stay well inside the signal, wherever the user puts the threshold.
static Slicing at_threshold(const Survey *survey, Slicing found, double threshold) {
    const bool usable =
        !slicing_restores(&found) && found.low < threshold && threshold < found.high;
    const double low = usable ? found.low : survey->totals.min;
    const double high = usable ? found.high : survey->totals.max;
    const double room = fmax(0, fmin(threshold - low, high - threshold));
    return (Slicing){low, high, threshold, 2 * USUAL_HYSTERESIS * room, .noise = found.noise};
}

Slicing slicing_choose(const Survey *survey, const EdgeOptions *options) {
    const Totals *totals = &survey->totals;
    if (totals->max - totals->min <= 1e-12 * fmax(1e-18, fabs(totals->max))) {
        return between(totals->max, totals->max, 0);
    }
    const Window *room[WIDEST_WINDOWS + SPREAD_WINDOWS];
    const Windows all = survey_windows(survey, room);
    const Windows spread = {(const Window *const *)survey->spread, survey->spread_count};
    Range tip;
    Slicing slicing;
    if ((options->mode == SLICE_SYNC_TIP || options->mode == SLICE_SYNC_TIP_TOP) &&
        levels_outermost(spread, options->mode == SLICE_SYNC_TIP_TOP, &tip)) {
        slicing = between(tip.min, tip.max, totals->timed ? 0 : noise_measure(all));
    } else {
        slicing = choose_unaided(survey, all);
    }
    if (options->mode == SLICE_FIXED) {
        slicing = at_threshold(survey, slicing, options->threshold);
    }
    slicing.hysteresis = options->hysteresis > 0 ? options->hysteresis : slicing.hysteresis;
    return slicing;
}

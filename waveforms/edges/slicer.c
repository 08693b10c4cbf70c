#include "waveforms/edges/slicer.h"

#include "waveforms/base/lanes.h"
#include "waveforms/edges/levels.h"

#include <math.h>

// Until its first step, nothing tells whether a signal with a moving baseline is low or high.
static void begin_high(Slicer *slicer, double *done, size_t count) {
    const double swing = slicer->slicing.high;
    for (size_t i = 0; i < count; i++) {
        done[i] += swing;
    }
    slicer->baseline -= swing;
    slicer->last_value += swing;
    slicer->baseline_level = slicer->level = slicer->track->first_level = true;
    slicer->crossed = false;
}

// A DC restorer: the baseline moves so as to hold the signal at the level where it last stepped.
static void restore(Slicer *slicer, const double *in, double *out, size_t count) {
    const Slicing *slicing = &slicer->slicing;
    const double swing = slicing->high, gain = slicing->baseline_gain;
    const double step = slicing->threshold + slicing->hysteresis / 2;
    double baseline = slicer->started ? slicer->baseline : in[0];
    double target = slicer->baseline_level ? swing : 0;
    for (size_t i = 0; i < count; i++) {
        double error = in[i] - target - baseline;
        if (__builtin_expect(fabs(error) > step, 0)) {
            if (error < 0 && !slicer->baseline_has_stepped) {
                slicer->baseline = baseline;
                begin_high(slicer, out, i);
                baseline = slicer->baseline;
            }
            slicer->baseline_has_stepped = true;
            slicer->baseline_level = error > 0;
            target = error > 0 ? swing : 0;
            error = fmax(-swing / 4, fmin(swing / 4, in[i] - target - baseline)); // of a spike
        }
        out[i] = in[i] - baseline;
        baseline += gain * error;
    }
    slicer->baseline = baseline;
}

// Where the pulses pause, the baseline stays as it was.
static void centre_envelope(Slicer *slicer, const double *in, double *out, size_t count) {
    const double swing = slicer->slicing.high;
    for (size_t first = 0; first < count; first += ENVELOPE_SAMPLES) {
        const size_t size = count - first < ENVELOPE_SAMPLES ? count - first : ENVELOPE_SAMPLES;
        const Extent extent = extent_of(in + first, size);
        if (extent.max - extent.min > 0.6 * swing || (first == 0 && !slicer->started)) {
            slicer->baseline = (extent.min + extent.max - swing) / 2;
        }
        for (size_t i = first; i < first + size; i++) {
            out[i] = in[i] - slicer->baseline;
        }
    }
}

// The first row from `row` on that lies on the other side of the threshold.
static inline size_t skip_level(const double *values, size_t row, size_t count, double threshold,
                                bool level) {
    const Lanes limit = lanes_of(threshold);
    for (; row + 8 <= count; row += 8) {
        const double *next = values + row;
        const unsigned above = lanes_above(lanes_load(next), limit) |
                               lanes_above(lanes_load(next + 2), limit) << 2 |
                               lanes_above(lanes_load(next + 4), limit) << 4 |
                               lanes_above(lanes_load(next + 6), limit) << 6;
        const unsigned others = level ? above ^ 0xFF : above;
        if (others != 0) {
            return row + (size_t)__builtin_ctz(others);
        }
    }
    while (row < count && (values[row] > threshold) == level) {
        row++;
    }
    return row;
}

typedef struct {
    const CaptureBlock *block;
    const double *values;
    Picoseconds start; // of an evenly sampled block
    double period, delay;
} Rows;

static Picoseconds crossing_time(const Slicer *slicer, const Rows *rows, size_t row) {
    const Picoseconds *times = rows->block->times;
    const double now = rows->values[row];
    const double before = row > 0 ? rows->values[row - 1] : slicer->last_value;
    // Between uneven rows, a whole swing at once is a listed change and not a slope.
    const double swing = slicer->slicing.high - slicer->slicing.low;
    if (slicer->stepwise || now == before || (times != NULL && fabs(now - before) >= 0.9 * swing)) {
        return capture_row_time(rows->block, row);
    }
    const double back = (now - slicer->slicing.threshold) / (now - before);
    if (times != NULL) {
        const Picoseconds gap = times[row] - (row > 0 ? times[row - 1] : slicer->last_time);
        return times[row] - llround(back * (double)gap);
    }
    const double samples = (double)row - back - rows->delay;
    return rows->start + (Picoseconds)(samples * rows->period + copysign(0.5, samples));
}

static bool note_double_crossing(Slicer *slicer, Error *error) {
    EdgeTrack *track = slicer->track;
    if (track->double_crossings++ == 0) {
        track->first_double_crossing = slicer->crossing;
    }
    return track->double_crossings > DOUBLE_CROSSING_LIMIT ||
           spool_append(track->double_crossing_times, &slicer->crossing, 1, error);
}

static bool compare(Slicer *slicer, const Rows *rows, Error *error) {
    const size_t count = rows->block->count;
    const double threshold = slicer->slicing.threshold, reach = slicer->slicing.hysteresis / 2;
    Picoseconds edges[CAPTURE_BLOCK_ROWS];
    size_t edge_count = 0;
    for (size_t row = 0; row < count; row++) {
        if (!slicer->crossed) {
            row = skip_level(rows->values, row, count, threshold, slicer->level);
            if (row == count) {
                break;
            }
            slicer->crossed = true;
            slicer->crossing = time_max(slicer->crossing, crossing_time(slicer, rows, row));
        }
        const double value = rows->values[row];
        if ((value > threshold) == slicer->level) {
            slicer->crossed = false;
            if (!note_double_crossing(slicer, error)) {
                return false;
            }
        } else if (fabs(value - threshold) >= reach) {
            slicer->crossed = false;
            slicer->level = !slicer->level;
            edges[edge_count++] = slicer->crossing;
        }
    }
    return spool_append(slicer->track->times, edges, edge_count, error);
}

bool slicer_run(Slicer *slicer, const CaptureBlock *block, const double *values, Error *error) {
    const Slicing *slicing = &slicer->slicing;
    if (block->count == 0) {
        return true;
    }
    double conditioned[CAPTURE_BLOCK_ROWS];
    Rows rows = {.block = block, .values = values};
    if (block->times == NULL) {
        rows.start = sample_time(block->rate, block->first);
        rows.period = (double)SECOND / block->rate;
    }
    if (slicing->smoothing > 0) {
        slicer->smoother.width = slicing->smoothing;
        smoother_run(&slicer->smoother, values, conditioned, block->count);
        rows.values = conditioned;
        rows.delay = (double)(slicing->smoothing - 1) / 2;
    } else if (slicing_restores(slicing)) {
        (slicing->follows_envelope ? centre_envelope : restore)(slicer, values, conditioned,
                                                                block->count);
        rows.values = conditioned;
    }
    if (!slicer->started) {
        slicer->started = true;
        slicer->level = slicer->track->first_level = rows.values[0] > slicing->threshold;
    }
    const bool ok = compare(slicer, &rows, error);
    slicer->last_value = rows.values[block->count - 1];
    slicer->last_time = block->times != NULL ? block->times[block->count - 1] : 0;
    return ok;
}

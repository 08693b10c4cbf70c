#include "cosim/sync/pulses.h"

#include <math.h>
#include <string.h>

enum {
    WINDOW_LIMIT = 256,
    LONG_WINDOW = 4096, // pulses may slide past the samples very slowly
    FEWEST_PULSES = 3,  // that show a period twice
    ENOUGH_FOR_SPREAD = 32,
    HIDDEN_PULSE_LIMIT = 8,    // lines between two pulses that the samples usually catch
    HIDDEN_PULSE_SAMPLES = 32, // further apart than this, pulses that hide would be too narrow
};

typedef struct {
    double min_hz, max_hz;
    size_t window;
    size_t least_periods;
    size_t least_in_all;   // where they are all that a scope's short capture holds
    size_t opening_streak; // regular periods in a row with which a train begins
    double regular_share;  // of the window
    double period_slack;   // shares of the period
    double ringing;
} LineRules;

static const LineRules RULES[SYNC_LINE_COUNT] = {
    [SYNC_H] = {SYNC_H_MIN_HZ, SYNC_H_MAX_HZ, WINDOW_LIMIT, 64, 2, 3, 0.75, 0.02, 0.008},
    [SYNC_V] = {SYNC_V_MIN_HZ, SYNC_V_MAX_HZ, 6, 2, 1, 1, 0.6, 0.005, 0.002},
};

static const double WIDEST_PULSE = 0.45; // of the period
static const double WIDTH_SLACK = 0.25;
static const double JITTER_SLACK = 0.01; // which can push an edge one sample further
static const double MOST_PERIOD_SLACK = 0.25;
static const double ONE_SAMPLE = 1.05;
static const double NARROW_SAMPLES = 1.5;
static const double LEAST_PERIOD_SAMPLES = SYNC_SAMPLES_A_LINE - 0.2;
static const double LEAST_COHERENCE = 0.65;
static const double COHERENCE_MARGIN = 0.05; // by which a shorter period must be better
static const double BLURRED_SAMPLES = 8;     // a line; below this, a sound card filters H to a sine
static const double BLURRED_DUTY[] = {0.36, 0.52};
static const double SPARSE_SHARE = 0.01;

typedef struct {
    Pulse pulses[WINDOW_LIMIT];
    uint64_t edges[WINDOW_LIMIT];
    double gaps[WINDOW_LIMIT], widths[WINDOW_LIMIT];
    size_t size;    // the most pulses that it takes
    size_t periods; // one less than the pulses
} Window;

uint64_t sync_edge_count(const SyncEdges *edges) {
    return edges->times == NULL ? 0 : spool_count(edges->times);
}

static Picoseconds edge_time(SpoolReader *reader, uint64_t edge) {
    const Picoseconds *time = spool_read(reader, edge);
    return time == NULL ? TIME_NEVER : *time;
}

uint64_t sync_edge_from(const SyncEdges *edges, Picoseconds time) {
    SpoolReader reader = {.spool = edges->times};
    uint64_t low = 0, high = sync_edge_count(edges);
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (edge_time(&reader, middle) < time) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

void pulses_start(PulseReader *reader, const SyncEdges *edges, const Cadence *cadence,
                  uint64_t edge) {
    const bool level_after = edges->first_level == (edge % 2 == 1);
    reader->spool = (SpoolReader){.spool = edges->times};
    reader->edge = edge + (level_after != cadence->positive);
    reader->ringing = cadence->ringing;
}

bool pulses_next(PulseReader *reader, Pulse *pulse) {
    *pulse = (Pulse){edge_time(&reader->spool, reader->edge), .rang_at = TIME_NEVER};
    for (;;) {
        pulse->end = edge_time(&reader->spool, reader->edge + 1);
        if (pulse->end == TIME_NEVER) {
            return false;
        }
        reader->edge += 2;
        if (edge_time(&reader->spool, reader->edge) - pulse->end > reader->ringing) {
            return true;
        }
        pulse->rang_at = time_min(pulse->rang_at, pulse->end);
    }
}

size_t cadence_window(SyncLine line) {
    return RULES[line].window;
}

int64_t cadence_periods(const Cadence *cadence, Picoseconds gap) {
    if (fabs((double)gap - cadence->period) <= cadence->period_slack) {
        return 1;
    }
    const double periods = round((double)gap / cadence->period);
    return fabs((double)gap - periods * cadence->period) <= cadence->period_slack ? (int64_t)periods
                                                                                  : 0;
}

int cadence_compare_width(const Cadence *cadence, const Pulse *pulse) {
    const double excess = (double)(pulse->end - pulse->start) - cadence->width;
    return (excess > cadence->width_slack) - (excess < -cadence->width_slack);
}

bool cadence_is_broad(const Cadence *cadence, const Pulse *pulse) {
    return (double)(pulse->end - pulse->start) > cadence->period / 4 &&
           cadence_compare_width(cadence, pulse) > 0;
}

// Hoare's selection: linear where sorting is not, which counts when a channel never finds its
// cadence.
static double quantile(const double *values, size_t count, double share) {
    if (count == 0) {
        return 0;
    }
    double items[WINDOW_LIMIT];
    memcpy(items, values, count * sizeof *items);
    const int wanted = (int)(share * (double)(count - 1));
    for (int low = 0, high = (int)count - 1; low < high;) {
        const double pivot = items[wanted];
        int left = low, right = high;
        while (left <= right) {
            if (items[left] < pivot) {
                left++;
            } else if (items[right] > pivot) {
                right--;
            } else {
                const double swapped = items[left];
                items[left++] = items[right];
                items[right--] = swapped;
            }
        }
        low = right < wanted ? left : low;
        high = left > wanted ? right : high;
    }
    return items[wanted];
}

// About six standard deviations. Taken from one value to the next, it is blind to a mode change.
static double noise_band(const double *values, size_t count) {
    if (count < ENOUGH_FOR_SPREAD) {
        return 0;
    }
    double steps[WINDOW_LIMIT];
    for (size_t i = 1; i < count; i++) {
        steps[i - 1] = fabs(values[i] - values[i - 1]);
    }
    return 2.6 * quantile(steps, count - 1, 0.8);
}

static void read_window(const SyncEdges *edges, const Cadence *cadence, uint64_t edge,
                        Window *window) {
    PulseReader reader;
    pulses_start(&reader, edges, cadence, edge);
    size_t count = 0;
    for (; count < window->size; count++) {
        Pulse *pulse = &window->pulses[count];
        window->edges[count] = reader.edge;
        if (!pulses_next(&reader, pulse)) {
            break;
        }
        window->widths[count] = (double)(pulse->end - pulse->start);
        if (count > 0) {
            window->gaps[count - 1] = (double)(pulse->start - pulse[-1].start);
        }
    }
    window->periods = count > 0 ? count - 1 : 0;
}

// Reads the window again if it holds ringing. Even then, its longer gaps are whole periods.
static bool read_without_ringing(const SyncEdges *edges, uint64_t edge, Cadence *cadence,
                                 Window *window) {
    const LineRules *rules = &RULES[edges->line];
    read_window(edges, cadence, edge, window);
    const double longer = quantile(window->gaps, window->periods, 0.9);
    if (longer * rules->max_hz < (double)SECOND) {
        return false;
    }
    const double period = fmin(longer, (double)SECOND / rules->min_hz);
    const double sample = ONE_SAMPLE * (double)edges->resolution;
    cadence->ringing = llround(fmax(rules->ringing * period, sample < period / 40 ? sample : 0));
    read_window(edges, cadence, edge, window);
    return true;
}

// Sets the period to the mean over those gaps that are whole periods, and counts the others.
static size_t refine_period(Cadence *cadence, const double *gaps, size_t count, size_t *too_long) {
    double time = 0, periods = 0;
    size_t fitting = 0;
    *too_long = 0;
    for (size_t i = 0; i < count; i++) {
        const int64_t whole = cadence_periods(cadence, (Picoseconds)gaps[i]);
        if (whole == 1 || (whole > 1 && cadence->narrow)) {
            time += gaps[i];
            periods += (double)whole;
            fitting++;
        } else {
            *too_long += gaps[i] > cadence->period;
        }
    }
    if (fitting > 0) {
        cadence->period = time / periods;
        cadence->sparse = periods > (1 + SPARSE_SHARE) * (double)fitting + 1;
    }
    return fitting;
}

// 1 where all pulses have the same phase within the period, and near 0 where they have any.
static double coherence(const double *gaps, size_t count, double period) {
    double time = 0, x = 0, y = 0;
    for (size_t i = 0; i < count; i++) {
        time += gaps[i];
        x += cos(2 * M_PI * time / period);
        y += sin(2 * M_PI * time / period);
    }
    return hypot(x, y) / (double)count;
}

// Where pulses can hide between samples, all gaps are multiples of the period. They are also of its
// fractions and of its harmonics' aliases, but keep to those less tightly.
static bool fit_lattice(Cadence *cadence, const double *gaps, size_t count, double sample,
                        size_t misfits_allowed) {
    const Cadence usual = *cadence;
    const int most_parts = usual.period <= HIDDEN_PULSE_SAMPLES * sample ? HIDDEN_PULSE_LIMIT : 1;
    double best = LEAST_COHERENCE;
    for (int parts = 1; parts <= most_parts && best < 1 &&
                        usual.period / parts > (LEAST_PERIOD_SAMPLES - 1) * sample;
         parts++) {
        Cadence trial = usual;
        trial.period /= parts;
        size_t too_long = 0;
        refine_period(&trial, gaps, count, &too_long);
        refine_period(&trial, gaps, count, &too_long);
        const bool fits =
            trial.period >= LEAST_PERIOD_SAMPLES * sample && too_long <= misfits_allowed;
        const double tightness = fits ? coherence(gaps, count, trial.period) : 0;
        if (tightness > best) {
            *cadence = trial;
            best = tightness + COHERENCE_MARGIN;
        }
    }
    return best > LEAST_COHERENCE;
}

static bool fit_long_window(const SyncEdges *edges, uint64_t edge, Cadence *cadence) {
    double gaps[LONG_WINDOW];
    size_t count = 0;
    PulseReader reader;
    pulses_start(&reader, edges, cadence, edge);
    Pulse pulse;
    pulses_next(&reader, &pulse);
    for (Picoseconds last = pulse.start; count < LONG_WINDOW && pulses_next(&reader, &pulse);
         last = pulse.start) {
        gaps[count++] = (double)(pulse.start - last);
    }
    return fit_lattice(cadence, gaps, count, (double)edges->resolution, 0);
}

static bool fit_narrow_pulses(const SyncEdges *edges, const Window *window, Cadence *cadence) {
    const double sample = (double)edges->resolution;
    const Cadence usual = *cadence;
    if (!fit_lattice(cadence, window->gaps, window->periods, sample, 0) &&
        !fit_lattice(cadence, window->gaps, window->periods, sample, window->periods / 10)) {
        return false;
    }
    Cadence checked = usual;
    if (edges->line == SYNC_H && fit_long_window(edges, window->edges[0], &checked)) {
        *cadence = checked;
    }
    return true;
}

// The mean of the gaps around the median, which alone would be a whole number of samples.
static void fit_usual_gap(const SyncEdges *edges, const Window *window, Cadence *cadence) {
    const double sample = (double)edges->resolution;
    cadence->period = quantile(window->gaps, window->periods, 0.5);
    cadence->width = quantile(window->widths, window->periods + 1, 0.5);
    const bool narrow = cadence->width < NARROW_SAMPLES * sample;
    const double noise = narrow ? 0
                                : fmin(noise_band(window->gaps, window->periods),
                                       MOST_PERIOD_SLACK * cadence->period);
    cadence->period_slack =
        fmax(fmax(RULES[edges->line].period_slack * cadence->period, noise),
             ONE_SAMPLE * sample + fmin(sample / 2, JITTER_SLACK * cadence->period));
    cadence->width_slack = fmax(fmax(WIDTH_SLACK * cadence->width, NARROW_SAMPLES * sample),
                                fmin(noise_band(window->widths, window->periods), cadence->width));
    size_t too_long = 0;
    refine_period(cadence, window->gaps, window->periods, &too_long);
    cadence->narrow = narrow;
}

static bool is_regular(const Cadence *cadence, const Window *window, size_t index) {
    const int64_t periods = cadence_periods(cadence, (Picoseconds)window->gaps[index]);
    return (periods == 1 || (periods > 1 && cadence->sparse)) &&
           cadence_compare_width(cadence, &window->pulses[index]) == 0;
}

static bool find_opening(const LineRules *rules, const Cadence *cadence, const Window *window,
                         uint64_t *edge) {
    const size_t opening_streak =
        window->periods < rules->opening_streak ? window->periods : rules->opening_streak;
    size_t regular = 0, streak = 0, opening = SIZE_MAX;
    for (size_t i = 0; i < window->periods; i++) {
        streak = is_regular(cadence, window, i) ? streak + 1 : 0;
        regular += streak > 0;
        if (streak == opening_streak && opening == SIZE_MAX) {
            opening = i + 1 - streak;
        }
    }
    if (opening == SIZE_MAX || (double)regular < rules->regular_share * (double)window->periods) {
        return false;
    }
    *edge = window->edges[opening];
    return true;
}

static bool try_polarity(const SyncEdges *edges, bool positive, size_t pulses, uint64_t *edge,
                         Cadence *cadence) {
    const LineRules *rules = &RULES[edges->line];
    Window window = {.size = pulses};
    *cadence = (Cadence){.positive = positive};
    if (!read_without_ringing(edges, *edge, cadence, &window)) {
        return false;
    }
    if (window.periods < (*edge == 0 ? rules->least_in_all : rules->least_periods)) {
        return false;
    }
    fit_usual_gap(edges, &window, cadence);
    if (cadence->period < LEAST_PERIOD_SAMPLES * (double)edges->resolution ||
        (cadence->narrow && !fit_narrow_pulses(edges, &window, cadence))) {
        return false;
    }
    const double hz = (double)SECOND / cadence->period;
    const double duty = cadence->width / cadence->period;
    cadence->blurred =
        cadence->period < BLURRED_SAMPLES * (double)edges->resolution && duty > BLURRED_DUTY[0];
    return hz >= rules->min_hz && hz <= rules->max_hz &&
           duty < (cadence->blurred ? BLURRED_DUTY[1] : WIDEST_PULSE) &&
           find_opening(rules, cadence, &window, edge);
}

static bool try_window(const SyncEdges *edges, size_t pulses, uint64_t *edge, Cadence *cadence) {
    return try_polarity(edges, false, pulses, edge, cadence) ||
           try_polarity(edges, true, pulses, edge, cadence);
}

bool cadence_find(const SyncEdges *edges, uint64_t *edge, Cadence *cadence) {
    const size_t usual = RULES[edges->line].window;
    // A mode that lasts three frames fills too little of the usual window.
    return try_window(edges, usual, edge, cadence) ||
           (edges->line == SYNC_V && try_window(edges, FEWEST_PULSES, edge, cadence));
}

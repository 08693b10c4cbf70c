#include "cosim/sync/line_measure.h"

#include <math.h>

enum { EXTRA_PULSE_LIMIT = 16 }; // within one period
static const double V_MARGIN_LINES = 1.1;
static const double ROUGH_WIDTH_SAMPLES = 2;

typedef struct {
    SyncAnalysis *analysis;
    const LineStretch *stretch;
    Cadence cadence;
    PulseReader reader;
    LineFigures figures;

    Pulse last; // the one that the next is timed from
    bool has_last, after_v;
    int64_t time, periods, breaks;
    double squares, widths;
    uint64_t gap_count, width_count;

    PulseReader v_reader;
    Picoseconds v_from, v_to; // the next V pulse with its margins
} Meter;

void anomaly_add(SyncAnalysis *analysis, SyncAnomaly anomaly) {
    analysis->anomaly_totals[anomaly.line][anomaly.kind] += anomaly.count;
    // Each line has half the list, so that a bad H line cannot hide what V does.
    size_t *listed = &analysis->anomalies_listed[anomaly.line];
    if (*listed < ANOMALY_LIMIT / SYNC_LINE_COUNT) {
        ARENA_APPEND(&analysis->arena, analysis->anomalies, analysis->anomaly_count, anomaly);
        ++*listed;
    }
}

static void report(Meter *meter, AnomalyKind kind, Picoseconds at, double measured,
                   double expected) {
    anomaly_add(meter->analysis,
                (SyncAnomaly){at, kind, meter->stretch->edges->line, 1, measured / (double)SECOND,
                              expected / (double)SECOND});
}

static bool is_near_v(Meter *meter, const Pulse *pulse) {
    while (pulse->start > meter->v_to) {
        Pulse v;
        if (!pulses_next(&meter->v_reader, &v)) {
            meter->v_from = meter->v_to = TIME_NEVER;
            break;
        }
        const bool equalised = meter->stretch->train->sync == SYNC_EQUALISED;
        const Picoseconds margin =
            llround(V_MARGIN_LINES * meter->cadence.period) + (equalised ? v.end - v.start : 0);
        meter->v_from = v.start - margin;
        meter->v_to = v.end + margin;
    }
    return pulse->start >= meter->v_from;
}

// Whether a pulse still comes on time after this early one.
static bool is_extra(Meter *meter) {
    const uint64_t edge = meter->reader.edge;
    const double due = (double)meter->last.start + meter->cadence.period;
    bool on_time = false;
    Pulse pulse;
    for (int i = 0; i < EXTRA_PULSE_LIMIT && pulses_next(&meter->reader, &pulse); i++) {
        if ((double)pulse.start >= due - meter->cadence.period_slack) {
            on_time = (double)pulse.start <= due + meter->cadence.period_slack;
            break;
        }
    }
    meter->reader.edge = edge;
    return on_time;
}

// Pulses that a long one has swallowed are not missing too.
static void report_missing(Meter *meter, int64_t periods) {
    const double period = meter->cadence.period;
    const int64_t first = 1 + (int64_t)((double)(meter->last.end - meter->last.start) / period);
    if (first < periods) {
        anomaly_add(meter->analysis,
                    (SyncAnomaly){meter->last.start + llround((double)first * period),
                                  ANOMALY_MISSING, meter->stretch->edges->line,
                                  (uint64_t)(periods - first), NAN, NAN});
    }
}

// False for a pulse that is no part of the train.
static bool judge_timing(Meter *meter, const Pulse *pulse) {
    const Cadence *cadence = &meter->cadence;
    const Picoseconds gap = pulse->start - meter->last.start;
    const int64_t periods = cadence_periods(cadence, gap);
    if (periods > 0) {
        const double off = (double)gap - (double)periods * cadence->period;
        meter->time += gap;
        meter->periods += periods;
        meter->squares += off * off;
        meter->gap_count++;
        if (periods > 1 && !cadence->sparse) {
            report_missing(meter, periods);
        }
        return true;
    }
    const bool early = (double)gap < cadence->period;
    if (early && is_extra(meter)) {
        report(meter, ANOMALY_EXTRA, pulse->start, (double)(pulse->end - pulse->start), NAN);
        return false;
    }
    meter->breaks++;
    if (!cadence->sparse) {
        report(meter, early ? ANOMALY_EARLY : ANOMALY_LATE, pulse->start, (double)gap,
               cadence->period);
    }
    return true;
}

// Lines go on through a V pulse, though they cannot be seen there.
static void bridge_v(Meter *meter, const Pulse *pulse) {
    const Picoseconds gap = pulse->start - meter->last.start;
    const int64_t periods = cadence_periods(&meter->cadence, gap);
    meter->time += periods > 0 ? gap : 0;
    meter->periods += periods;
    meter->breaks += periods == 0;
}

static void judge_width(Meter *meter, const Pulse *pulse) {
    const double width = (double)(pulse->end - pulse->start);
    const int comparison = cadence_compare_width(&meter->cadence, pulse);
    if (comparison != 0) {
        report(meter, comparison > 0 ? ANOMALY_LONG : ANOMALY_SHORT, pulse->start, width,
               meter->cadence.width);
        return;
    }
    if (meter->width_count++ == 0) {
        meter->figures.first_start = pulse->start;
    }
    meter->figures.last_start = pulse->start;
    meter->widths += width;
}

static void judge(Meter *meter, const Pulse *pulse) {
    meter->figures.pulse_count++;
    if (is_near_v(meter, pulse)) {
        meter->after_v = true;
        return;
    }
    if (pulse->rang_at != TIME_NEVER) {
        report(meter, ANOMALY_DOUBLE_CROSSING, pulse->rang_at, NAN, NAN);
    }
    if (meter->has_last && meter->after_v) {
        bridge_v(meter, pulse);
    }
    if (!meter->has_last || meter->after_v || judge_timing(meter, pulse)) {
        meter->after_v = false;
        judge_width(meter, pulse);
        meter->last = *pulse;
        meter->has_last = true;
    }
}

static LineFigures conclude(const Meter *meter) {
    const Cadence *cadence = &meter->cadence;
    const bool timed = meter->periods > 0;
    const double period = timed ? (double)meter->time / (double)meter->periods : cadence->period;
    const double bias = period - cadence->period;
    // A period lies between two edges, so it varies √2 times as much as each.
    const double jitter =
        timed ? sqrt(fmax(0, meter->squares / (double)meter->gap_count - bias * bias) / 2) : 0;
    const double blur = (double)meter->stretch->edges->resolution + 3 * jitter;
    // Where pulses hide between samples, the share of those seen makes up for their width.
    const double seen =
        cadence->sparse && timed ? (double)meter->gap_count / (double)meter->periods : 1;

    LineFigures figures = meter->figures;
    figures.present = true;
    figures.positive = cadence->positive;
    figures.hz = (double)SECOND / period;
    figures.hz_error =
        blur * sqrt(1 + (double)meter->breaks) / (timed ? (double)meter->time : period);
    figures.width = (meter->width_count > 0 ? seen * meter->widths / (double)meter->width_count
                                            : cadence->width) /
                    (double)SECOND;
    figures.width_is_rough =
        cadence->blurred ||
        cadence->width < ROUGH_WIDTH_SAMPLES * (double)meter->stretch->edges->resolution;
    figures.jitter = jitter / (double)SECOND;
    return figures;
}

LineFigures line_measure(SyncAnalysis *analysis, const LineStretch *stretch) {
    Meter meter = {analysis, stretch, stretch->train->cadence, .v_from = TIME_NEVER,
                   .v_to = TIME_NEVER};
    if (stretch->within != NULL) {
        const SyncEdges *v = &stretch->within->edges;
        pulses_start(&meter.v_reader, v, &(Cadence){.positive = true},
                     sync_edge_from(v, stretch->from - H_SILENCE));
        meter.v_to = -1;
    }
    pulses_start(&meter.reader, stretch->edges, &meter.cadence,
                 sync_edge_from(stretch->edges, stretch->from));
    for (Pulse pulse; pulses_next(&meter.reader, &pulse) && pulse.start <= stretch->to;) {
        judge(&meter, &pulse);
    }
    return conclude(&meter);
}

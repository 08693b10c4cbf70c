#include "waveforms/edge_meter.h"

EdgeMeter edge_meter_create(Picoseconds from, Picoseconds to) {
    return (EdgeMeter){.from = from, .to = to};
}

static void add_rises(EdgeMeter *meter, Picoseconds start, int64_t count, Picoseconds first,
                      Picoseconds last) {
    if (meter->rises == 0) {
        meter->first_rise = first;
        meter->seconds_high_at_first_rise =
            meter->seconds_high + logic_seconds_high(&meter->wave, start, first);
    }
    meter->rises += count;
    meter->last_rise = last;
    meter->seconds_high_at_last_rise =
        meter->seconds_high + logic_seconds_high(&meter->wave, start, last);
}

// Accounts for the current wave up to, but not including, `until`.
static void close_stretch(EdgeMeter *meter, Picoseconds until) {
    const LogicWave *wave = &meter->wave;
    const Picoseconds start = time_max(meter->since, meter->from);
    const Picoseconds end = time_min(until, meter->to);
    if (start >= end) {
        return;
    }
    // The first wave is taken to have a past, so a steady level at time 0 is no edge.
    const bool takes_over = start == meter->since && start > 0;
    const bool before = takes_over ? meter->level_before : logic_level(wave, start - 1);
    const bool level = logic_level(wave, start);
    if (level && !before) {
        add_rises(meter, start, 1, start, start);
    }
    meter->falls += (before && !level) + logic_count_edges(wave, false, start, end - 1);
    const int64_t rises = logic_count_edges(wave, true, start, end - 1);
    if (rises > 0) {
        add_rises(meter, start, rises, logic_next_edge_to(wave, true, start),
                  logic_edge_time(wave, true, logic_edge_number(wave, true, end - 1)));
    }
    meter->seconds_high += logic_seconds_high(wave, start, end);
}

void edge_meter_change(EdgeMeter *meter, Picoseconds at, const LogicWave *wave) {
    if (at > meter->since) {
        close_stretch(meter, at);
        meter->level_before = logic_level(&meter->wave, at - 1);
        meter->since = at;
    }
    meter->wave = *wave;
}

EdgeSummary edge_meter_read(const EdgeMeter *meter) {
    EdgeMeter closed = *meter;
    close_stretch(&closed, closed.to);
    EdgeSummary summary = {.edges = closed.rises + closed.falls};
    if (closed.rises < 2) {
        summary.duty = closed.seconds_high / time_to_seconds(closed.to - closed.from);
        return summary;
    }
    const double seconds = time_to_seconds(closed.last_rise - closed.first_rise);
    summary.hz = (double)(closed.rises - 1) / seconds;
    summary.duty = (closed.seconds_high_at_last_rise - closed.seconds_high_at_first_rise) / seconds;
    return summary;
}

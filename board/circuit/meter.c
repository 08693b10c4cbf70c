#include "board/circuit/internal.h"
#include "board/circuit/search.h"

struct Meter {
    Island *island;
    uint32_t node;
    bool wants_extremes, is_running;
    Picoseconds start, counted_until;
    double integral, min, max;
    Bookmark bookmark;
    Meter *next; // among the island's running meters
};

Meter *circuit_add_meter(Circuit *circuit, NodeId node, bool extremes) {
    const NodePlace *place = &circuit->layout.nodes[node];
    Meter *meter = ARENA_NEW(circuit->arena, Meter, 1);
    meter->island = place->island;
    meter->node = place->index;
    meter->wants_extremes = extremes;
    meter->bookmark = bookmark_create(circuit->arena, place->island);
    return meter;
}

void meter_start(Meter *meter, Picoseconds at) {
    if (!meter->is_running) {
        meter->next = meter->island->meters;
        meter->island->meters = meter;
    }
    meter->is_running = true;
    meter->start = meter->counted_until = at;
    meter->integral = 0;
    meter->min = INFINITY;
    meter->max = -INFINITY;
}

static void count_until(Meter *meter, Picoseconds at) {
    const Instant from = instant_at(meter->counted_until);
    const Instant to = instant_at(at);
    meter->counted_until = at;
    if (meter->island->is_constant) {
        const double volts = meter->island->constant_volts;
        meter->integral += volts * seconds_between(from, to);
        meter->min = fmin(meter->min, volts);
        meter->max = fmax(meter->max, volts);
        return;
    }
    Stretch *stretch = island_stretch(meter->island);
    const Probe upright = probe_volts(meter->node, 1, &meter->bookmark);
    meter->integral += probe_integral(&upright, stretch, from, to);
    if (meter->wants_extremes) {
        const Probe inverted = probe_volts(meter->node, -1, &meter->bookmark);
        meter->min = fmin(meter->min, 0 - search_peak(&inverted, stretch, from, to));
        meter->max = fmax(meter->max, search_peak(&upright, stretch, from, to));
    }
}

void meters_catch_up(Island *island, Picoseconds at) {
    for (Meter *meter = island->meters; meter != NULL; meter = meter->next) {
        if (at > meter->counted_until) {
            count_until(meter, at);
        }
    }
}

VoltSummary meter_stop(Meter *meter, Picoseconds at) {
    for (Meter **link = &meter->island->meters; *link != NULL; link = &(*link)->next) {
        if (*link == meter) {
            *link = meter->next;
            break;
        }
    }
    meter->is_running = false;
    VoltSummary summary;
    if (at > meter->start) {
        if (at > meter->counted_until) {
            count_until(meter, at);
        }
        const double seconds = seconds_between(instant_at(meter->start), instant_at(at));
        summary = (VoltSummary){meter->integral / seconds, meter->min, meter->max};
    } else {
        const Probe probe = probe_volts(meter->node, 1, &meter->bookmark);
        const double volts = probe_value(&probe, island_stretch(meter->island), instant_at(at));
        summary = (VoltSummary){volts, volts, volts};
    }
    if (!meter->wants_extremes) {
        summary.min = summary.max = NAN;
    }
    return summary;
}

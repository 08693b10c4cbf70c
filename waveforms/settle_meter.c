#include "waveforms/settle_meter.h"

#include <math.h>

SettleMeter settle_meter_create(Arena *arena, double within) {
    return (SettleMeter){.arena = arena, .within = within};
}

static void add_descent(const SettleMeter *meter, Descents *descents, Descent descent) {
    if (descent.to.value >= descent.from.value) {
        return;
    }
    while (descents->count > 0 &&
           descents->items[descents->count - 1].from.value <= descent.from.value) {
        descents->count--;
    }
    const double resolution = meter->within / 1000;
    Descent *last = descents->count > 0 ? &descents->items[descents->count - 1] : NULL;
    if (last == NULL || last->from.value - descent.from.value >= resolution) {
        ARENA_APPEND(meter->arena, descents->items, descents->count, descent);
        return;
    }
    const bool continues = last->to.seconds == descent.from.seconds &&
                           descent.from.value - descent.to.value < resolution;
    last->from.seconds = continues ? last->from.seconds : descent.from.seconds;
    last->to = descent.to;
}

static SettlePoint negated(SettlePoint point) {
    return (SettlePoint){point.seconds, -point.value};
}

void settle_meter_add(SettleMeter *meter, double seconds, double value) {
    const SettlePoint point = {seconds, value};
    if (meter->started) {
        add_descent(meter, &meter->from_above, (Descent){meter->latest, point});
        add_descent(meter, &meter->from_below, (Descent){negated(meter->latest), negated(point)});
    }
    meter->started = true;
    meter->latest = point;
}

static double last_crossing(const Descents *descents, double edge) {
    for (size_t i = descents->count; i-- > 0;) {
        const Descent *descent = &descents->items[i];
        if (descent->from.value > edge) {
            const double share =
                (descent->from.value - edge) / (descent->from.value - descent->to.value);
            return descent->from.seconds +
                   fmin(share, 1) * (descent->to.seconds - descent->from.seconds);
        }
    }
    return 0;
}

double settle_meter_seconds(const SettleMeter *meter) {
    if (!meter->started) {
        return NAN;
    }
    return fmax(last_crossing(&meter->from_above, meter->latest.value + meter->within),
                last_crossing(&meter->from_below, -meter->latest.value + meter->within));
}

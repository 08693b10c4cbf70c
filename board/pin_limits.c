#include "board/pin_limits.h"

#include "waveforms/quantity.h"

typedef struct {
    const char *name;
    Findings *findings;
} WatchedPin;

static void raise_breach(void *context, ElementId driver, LimitKind kind, Picoseconds at,
                         double worst, double limit) {
    const WatchedPin *pin = context;
    if (kind == LIMIT_AMPS) {
        findings_raise(pin->findings, FINDING_PIN_OVERCURRENT, driver, at,
                       "%s carries %s; the datasheet rates it for %s", pin->name,
                       quantity_text(fabs(worst), UNIT_AMPERE).text,
                       quantity_text(fabs(limit), UNIT_AMPERE).text);
        return;
    }
    findings_raise(pin->findings, FINDING_PIN_OVERVOLTAGE, driver, at,
                   "%s reaches %s; the datasheet allows no %s than %s", pin->name,
                   quantity_text(worst, UNIT_VOLT).text, kind == LIMIT_MAX_VOLTS ? "more" : "less",
                   quantity_text(limit, UNIT_VOLT).text);
}

void pin_limits_watch(Arena *arena, Circuit *circuit, const ChipModel *chip, PinId pin,
                      Findings *findings) {
    const PinInfo *info = &chip->pins[pin];
    WatchedPin *watched = ARENA_NEW(arena, WatchedPin, 1);
    *watched = (WatchedPin){info->names[0], findings};
    circuit_add_limit(circuit, &(Limit){.driver = analog_pin_driver(pin),
                                        .min_volts = info->min_volts,
                                        .max_volts = info->max_volts,
                                        .max_vdd_share = info->max_vdd_share,
                                        .max_amps = info->max_amps,
                                        .amps_grace = PIN_AMPS_GRACE,
                                        .context = watched,
                                        .breach = raise_breach});
}

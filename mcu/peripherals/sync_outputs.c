#include "mcu/peripherals/sync_outputs.h"

void sync_outputs_power_on(SyncOutputs *outputs, const SyncProcessor *sync) {
    const ChipModel *model = sync->die->model;
    outputs->sync = sync;
    outputs->pins[SYNC_H] = chip_pin(model, "HSYNCO");
    outputs->pins[SYNC_V] = chip_pin(model, "VSYNCO");
    outputs->pattern_pin = chip_pin(model, "PATTERN");
}

static bool pattern_is_on(const SyncOutputs *outputs) {
    return outputs->settings.shows_pattern && outputs->settings.free_run != NULL;
}

void sync_outputs_set(SyncOutputs *outputs, const SyncOutputSettings *settings) {
    Die *die = outputs->sync->die;
    outputs->settings = *settings;
    for (SyncAxis axis = 0; axis < SYNC_AXES; axis++) {
        die_claim(die, outputs->pins[axis], OWNER_OUTPUT, settings->enabled[axis]);
    }
    if (outputs->pattern_pin != PIN_NONE) {
        die_claim(die, outputs->pattern_pin, OWNER_OUTPUT, pattern_is_on(outputs));
    }
    sync_outputs_follow(outputs);
    sync_outputs_draw(outputs);
}

void sync_outputs_follow(SyncOutputs *outputs) {
    Die *die = outputs->sync->die;
    const SyncOutputSettings *settings = &outputs->settings;
    for (SyncAxis axis = 0; axis < SYNC_AXES; axis++) {
        if (settings->enabled[axis]) {
            const LogicWave pulses = settings->free_run != NULL
                                         ? raster_sync(settings->free_run, die->clock, axis)
                                         : sync_pulses(outputs->sync, axis);
            die_push_pull(die, outputs->pins[axis], OWNER_OUTPUT,
                          settings->positive[axis] ? pulses : logic_inverted(&pulses));
        }
    }
}

static LogicWave video(const SyncOutputs *outputs, Picoseconds *until) {
    const Die *die = outputs->sync->die;
    return raster_video(outputs->settings.free_run, die->clock, outputs->settings.pattern, die->now,
                        until);
}

void sync_outputs_draw(SyncOutputs *outputs) {
    outputs->deadline = TIME_NEVER;
    if (pattern_is_on(outputs)) {
        Die *die = outputs->sync->die;
        const PinId pin = outputs->pattern_pin;
        const LogicWave wave =
            outputs->pattern_wanted ? video(outputs, &outputs->deadline) : logic_steady(false);
        die_drive(die, pin, OWNER_OUTPUT,
                  drive_switched(wave, die_strong_low(die, pin), die_high(die, pin)));
    }
}

uint8_t sync_outputs_read_port(const SyncOutputs *outputs, const Port *port) {
    Die *die = outputs->sync->die;
    if (!pattern_is_on(outputs)) {
        return port_read(port, die, 0xFF);
    }
    const unsigned bit = 1U << (outputs->pattern_pin - port->first);
    Picoseconds until = 0;
    const LogicWave wave = video(outputs, &until);
    return (uint8_t)(port_read(port, die, (uint8_t)~bit) |
                     (logic_level(&wave, die->now) ? bit : 0));
}

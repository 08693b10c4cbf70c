#include "mcu/peripherals/die.h"

#include "waveforms/quantity.h"

static uint64_t pin_bit(PinId pin) {
    return UINT64_C(1) << pin;
}

void die_power_on(Die *die, const ChipModel *model, const ChipSetup *setup) {
    die->model = model;
    die->setup = *setup;
    die->vdd_volts = setup->vdd_volts;
    die->done = -1;
    const LogicWave high = logic_steady(true);
    for (size_t pin = 0; pin < model->pin_count; pin++) {
        die->pins[pin].input = edge_input_make(&high, 0);
        die->pins[pin].shown.low.ohms = -1; // like no drive, so that the first flush sends each
    }
}

void die_reset(Die *die) {
    die->clock = (Clock){.origin = die->now, .hz = die->setup.options.clock_hz};
    for (size_t pin = 0; pin < die->model->pin_count; pin++) {
        die->pins[pin].claims = (die->pins[pin].claims & 1U << OWNER_OTP) | 1U << OWNER_PORT;
        die_drive(die, (PinId)pin, OWNER_PORT, drive_steady(die_released(die, (PinId)pin)));
    }
}

void die_check_supply(Die *die, double highest_volts) {
    const double lowest_volts = die->model->vdd_min_volts;
    const bool is_bad = die->vdd_volts < lowest_volts || die->vdd_volts > highest_volts;
    if (is_bad && !die->supply_is_bad) {
        findings_raise(die->setup.findings, FINDING_SUPPLY_RANGE, die->vdd_volts > highest_volts,
                       die->now, "VDD is %s; the %s works from %s to %s",
                       quantity_text(die->vdd_volts, UNIT_VOLT).text, die->model->name,
                       quantity_text(lowest_volts, UNIT_VOLT).text,
                       quantity_text(highest_volts, UNIT_VOLT).text);
    }
    die->supply_is_bad = is_bad;
}

Picoseconds die_duration(const Die *die, int64_t ticks) {
    return clock_time((Clock){.hz = die->setup.options.clock_hz}, ticks);
}

int64_t die_step(const Die *die, int64_t step_ticks) {
    return clock_tick_until(die->clock, time_max(die->done, die->clock.origin)) / step_ticks;
}

Picoseconds die_step_time(const Die *die, int64_t step_ticks, int64_t step) {
    return clock_time(die->clock, step * step_ticks);
}

DriveState die_low(const Die *die, PinId pin) {
    return chip_pin_low(die->model, &die->setup.options, pin);
}

DriveState die_strong_low(const Die *die, PinId pin) {
    const double ohms = die->model->pins[pin].strong_low_ohms;
    return ohms > 0 && isnan(die->setup.options.r_on_ohms) ? drive_to_ground(ohms)
                                                           : die_low(die, pin);
}

DriveState die_high(const Die *die, PinId pin) {
    return drive_to_vdd(die->model->pins[pin].high_ohms);
}

DriveState die_released(const Die *die, PinId pin) {
    const PinInfo *info = &die->model->pins[pin];
    if (info->pull_up_ohms > 0) {
        return drive_to_vdd(info->pull_up_ohms);
    }
    return info->pull_down_ohms > 0 ? drive_to_ground(info->pull_down_ohms) : drive_off();
}

void die_drive(Die *die, PinId pin, PinOwner owner, Drive drive) {
    die->pins[pin].drives[owner] = drive;
    die->changed |= pin_bit(pin);
}

void die_push_pull(Die *die, PinId pin, PinOwner owner, LogicWave wave) {
    die_drive(die, pin, owner, drive_switched(wave, die_low(die, pin), die_high(die, pin)));
}

void die_claim(Die *die, PinId pin, PinOwner owner, bool claims) {
    if ((die->pins[pin].claims >> owner & 1) != claims) {
        die->pins[pin].claims ^= (uint8_t)(1U << owner);
        die->changed |= pin_bit(pin);
    }
}

void die_listen(Die *die, PinId pin, bool listens) {
    if (!die->model->pins[pin].takes_edges) {
        die->wants_listening = (die->wants_listening & ~pin_bit(pin)) | (uint64_t)listens << pin;
    }
}

static void show(Die *die, PinId id) {
    DiePin *pin = &die->pins[id];
    size_t owner = OWNER_COUNT - 1;
    while ((pin->claims >> owner & 1) == 0) {
        owner--;
    }
    if (!drive_equal(&pin->shown, &pin->drives[owner])) {
        pin->shown = pin->drives[owner];
        const ChipWiring *wiring = &die->setup.wiring;
        die->board_must_act |= wiring->drive(wiring->board, id, die->now, &pin->shown);
    }
}

void die_flush(Die *die) {
    for (; die->changed != 0; die->changed &= die->changed - 1) {
        show(die, (PinId)__builtin_ctzll(die->changed));
    }
    while (die->listening != die->wants_listening) {
        const PinId pin = (PinId)__builtin_ctzll(die->listening ^ die->wants_listening);
        die->listening ^= pin_bit(pin);
        const ChipWiring *wiring = &die->setup.wiring;
        wiring->listen(wiring->board, pin, die->now, (die->listening & pin_bit(pin)) != 0);
        die->board_must_act = true;
    }
}

double die_volts(const Die *die, PinId pin) {
    return die->setup.wiring.volts(die->setup.wiring.board, pin, die->now);
}

bool die_level(Die *die, PinId pin) {
    const PinInfo *info = &die->model->pins[pin];
    if (!info->takes_edges) {
        return die_volts(die, pin) > (info->rise_volts + info->fall_volts) / 2;
    }
    edge_input_wake(&die->pins[pin].input, die->now);
    return die->pins[pin].input.level;
}

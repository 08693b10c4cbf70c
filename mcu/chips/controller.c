#include "mcu/chips/controller.h"

#include "waveforms/quantity.h"

#include <string.h>

static bool is_in_otp_mode(const Controller *controller) {
    return controller->otp.active;
}

static void reset_peripherals(Controller *controller) {
    const ChipModel *model = controller->chip.model;
    for (size_t i = 0; i < model->register_count; i++) {
        if (model->registers[i].address != REGISTER_DERIVED) {
            controller->written[model->registers[i].address] = model->registers[i].initial;
        }
    }
    die_reset(&controller->die);
    pwm_reset(&controller->pwm, controller->layer->dedicated_pwms);
    adc_reset(&controller->adc);
    sync_reset(&controller->sync);
    sync_outputs_set(&controller->outputs, &(SyncOutputSettings){.free_run = NULL});
    half_frequency_reset(&controller->half);
    controller->layer->reset(controller);
}

// The peripherals are reset at both ends, so that their clocks start when the CPU does.
static void set_held(Controller *controller, bool held) {
    const Picoseconds now = controller->die.now;
    controller->held = held;
    core6502_set_reset(controller->core, held, now);
    reset_peripherals(controller);
    watchdog_stop(&controller->watchdog, now);
    if (!held && controller->has_program) {
        watchdog_start(&controller->watchdog, now);
    }
}

static void follow_reset_sources(Controller *controller) {
    const bool held = controller->pin_reset.asserted || controller->supply_reset.asserted ||
                      is_in_otp_mode(controller);
    if (held != controller->held) {
        set_held(controller, held);
    }
}

static void report_reset(const Controller *controller, ResetCause cause) {
    const ChipWiring *wiring = &controller->die.setup.wiring;
    wiring->reset(wiring->board, cause, controller->die.now);
}

static void fire_watchdog(Controller *controller) {
    const uint32_t pc = core6502_state(controller->core).pc;
    findings_raise(controller->die.setup.findings, FINDING_WATCHDOG_RESET, 0, controller->die.now,
                   "the watchdog reset the chip at PC $%04X; it must be cleared within %s", pc,
                   time_text(controller->watchdog.period).text);
    report_reset(controller, RESET_WATCHDOG);
    set_held(controller, true);
    set_held(controller, false);
}

static void check_supply(Controller *controller) {
    die_check_supply(&controller->die, is_in_otp_mode(controller)
                                           ? controller->design->otp_vdd_max_volts
                                           : controller->chip.model->vdd_max_volts);
    controller->supply_check_at = TIME_NEVER;
}

static Picoseconds supervision_deadline(const Controller *controller) {
    const Picoseconds pin =
        time_min(controller->reset_level.deadline, controller->pin_reset.deadline);
    const Picoseconds supply =
        time_min(controller->supply_reset.deadline, controller->supply_check_at);
    return time_min(time_min(pin, supply),
                    time_min(controller->watchdog.deadline, controller->otp.deadline));
}

static void supervise(Controller *controller) {
    const Picoseconds now = controller->die.now;
    if (edge_input_wake(&controller->reset_level, now)) {
        reset_source_set(&controller->pin_reset, now, !controller->reset_level.level);
    }
    if (reset_source_wake(&controller->pin_reset, now)) {
        report_reset(controller, RESET_PIN);
    }
    if (reset_source_wake(&controller->supply_reset, now)) {
        report_reset(controller, RESET_LOW_VOLTAGE);
    }
    if (controller->otp.deadline <= now) {
        otp_wake(&controller->otp);
    }
    check_supply(controller);
    follow_reset_sources(controller);
    if (controller->watchdog.deadline <= now) {
        fire_watchdog(controller);
    }
}

static void wake_peripherals(Controller *controller) {
    const Picoseconds now = controller->die.now;
    const unsigned events = controller->sync.deadline <= now ? sync_wake(&controller->sync) : 0;
    if (bit_is_set(events, SYNC_PULSES_CHANGED)) {
        sync_outputs_follow(&controller->outputs);
    }
    if (controller->outputs.deadline <= now) {
        sync_outputs_draw(&controller->outputs);
    }
    if (controller->pwm.deadline <= now) {
        pwm_wake(&controller->pwm);
    }
    const bool adc_finished = controller->adc.deadline <= now;
    if (adc_finished) {
        adc_finish(&controller->adc);
    }
    if (events != 0 || adc_finished || controller->demands.deadline <= now) {
        controller->layer->wake(controller, events, adc_finished);
    }
}

// Ends every change: tells the CPU and the board, and finds the next deadline.
static void settle(Controller *controller) {
    Demands demands = {.deadline = TIME_NEVER};
    controller->deadline = supervision_deadline(controller);
    if (!controller->held) {
        demands = controller->layer->settle(controller);
        const Picoseconds sync = time_min(controller->sync.deadline, controller->outputs.deadline);
        const Picoseconds analog = time_min(controller->pwm.deadline, controller->adc.deadline);
        controller->deadline =
            time_min(time_min(controller->deadline, demands.deadline), time_min(sync, analog));
    }
    if (demands.irq != controller->demands.irq) {
        core6502_set_irq(controller->core, demands.irq);
    }
    if (demands.nmi != controller->demands.nmi) {
        core6502_set_nmi(controller->core, demands.nmi);
    }
    controller->demands = demands;
    die_flush(&controller->die);
}

static Picoseconds run(Chip *chip, Picoseconds until) {
    Controller *controller = (Controller *)chip;
    Die *die = &controller->die;
    die->board_must_act = false;
    while (die->now < until && !die->board_must_act) {
        if (controller->deadline <= die->now) {
            die->done = die->now;
            if (supervision_deadline(controller) <= die->now) {
                supervise(controller);
            }
            if (!controller->held) {
                wake_peripherals(controller);
            }
            settle(controller);
            continue;
        }
        die->now = core6502_run(controller->core, time_min(until, controller->deadline));
        die->done = time_max(die->done, die->now - 1);
        if (core6502_take_pause(controller->core)) {
            break;
        }
    }
    return die->now;
}

static void settle_access(Controller *controller) {
    const Picoseconds planned = controller->deadline;
    settle(controller);
    if (controller->die.board_must_act) {
        core6502_stop_at(controller->core, controller->die.now);
    } else if (controller->deadline < planned) {
        core6502_stop_at(controller->core, controller->deadline);
    }
}

static void write_register(Controller *controller, uint16_t address, uint8_t value) {
    controller->written[address] = value;
    controller->layer->write(controller, address, value);
}

static uint8_t bus_read(void *chip, uint16_t address, Picoseconds at) {
    Controller *controller = chip;
    const ControllerLayer *layer = controller->layer;
    controller->die.now = controller->die.done = at;
    const uint8_t value = layer->read(controller, address);
    if (layer->after_read != NULL && layer->after_read(controller, address)) {
        settle_access(controller);
    }
    return value;
}

static void bus_write(void *chip, uint16_t address, uint8_t value, Picoseconds at) {
    Controller *controller = chip;
    controller->die.now = controller->die.done = at;
    write_register(controller, address, value);
    settle_access(controller);
}

static void input(Chip *chip, PinId pin, const LogicWave *wave) {
    Controller *controller = (Controller *)chip;
    const Picoseconds now = controller->die.now;
    controller->die.pins[pin].input = edge_input_make(wave, now);
    if (controller->design->otp_vdd_max_volts > 0) {
        otp_notice(&controller->otp, pin);
    }
    if (pin == controller->reset_pin) {
        edge_input_set(&controller->reset_level, wave, now);
        reset_source_set(&controller->pin_reset, now, !controller->reset_level.level);
        follow_reset_sources(controller);
    } else if (controller->held) {
        // The peripherals take each input's wave from the die when the reset ends.
    } else if (pin == controller->sync.pins[SYNC_H] || pin == controller->sync.pins[SYNC_V]) {
        sync_set_input(&controller->sync, pin == controller->sync.pins[SYNC_H] ? SYNC_H : SYNC_V,
                       wave);
        sync_outputs_follow(&controller->outputs);
    } else if (pin == controller->half.input_pin) {
        half_frequency_input(&controller->half, wave);
    } else {
        controller->layer->input(controller, pin, wave);
    }
    settle(controller);
}

static void supply(Chip *chip, double vdd_volts) {
    Controller *controller = (Controller *)chip;
    const double threshold = controller->design->reset_below_volts;
    controller->die.vdd_volts = vdd_volts;
    controller->supply_check_at = controller->die.now; // VPP may come at the same instant
    reset_source_set(&controller->supply_reset, controller->die.now,
                     threshold > 0 && vdd_volts < threshold);
    follow_reset_sources(controller);
    settle(controller);
}

static void write(Chip *chip, uint32_t address, uint8_t value) {
    Controller *controller = (Controller *)chip;
    const RegisterInfo *info = chip_register_at(chip->model, address);
    if (info == NULL && address < chip->model->rom.first_cell) {
        core6502_poke(controller->core, (uint16_t)address, value);
    } else if (info != NULL && info->writable && !controller->held) {
        write_register(controller, (uint16_t)address, value);
        settle(controller);
    }
}

static uint32_t peek_register(Chip *chip, const RegisterInfo *info) {
    Controller *controller = (Controller *)chip;
    if (info->address == REGISTER_DERIVED) {
        return controller->layer->count(controller,
                                        strcmp(info->name, "HCNT") == 0 ? SYNC_H : SYNC_V);
    }
    return info->readable ? controller->layer->read(controller, (uint16_t)info->address) : 0xFF;
}

static uint8_t peek(Chip *chip, uint32_t address) {
    const RegisterInfo *info = chip_register_at(chip->model, address);
    return info != NULL ? (uint8_t)peek_register(chip, info)
                        : core6502_peek(((Controller *)chip)->core, (uint16_t)address);
}

static uint8_t written(Chip *chip, const RegisterInfo *info) {
    return info->address == REGISTER_DERIVED ? 0 : ((Controller *)chip)->written[info->address];
}

static void poke(Chip *chip, uint32_t address, uint8_t value) {
    core6502_poke(((Controller *)chip)->core, (uint16_t)address, value);
}

static CpuState cpu_state(const Chip *chip) {
    return core6502_state(((const Controller *)chip)->core);
}

static void set_cpu_state(Chip *chip, const CpuState *state) {
    core6502_set_state(((Controller *)chip)->core, state);
}

static void observe(Chip *chip, const CpuObserver *observer) {
    core6502_observe(((Controller *)chip)->core, observer);
}

static void want_pin(Chip *chip, PinId pin) {
    Controller *controller = (Controller *)chip;
    if (pin == controller->outputs.pattern_pin) {
        controller->outputs.pattern_wanted = true;
        sync_outputs_draw(&controller->outputs);
        settle(controller);
    }
}

static Picoseconds least_watchdog_margin(const Chip *chip) {
    const Controller *controller = (const Controller *)chip;
    return watchdog_margin(&controller->watchdog, controller->die.now);
}

static const Firmware *erased_rom(Arena *arena, RomLayout layout) {
    Firmware *rom = ARENA_NEW(arena, Firmware, 1);
    rom->layout = layout;
    rom->bytes = memset(ARENA_NEW(arena, uint8_t, layout.cell_count), 0xFF, layout.cell_count);
    rom->present = memset(ARENA_NEW(arena, bool, layout.cell_count), true, layout.cell_count);
    return rom;
}

static void power_on_peripherals(Controller *controller) {
    Die *die = &controller->die;
    const ControllerLayer *layer = controller->layer;
    const ControllerDesign *design = controller->design;
    pwm_power_on(&controller->pwm, die);
    adc_power_on(&controller->adc, die);
    sync_power_on(&controller->sync, die, &layer->sync);
    sync_outputs_power_on(&controller->outputs, &controller->sync);
    half_frequency_power_on(&controller->half, die);
    if (design->otp_vdd_max_volts > 0) {
        otp_power_on(&controller->otp, die, controller->core);
    }
    controller->otp.deadline = TIME_NEVER;
    controller->watchdog =
        watchdog_make(layer->watchdog_time + die_duration(die, layer->watchdog_ticks));
    controller->reset_pin = chip_pin(die->model, "RESET");
    controller->reset_level = die->pins[controller->reset_pin].input;
    controller->pin_reset = reset_source_make(die_duration(die, layer->shortest_reset_ticks), 0);
    controller->supply_reset = reset_source_make(design->shortest_dip, design->dip_hold);
}

static Chip *create(Arena *arena, const ChipModel *model, const ChipSetup *given) {
    const ControllerDesign *design = model->design;
    ChipSetup setup = *given;
    if (setup.options.blank) {
        setup.options.firmware = erased_rom(arena, model->rom);
    }
    Controller *controller = arena_allocate(arena, 1, design->layer->state_size);
    controller->chip.model = model;
    controller->design = design;
    controller->layer = design->layer;
    controller->has_program = setup.options.firmware != NULL;
    controller->core = core6502_create(arena, model, &setup, &design->layer->map,
                                       (RegisterBus){controller, bus_read, bus_write});
    die_power_on(&controller->die, model, &setup);
    power_on_peripherals(controller);
    set_held(controller, false);
    supply(&controller->chip, setup.vdd_volts);
    return &controller->chip;
}

const ChipOps CONTROLLER_OPS = {
    .create = create,
    .run = run,
    .input = input,
    .supply = supply,
    .write = write,
    .peek = peek,
    .peek_register = peek_register,
    .written = written,
    .cpu_state = cpu_state,
    .set_cpu_state = set_cpu_state,
    .poke = poke,
    .observe = observe,
    .want_pin = want_pin,
    .watchdog_margin = least_watchdog_margin,
};

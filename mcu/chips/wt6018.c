#include "mcu/chips/wt6018.h"

#include "mcu/chips/wt6018_ddc.h"
#include "mcu/peripherals/alternating_counter.h"
#include "mcu/peripherals/timer.h"

enum { ENPD = 0x10, PD_LEVELS = 0x03 }; // PD1OE and PD0OE are the two bits between
enum { EHO = 0x80, EVO = 0x40 };
enum { ENPAT = 0x20, PAT_SHIFT = 3, SELF = 0x04, H64K = 0x02, H48K = 0x01 };
enum { ENHLF = 0x20, HALF = 0x10, HLFPO = 0x08, H_PLUS_V = 0x04, HOP = 0x02, VOP = 0x01 };
enum { H_V = 0x80, H_POL = 0x20, V_POL = 0x10, OVF_SHIFT = 2, F_LOW = 0x03 };
enum { EXT = 0x80, TIM = 0x40, SYNC = 0x20, DDC = 0x10, IRQ = 0x08, TOUT = 0x04, FRDY = 0x02 };
enum { IEN_X = 0x80, EDGE = 0x08, RDDC = 0x04 }; // each other enable is at its request's bit
enum { PB6OE = 0x40, ENAD_CHANNELS = 0x03 };

enum { TIMER_STEP_TICKS = 8192, IRQ_PIN = WT6018_PB0 + 6 };
enum { PORT_A, PORT_B, PORT_C, PORT_D, PORTS };

// The sync widths are the datasheet's; the porches are assumed.
#define LINES(count, line_ticks) ((count) * (line_ticks)*RASTER_TICK)
#define FREE_RUN(ticks, lines)                                                                     \
    {                                                                                              \
        {                                                                                          \
            {LINES(1, ticks), 2000, 2000, 500},                                                    \
                {LINES(lines, ticks), LINES(4, ticks), LINES(28, ticks), LINES(4, ticks)},         \
        }                                                                                          \
    }

static const Raster FREE_RUN_BY_H64K_H48K[4] = {FREE_RUN(257, 512), FREE_RUN(167, 640),
                                                FREE_RUN(125, 1024), FREE_RUN(167, 640)};

static const TestPattern PATTERN_BY_PAT[4] = {PATTERN_HATCH, PATTERN_WHITE, PATTERN_INVERTED_HATCH,
                                              PATTERN_BLACK};

typedef struct {
    Controller controller;
    Port ports[PORTS];
    AlternatingCounter counter;
    WeltrendDdc ddc;
    DownTimer timer;
    bool timed_out;
    EdgeInput irq_pin;
    bool external; // EXT, before its enable
} Wt6018;

static void reset(Controller *controller) {
    Wt6018 *chip = (Wt6018 *)controller;
    Die *die = &controller->die;
    chip->ports[PORT_A] = (Port){.first = WT6018_PA0, .width = 8};
    chip->ports[PORT_B] = (Port){.first = WT6018_PB0, .width = 7};
    chip->ports[PORT_C] = (Port){.first = WT6018_PC0, .width = 8};
    chip->ports[PORT_D] = (Port){.first = WT6018_PD0, .width = 2};
    alternating_counter_reset(&chip->counter, &controller->sync);
    weltrend_ddc_reset(&chip->ddc, die);
    chip->timer = DOWN_TIMER_STOPPED;
    chip->timed_out = chip->external = false;
    chip->irq_pin = edge_input_make(&die->pins[IRQ_PIN].input.wave, die->now);
}

static unsigned requests(const Wt6018 *chip) {
    return chip->controller.written[WT6018_INTEN] &
           (bit_if(chip->external, EXT) | bit_if(chip->timed_out, TIM) |
            bit_if(chip->counter.ready, SYNC) | bit_if(weltrend_ddc_interrupts(&chip->ddc), DDC));
}

static unsigned sync_status(const Wt6018 *chip) {
    const SyncInput *inputs = chip->controller.sync.inputs;
    return bit_if(chip->counter.axis == SYNC_H, H_V) | bit_if(inputs[SYNC_H].positive, H_POL) |
           bit_if(inputs[SYNC_V].positive, V_POL) | (unsigned)chip->counter.overflows << OVF_SHIFT |
           (alternating_counter_value(&chip->counter) & F_LOW);
}

static unsigned read_bits(Wt6018 *chip, uint16_t address) {
    Controller *controller = &chip->controller;
    Die *die = &controller->die;
    switch (address) {
    case WT6018_PA:
        return port_read(&chip->ports[PORT_A], die, 0xFF);
    case WT6018_PB:
        return 0x80U | sync_outputs_read_port(&controller->outputs, &chip->ports[PORT_B]);
    case WT6018_PC:
        return port_read(&chip->ports[PORT_C], die, 0xFF);
    case WT6018_PD:
        return port_read(&chip->ports[PORT_D], die, 0xFF);
    case WT6018_FREQH:
        return alternating_counter_value(&chip->counter) >> 2;
    case WT6018_SYNCSTS:
        return sync_status(chip);
    case WT6018_DDCDAT:
        return chip->ddc.data;
    case WT6018_DDCSTS:
        return weltrend_ddc_status(&chip->ddc);
    case WT6018_INTSTS:
        return requests(chip) | bit_if(!die_level(die, IRQ_PIN), IRQ) |
               bit_if(chip->timed_out, TOUT) | bit_if(chip->counter.ready, FRDY);
    case WT6018_TIMER:
        return down_timer_count(&chip->timer, die);
    case WT6018_ADCDAT:
        return (unsigned)controller->adc.codes[1] << 4 | controller->adc.codes[0];
    default:
        return controller->written[address];
    }
}

static uint8_t read(Controller *controller, uint16_t address) {
    return (uint8_t)read_bits((Wt6018 *)controller, address);
}

static bool after_read(Controller *controller, uint16_t address) {
    Wt6018 *chip = (Wt6018 *)controller;
    if (address == WT6018_FREQH && chip->counter.ready) {
        alternating_counter_collect(&chip->counter);
    } else if (address == WT6018_INTSTS && chip->external) {
        chip->external = false;
    } else if (address == WT6018_TIMER && chip->timed_out) {
        chip->timed_out = false;
    } else {
        return false;
    }
    return true;
}

static void set_outputs(Controller *controller) {
    const uint8_t paen = controller->written[WT6018_PAEN];
    const uint8_t freecon = controller->written[WT6018_FREECON];
    const uint8_t syncon = controller->written[WT6018_SYNCON];
    const SyncOutputSettings settings = {
        .enabled = {bit_is_set(paen, EHO), bit_is_set(paen, EVO)},
        .positive = {bit_is_set(syncon, HOP), bit_is_set(syncon, VOP)},
        .free_run =
            bit_is_set(freecon, SELF) ? &FREE_RUN_BY_H64K_H48K[freecon & (H64K | H48K)] : NULL,
        .shows_pattern = bit_is_set(freecon, ENPAT),
        .pattern = PATTERN_BY_PAT[freecon >> PAT_SHIFT & 3],
    };
    sync_outputs_set(&controller->outputs, &settings);
}

static void write_syncon(Controller *controller, uint8_t value) {
    sync_set_composite(&controller->sync, bit_is_set(value, H_PLUS_V), bit_is_set(value, H_PLUS_V));
    half_frequency_set(&controller->half, (HalfSettings){.enabled = bit_is_set(value, ENHLF),
                                                         .divides = bit_is_set(value, HALF),
                                                         .positive = bit_is_set(value, HLFPO)});
    set_outputs(controller);
}

static void write_adcen(Adc *adc, uint8_t value) {
    const unsigned before = adc->enabled;
    adc_enable(adc, value & ENAD_CHANNELS);
    if ((adc->enabled & ~before) != 0) {
        adc_start_in_step(adc);
    }
}

static void write(Controller *controller, uint16_t address, uint8_t value) {
    Wt6018 *chip = (Wt6018 *)controller;
    Die *die = &controller->die;
    const uint8_t *written = controller->written;
    switch (address) {
    case WT6018_PD:
        port_drive(&chip->ports[PORT_D], die, value, value >> 2 & PD_LEVELS);
        ddc_port_enable(&chip->ddc.port, !bit_is_set(value, ENPD));
        break;
    case WT6018_PAEN:
        pwm_enable(&controller->pwm, WT6018_DEDICATED_PWMS, WT6018_SHARED_PWMS, value);
        set_outputs(controller);
        break;
    case WT6018_PA:
        port_pull_zeros(&chip->ports[PORT_A], die, value);
        break;
    case WT6018_PBOE:
    case WT6018_PB:
        port_drive(&chip->ports[PORT_B], die, written[WT6018_PB], written[WT6018_PBOE]);
        break;
    case WT6018_PCOE:
    case WT6018_PC:
        port_drive(&chip->ports[PORT_C], die, written[WT6018_PC], written[WT6018_PCOE]);
        break;
    case WT6018_FREECON:
        set_outputs(controller);
        break;
    case WT6018_SYNCON:
        write_syncon(controller, value);
        break;
    case WT6018_DDCDAT:
        weltrend_ddc_write_data(&chip->ddc, value);
        break;
    case WT6018_DDCADR:
        weltrend_ddc_write_address(&chip->ddc, value);
        break;
    case WT6018_INTEN:
        weltrend_ddc_hold(&chip->ddc, bit_is_set(value, RDDC));
        break;
    case WT6018_TIMER:
        down_timer_load(&chip->timer, die, TIMER_STEP_TICKS, value);
        break;
    case WT6018_CLRWDT:
        watchdog_clear(&controller->watchdog, die->now);
        break;
    case WT6018_ADCEN:
        write_adcen(&controller->adc, value);
        break;
    default:
        pwm_write(&controller->pwm, address, value);
    }
}

static bool irq_pin_is_armed(const Controller *controller) {
    return bit_is_set(controller->written[WT6018_INTEN], IEN_X) &&
           !bit_is_set(controller->written[WT6018_PBOE], PB6OE);
}

static void take_irq_edge(Wt6018 *chip) {
    chip->external |= !chip->irq_pin.level && irq_pin_is_armed(&chip->controller);
}

static void input(Controller *controller, PinId pin, const LogicWave *wave) {
    Wt6018 *chip = (Wt6018 *)controller;
    if (pin == IRQ_PIN && edge_input_set(&chip->irq_pin, wave, controller->die.now)) {
        take_irq_edge(chip);
    }
    weltrend_ddc_input(&chip->ddc, pin, wave);
}

static void wake(Controller *controller, unsigned sync_events, bool adc_finished) {
    Wt6018 *chip = (Wt6018 *)controller;
    alternating_counter_wake(&chip->counter, sync_events);
    chip->timed_out |= down_timer_wake(&chip->timer, &controller->die);
    if (adc_finished && controller->adc.enabled != 0) {
        adc_start_in_step(&controller->adc);
    }
    if (edge_input_wake(&chip->irq_pin, controller->die.now)) {
        take_irq_edge(chip);
    }
    ddc_port_wake(&chip->ddc.port);
    if (bit_is_set(sync_events, SYNC_V_ROSE)) {
        weltrend_ddc_clock(&chip->ddc, sync_v_edge_time(&controller->sync));
    }
}

static Demands settle(Controller *controller) {
    Wt6018 *chip = (Wt6018 *)controller;
    if (!bit_is_set(controller->written[WT6018_INTEN], EDGE)) {
        take_irq_edge(chip); // a low level asks again and again
    }
    const unsigned pending = requests(chip);
    return (Demands){
        .irq = bit_is_set(pending, EXT | TIM | SYNC),
        .nmi = bit_is_set(pending, DDC),
        .deadline = time_min(time_min(ddc_port_settle(&chip->ddc.port), chip->irq_pin.deadline),
                             time_min(chip->counter.deadline, chip->timer.deadline)),
    };
}

static uint32_t count(const Controller *controller, SyncAxis axis) {
    return ((const Wt6018 *)controller)->counter.finished[axis];
}

const ControllerLayer WT6018_LAYER = {
    .state_size = sizeof(Wt6018),
    .map = {.register_end = CONTROLLER_REGISTER_END,
            .ram_start = 0x0080,
            .ram_end = 0x01A0,
            .nmi_is_maskable_level = true},
    .dedicated_pwms = WT6018_DEDICATED_PWMS,
    .sync = {.widening_ticks = 64, .predicts_vertical = true},
    .shortest_reset_ticks = 2,
    .watchdog_ticks = 1 << 22,
    .reset = reset,
    .read = read,
    .after_read = after_read,
    .write = write,
    .count = count,
    .input = input,
    .wake = wake,
    .settle = settle,
};

#include "mcu/chips/nt6862.h"

#include "mcu/chips/nt6862_ddc.h"

// Enables are active low, except those of interrupts.
enum { INSEN = 0x08, ENHSEL = 0x04, HSEL = 0x02, S_C = 0x01 };
enum { ENHOUT = 0x80, ENVOUT = 0x40, HPOLO = 0x02, VPOLO = 0x01 };
enum { COUNTER_OVERFLOW = 0x80 }; // HCNTOV and VCNTOV; written, CLRHOV and CLRVOV
enum { ENPAT = 0x80, PAT0 = 0x40, FREQ = 0x07 };
enum { ENHALF = 0x80, NOHALF = 0x40, HALFPOL = 0x20 };
enum { ENHDIFF = 0x80, ENPOL = 0x40, ENOVER = 0x20, HDIFFVL = 0x0F };
enum { CSTA = 0x80, ENADC_CHANNELS = 0x0F };
enum { INTE0 = 0x02, INTMUTE = 0x01 };
enum { INTADC = 0x08, INTV = 0x04, INTE1 = 0x02, INTMR = 0x01 };
enum { INTVR = 0x04, INTE0R = 0x01 }; // INTE1R is the bit between them

enum { CHANNELS = 2, EXTERNAL_INTERRUPTS = 2, INTE0_PIN = NOVATEK_P10 + 5 };

#define FREE_RUN(line_ticks, lines, h_back, h_front, v_back, v_front)                              \
    {                                                                                              \
        {                                                                                          \
            {(line_ticks)*RASTER_TICK, 1000, h_back, h_front},                                     \
                {(line_ticks) * (lines)*RASTER_TICK, 64000, v_back, v_front},                      \
        }                                                                                          \
    }

static const Raster FREE_RUN_BY_FREQ[] = {
    FREE_RUN(256, 512, 2000, 460, 864000, 128000), FREE_RUN(180, 512, 1930, 1180, 589000, 90500),
    FREE_RUN(128, 840, 1920, 424, 528000, 51000),  FREE_RUN(100, 1024, 1940, 185, 596000, 51500),
    FREE_RUN(88, 1024, 1940, 436, 515000, 46600),
};

typedef struct {
    Novatek novatek;
    Port port4;
    DdcChannel channels[CHANNELS];
    EdgeInput external[EXTERNAL_INTERRUPTS];
    uint8_t nmi_requests, group2_requests;
} Nt6862;

static uint16_t channel_address(unsigned number) {
    return number == 0 ? NT6862_CH0ADDR : NT6862_CH1ADDR;
}

static void reset(Controller *controller) {
    Nt6862 *chip = (Nt6862 *)controller;
    Die *die = &controller->die;
    novatek_reset(&chip->novatek, 0x7F);
    chip->port4 = (Port){.first = NT6862_P40, .width = 2};
    for (unsigned i = 0; i < CHANNELS; i++) {
        ddc_channel_reset(&chip->channels[i], die, i, &controller->written[channel_address(i)]);
    }
    for (unsigned i = 0; i < EXTERNAL_INTERRUPTS; i++) {
        chip->external[i] = edge_input_make(&die->pins[INTE0_PIN + i].input.wave, die->now);
    }
    chip->nmi_requests = chip->group2_requests = 0;
}

static bool is_in_channel(uint16_t address) {
    return address >= NT6862_CH0ADDR && address < NT6862_CH1ADDR + CH_REGISTERS;
}

static DdcChannel *channel_at(Nt6862 *chip, uint16_t address) {
    return &chip->channels[address >= NT6862_CH1ADDR];
}

static ChannelRegister within(uint16_t address) {
    return (ChannelRegister)((address - NT6862_CH0ADDR) % CH_REGISTERS);
}

static unsigned read_count(const Nt6862 *chip, uint16_t address) {
    const SyncAxis axis = address < NT6862_VCNTL ? SYNC_H : SYNC_V;
    const SyncCounters *counters = &chip->novatek.counters;
    if (address == NT6862_HCNTL || address == NT6862_VCNTL) {
        return counters->latched[axis];
    }
    return bit_if(counters->overflowed[axis], COUNTER_OVERFLOW) | counters->latched[axis] >> 8;
}

// A bit with no function reads as it stands in the datasheet's column of reset values.
static unsigned read_bits(Nt6862 *chip, uint16_t address) {
    Controller *controller = &chip->novatek.controller;
    const unsigned written = controller->written[address];
    switch (address) {
    case NT6862_PT4:
        return port_read(&chip->port4, &controller->die, 0xFF);
    case NT6862_SYNCON:
        return 0xF0 | ENHSEL | written;
    case NT6862_HVCON:
        return 0xC0 | novatek_sync_status(&chip->novatek) | (written & (HPOLO | VPOLO));
    case NT6862_HCNTL:
    case NT6862_HCNTH:
    case NT6862_VCNTL:
    case NT6862_VCNTH:
        return read_count(chip, address);
    case NT6862_AD0REG:
    case NT6862_AD0REG + 1:
    case NT6862_AD0REG + 2:
    case NT6862_AD0REG + 3:
        return written | controller->adc.codes[address - NT6862_AD0REG];
    case NT6862_NMIPOLL:
        return chip->nmi_requests;
    case NT6862_IRQPOLL:
        return bit_if(chip->channels[0].requests != 0, 1) |
               bit_if(chip->channels[1].requests != 0, 2) | bit_if(chip->group2_requests != 0, 4);
    case NT6862_IENMI:
        return written & 0x03;
    case NT6862_IEIRQ0:
    case NT6862_IEIRQ1:
        return written & 0x3F;
    case NT6862_IEIRQ2:
        return written & 0x0F;
    case NT6862_IRQ0:
    case NT6862_IRQ1:
        return chip->channels[address - NT6862_IRQ0].requests;
    case NT6862_IRQ2:
        return chip->group2_requests;
    case NT6862_TRIGGER:
        return 0xF8 | written;
    default:
        return address < NOVATEK_PORTS_END ? novatek_read_port(&chip->novatek, address) : written;
    }
}

static uint8_t read(Controller *controller, uint16_t address) {
    Nt6862 *chip = (Nt6862 *)controller;
    return is_in_channel(address) ? ddc_channel_read(channel_at(chip, address), within(address))
                                  : (uint8_t)read_bits(chip, address);
}

static bool after_read(Controller *controller, uint16_t address) {
    if (!is_in_channel(address) || within(address) != CH_RXDAT) {
        return false;
    }
    ddc_channel_take_rxdat(channel_at((Nt6862 *)controller, address));
    return true;
}

static void write_syncon(Nt6862 *chip, uint8_t value) {
    Controller *controller = &chip->novatek.controller;
    const int64_t gate = controller->chip.model->sync->h_gate_ticks[bit_is_set(value, HSEL)];
    sync_counters_set_gate(&chip->novatek.counters, bit_is_set(value, ENHSEL) ? 0 : gate);
    sync_set_composite(&controller->sync, !bit_is_set(value, S_C), !bit_is_set(value, INSEN));
    sync_outputs_follow(&controller->outputs);
}

static void set_outputs(Controller *controller) {
    const uint8_t hvcon = controller->written[NT6862_HVCON];
    const uint8_t freecon = controller->written[NT6862_FREECON];
    const size_t rate = freecon & FREQ, fastest = COUNT_OF(FREE_RUN_BY_FREQ) - 1;
    const bool has_output = (hvcon & (ENHOUT | ENVOUT)) != (ENHOUT | ENVOUT);
    const SyncOutputSettings settings = {
        .enabled = {!bit_is_set(hvcon, ENHOUT), !bit_is_set(hvcon, ENVOUT)},
        .positive = {bit_is_set(hvcon, HPOLO), bit_is_set(hvcon, VPOLO)},
        .free_run =
            rate != FREQ && has_output ? &FREE_RUN_BY_FREQ[rate < fastest ? rate : fastest] : NULL,
        .shows_pattern = !bit_is_set(freecon, ENPAT),
        .pattern = bit_is_set(freecon, PAT0) ? PATTERN_WHITE : PATTERN_HATCH,
    };
    sync_outputs_set(&controller->outputs, &settings);
}

static void write_enadc(Controller *controller, uint8_t value) {
    adc_enable(&controller->adc, ~(unsigned)value & ENADC_CHANNELS);
    if (!bit_is_set(value, CSTA)) {
        adc_start(&controller->adc);
    }
}

static void write_elsewhere(Nt6862 *chip, uint16_t address, uint8_t value) {
    if (is_in_channel(address)) {
        ddc_channel_write(channel_at(chip, address), within(address));
    } else if (address < NOVATEK_PORTS_END) {
        novatek_write_port(&chip->novatek, address, value);
    } else if (address >= NT6862_DACH0) {
        const int number = address - NT6862_DACH0 - (address >= NT6862_DACH7); // $37 is a hole
        pwm_write(&chip->novatek.controller.pwm, (size_t)number, value);
    }
}

static void write(Controller *controller, uint16_t address, uint8_t value) {
    Nt6862 *chip = (Nt6862 *)controller;
    switch (address) {
    case NT6862_PT4:
        port_pull_zeros(&chip->port4, &controller->die, value);
        break;
    case NT6862_SYNCON:
        write_syncon(chip, value);
        break;
    case NT6862_HVCON:
    case NT6862_FREECON:
        set_outputs(controller);
        break;
    case NT6862_HCNTH:
    case NT6862_VCNTH:
        chip->novatek.counters.overflowed[address == NT6862_HCNTH ? SYNC_H : SYNC_V] &=
            !bit_is_set(value, COUNTER_OVERFLOW);
        break;
    case NT6862_HALFCON:
        half_frequency_set(&controller->half,
                           (HalfSettings){.enabled = !bit_is_set(value, ENHALF),
                                          .divides = bit_is_set(value, NOHALF),
                                          .positive = bit_is_set(value, HALFPOL)});
        break;
    case NT6862_ENDAC:
        pwm_enable(&controller->pwm, NT6862_DEDICATED_PWMS, NT6862_SHARED_PWMS, ~(unsigned)value);
        break;
    case NT6862_ENADC:
        write_enadc(controller, value);
        break;
    case NT6862_NMIPOLL:
        chip->nmi_requests &= (uint8_t)~value;
        break;
    case NT6862_IRQ0:
    case NT6862_IRQ1:
        ddc_channel_clear_requests(&chip->channels[address - NT6862_IRQ0], value);
        break;
    case NT6862_IRQ2:
        chip->group2_requests &= (uint8_t)~value;
        break;
    case NT6862_CLRWDT:
        novatek_write_clrwdt(&chip->novatek, value);
        break;
    case NT6862_BT:
        up_timer_load(&chip->novatek.timer, &controller->die, value);
        break;
    case NT6862_BTCON:
        novatek_write_btcon(&chip->novatek, value);
        break;
    default:
        write_elsewhere(chip, address, value);
    }
}

static void take_external_edge(Nt6862 *chip, unsigned number) {
    const uint8_t trigger = chip->novatek.controller.written[NT6862_TRIGGER];
    if (chip->external[number].level != bit_is_set(trigger, (unsigned)INTE0R << number)) {
        return;
    }
    if (number == 0) {
        chip->nmi_requests |= INTE0;
    } else {
        chip->group2_requests |= INTE1;
    }
}

static void input(Controller *controller, PinId pin, const LogicWave *wave) {
    Nt6862 *chip = (Nt6862 *)controller;
    for (unsigned i = 0; i < EXTERNAL_INTERRUPTS; i++) {
        if (pin == INTE0_PIN + i && edge_input_set(&chip->external[i], wave, controller->die.now)) {
            take_external_edge(chip, i);
        }
    }
    for (unsigned i = 0; i < CHANNELS; i++) {
        ddc_port_input(&chip->channels[i].port, pin, wave);
    }
}

static bool must_mute(uint8_t automute, unsigned sync_events, CounterNews news) {
    return (!bit_is_set(automute, ENHDIFF) && news.h_change > (automute & HDIFFVL)) ||
           (!bit_is_set(automute, ENPOL) && bit_is_set(sync_events, SYNC_POLARITY)) ||
           (!bit_is_set(automute, ENOVER) && news.overflow);
}

static void wake(Controller *controller, unsigned sync_events, bool adc_finished) {
    Nt6862 *chip = (Nt6862 *)controller;
    const CounterNews news = sync_counters_wake(&chip->novatek.counters, sync_events);
    if (must_mute(controller->written[NT6862_AUTOMUTE], sync_events, news)) {
        chip->nmi_requests |= INTMUTE;
    }
    const unsigned v_edge =
        bit_is_set(controller->written[NT6862_TRIGGER], INTVR) ? SYNC_V_ROSE : SYNC_V_FELL;
    const bool wrapped = up_timer_wake(&chip->novatek.timer, &controller->die);
    chip->group2_requests |=
        (uint8_t)(bit_if(adc_finished, INTADC) | bit_if(bit_is_set(sync_events, v_edge), INTV) |
                  bit_if(wrapped, INTMR));
    for (unsigned i = 0; i < EXTERNAL_INTERRUPTS; i++) {
        if (edge_input_wake(&chip->external[i], controller->die.now)) {
            take_external_edge(chip, i);
        }
    }
    for (unsigned i = 0; i < CHANNELS; i++) {
        ddc_port_wake(&chip->channels[i].port);
        if (bit_is_set(sync_events, SYNC_V_ROSE) && !controller->sync.separator.enabled) {
            ddc_channel_clock(&chip->channels[i], sync_v_edge_time(&controller->sync));
        }
    }
}

static Demands settle(Controller *controller) {
    Nt6862 *chip = (Nt6862 *)controller;
    Demands demands = {
        .irq = (chip->group2_requests & controller->written[NT6862_IEIRQ2]) != 0,
        .nmi = (chip->nmi_requests & controller->written[NT6862_IENMI]) != 0,
        .deadline = time_min(novatek_deadline(&chip->novatek),
                             time_min(chip->external[0].deadline, chip->external[1].deadline)),
    };
    for (unsigned i = 0; i < CHANNELS; i++) {
        demands.irq |= (chip->channels[i].requests & controller->written[NT6862_IEIRQ0 + i]) != 0;
        demands.deadline = time_min(demands.deadline, ddc_port_settle(&chip->channels[i].port));
    }
    return demands;
}

const ControllerLayer NT6862_LAYER = {
    .state_size = sizeof(Nt6862),
    .map = {.register_end = CONTROLLER_REGISTER_END, .ram_start = 0x0080, .ram_end = 0x0280},
    .dedicated_pwms = NT6862_DEDICATED_PWMS,
    .sync = {.resets_positive = true, .widening_ticks = NOVATEK_WIDENING_TICKS},
    .shortest_reset_ticks = NOVATEK_RESET_TICKS,
    .watchdog_time = NOVATEK_WATCHDOG,
    .reset = reset,
    .read = read,
    .after_read = after_read,
    .write = write,
    .count = novatek_count,
    .input = input,
    .wake = wake,
    .settle = settle,
};

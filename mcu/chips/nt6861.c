#include "mcu/chips/nt6861.h"

#include "mcu/peripherals/ddc_port.h"

enum {
    MDCON = 0x05,
    HVCON,
    HCNTL,
    HCNTH,
    VCNTL,
    VCNTH,
    SYNCON,
    ENDAC,
    AD0REG,
    AD1REG,
    IEX,
    IRQX,
    CLRFLG,
    CLRWDT,
    IIADR,
    IIDAT,
    IISTS,
    BT,
    BTCON,
    DACH0,
};

// Enables are active low.
enum { INSEN = 0x08, HSEL = 0x04, S_C = 0x02, MD1_2 = 0x01 };
enum { HCNTOV = 0x80, VCNTOV = 0x40, HPOLO = 0x02, VPOLO = 0x01 };
enum { NOHALF = 0x80, ENHALF = 0x40, FRUN = 0x10, FRFREQ = 0x08, HALFPOL = 4, ENH = 2, ENV = 1 };
enum { CEND = 0x80, CSTA = 0x40 };
enum { CLRHOV = 0x80, CLRVOV = 0x40 };
enum { INTS = 0x20, INTD = 0x10, INTA = 0x08, INTR = 0x04, INTE = 0x02, INTV = 0x01 };
enum { START = 0x20, STOP = 0x10, ENDDC = 0x08, TRX = 0x04, RXAK = 0x02 };

enum { DEDICATED_PWMS = 8, SHARED_PWMS = 6, INTE_PIN = NOVATEK_P10 + 6 };

// clang-format off
#define INTERRUPT_BITS(stem) stem "INTS", stem "INTD", stem "INTA", stem "INTR", stem "INTE", stem "INTV"
const RegisterInfo NT6861_REGISTERS[] = {
    NOVATEK_PORT_REGISTERS,
    {"MDCON", MDCON, true, true, {[6] = "S/C", "MD1/2"}, {[4] = "INSEN", "HSEL", "S/C", "MD1/2"}, 0x0F},
    {"HVCON", HVCON, true, true, {"HCNTOV", "VCNTOV", "HSYNCI", "VSYNCI", "HPOLI", "VPOLI"},
     {[6] = "HPOLO", "VPOLO"}, 0x2F},
    {"HCNTL", HCNTL, true, false, NUMBERED_BITS("HCL"), {0}, 0},
    {"HCNTH", HCNTH, true, false, {[4] = "HCH3", "HCH2", "HCH1", "HCH0"}, {0}, 0},
    {"VCNTL", VCNTL, true, false, NUMBERED_BITS("VCL"), {0}, 0},
    {"VCNTH", VCNTH, true, false, {[4] = "VCH3", "VCH2", "VCH1", "VCH0"}, {0}, 0},
    {"SYNCON", SYNCON, false, true, {0},
     {"NOHALF", "ENHALF", NULL, "FRUN", "FRFREQ", "HALFPOL", "ENH", "ENV"}, 0xFF},
    {"ENDAC", ENDAC, false, true, {0},
     {"ENAD1", "ENAD0", "ENDK13", "ENDK12", "ENDK11", "ENDK10", "ENDK9", "ENDK8"}, 0xFF},
    {"AD0REG", AD0REG, true, true, {"CEND", NULL, NOVATEK_CODE_BITS("AD0")}, {NULL, "CSTA"}, 0xC0},
    {"AD1REG", AD1REG, true, false, {[2] = NOVATEK_CODE_BITS("AD1")}, {0}, 0},
    {"IEX", IEX, false, true, {0}, {[2] = INTERRUPT_BITS("IE")}, 0},
    {"IRQX", IRQX, true, false, {[2] = INTERRUPT_BITS("IRQ")}, {0}, 0},
    {"CLRFLG", CLRFLG, false, true, {0}, {"CLRHOV", "CLRVOV", INTERRUPT_BITS("CLR")}, 0},
    {"CLRWDT", CLRWDT, false, true, {0}, {0}, 0},
    {"IIADR", IIADR, false, true, {0}, NOVATEK_ADDRESS_BITS("AR"), 0xFF},
    {"IIDAT", IIDAT, true, true, NUMBERED_BITS("SR"), NUMBERED_BITS("SR"), 0},
    {"IISTS", IISTS, true, true, {[2] = "START", "STOP", "ENDDC", "TRX", "RXAK"},
     {[2] = "START", "STOP", "ENDDC", "TRX"}, 0x08},
    {"BT", BT, false, true, {0}, NUMBERED_BITS("BT"), 0},
    {"BTCON", BTCON, false, true, {0}, {[6] = "TBS", "ENBT"}, 0x03},
    DUTY_REGISTER(0, DACH0 + 0, "DKVL"),   DUTY_REGISTER(1, DACH0 + 1, "DKVL"),
    DUTY_REGISTER(2, DACH0 + 2, "DKVL"),   DUTY_REGISTER(3, DACH0 + 3, "DKVL"),
    DUTY_REGISTER(4, DACH0 + 4, "DKVL"),   DUTY_REGISTER(5, DACH0 + 5, "DKVL"),
    DUTY_REGISTER(6, DACH0 + 6, "DKVL"),   DUTY_REGISTER(7, DACH0 + 7, "DKVL"),
    DUTY_REGISTER(8, DACH0 + 8, "DKVL"),   DUTY_REGISTER(9, DACH0 + 9, "DKVL"),
    DUTY_REGISTER(10, DACH0 + 10, "DKVL"), DUTY_REGISTER(11, DACH0 + 11, "DKVL"),
    DUTY_REGISTER(12, DACH0 + 12, "DKVL"), DUTY_REGISTER(13, DACH0 + 13, "DKVL"),
    COUNT_REGISTER("HCNT"), COUNT_REGISTER("VCNT"),
};
#undef INTERRUPT_BITS
#define FREE_RUN(line_ticks)                                                                       \
    {{{.period = (line_ticks) * RASTER_TICK, .sync = 1000}, {.period = 16384000, .sync = 64000}}}
// clang-format on

static const Raster FREE_RUN_BY_FRFREQ[2] = {FREE_RUN(192), FREE_RUN(128)};

typedef struct {
    Novatek novatek;
    DdcPort ddc;
    EdgeInput inte;
    uint8_t requests;   // IRQX
    uint8_t ddc_data;   // IIDAT
    uint8_t ddc_status; // START, STOP and RXAK
    bool is_sending;
    bool converted;
} Nt6861;

static void ddc_switched(void *layer) {
    ((Nt6861 *)layer)->requests |= INTS;
}

static void end_ddc_byte(Nt6861 *chip) {
    const I2cSlave *slave = &chip->ddc.slave;
    chip->requests |= (uint8_t)(INTD | bit_if(slave->is_address, INTA));
    chip->ddc_status =
        (uint8_t)((chip->ddc_status & (START | STOP)) | bit_if(!slave->acknowledged, RXAK));
    if (!chip->is_sending) {
        chip->ddc_data = slave->byte;
    }
}

static void ddc_event(void *layer, I2cSlaveEvent event) {
    Nt6861 *chip = layer;
    I2cSlave *slave = &chip->ddc.slave;
    if (event == I2C_SLAVE_START || event == I2C_SLAVE_STOP) {
        chip->ddc_status |= event == I2C_SLAVE_START ? START : STOP;
        chip->is_sending = false;
    } else if (event == I2C_SLAVE_BYTE_DONE) {
        end_ddc_byte(chip);
    } else if (event == I2C_SLAVE_DATA || ddc_address_matches(slave->byte, DDC_EDID_ADDRESS) ||
               ddc_address_matches(slave->byte, chip->novatek.controller.written[IIADR])) {
        i2c_slave_acknowledge(slave);
    }
}

static const DdcTraits DDC = {
    .limits =
        {
            .max_hz = 100000,
            .low = 4700 * NANOSECOND,
            .high = 4000 * NANOSECOND,
            .bus_free = 4700 * NANOSECOND,
            .start_setup = 4700 * NANOSECOND,
            .start_hold = 4000 * NANOSECOND,
            .stop_setup = 4000 * NANOSECOND,
            .data_setup = 300 * NANOSECOND,
            .data_hold = 300 * NANOSECOND,
        },
    .load = DDC1_LOAD_WITH_FIRST_BIT,
    .switched = ddc_switched,
    .slave_event = ddc_event,
};

// Writing IIDAT is what lets go of SCL after a byte.
static void write_ddc_data(Nt6861 *chip, uint8_t value) {
    const Controller *controller = &chip->novatek.controller;
    I2cSlave *slave = &chip->ddc.slave;
    chip->ddc_data = value;
    if (slave->state != I2C_SLAVE_WAITING) {
        return;
    }
    chip->is_sending = bit_is_set(controller->written[IISTS], TRX);
    if (!slave->acknowledged) {
        i2c_slave_leave(slave, controller->die.now);
    } else if (chip->is_sending) {
        i2c_slave_send(slave, controller->die.now, value);
    } else {
        i2c_slave_receive(slave, controller->die.now);
    }
}

static void reset(Controller *controller) {
    Nt6861 *chip = (Nt6861 *)controller;
    Die *die = &controller->die;
    novatek_reset(&chip->novatek, 0x3F);
    ddc_port_reset(&chip->ddc, die, &DDC, chip, 0);
    chip->inte = edge_input_make(&die->pins[INTE_PIN].input.wave, die->now);
    chip->requests = chip->ddc_data = chip->ddc_status = 0;
    chip->is_sending = chip->converted = false;
}

static unsigned read_bits(Nt6861 *chip, uint16_t address) {
    const Controller *controller = &chip->novatek.controller;
    const SyncCounters *counters = &chip->novatek.counters;
    switch (address) {
    case MDCON:
        return HSEL | (controller->written[MDCON] & S_C) | bit_if(!chip->ddc.bidirectional, MD1_2);
    case HVCON:
        return bit_if(counters->overflowed[SYNC_H], HCNTOV) |
               bit_if(counters->overflowed[SYNC_V], VCNTOV) | novatek_sync_status(&chip->novatek) |
               (controller->written[HVCON] & (HPOLO | VPOLO));
    case HCNTL:
    case HCNTH:
        return counters->latched[SYNC_H] >> 8 * (address - HCNTL);
    case VCNTL:
    case VCNTH:
        return counters->latched[SYNC_V] >> 8 * (address - VCNTL);
    case AD0REG:
        return bit_if(!chip->converted, CEND) | CSTA | controller->adc.codes[0];
    case AD1REG:
        return controller->adc.codes[1];
    case IRQX:
        return chip->requests;
    case IIDAT:
        return chip->ddc_data;
    case IISTS:
        return chip->ddc_status | (controller->written[IISTS] & (ENDDC | TRX));
    default:
        return address < NOVATEK_PORTS_END ? novatek_read_port(&chip->novatek, address)
                                           : controller->written[address];
    }
}

static uint8_t read(Controller *controller, uint16_t address) {
    return (uint8_t)read_bits((Nt6861 *)controller, address);
}

static void set_outputs(Controller *controller) {
    const uint8_t syncon = controller->written[SYNCON], hvcon = controller->written[HVCON];
    const SyncOutputSettings settings = {
        .enabled = {!bit_is_set(syncon, ENH), !bit_is_set(syncon, ENV)},
        .positive = {bit_is_set(hvcon, HPOLO), bit_is_set(hvcon, VPOLO)},
        .free_run =
            bit_is_set(syncon, FRUN) ? NULL : &FREE_RUN_BY_FRFREQ[bit_is_set(syncon, FRFREQ)],
    };
    sync_outputs_set(&controller->outputs, &settings);
    half_frequency_set(&controller->half, (HalfSettings){.enabled = !bit_is_set(syncon, ENHALF),
                                                         .divides = bit_is_set(syncon, NOHALF),
                                                         .positive = bit_is_set(syncon, HALFPOL)});
}

static void write_mdcon(Nt6861 *chip, uint8_t value) {
    Controller *controller = &chip->novatek.controller;
    sync_set_composite(&controller->sync, !bit_is_set(value, S_C), !bit_is_set(value, INSEN));
    sync_outputs_follow(&controller->outputs);
    sync_counters_set_gate(&chip->novatek.counters,
                           bit_is_set(value, HSEL) ? 0 : NT6861_SYNC.h_gate_ticks[0]);
    ddc_port_set_bidirectional(&chip->ddc, !bit_is_set(value, MD1_2));
}

static void write_clrflg(Nt6861 *chip, uint8_t value) {
    chip->requests &= (uint8_t)~value;
    for (SyncAxis axis = 0; axis < SYNC_AXES; axis++) {
        if (bit_is_set(value, axis == SYNC_H ? CLRHOV : CLRVOV)) {
            chip->novatek.counters.overflowed[axis] = false;
            sync_counters_restart(&chip->novatek.counters, axis);
        }
    }
}

static void write(Controller *controller, uint16_t address, uint8_t value) {
    Nt6861 *chip = (Nt6861 *)controller;
    switch (address) {
    case MDCON:
        write_mdcon(chip, value);
        break;
    case HVCON:
    case SYNCON:
        set_outputs(controller);
        break;
    case ENDAC:
        pwm_enable(&controller->pwm, DEDICATED_PWMS, SHARED_PWMS, ~(unsigned)value);
        adc_enable(&controller->adc, (uint8_t)~value >> SHARED_PWMS);
        break;
    case AD0REG:
        if (!bit_is_set(value, CSTA)) {
            chip->converted = false;
            adc_start(&controller->adc);
        }
        break;
    case CLRFLG:
        write_clrflg(chip, value);
        break;
    case CLRWDT:
        novatek_write_clrwdt(&chip->novatek, value);
        break;
    case IIDAT:
        write_ddc_data(chip, value);
        break;
    case IISTS:
        chip->ddc_status &= value | RXAK;
        ddc_port_enable(&chip->ddc, !bit_is_set(value, ENDDC));
        break;
    case BT:
        up_timer_load(&chip->novatek.timer, &controller->die, value);
        break;
    case BTCON:
        novatek_write_btcon(&chip->novatek, value);
        break;
    default:
        if (address < NOVATEK_PORTS_END) {
            novatek_write_port(&chip->novatek, address, value);
        } else if (address >= DACH0) {
            pwm_write(&controller->pwm, address - DACH0, value);
        }
    }
}

static void input(Controller *controller, PinId pin, const LogicWave *wave) {
    Nt6861 *chip = (Nt6861 *)controller;
    if (pin == INTE_PIN && edge_input_set(&chip->inte, wave, controller->die.now) &&
        chip->inte.level) {
        chip->requests |= INTE;
    }
    ddc_port_input(&chip->ddc, pin, wave);
}

static void wake(Controller *controller, unsigned sync_events, bool adc_finished) {
    Nt6861 *chip = (Nt6861 *)controller;
    const bool v_rose = bit_is_set(sync_events, SYNC_V_ROSE);
    const bool inte_rose = edge_input_wake(&chip->inte, controller->die.now) && chip->inte.level;
    const bool wrapped = up_timer_wake(&chip->novatek.timer, &controller->die);
    sync_counters_wake(&chip->novatek.counters, sync_events);
    ddc_port_wake(&chip->ddc);
    const bool took_byte =
        v_rose && ddc_port_clock(&chip->ddc, sync_v_edge_time(&controller->sync), chip->ddc_data);
    chip->requests |= (uint8_t)(bit_if(v_rose, INTV) | bit_if(inte_rose, INTE) |
                                bit_if(wrapped, INTR) | bit_if(took_byte, INTD));
    chip->converted |= adc_finished;
}

static Demands settle(Controller *controller) {
    Nt6861 *chip = (Nt6861 *)controller;
    return (Demands){
        .irq = (chip->requests & controller->written[IEX]) != 0,
        .deadline = time_min(time_min(ddc_port_settle(&chip->ddc), chip->inte.deadline),
                             novatek_deadline(&chip->novatek)),
    };
}

const ControllerLayer NT6861_LAYER = {
    .state_size = sizeof(Nt6861),
    .map = {.register_end = CONTROLLER_REGISTER_END,
            .ram_start = 0x0080,
            .ram_end = 0x0180,
            .mirror_start = 0x0180,
            .mirror_end = 0x0200,
            .mirror_of = 0x0080},
    .dedicated_pwms = DEDICATED_PWMS,
    .sync = {.resets_positive = true, .widening_ticks = NOVATEK_WIDENING_TICKS},
    .shortest_reset_ticks = NOVATEK_RESET_TICKS,
    .watchdog_time = NOVATEK_WATCHDOG,
    .reset = reset,
    .read = read,
    .write = write,
    .count = novatek_count,
    .input = input,
    .wake = wake,
    .settle = settle,
};

const PwmInfo NT6861_PWM = {.channel_count = DEDICATED_PWMS + SHARED_PWMS, .steps_per_tick = 1};

const SyncInfo NT6861_SYNC = {
    .h_min_hz = 30e3,
    .h_max_hz = 120e3,
    .v_min_hz = 32,
    .v_max_hz = 25e3,
    .widths = {0.5e-6, 7e-6, 8e-6, 300e-6, .composite_gap_min = 8e-6},
    .v_step_ticks = NOVATEK_V_STEP_TICKS,
    .h_gate_ticks = {65536},
    .counts_lines = true,
    .h_count_max = 0xFFF,
    .v_count_max = 0xFFF,
};

static unsigned adc_code(double share_of_vdd) {
    return adc_straight_code(share_of_vdd, 6, 0);
}

#define NO_NAME(name) NULL
static const PinInfo PINS[] = {NT6861_PINS(NO_NAME), {{"RESET"}, NT6861_RESET, NOVATEK_WITHIN_VDD}};

const ChipModel CHIP_NT6861 = {
    NT6861_MODEL,
    .name = "nt6861",
    .description = "Novatek 6502 monitor controller: mask ROM, 14 PWMs, 2 ADC inputs, DDC1/2B",
    .rom_sizes = {24 * 1024, 16 * 1024, 12 * 1024, 8 * 1024, 4 * 1024},
    .pins = PINS,
    .pin_count = COUNT_OF(PINS),
    .adc = &(const AdcInfo){NT6861_ADC, .code = adc_code},
    .design = &(const ControllerDesign){.layer = &NT6861_LAYER},
};

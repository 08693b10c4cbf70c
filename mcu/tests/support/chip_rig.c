#include "mcu/tests/support/chip_rig.h"

#include "mcu/cpu/core6502.h"

#include <stdio.h>
#include <string.h>

#define PULL_UP_OHMS 4700.0
#define HOST_PATIENCE (20 * MILLISECOND)

enum { IRQ_HANDLER = 0xFF00, NMI_HANDLER = 0xFF20, READER = 0xFF40, FLAG_I = 0x04 };

// --- Wires

static double divide(const Rig *rig, DriveState a, DriveState b) {
    const double a_volts = a.volts + a.vdd_share * rig->vdd_volts;
    const double b_volts = b.volts + b.vdd_share * rig->vdd_volts;
    if (isinf(a.ohms) || isinf(b.ohms)) {
        return isinf(b.ohms) ? (isinf(a.ohms) ? rig->vdd_volts : a_volts) : b_volts;
    }
    return (a_volts * b.ohms + b_volts * a.ohms) / (a.ohms + b.ohms);
}

static DriveState state_at(const Drive *drive, Picoseconds at) {
    return logic_level(&drive->wave, at) ? drive->high : drive->low;
}

static double volts_at(void *board, PinId pin, Picoseconds at) {
    const Rig *rig = board;
    return divide(rig, state_at(&rig->pins[pin].inside, at), state_at(&rig->pins[pin].outside, at));
}

// Where both sides switch, the bench's wave is taken.
static void resolve(Rig *rig, PinId id, Picoseconds at) {
    RigPin *pin = &rig->pins[id];
    const PinInfo *info = &rig->model->pins[id];
    const bool follows_chip = logic_is_steady(&pin->outside.wave);
    const Drive *switching = follows_chip ? &pin->inside : &pin->outside;
    const DriveState other = follows_chip ? pin->outside.high : pin->inside.high;
    const double threshold = logic_level(&pin->wave, at) ? info->fall_volts : info->rise_volts;
    const bool low = divide(rig, switching->low, other) > threshold;
    const bool high = divide(rig, switching->high, other) > threshold;
    const LogicWave wave = low == high ? logic_steady(high) : switching->wave;
    pin->stale |= info->vpp_volts > 0;
    if (pin->change_count == 0 || !logic_equal(&wave, &pin->wave)) {
        pin->wave = wave;
        pin->stale = true;
        ARENA_APPEND(&rig->arena, pin->changes, pin->change_count, (WaveChange){at, wave});
    }
}

static bool chip_drives(void *board, PinId pin, Picoseconds at, const Drive *drive) {
    Rig *rig = board;
    rig->pins[pin].inside = *drive;
    resolve(rig, pin, at);
    return rig->pins[pin].stale && rig->pins[pin].listens;
}

static void chip_listens(void *board, PinId pin, Picoseconds at, bool on) {
    (void)at;
    Rig *rig = board;
    rig->pins[pin].listens = rig->pins[pin].stale = on;
}

static void begin_conversion(void *board, PinId pin, Picoseconds at) {
    (void)board, (void)pin, (void)at;
}

static AnalogReading end_conversion(void *board, PinId id, Picoseconds at) {
    const RigPin *pin = &((Rig *)board)->pins[id];
    const bool floats = isinf(pin->inside.high.ohms) && isinf(pin->outside.high.ohms);
    return (AnalogReading){volts_at(board, id, at), pin->swing_volts,
                           floats ? ANALOG_FLOATING : pin->source};
}

static void chip_resets(void *board, ResetCause cause, Picoseconds at) {
    (void)at;
    ((Rig *)board)->resets[cause]++;
}

static void note_traffic(Rig *rig, const char *word) {
    const size_t length = strlen(rig->traffic);
    snprintf(rig->traffic + length, sizeof rig->traffic - length, "%s%s", length > 0 ? " " : "",
             word);
}

static void serve_device(Rig *rig, I2cSlaveEvent event) {
    I2cSlave *device = &rig->device;
    if (event == I2C_SLAVE_START || event == I2C_SLAVE_STOP) {
        note_traffic(rig, event == I2C_SLAVE_START ? "S" : "P");
    } else if (event == I2C_SLAVE_ADDRESS && (device->byte & 0xFE) != RIG_DEVICE) {
        note_traffic(rig, test_format("%02X-", device->byte));
    } else if (event == I2C_SLAVE_ADDRESS || event == I2C_SLAVE_DATA) {
        i2c_slave_acknowledge(device);
    } else if (event == I2C_SLAVE_BYTE_DONE) {
        note_traffic(rig, test_format("%02X%c", device->byte, device->acknowledged ? '+' : '-'));
        if (!device->acknowledged) {
            i2c_slave_leave(device, rig->now);
        } else if (device->master_reads) {
            i2c_slave_send(device, rig->now, rig->device_data++);
        } else {
            i2c_slave_receive(device, rig->now);
        }
    }
}

static void sense_bus(Rig *rig, I2cLine line, bool level) {
    i2c_master_sense(&rig->host, rig->now, line, level);
    if (rig->has_device) {
        serve_device(rig, i2c_slave_sense(&rig->device, rig->now, line, level));
    }
}

static void deliver(Rig *rig) {
    for (size_t id = 0; id < rig->model->pin_count; id++) {
        RigPin *pin = &rig->pins[id];
        if (!pin->stale || !pin->listens) {
            continue;
        }
        pin->stale = false;
        const LogicWave wave = pin->wave;
        for (I2cLine line = I2C_SCL; rig->has_host && line <= I2C_SDA; line++) {
            if (rig->host_pins[line] == id) {
                sense_bus(rig, line, logic_level(&wave, rig->now));
            }
        }
        rig->chip->model->ops->input(rig->chip, (PinId)id, &wave);
        id = (size_t)-1; // the chip may have answered on an earlier pin
    }
}

static void connect(Rig *rig, PinId pin, Drive drive) {
    rig->pins[pin].outside = drive;
    resolve(rig, pin, rig->now);
    deliver(rig);
}

// --- Making a rig

const ChipModel *rig_model(const char *chip) {
    Error error;
    const ChipModel *model = chip_find(chip, &error);
    assert_ok(model != NULL, error);
    return model;
}

static Rig *fresh_rig(const char *chip) {
    static Rig rig;
    arena_release(&rig.arena);
    memset(&rig, 0, sizeof rig);
    rig.model = rig_model(chip);
    rig.vdd_volts = 5;
    for (size_t pin = 0; pin < rig.model->pin_count; pin++) {
        rig.pins[pin].outside = drive_steady(drive_off());
        rig.pins[pin].listens = rig.model->pins[pin].takes_edges;
    }
    static const char *const PULLED_UP[] = {"SDA", "SCL", "RESET"};
    for (size_t i = 0; i < COUNT_OF(PULLED_UP); i++) {
        const PinId pin = chip_pin(rig.model, PULLED_UP[i]);
        if (pin != PIN_NONE) {
            rig.pins[pin].outside = drive_steady(drive_to_vdd(PULL_UP_OHMS));
        }
    }
    return &rig;
}

static Rig *power_on(Rig *rig, ChipOptions options) {
    const ChipSetup setup = {
        .options = options,
        .vdd_volts = rig->vdd_volts,
        .wiring = {rig, chip_drives, volts_at, begin_conversion, end_conversion, chip_resets,
                   chip_listens},
        .findings = &rig->findings,
    };
    rig->chip = rig->model->ops->create(&rig->arena, rig->model, &setup);
    deliver(rig);
    return rig;
}

Rig *rig_with_options(const char *chip, ChipOptions options) {
    return power_on(fresh_rig(chip), options);
}

bool rig_is(const Rig *rig, const char *chip) {
    return strcmp(rig->model->name, chip) == 0;
}

Rig *rig_stopped(const char *chip) {
    return rig_with_options(chip, chip_default_options(rig_model(chip)));
}

static void place(Rig *rig, uint32_t address, const uint8_t *bytes, size_t size) {
    memcpy(&rig->firmware.bytes[address - rig->model->rom.first_cell], bytes, size);
}

// INC counter; PHA; TSX; LDA $0102,X; ORA #I; STA $0102,X; PLA; RTI
static void place_handler(Rig *rig, uint32_t address, uint8_t counter) {
    const uint8_t code[] = {0xE6, counter, 0x48, 0xBA, 0xBD, 0x02, 0x01,
                            0x09, FLAG_I,  0x9D, 0x02, 0x01, 0x68, 0x40};
    place(rig, address, code, sizeof code);
}

Rig *rig_running(const char *chip, const uint8_t *code, size_t size) {
    Rig *rig = fresh_rig(chip);
    const RomLayout rom = rig->model->rom;
    rig->firmware = (Firmware){
        .layout = rom,
        .bytes = memset(ARENA_NEW(&rig->arena, uint8_t, rom.cell_count), 0xFF, rom.cell_count),
        .present = memset(ARENA_NEW(&rig->arena, bool, rom.cell_count), true, rom.cell_count),
    };
    const uint8_t vectors[] = {NMI_HANDLER & 0xFF, NMI_HANDLER >> 8,   RIG_CODE & 0xFF,
                               RIG_CODE >> 8,      IRQ_HANDLER & 0xFF, IRQ_HANDLER >> 8};
    place(rig, RIG_CODE, code, size);
    place(rig, 0xFFFA, vectors, sizeof vectors);
    place_handler(rig, IRQ_HANDLER, RIG_IRQS);
    place_handler(rig, NMI_HANDLER, RIG_NMIS);
    ChipOptions options = chip_default_options(rig->model);
    options.firmware = &rig->firmware;
    power_on(rig, options);
    rig->model->ops->write(rig->chip, RIG_IRQS, 0);
    rig->model->ops->write(rig->chip, RIG_NMIS, 0);
    return rig;
}

static const RegisterInfo *find_register(const ChipModel *model, const char *name) {
    Error error;
    const RegisterInfo *info = chip_find_register(model, name, &error);
    assert_ok(info != NULL, error);
    return info;
}

Rig *rig_idle(const char *chip) {
    const uint8_t watchdog = (uint8_t)find_register(rig_model(chip), "CLRWDT")->address;
    // LDX #$7F; TXS; loop: LDA #$55; STA CLRWDT; JMP loop
    const uint8_t code[] = {0xA2, 0x7F, 0x9A, 0xA9, 0x55, 0x85, watchdog, 0x4C, 3, RIG_CODE >> 8};
    Rig *rig = rig_running(chip, code, sizeof code);
    rig_wait(rig, 5 * MICROSECOND);
    return rig;
}

void rig_allow_interrupts(Rig *rig) {
    CpuState state = rig->model->ops->cpu_state(rig->chip);
    state.registers[CPU_6502_P] &= ~(uint32_t)FLAG_I;
    rig->model->ops->set_cpu_state(rig->chip, &state);
}

// --- Time

static void wake_host(Rig *rig) {
    const I2cMasterEvent event = i2c_master_wake(&rig->host, rig->now);
    rig->host_event = event != I2C_MASTER_NOTHING ? event : rig->host_event;
    i2c_slave_wake(&rig->device, rig->now);
    const bool pulls[] = {
        [I2C_SCL] = rig->host.pulls_scl, [I2C_SDA] = rig->host.pulls_sda || rig->device.pulls_sda};
    for (I2cLine line = I2C_SCL; line <= I2C_SDA; line++) {
        connect(rig, rig->host_pins[line],
                drive_steady(pulls[line] ? drive_to_ground(10) : drive_to_vdd(PULL_UP_OHMS)));
    }
}

static Picoseconds host_deadline(const Rig *rig) {
    return rig->has_host ? time_min(rig->host.deadline, rig->device.deadline) : TIME_NEVER;
}

void rig_run_until(Rig *rig, Picoseconds until) {
    while (rig->now < until) {
        while (host_deadline(rig) <= rig->now) {
            wake_host(rig);
        }
        rig->now = rig->model->ops->run(rig->chip, time_min(until, host_deadline(rig)));
        deliver(rig);
    }
}

void rig_wait(Rig *rig, Picoseconds length) {
    rig_run_until(rig, rig->now + length);
}

// --- Registers

void rig_write(Rig *rig, const char *name, unsigned value) {
    rig->model->ops->write(rig->chip, (uint32_t)find_register(rig->model, name)->address,
                           (uint8_t)value);
    deliver(rig);
}

unsigned rig_peek(Rig *rig, const char *name) {
    return rig->model->ops->peek_register(rig->chip, find_register(rig->model, name));
}

unsigned rig_memory(Rig *rig, uint32_t address) {
    return rig->model->ops->peek(rig->chip, address);
}

unsigned rig_read(Rig *rig, const char *name) {
    const ChipOps *ops = rig->model->ops;
    // LDY register; JMP to the idle loop
    const uint8_t code[] = {0xA4, (uint8_t)find_register(rig->model, name)->address, 0x4C, 3,
                            RIG_CODE >> 8};
    for (size_t i = 0; i < sizeof code; i++) {
        ops->poke(rig->chip, READER + (uint32_t)i, code[i]);
    }
    CpuState state = ops->cpu_state(rig->chip);
    state.pc = READER;
    ops->set_cpu_state(rig->chip, &state);
    rig_wait(rig, 2 * MICROSECOND);
    return ops->cpu_state(rig->chip).registers[CPU_6502_Y];
}

// --- Pins

static PinId find_pin(const Rig *rig, const char *name) {
    Error error;
    PinId pin = PIN_NONE;
    assert_ok(chip_find_pin(rig->model, NULL, name, &pin, &error), error);
    return pin;
}

RigPin *rig_pin(Rig *rig, const char *name) {
    return &rig->pins[find_pin(rig, name)];
}

void rig_connect(Rig *rig, const char *pin, Drive drive) {
    connect(rig, find_pin(rig, pin), drive);
}

void rig_set_volts(Rig *rig, const char *pin, double volts) {
    rig_connect(rig, pin, drive_steady((DriveState){.volts = volts}));
}

void rig_set_wave(Rig *rig, const char *pin, LogicWave wave) {
    rig_connect(rig, pin, drive_switched(wave, drive_to_ground(0), drive_to_vdd(0)));
}

void rig_set_level(Rig *rig, const char *pin, bool level) {
    rig_set_wave(rig, pin, logic_steady(level));
}

void rig_pulse(Rig *rig, const char *pin, bool level, Picoseconds length) {
    rig_set_level(rig, pin, level);
    rig_wait(rig, length);
    rig_set_level(rig, pin, !level);
}

void rig_supply(Rig *rig, double volts) {
    rig->vdd_volts = volts;
    rig->model->ops->supply(rig->chip, volts);
    deliver(rig);
}

LogicWave rig_train(const Rig *rig, Picoseconds period, Picoseconds width, bool level) {
    return logic_pulses((Clock){rig->now, SECOND}, period, 0, width, level);
}

bool rig_level(Rig *rig, const char *pin) {
    return logic_level(&rig_pin(rig, pin)->wave, rig->now);
}

double rig_volts(Rig *rig, const char *pin) {
    return volts_at(rig, find_pin(rig, pin), rig->now);
}

// The change in force at `at`: the last of those made at one instant.
static size_t change_at(const RigPin *pin, Picoseconds at) {
    size_t low = 0, high = pin->change_count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(pin->changes[middle].at <= at ? &low : &high) = middle;
    }
    return low;
}

Picoseconds rig_edge_after(Rig *rig, const char *name, bool level, Picoseconds after) {
    const RigPin *pin = rig_pin(rig, name);
    for (Picoseconds at = after; at < rig->now;) {
        const size_t index = change_at(pin, at);
        const LogicWave *wave = &pin->changes[index].wave;
        const bool before = logic_level(wave, at);
        at = time_min(logic_next_edge(wave, at),
                      index + 1 < pin->change_count ? pin->changes[index + 1].at : TIME_NEVER);
        if (at < rig->now && before != level &&
            logic_level(&pin->changes[change_at(pin, at)].wave, at) == level) {
            return at;
        }
    }
    return TIME_NEVER;
}

size_t rig_count_edges(Rig *rig, const char *pin, bool level, Picoseconds after,
                       Picoseconds until) {
    size_t count = 0;
    while ((after = rig_edge_after(rig, pin, level, after)) <= until) {
        count++;
    }
    return count;
}

void rig_assert_pulses(Rig *rig, const char *pin, Picoseconds after, bool level, Picoseconds period,
                       Picoseconds width) {
    const Picoseconds first = rig_edge_after(rig, pin, level, after);
    assert_true(first != TIME_NEVER);
    assert_near((double)(rig_edge_after(rig, pin, !level, first) - first), (double)width, 1);
    assert_near((double)(rig_edge_after(rig, pin, level, first) - first), (double)period, 1);
}

uint64_t rig_findings(const Rig *rig, FindingCode code) {
    uint64_t count = 0;
    for (size_t i = 0; i < rig->findings.count; i++) {
        count += rig->findings.items[i].code == code ? rig->findings.items[i].count : 0;
    }
    return count;
}

// --- The host

void rig_attach_host(Rig *rig, const char *scl, const char *sda, int64_t hz) {
    rig->host = i2c_master_make(hz);
    rig->host_pins[I2C_SCL] = find_pin(rig, scl);
    rig->host_pins[I2C_SDA] = find_pin(rig, sda);
    rig->device = i2c_slave_make(300 * NANOSECOND, 500 * NANOSECOND);
    rig->has_host = true;
    wake_host(rig);
}

void rig_attach_device(Rig *rig, const char *scl, const char *sda) {
    rig_attach_host(rig, scl, sda, 100000);
    rig->device_data = 0x10;
    rig->has_device = true;
}

static void await_host(Rig *rig) {
    const Picoseconds begun = rig->now;
    Picoseconds next_call = begun + 10 * MICROSECOND;
    for (rig->host_event = I2C_MASTER_NOTHING; rig->host_event == I2C_MASTER_NOTHING;) {
        assert_true(rig->now < begun + HOST_PATIENCE);
        rig_wait(rig, 100 * NANOSECOND);
        if (rig->firmware_model != NULL && rig->now >= next_call) {
            rig->firmware_model(rig);
            next_call = rig->now + 10 * MICROSECOND;
        }
    }
}

void rig_host_start(Rig *rig) {
    i2c_master_start(&rig->host, rig->now);
    await_host(rig);
}

bool rig_host_write(Rig *rig, unsigned byte) {
    i2c_master_write(&rig->host, rig->now, (uint8_t)byte);
    await_host(rig);
    return rig->host.acknowledged;
}

unsigned rig_host_read(Rig *rig, bool acknowledge) {
    i2c_master_read(&rig->host, rig->now);
    await_host(rig);
    i2c_master_answer(&rig->host, rig->now, acknowledge);
    await_host(rig);
    return rig->host.byte;
}

void rig_host_stop(Rig *rig) {
    i2c_master_stop(&rig->host, rig->now);
    await_host(rig);
}

unsigned rig_ddc1_bits(Rig *rig, const char *sda, unsigned count) {
    unsigned bits = 0;
    for (unsigned i = 0; i < count; i++) {
        rig_set_level(rig, "VSYNCI", false);
        rig_wait(rig, 30 * MICROSECOND);
        rig_pulse(rig, "VSYNCI", true, 10 * MICROSECOND);
        bits = bits << 1 | rig_level(rig, sda);
    }
    return bits;
}

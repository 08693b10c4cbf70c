// A chip on a bench: sources on its pins, a record of what it drives, and an I2C master. Each pin
// is a plain divider between the chip's drive and the bench's. SDA, SCL and RESET have 4.7k
// pull-ups.
//
// Pins and registers go by name. A name that the chip lacks fails the test.
#pragma once

#include "mcu/chips/catalog.h"
#include "mcu/peripherals/i2c_master.h"
#include "mcu/peripherals/i2c_slave.h"
#include "waveforms/tests/support/testing.h"

enum { RIG_PIN_LIMIT = 64 };

typedef struct {
    Picoseconds at;
    LogicWave wave;
} WaveChange;

typedef struct {
    Drive inside, outside;
    LogicWave wave;      // on the wire
    bool listens, stale; // the chip takes its edges; and has not had the last
    AnalogSource source;
    double swing_volts;
    WaveChange *changes;
    size_t change_count;
} RigPin;

typedef struct Rig Rig;
struct Rig {
    Arena arena;
    const ChipModel *model;
    Chip *chip;
    Firmware firmware;
    Findings findings;
    Picoseconds now;
    double vdd_volts;
    RigPin pins[RIG_PIN_LIMIT];
    unsigned resets[RESET_CAUSE_COUNT];

    bool has_host;
    I2cMaster host;
    PinId host_pins[2];
    I2cMasterEvent host_event;
    void (*firmware_model)(Rig *rig); // called every 10 µs while the host waits
    void *context;

    bool has_device;
    I2cSlave device;
    uint8_t device_data;
    char traffic[256];
};

// For tests that run on each monitor chip: the name is cmocka's state.
#define ON_CHIP(test, chip)                                                                        \
    { #test " on " chip, test, NULL, NULL, chip }
#define ON_EVERY_CHIP(test)                                                                        \
    ON_CHIP(test, "nt6861"), ON_CHIP(test, "nt68p61a"), ON_CHIP(test, "nt6862"),                   \
        ON_CHIP(test, "wt6018")

const ChipModel *rig_model(const char *chip);

// Each of these ends the rig before it, so a test has nothing to release.
Rig *rig_stopped(const char *chip); // no firmware
Rig *rig_idle(const char *chip);    // firmware that only clears the watchdog
Rig *rig_with_options(const char *chip, ChipOptions options);

bool rig_is(const Rig *rig, const char *chip);

// The code begins at RIG_CODE. The IRQ and NMI handlers count in RIG_IRQS and RIG_NMIS, and return
// with the I flag set; rig_allow_interrupts clears it.
Rig *rig_running(const char *chip, const uint8_t *code, size_t size);
enum { RIG_CODE = 0xF000, RIG_IRQS = 0xF0, RIG_NMIS = 0xF1 };
void rig_allow_interrupts(Rig *rig);

void rig_run_until(Rig *rig, Picoseconds until);
void rig_wait(Rig *rig, Picoseconds length);

void rig_write(Rig *rig, const char *name, unsigned value);
unsigned rig_peek(Rig *rig, const char *name);
unsigned rig_memory(Rig *rig, uint32_t address);

// A read by the CPU of an idle rig, with its side effects. It takes 2 µs.
unsigned rig_read(Rig *rig, const char *name);

RigPin *rig_pin(Rig *rig, const char *name);
void rig_connect(Rig *rig, const char *pin, Drive drive);
void rig_set_volts(Rig *rig, const char *pin, double volts);
void rig_set_wave(Rig *rig, const char *pin, LogicWave wave);
void rig_set_level(Rig *rig, const char *pin, bool level);
void rig_pulse(Rig *rig, const char *pin, bool level, Picoseconds length);
void rig_supply(Rig *rig, double volts);

// Pulses from now on.
LogicWave rig_train(const Rig *rig, Picoseconds period, Picoseconds width, bool level);

bool rig_level(Rig *rig, const char *pin);
double rig_volts(Rig *rig, const char *pin);

// The first edge to `level` later than `after`, up to now; TIME_NEVER for none.
Picoseconds rig_edge_after(Rig *rig, const char *name, bool level, Picoseconds after);
size_t rig_count_edges(Rig *rig, const char *pin, bool level, Picoseconds after, Picoseconds until);

// Checks the first whole pulse, and the period, after `after`.
void rig_assert_pulses(Rig *rig, const char *pin, Picoseconds after, bool level, Picoseconds period,
                       Picoseconds width);

uint64_t rig_findings(const Rig *rig, FindingCode code);

// The host's calls return when they are done, and fail the test if the chip holds the bus for good.
void rig_attach_host(Rig *rig, const char *scl, const char *sda, int64_t hz);
void rig_host_start(Rig *rig);
bool rig_host_write(Rig *rig, unsigned byte); // true when acknowledged
unsigned rig_host_read(Rig *rig, bool acknowledge);
void rig_host_stop(Rig *rig);

// A slave at RIG_DEVICE on the host's wires, which sends $10, $11 and so on. It writes all that it
// sees to `traffic`, as "S 40+ 01- P", with + for an acknowledge.
void rig_attach_device(Rig *rig, const char *scl, const char *sda);
enum { RIG_DEVICE = 0x40 };

// Clocks VSYNCI at 25 kHz, and returns what SDA showed after each edge, the first on top.
unsigned rig_ddc1_bits(Rig *rig, const char *sda, unsigned count);

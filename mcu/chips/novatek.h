// What the NT6861 and the NT6862 have in common: their kinds of pin, ports 0 to 3 at $00 to $04,
// the base timer, the watchdog's key and the pair of sync counters.
#pragma once

#include "mcu/chips/controller.h"
#include "mcu/peripherals/sync_counters.h"
#include "mcu/peripherals/timer.h"

// Each table of pins begins with these ports.
enum {
    NOVATEK_P00 = 0,
    NOVATEK_P10 = 8,
    NOVATEK_P20 = 15,
    NOVATEK_P30 = 23,
    NOVATEK_PORT_PINS = 25,
};

enum { NOVATEK_PT0, NOVATEK_PT1, NOVATEK_PT2DIR, NOVATEK_PT2, NOVATEK_PT3, NOVATEK_PORTS_END };

typedef struct {
    Controller controller;
    Port ports[4];
    uint8_t port1_outputs; // P16 of the NT6861 is only an input
    UpTimer timer;
    SyncCounters counters;
} Novatek;

void novatek_reset(Novatek *chip, uint8_t port1_outputs);
uint8_t novatek_read_port(Novatek *chip, uint16_t address);
void novatek_write_port(Novatek *chip, uint16_t address, uint8_t value);
void novatek_write_btcon(Novatek *chip, uint8_t value);
void novatek_write_clrwdt(Novatek *chip, uint8_t value);

// HSYNCI, VSYNCI, HPOLI and VPOLI, in bits 5 to 2 of HVCON.
unsigned novatek_sync_status(Novatek *chip);

uint32_t novatek_count(const Controller *controller, SyncAxis axis);
Picoseconds novatek_deadline(const Novatek *chip);

#define NOVATEK_WATCHDOG (500 * MILLISECOND)
enum {
    NOVATEK_RESET_TICKS = 4,     // two CPU cycles
    NOVATEK_WIDENING_TICKS = 72, // 9 µs
    NOVATEK_V_STEP_TICKS = 64,   // 8 µs
};

// Resistances are the datasheets' worst cases: 0.4 V low and 2.4 V high, at the rated current.
#define NOVATEK_PULL_UP_OHMS 22e3
#define NOVATEK_PULL_UP .pull_up_ohms = NOVATEK_PULL_UP_OHMS
#define NOVATEK_DRIVER(amps) .max_amps = (amps), .low_ohms = 0.4 / (amps), .high_ohms = 2.6 / (amps)
#define NOVATEK_WITHIN_VDD .min_volts = -0.2, .max_volts = 0.2, .max_vdd_share = 1
#define NOVATEK_TTL .rise_volts = 1.4, .fall_volts = 1.4
#define NOVATEK_SCHMITT .rise_volts = 2.0, .fall_volts = 0.8, .takes_edges = true
#define NOVATEK_CMOS .rise_volts = 3.0, .fall_volts = 1.5

#define NOVATEK_PORT NOVATEK_WITHIN_VDD, NOVATEK_DRIVER(4e-3), NOVATEK_PULL_UP
#define NOVATEK_STRONG_PORT NOVATEK_WITHIN_VDD, NOVATEK_DRIVER(10e-3), NOVATEK_PULL_UP, NOVATEK_TTL
#define NOVATEK_I2C NOVATEK_WITHIN_VDD, NOVATEK_DRIVER(5e-3), NOVATEK_CMOS

// clang-format off
#define NOVATEK_PT1_BITS {NULL, "P16", "P15", "P14", "P13", "P12", "P11", "P10"}
#define NOVATEK_PORT_REGISTERS                                                                     \
    {"PT0", NOVATEK_PT0, true, true, NUMBERED_BITS("P0"), NUMBERED_BITS("P0"), 0xFF},              \
    {"PT1", NOVATEK_PT1, true, true, NOVATEK_PT1_BITS, NOVATEK_PT1_BITS, 0x7F},                    \
    {"PT2DIR", NOVATEK_PT2DIR, false, true, {0},                                                   \
     {"P27OE", "P26OE", "P25OE", "P24OE", "P23OE", "P22OE", "P21OE", "P20OE"}, 0xFF},              \
    {"PT2", NOVATEK_PT2, true, true, NUMBERED_BITS("P2"), NUMBERED_BITS("P2"), 0xFF},              \
    {"PT3", NOVATEK_PT3, true, true, {[6] = "P31", "P30"}, {[6] = "P31", "P30"}, 0x03}
#define NOVATEK_CODE_BITS(stem) stem "5", stem "4", stem "3", stem "2", stem "1", stem "0"
#define NOVATEK_ADDRESS_BITS(stem) {stem "7", stem "6", stem "5", stem "4", stem "3", stem "2", stem "1"}
// clang-format on

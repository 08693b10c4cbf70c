// What the peripherals of one chip share: the time, the oscillator, the supply and the pins.
//
// Several peripherals can be wired to one pin. Each keeps its own drive there, and the register
// layer says which of them have a claim; the last in PinOwner's order wins. Nothing reaches the
// board before die_flush, so one register write never shows a pin half changed.
#pragma once

#include "mcu/chip.h"
#include "mcu/peripherals/edge_input.h"

enum { DIE_PIN_LIMIT = 64 };

typedef enum {
    OWNER_PORT,   // always has a claim; on a pin of no port, the pull resistor
    OWNER_OUTPUT, // a PWM or an output of the sync processor
    OWNER_INPUT,  // the ADC, the half-frequency input or a DDC channel
    OWNER_OTP,
    OWNER_COUNT,
} PinOwner;

typedef struct {
    Drive drives[OWNER_COUNT];
    uint8_t claims;
    Drive shown;     // what the board was last told
    EdgeInput input; // brought up to date only when it is read
} DiePin;

typedef struct {
    const ChipModel *model;
    ChipSetup setup;
    Clock clock; // the oscillator, counted from the last reset
    Picoseconds now;
    Picoseconds done; // the peripherals' own events have happened up to here: `now` or just before
    double vdd_volts;
    bool supply_is_bad;
    bool board_must_act;

    DiePin pins[DIE_PIN_LIMIT];
    uint64_t changed, listening, wants_listening; // a bit for each pin
} Die;

void die_power_on(Die *die, const ChipModel *model, const ChipSetup *setup);

// Restarts the clock and gives every pin back to its port or pull resistor.
void die_reset(Die *die);

// Raises a finding when VDD has just left the range from the model's least to `highest_volts`.
void die_check_supply(Die *die, double highest_volts);

// How long so many oscillator periods last.
Picoseconds die_duration(const Die *die, int64_t ticks);

// A prescaler that divides the oscillator by `step_ticks`: its steps so far, and when one comes.
int64_t die_step(const Die *die, int64_t step_ticks);
Picoseconds die_step_time(const Die *die, int64_t step_ticks, int64_t step);

DriveState die_low(const Die *die, PinId pin);
DriveState die_strong_low(const Die *die, PinId pin); // as a DDC line or as PATTERN
DriveState die_high(const Die *die, PinId pin);
DriveState die_released(const Die *die, PinId pin);

void die_drive(Die *die, PinId pin, PinOwner owner, Drive drive);
void die_push_pull(Die *die, PinId pin, PinOwner owner, LogicWave wave);
void die_claim(Die *die, PinId pin, PinOwner owner, bool claims);

// Asks the board for the edges of a pin that does not always take them.
void die_listen(Die *die, PinId pin, bool listens);

void die_flush(Die *die);

bool die_level(Die *die, PinId pin);
double die_volts(const Die *die, PinId pin);

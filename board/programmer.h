// An EPROM programmer on the pins of an OTP chip. From time 0 it puts VPP on RESET, burns every
// byte of an image that is not $FF, reads the whole ROM back, secures it if asked, and lets go, so
// that the chip boots. While it works it overrides the other parts on its pins.
//
// Limitations: one pulse a byte with no retry, and VDD stays as the board has it.
#pragma once

#include "board/part.h"
#include "mcu/chip.h"

typedef struct ProgrammerSetup ProgrammerSetup;
struct ProgrammerSetup {
    const Firmware *image;
    double vpp_volts;
    Picoseconds pulse;
    bool secures;
};

typedef struct {
    bool finished;
    Picoseconds finished_at; // when the chip boots
    uint32_t programmed;     // bytes that had a pulse
    uint32_t verified;       // bytes that read back right
    uint32_t mismatches;
    uint32_t first_mismatch; // its address, and what it should and did read
    uint8_t expected, found;
    bool secured; // asked for, and the ROM no longer reads back
} ProgrammerOutcome;

typedef struct Programmer Programmer;

// 12.75 V and pulses of 100 µs.
ProgrammerSetup programmer_default_setup(const Firmware *image);

// Whether the chip has OTP modes.
bool programmer_fits(const ChipModel *chip);

// The setup must outlive it.
Programmer *programmer_create(Arena *arena, const ChipModel *chip, const ProgrammerSetup *setup);
Part *programmer_part(Programmer *programmer);
const ProgrammerOutcome *programmer_outcome(const Programmer *programmer);

// It has finished, every byte is right, and the ROM is secured if it should be.
bool programmer_succeeded(const Programmer *programmer);

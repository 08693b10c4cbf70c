// The NT6616: a 4-bit controller for handheld games, with two sound channels and an LCD driver.
#pragma once

#include "mcu/chip.h"

extern const ChipModel CHIP_NT6616;
extern const ChipOps NT6616_OPS;

enum {
    NT6616_PA0 = 0,
    NT6616_PB0 = 4,
    NT6616_AOUT = 8,
    NT6616_AOUTN,
    NT6616_RESET,
    NT6616_VPP, // the first of the LCD driver's pins
};

// Those that are not the core's.
enum {
    NT6616_TM0 = 0x02,
    NT6616_BTM,
    NT6616_TL,
    NT6616_TH,
    NT6616_BTL,
    NT6616_BTH,
    NT6616_PORTA,
    NT6616_PORTB,
    NT6616_OP = 0x0C,
    NT6616_C1L = 0x13,
    NT6616_C1H,
    NT6616_C2L,
    NT6616_C2ML,
    NT6616_C2MH,
    NT6616_C2H,
    NT6616_PSG,
    NT6616_P1,
    NT6616_P2,
    NT6616_LCDOFF,
    NT6616_LCDMODE = 0x1E,
};

enum { NT6616_RAM_END = 0x200, NT6616_LCD_RAM = 0x300, NT6616_ROM_WORDS = 0x6000 };

// The Weltrend WT6018. Its tables are in wt6018_model.c, and what its registers do in wt6018.c.
//
// The datasheet only numbers the registers. Where an address reads one thing and writes another,
// each has a name.
#pragma once

#include "mcu/chips/controller.h"

extern const ChipModel CHIP_WT6018;
extern const ControllerLayer WT6018_LAYER;

enum {
    WT6018_PD = 0x0F,
    WT6018_PAEN,
    WT6018_PA,
    WT6018_PBOE,
    WT6018_PB,
    WT6018_PCOE,
    WT6018_PC,
    WT6018_FREQH,
    WT6018_SYNCSTS,
    WT6018_DDCDAT,
    WT6018_DDCSTS,
    WT6018_INTSTS,
    WT6018_TIMER,
    WT6018_CLRWDT,
    WT6018_ADCDAT = 0x20,

    WT6018_FREECON = WT6018_FREQH,
    WT6018_SYNCON = WT6018_SYNCSTS,
    WT6018_DDCADR = WT6018_DDCSTS,
    WT6018_INTEN = WT6018_INTSTS,
    WT6018_ADCEN = WT6018_ADCDAT,
};

// The table of pins begins with the ports.
enum { WT6018_PA0 = 0, WT6018_PB0 = 8, WT6018_PC0 = 15, WT6018_PD0 = 23 };

enum { WT6018_DEDICATED_PWMS = 8, WT6018_SHARED_PWMS = 6 };

// The bare CPU, for trying routines: 64 KiB of RAM with the image loaded in it, and no pins.
#pragma once

#include "mcu/chip.h"

extern const ChipModel CHIP_6502;

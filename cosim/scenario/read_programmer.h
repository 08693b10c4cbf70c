// The two keys of OTP chips: `mcu.blank` and `board.programmer`.
#pragma once

#include "cosim/scenario/reader.h"

extern const JsonShape PROGRAMMER_SHAPE;

bool read_blank(Json value, Scenario *scenario);

// With a programmer the chip starts blank, and the scenario's firmware is what it burns.
bool read_programmer(Json value, Scenario *scenario);

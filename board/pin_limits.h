// Holds a chip's pins to their datasheet limits, and raises a finding for each breach.
#pragma once

#include "board/analog.h"
#include "board/circuit/circuit.h"

// Current ratings are DC figures; emptying the capacitance of a cable takes less than this.
#define PIN_AMPS_GRACE (100 * NANOSECOND)

void pin_limits_watch(Arena *arena, Circuit *circuit, const ChipModel *chip, PinId pin,
                      Findings *findings);

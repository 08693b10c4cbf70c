// A push button from RESET to ground.
#pragma once

#include "board/part.h"
#include "waveforms/base/memory.h"

Part *reset_button_create(Arena *arena);

// Overlapping presses make one long one.
void reset_button_press(Part *button, Picoseconds now, Picoseconds length);

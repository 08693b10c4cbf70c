// Reads the value of a `vga` event.
#pragma once

#include "board/video/vga_source.h"
#include "cosim/scenario/json.h"
#include "cosim/scenario/scenario.h"

enum { VGA_FAULT_LIMIT = 10000 }; // in one event

extern const JsonShape VGA_SHAPE, VGA_FAULT_SHAPE;

// `at` is the event's time. The signal and the description are in the scenario's arena.
bool read_vga(Json value, Scenario *scenario, Picoseconds at, const VgaSignal **signal,
              const char **description);

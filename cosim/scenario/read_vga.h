// Reads the value of a `vga` event.
#pragma once

#include "board/video/vga_source.h"
#include "cosim/scenario/json.h"
#include "cosim/scenario/scenario.h"

enum { VGA_FAULT_LIMIT = 10000 }; // in one event

extern const JsonShape VGA_SHAPE, VGA_FAULT_SHAPE;

// Takes the event's time; sets its signal and its description.
bool read_vga(Json value, Scenario *scenario, Event *event);

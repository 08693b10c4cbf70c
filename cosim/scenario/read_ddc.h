// Reads the `ddc` event and `board.memory`. The scenario's chip has been read by then.
#pragma once

#include "cosim/scenario/json.h"
#include "cosim/scenario/scenario.h"

extern const JsonShape DDC_SHAPE, MEMORY_SHAPE;

// Sets the event's payload and description.
bool read_ddc(Json value, Scenario *scenario, Event *event);

// Does nothing when the value is absent.
bool read_memory(Json value, Scenario *scenario);

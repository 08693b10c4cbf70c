// Settings change a scenario's JSON before it is read: "board.filters.x.stages[0].r=22k".
//
// Missing keys are made, the index after a list's last adds to it, and `null` removes. A value that
// is not JSON is text. To change a part of the reference board, that board is first written out.
#pragma once

#include "cosim/scenario/json.h"
#include "cosim/scenario/scenario.h"

bool settings_apply(JsonDocument *document, const ScenarioOptions *options);

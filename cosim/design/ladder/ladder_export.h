// Checked ladders as source code and as JSON. Each function takes the ladders of one board.
#pragma once

#include "cosim/design/ladder/ladder.h"
#include "cosim/format/json_out.h"

// A `.byte low, high` line for each key. For one ladder, that is the built-in firmware's
// key_windows.inc; with several, each gets a label.
void ladder_write_ca65(const LadderCheck *checks, size_t count, FILE *stream);
void ladder_write_c(const LadderCheck *checks, size_t count, FILE *stream);

// Adds all but `passed` and `findings`, to which a firmware may have something to add.
void json_add_ladders(cJSON *result, const LadderCheck *checks, size_t count);
void json_add_reading(cJSON *object, const LadderCheck *check, const LadderReading *reading);

// The value of a scenario's board.ladders.
void json_add_ladder_parts(cJSON *object, const LadderCheck *checks, size_t count);

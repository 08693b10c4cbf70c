// One line of a scenario's `circuit`: "R1 a b 220k", "C1 a 0 100n" or "V1 a 0 DC 12".
#pragma once

#include "board/analog.h"

// A blank line or a comment leaves line->name NULL. Errors give the cause, not the place.
bool spice_line_parse(Arena *arena, const char *text, CircuitLine *line, Error *error);

// Names, numbers and comments as SPICE reads them.
#pragma once

#include "waveforms/base/memory.h"
#include "waveforms/quantity.h"

#include <stdio.h>

// SPICE ignores letter case, and gives most signs a meaning. So names are cut down to lower-case
// letters, digits and '_', and numbered where two would then be the same.
typedef struct SpiceNames SpiceNames;

// It gives up to `capacity` names, which live in the arena.
SpiceNames *spice_names_create(Arena *arena, size_t capacity);
const char *spice_name(SpiceNames *names, const char *wanted);

// Twelve digits and a suffix: "4.7k", "100n", "1meg".
ShortText spice_number(double value);

// Exact: "31.9999u".
ShortText spice_time(Picoseconds time);

// One comment line, whatever the text holds.
void spice_comment(FILE *stream, const char *format, ...) PRINTF_LIKE(2);

// The part values that one can buy (IEC 60063), or that a user has in the drawer.
#pragma once

#include "waveforms/base/memory.h"
#include "waveforms/quantity.h"

enum { VALUE_LIST_LIMIT = 1000 };

typedef struct {
    const double *values; // ascending, without repeats
    size_t count;
} ValueList;

typedef enum { E6, E12, E24, E48, E96, E_SERIES_COUNT } ESeries;
extern const char *const E_SERIES_NAMES[E_SERIES_COUNT];

// From `low` to `high`, both included. Each is the double that its text ("4k7") parses to.
ValueList e_series_values(Arena *arena, ESeries series, double low, double high);

// The tolerance that parts of the series are usually sold with.
double e_series_tolerance(ESeries series);

// "1k,2k2,4.7k", "1k 2k2" or "1 kΩ; 4,7 kΩ": with a semicolon or a line end anywhere, a comma is a
// decimal mark. Values are 0 or more.
bool value_list_parse(Arena *arena, const char *text, Unit unit, ValueList *list, Error *error);

// The part of the list from `low` to `high`, both included.
ValueList value_list_between(ValueList list, double low, double high);

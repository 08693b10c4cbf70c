// Values as people write them ("4k7", "100nF", "4,7 kΩ", "5%", "$C0"), whatever the locale.
// Errors quote the text and give the cause; the caller adds the place.
#pragma once

#include "waveforms/base/error.h"
#include "waveforms/clock.h"

typedef enum {
    UNIT_NONE,
    UNIT_OHM,
    UNIT_FARAD,
    UNIT_VOLT,
    UNIT_AMPERE,
    UNIT_HERTZ,
    UNIT_SECOND,
    UNIT_RATIO, // "5%" is 0.05
} Unit;

// A finite value in base units. A unit other than `unit` is an error.
bool quantity_parse(const char *text, Unit unit, double *value, Error *error);

// Needs its unit, except 0; not negative; at most TIME_LIMIT.
bool time_parse(const char *text, Picoseconds *time, Error *error);

// 192, 0xC0, $C0, C0h or 0b11000000.
bool integer_parse(const char *text, int64_t *value, Error *error);

// strtod for plain decimals, with a point in every locale, and no hex, "inf" or "nan".
// `*end` is `text` when there is no number.
double decimal_parse(const char *text, const char **end);

// Returned by value, so that it can be an argument: printf("%s", quantity_text(r, UNIT_OHM).text).
typedef struct {
    char text[40];
} ShortText;

// Four significant digits, for people: "4.7 kΩ", "31.25 kHz".
ShortText quantity_text(double value, Unit unit);
ShortText quantity_text_digits(double value, Unit unit, int digits);
ShortText time_text(Picoseconds time);

// The fewest digits that read back as the same double, with a point in every locale.
ShortText decimal_text(double value);

// "V", "s", "ohm", as JSON results spell it.
const char *unit_name(Unit unit);

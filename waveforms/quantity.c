#include "waveforms/quantity.h"

#include "waveforms/base/ascii.h"
#include "waveforms/base/memory.h"
#include "waveforms/base/names.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Digits and a power of ten, kept apart until the end so that "4k7" is rounded only once.
typedef struct {
    bool negative;
    bool any_digit;
    size_t length;
    char digits[64];
    int exponent;
} Decimal;

typedef struct {
    const char *text;
    Unit unit;
    int exponent;
    double factor;
} UnitSpelling;

// Where one spelling begins another, the longer stands first.
static const UnitSpelling UNIT_SPELLINGS[] = {
    {"ohms", UNIT_OHM, 0, 1},    {"ohm", UNIT_OHM, 0, 1},    {"\u03a9", UNIT_OHM, 0, 1},
    {"\u2126", UNIT_OHM, 0, 1},  {"\u03c9", UNIT_OHM, 0, 1}, {"R", UNIT_OHM, 0, 1},
    {"F", UNIT_FARAD, 0, 1},     {"volts", UNIT_VOLT, 0, 1}, {"volt", UNIT_VOLT, 0, 1},
    {"V", UNIT_VOLT, 0, 1},      {"A", UNIT_AMPERE, 0, 1},   {"Hz", UNIT_HERTZ, 0, 1},
    {"sec", UNIT_SECOND, 0, 1},  {"s", UNIT_SECOND, 0, 1},   {"min", UNIT_SECOND, 0, 60},
    {"h", UNIT_SECOND, 0, 3600}, {"%", UNIT_RATIO, -2, 1},   {"ppm", UNIT_RATIO, -6, 1},
};

static const struct {
    const char *text;
    int exponent;
} PREFIXES[] = {{"meg", 6},     {"p", -12}, {"n", -9}, {"u", -6}, {"\u00b5", -6},
                {"\u03bc", -6}, {"m", -3},  {"k", 3},  {"g", 9}};

static const struct {
    const char *name, *symbol, *noun, *examples;
} UNITS[] = {
    [UNIT_NONE] = {"", "", "a number", "12 or 0.5"},
    [UNIT_OHM] = {"ohm", "\u03a9", "a resistance", "4k7, 470R or 1M"},
    [UNIT_FARAD] = {"F", "F", "a capacitance", "100n or 2.2uF"},
    [UNIT_VOLT] = {"V", "V", "a voltage", "5V or 20mV"},
    [UNIT_AMPERE] = {"A", "A", "a current", "4mA"},
    [UNIT_HERTZ] = {"Hz", "Hz", "a frequency", "48kHz or 8MHz"},
    [UNIT_SECOND] = {"s", "s", "a time", "10ms or 1.5s"},
    [UNIT_RATIO] = {"", "%", "a share", "5%"},
};

const char *unit_name(Unit unit) {
    return UNITS[unit].name;
}

// Word processors put no-break and thin spaces between a number and its unit.
static void skip_spaces(const char **text) {
    while (names_skip(text, " ") || names_skip(text, "\t") || names_skip(text, "\u00a0") ||
           names_skip(text, "\u2009") || names_skip(text, "\u202f")) {
    }
}

static size_t take_digits(const char **text, Decimal *decimal, bool fraction) {
    const char *start = *text;
    for (; is_digit(**text); (*text)++) {
        decimal->any_digit = true;
        const bool kept = decimal->length < sizeof decimal->digits - 1;
        if (kept && (decimal->length > 0 || **text != '0')) {
            decimal->digits[decimal->length++] = **text;
        }
        if (kept == fraction && abs(decimal->exponent) < 100000) {
            decimal->exponent += fraction ? -1 : 1;
        }
    }
    return (size_t)(*text - start);
}

static bool take_exponent(const char **text, Decimal *decimal) {
    const char *next = *text;
    if (*next != 'e' && *next != 'E') {
        return false;
    }
    const bool negative = next[1] == '-';
    next += negative || next[1] == '+' ? 2 : 1;
    if (!is_digit(*next)) {
        return false;
    }
    int exponent = 0;
    for (; is_digit(*next); next++) {
        exponent = exponent < 100000 ? exponent * 10 + (*next - '0') : exponent;
    }
    decimal->exponent += negative ? -exponent : exponent;
    *text = next;
    return true;
}

static double decimal_value(const Decimal *decimal) {
    static const double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    double value = 0;
    if (decimal->length <= 15 && abs(decimal->exponent) < (int)COUNT_OF(POWERS)) {
        // Both factors are exact, so the one rounding is the right one.
        for (size_t i = 0; i < decimal->length; i++) {
            value = value * 10 + (decimal->digits[i] - '0');
        }
        const double power = POWERS[abs(decimal->exponent)];
        value = decimal->exponent < 0 ? value / power : value * power;
    } else {
        // Written without a point, strtod reads it the same in every locale.
        char plain[sizeof decimal->digits + 16];
        snprintf(plain, sizeof plain, "0%se%d", decimal->digits, decimal->exponent);
        value = strtod(plain, NULL);
    }
    return decimal->negative ? -value : value;
}

double decimal_parse(const char *text, const char **end) {
    Decimal decimal = {.negative = *text == '-'};
    const char *next = text + (*text == '-' || *text == '+');
    take_digits(&next, &decimal, false);
    if (*next == '.') {
        next++;
        take_digits(&next, &decimal, true);
    }
    take_exponent(&next, &decimal);
    if (end != NULL) {
        *end = decimal.any_digit ? next : text;
    }
    return decimal.any_digit ? decimal_value(&decimal) : 0;
}

// What follows the digits of a quantity.
typedef struct {
    const UnitSpelling *unit; // NULL where none was written
    char prefix_letter;
    int prefix_exponent;
} Suffix;

static const UnitSpelling *take_unit(const char **text) {
    for (size_t i = 0; i < COUNT_OF(UNIT_SPELLINGS); i++) {
        if (names_skip(text, UNIT_SPELLINGS[i].text)) {
            return &UNIT_SPELLINGS[i];
        }
    }
    return NULL;
}

// With `whole`, digits may follow the letter that stands for the point: 4k7, 2µ2, 4R7, 3V3.
static Suffix take_suffix(const char **text, Decimal *decimal, bool whole) {
    Suffix suffix = {.unit = take_unit(text)};
    if (suffix.unit != NULL) {
        if (whole && (suffix.unit->unit == UNIT_OHM || suffix.unit->unit == UNIT_VOLT)) {
            take_digits(text, decimal, true);
        }
        return suffix;
    }
    const char letter = **text;
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++) {
        if (names_skip(text, PREFIXES[i].text)) {
            suffix.prefix_letter = letter;
            suffix.prefix_exponent = PREFIXES[i].exponent;
            if (whole) {
                take_digits(text, decimal, true);
            }
            skip_spaces(text);
            suffix.unit = take_unit(text);
            break;
        }
    }
    return suffix;
}

// Letter case tells milli from mega only where both could be meant.
static bool means_mega(const Suffix *suffix, Unit unit) {
    const bool either = unit == UNIT_OHM || unit == UNIT_NONE;
    return suffix->prefix_exponent == -3 &&
           (unit == UNIT_HERTZ || (either && suffix->prefix_letter == 'M'));
}

typedef struct {
    Decimal decimal;
    double factor;
    bool has_unit;
} Quantity;

static bool read_quantity(const char *text, Unit unit, Quantity *quantity, Error *error) {
    const char *next = text;
    skip_spaces(&next);
    Decimal decimal = {.negative = names_skip(&next, "-") || names_skip(&next, "\u2212")};
    if (!decimal.negative && !names_skip(&next, "+") && unit == UNIT_RATIO) {
        names_skip(&next, "\u00b1");
    }
    take_digits(&next, &decimal, false);
    const size_t whole_digits = decimal.length;
    const bool comma = names_skip(&next, ",");
    const bool point = comma || names_skip(&next, ".");
    const size_t fraction_digits = point ? take_digits(&next, &decimal, true) : 0;
    const bool whole = !take_exponent(&next, &decimal) && !point;
    skip_spaces(&next);
    const Suffix suffix = take_suffix(&next, &decimal, whole);
    skip_spaces(&next);

    if (!decimal.any_digit || *next != '\0' || (suffix.unit != NULL && suffix.unit->unit != unit)) {
        return error_input(error, "\"%.60s\" is not %s (write it like %s)", text, UNITS[unit].noun,
                           UNITS[unit].examples);
    }
    if (comma && fraction_digits == 3 && whole_digits >= 1 && whole_digits <= 3) {
        return error_input(error,
                           "the comma in \"%.60s\" could mark decimals or thousands; "
                           "write a point for decimals, and nothing for thousands",
                           text);
    }
    if (unit == UNIT_FARAD && suffix.prefix_exponent == -3 && suffix.prefix_letter == 'M') {
        return error_input(error, "\"%.60s\" could be millifarads or microfarads; write mF or uF",
                           text);
    }
    decimal.exponent += means_mega(&suffix, unit) ? 6 : suffix.prefix_exponent;
    decimal.exponent += suffix.unit != NULL ? suffix.unit->exponent : 0;
    *quantity =
        (Quantity){decimal, suffix.unit != NULL ? suffix.unit->factor : 1, suffix.unit != NULL};
    return true;
}

bool quantity_parse(const char *text, Unit unit, double *value, Error *error) {
    Quantity quantity;
    if (!read_quantity(text, unit, &quantity, error)) {
        return false;
    }
    *value = decimal_value(&quantity.decimal) * quantity.factor;
    return isfinite(*value) || error_input(error, "\"%.60s\" is too large", text);
}

bool time_parse(const char *text, Picoseconds *time, Error *error) {
    Quantity quantity;
    if (!read_quantity(text, UNIT_SECOND, &quantity, error)) {
        return false;
    }
    quantity.decimal.exponent += 12;
    const double picoseconds = decimal_value(&quantity.decimal) * quantity.factor;
    if (!quantity.has_unit && picoseconds != 0) {
        return error_input(error, "the time \"%.60s\" needs its unit (write it like %s)", text,
                           UNITS[UNIT_SECOND].examples);
    }
    if (picoseconds < 0) {
        return error_input(error, "the time \"%.60s\" is negative", text);
    }
    if (picoseconds > (double)TIME_LIMIT) {
        return error_input(error, "the time \"%.60s\" is past the limit of %s", text,
                           time_text(TIME_LIMIT).text);
    }
    *time = llround(picoseconds);
    return true;
}

// 16 or more for what is no digit in any base.
static int digit_value(char letter) {
    return is_digit(letter) || is_letter(letter) ? hex_digit_value(letter) : 16;
}

bool integer_parse(const char *text, int64_t *value, Error *error) {
    const char *next = text;
    skip_spaces(&next);
    const bool negative = names_skip(&next, "-");
    const char *after_hex = next;
    while (digit_value(*after_hex) < 16) {
        after_hex++;
    }
    const bool suffixed = *after_hex == 'h' || *after_hex == 'H';
    const int base = suffixed || names_skip(&next, "0x") || names_skip(&next, "$") ? 16
                     : names_skip(&next, "0b")                                     ? 2
                                                                                   : 10;
    const char *first = next;
    int64_t magnitude = 0;
    for (; digit_value(*next) < base; next++) {
        if (magnitude > (INT64_MAX - digit_value(*next)) / base) {
            return error_input(error, "\"%.60s\" is too large", text);
        }
        magnitude = magnitude * base + digit_value(*next);
    }
    const bool any_digit = next != first;
    next += suffixed;
    skip_spaces(&next);
    if (!any_digit || *next != '\0') {
        return error_input(
            error, "\"%.60s\" is not a whole number (write it like 192, 0xC0 or $C0)", text);
    }
    *value = negative ? -magnitude : magnitude;
    return true;
}

// printf writes the locale's decimal mark, which may be several bytes long.
static ShortText digits_text(double value, int digits) {
    ShortText local, plain = {{0}};
    snprintf(local.text, sizeof local.text, "%.*g", digits, value == 0 ? 0 : value);
    size_t length = 0;
    for (const char *next = local.text; *next != '\0'; next++) {
        if (strchr("0123456789+-einfa", *next) != NULL) {
            plain.text[length++] = *next;
        } else if (length == 0 || plain.text[length - 1] != '.') {
            plain.text[length++] = '.';
        }
    }
    return plain;
}

ShortText decimal_text(double value) {
    for (int digits = 15;; digits++) {
        const ShortText text = digits_text(value, digits);
        if (digits == 17 || decimal_parse(text.text, NULL) == value) {
            return text;
        }
    }
}

ShortText quantity_text_digits(double value, Unit unit, int digits) {
    static const char *const NAMES[] = {"p", "n", "\u00b5", "m", "", "k", "M", "G"};
    enum { NO_PREFIX = 4 };
    // Rounded first, so that 999.99 becomes 1 k and not 1000.
    const double shown = unit == UNIT_RATIO ? value * 100 : value;
    double scaled = isfinite(shown) ? decimal_parse(digits_text(shown, digits).text, NULL) : shown;
    int prefix = NO_PREFIX;
    if (unit != UNIT_NONE && unit != UNIT_RATIO && scaled != 0 && isfinite(scaled)) {
        const double highest = unit == UNIT_SECOND ? 0 : 3;
        const double thousands = fmin(fmax(floor(log10(fabs(scaled)) / 3), -NO_PREFIX), highest);
        scaled /= pow(1000, thousands);
        prefix += (int)thousands;
    }
    ShortText text;
    snprintf(text.text, sizeof text.text, "%.26s%s%s%s",
             digits_text(scaled, digits > 12 ? digits : 12).text, unit == UNIT_NONE ? "" : " ",
             NAMES[prefix], UNITS[unit].symbol);
    return text;
}

ShortText quantity_text(double value, Unit unit) {
    return quantity_text_digits(value, unit, 4);
}

ShortText time_text(Picoseconds time) {
    return quantity_text_digits(time_to_seconds(time), UNIT_SECOND, 6);
}

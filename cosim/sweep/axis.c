#include "cosim/sweep/axis.h"

#include "cosim/design/e_series.h"
#include "waveforms/base/ascii.h"
#include "waveforms/base/names.h"
#include "waveforms/base/text.h"
#include "waveforms/quantity.h"

#include <math.h>
#include <string.h>

enum { RANGE_DIGITS = 12 }; // few enough to hide the rounding of from + n × step
static const double SMALLEST_PART = 1e-15, LARGEST_PART = 1e15;

// The first `separator` outside quotes and brackets, or the end of the text.
static char *find_separator(char *text, char separator) {
    int depth = 0;
    bool quoted = false;
    for (; *text != '\0' && (quoted || depth > 0 || *text != separator); text++) {
        if (quoted && text[0] == '\\' && text[1] != '\0') {
            text++;
        } else if (*text == '"') {
            quoted = !quoted;
        } else if (!quoted) {
            depth += (*text == '[' || *text == '{') - (*text == ']' || *text == '}');
        }
    }
    return text;
}

static bool add_value(Arena *arena, SweepAxis *axis, const char *value, Error *error) {
    if (axis->value_count == SWEEP_POINT_LIMIT) {
        return error_input(error, "more than the limit of %d values", SWEEP_POINT_LIMIT);
    }
    for (size_t i = 0; i < axis->value_count; i++) {
        if (strcmp(axis->values[i], value) == 0) {
            return error_input(error,
                               "\"%.60s\" is listed twice (with decimal commas, put ; between the "
                               "values)",
                               value);
        }
    }
    ARENA_APPEND(arena, axis->values, axis->value_count, value);
    return true;
}

static bool add_number(Arena *arena, SweepAxis *axis, double value, Unit unit, Error *error) {
    return add_value(
        arena, axis,
        arena_format(arena, "%s", quantity_text_digits(value, unit, RANGE_DIGITS).text), error);
}

static bool read_number(const char *text, Unit unit, double *value) {
    Error ignored;
    int64_t integer = 0;
    if (unit == UNIT_NONE && integer_parse(text, &integer, &ignored)) {
        *value = (double)integer;
        return true;
    }
    return quantity_parse(text, unit, value, &ignored);
}

// The first unit in which all the texts are numbers.
static bool read_numbers(const char *const *texts, size_t count, double *values, Unit *unit) {
    for (*unit = UNIT_NONE; *unit <= UNIT_RATIO; (*unit)++) {
        size_t read = 0;
        while (read < count && read_number(texts[read], *unit, &values[read])) {
            read++;
        }
        if (read == count) {
            return true;
        }
    }
    return false;
}

static bool is_number(const char *text) {
    double value;
    Unit unit;
    return read_numbers(&text, 1, &value, &unit);
}

static bool add_series(Arena *arena, SweepAxis *axis, const char *const *ends, const char *name,
                       Error *error) {
    size_t series = 0;
    double numbers[2];
    Unit unit;
    if (!names_choose(name, E_SERIES_NAMES, E_SERIES_COUNT, "series", &series, error)) {
        return false;
    }
    if (!read_numbers(ends, 2, numbers, &unit) || unit > UNIT_FARAD || numbers[0] < SMALLEST_PART ||
        numbers[1] > LARGEST_PART) {
        return error_input(
            error, "a series runs between two resistances or capacitances, as in 1k..10k:E12");
    }
    const ValueList list = numbers[0] <= numbers[1]
                               ? e_series_values(arena, (ESeries)series, numbers[0], numbers[1])
                               : (ValueList){NULL, 0};
    for (size_t i = 0; i < list.count; i++) {
        if (!add_number(arena, axis, list.values[i], unit, error)) {
            return false;
        }
    }
    return list.count > 0 || error_input(error, "%s has no value from %.40s up to %.40s",
                                         E_SERIES_NAMES[series], ends[0], ends[1]);
}

static bool add_range(Arena *arena, SweepAxis *axis, const char *from, char *to, Error *error) {
    enum { FROM, TO, STEP, COUNT };
    char *colon = strchr(to, ':');
    if (colon != NULL) {
        *colon = '\0';
    }
    const char *texts[COUNT] = {from, text_trim(to), colon != NULL ? text_trim(colon + 1) : "1"};
    if (names_start_with(texts[STEP], "E")) {
        return add_series(arena, axis, texts, texts[STEP], error);
    }
    double numbers[COUNT];
    Unit unit;
    int64_t whole = 0;
    if (colon == NULL &&
        !(integer_parse(from, &whole, error) && integer_parse(texts[TO], &whole, error))) {
        return error_input(error, "this range needs a step, as in 1k..10k:500");
    }
    if (to[0] == '.' || !read_numbers(texts, COUNT, numbers, &unit)) {
        return error_input(error, "a range is FROM..TO:STEP in one unit, as in 4.5V..5.5V:250mV");
    }
    for (size_t i = 0; i < COUNT && unit == UNIT_SECOND; i++) {
        Picoseconds time;
        if (!time_parse(texts[i], &time, error)) {
            return false;
        }
    }
    if (numbers[STEP] <= 0) {
        return error_input(error, "the step must be above 0, also in a range that falls");
    }
    const double step = copysign(numbers[STEP], numbers[TO] - numbers[FROM]);
    const double steps = floor((numbers[TO] - numbers[FROM]) / step + 1e-9);
    for (int i = 0; i <= steps; i++) {
        const double value = numbers[FROM] + i * step;
        const bool is_zero = i > 0 && fabs(value) < 1e-9 * fabs(step);
        if (!add_number(arena, axis, is_zero ? 0 : value, unit, error)) {
            return false;
        }
    }
    return true;
}

static bool add_item(Arena *arena, SweepAxis *axis, char *item, Error *error) {
    if (item[0] == '\0') {
        return error_input(error, "a value is missing; write PATH=a,b,c");
    }
    char *dots = strstr(item, "..");
    char *from = dots != NULL ? arena_format(arena, "%.*s", (int)(dots - item), item) : NULL;
    return from != NULL && is_number(from)
               ? add_range(arena, axis, text_trim(from), dots + 2, error)
               : add_value(arena, axis, item, error);
}

// "4,7k" is far more likely one value than 4 and 7k. "0,2ms" and "470,1k" could be either.
static bool check_comma(Arena *arena, SweepAxis *axis, const char *item, const char *rest,
                        Error *error) {
    const size_t digits = digit_span(item), fraction = digit_span(rest);
    const char *next = arena_format(arena, "%.*s", (int)strcspn(rest, ","), rest);
    const char *joined = arena_format(arena, "%s,%s", item, next);
    if (digits == 0 || item[digits] != '\0' || fraction == 0 || next[fraction] == '\0' ||
        !is_number(joined)) {
        return true;
    }
    if (digits <= 2 && item[0] != '0') {
        return error_input(error,
                           "is \"%.40s\" one value or two? For one, write %.20s.%.20s or put ; "
                           "between the values; for two, write %.20s;%.20s",
                           joined, item, next, item, next);
    }
    axis->caution = arena_format(
        arena, "\"%.40s\" is read as two values; with decimal commas, put ; between the values",
        joined);
    return true;
}

bool sweep_axis_parse(Arena *arena, const char *text, SweepAxis *axis, Error *error) {
    const char *equals = strchr(text, '=');
    if (equals == NULL || equals == text) {
        return error_input(error, "write PATH=VALUES, as in board.vdd=4.5,5,5.5");
    }
    *axis = (SweepAxis){.path = text_trim(arena_format(arena, "%.*s", (int)(equals - text), text))};
    char *rest = arena_format(arena, "%s", equals + 1);
    const char separator = *find_separator(rest, ';') != '\0' ? ';' : ',';
    for (bool more = true; more;) {
        char *end = find_separator(rest, separator);
        more = *end != '\0' && (separator == ',' || end[1] != '\0');
        *end = '\0';
        char *item = text_trim(rest);
        rest = end + 1;
        if ((more && separator == ',' && !check_comma(arena, axis, item, rest, error)) ||
            !add_item(arena, axis, item, error)) {
            return false;
        }
    }
    return true;
}

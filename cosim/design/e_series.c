#include "cosim/design/e_series.h"

#include "waveforms/base/order.h"
#include "waveforms/base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const E_SERIES_NAMES[E_SERIES_COUNT] = {"E6", "E12", "E24", "E48", "E96"};

static const int STEPS_IN_DECADE[E_SERIES_COUNT] = {6, 12, 24, 48, 96};
enum { LOWEST_EXPONENT = -15, HIGHEST_EXPONENT = 10 };

// From 100 to 976. E24 and its subsets stray from the geometric rule; E48 and E96 follow it.
static double three_digits(int steps, int index) {
    static const int E24_DIGITS[] = {10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30,
                                     33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91};
    if (steps <= 24) {
        const int stride = 24 / steps;
        return 10 * E24_DIGITS[index * stride];
    }
    return round(100 * pow(10, (double)index / steps));
}

ValueList e_series_values(Arena *arena, ESeries series, double low, double high) {
    const int steps = STEPS_IN_DECADE[series];
    double *values = NULL;
    size_t count = 0;
    for (int exponent = LOWEST_EXPONENT; exponent <= HIGHEST_EXPONENT; exponent++) {
        const double power = pow(10, abs(exponent));
        for (int i = 0; i < steps; i++) {
            const double digits = three_digits(steps, i);
            const double value = exponent < 0 ? digits / power : digits * power;
            if (value >= low && value <= high) {
                ARENA_APPEND(arena, values, count, value);
            }
        }
    }
    return (ValueList){values, count};
}

double e_series_tolerance(ESeries series) {
    static const double TOLERANCES[E_SERIES_COUNT] = {0.2, 0.1, 0.05, 0.02, 0.01};
    return TOLERANCES[series];
}

static ValueList sorted_without_repeats(double *values, size_t count) {
    qsort(values, count, sizeof *values, order_doubles);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        if (values[i] != values[kept - 1]) {
            values[kept++] = values[i];
        }
    }
    return (ValueList){values, kept};
}

static const char *separators_of(const char *text) {
    if (strpbrk(text, ";\n") != NULL) {
        return ";\n";
    }
    return strchr(text, ',') != NULL ? "," : " \t";
}

bool value_list_parse(Arena *arena, const char *text, Unit unit, ValueList *list, Error *error) {
    const char *separators = separators_of(text);
    double *values = NULL;
    size_t count = 0;
    while (*text != '\0') {
        const size_t length = strcspn(text, separators);
        char *copy = arena_allocate(arena, length + 1, 1);
        const char *word = text_trim(memcpy(copy, text, length));
        text += length + (text[length] != '\0');
        if (*word == '\0') {
            continue;
        }
        double value;
        if (!quantity_parse(word, unit, &value, error)) {
            return false;
        }
        if (value < 0) {
            return error_input(error, "\"%s\" is negative", word);
        }
        if (count == VALUE_LIST_LIMIT) {
            return error_input(error, "more than %d values", VALUE_LIST_LIMIT);
        }
        ARENA_APPEND(arena, values, count, value);
    }
    if (count == 0) {
        return error_input(error, "the list has no values");
    }
    *list = sorted_without_repeats(values, count);
    return true;
}

ValueList value_list_between(ValueList list, double low, double high) {
    while (list.count > 0 && list.values[0] < low) {
        list.values++;
        list.count--;
    }
    while (list.count > 0 && list.values[list.count - 1] > high) {
        list.count--;
    }
    return list;
}

#include "waveforms/base/names.h"

#include "waveforms/base/ascii.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORD_LIMIT = 48 };

bool names_start_with(const char *text, const char *prefix) {
    while (*prefix != '\0' && lower_case(*text) == lower_case(*prefix)) {
        text++, prefix++;
    }
    return *prefix == '\0';
}

bool names_skip(const char **text, const char *prefix) {
    if (!names_start_with(*text, prefix)) {
        return false;
    }
    *text += strlen(prefix);
    return true;
}

bool names_equal(const char *a, const char *b) {
    return names_start_with(a, b) && a[strlen(b)] == '\0';
}

bool names_find(const char *word, const char *const *names, size_t count, size_t *index) {
    for (size_t i = 0; i < count; i++) {
        if (names_equal(word, names[i])) {
            *index = i;
            return true;
        }
    }
    return false;
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

// Insertions, deletions, changes and swaps of neighbours.
static size_t edit_distance(const char *a, const char *b) {
    const size_t rows = strnlen(a, WORD_LIMIT), columns = strnlen(b, WORD_LIMIT);
    size_t cost[WORD_LIMIT + 1][WORD_LIMIT + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] =
                smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                        cost[i - 1][j - 1] + (lower_case(a[i - 1]) != lower_case(b[j - 1])));
            if (i > 1 && j > 1 && lower_case(a[i - 1]) == lower_case(b[j - 2]) &&
                lower_case(a[i - 2]) == lower_case(b[j - 1])) {
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[rows][columns];
}

const char *names_nearest(const char *word, const char *const *names, size_t count) {
    const size_t length = strnlen(word, WORD_LIMIT);
    const size_t allowed = smaller(length / 4 + 1, 3);
    const char *nearest = NULL;
    size_t best = allowed + 1;
    for (size_t i = 0; i < count; i++) {
        size_t distance = edit_distance(word, names[i]);
        if (length >= 3 && strlen(names[i]) >= 3 &&
            (names_start_with(names[i], word) || names_start_with(word, names[i]))) {
            distance = smaller(distance, allowed);
        }
        if (distance < best && distance < length) {
            best = distance;
            nearest = names[i];
        }
    }
    return nearest;
}

static size_t stem_length(const char *name) {
    size_t length = strlen(name);
    while (length > 0 && is_digit(name[length - 1])) {
        length--;
    }
    return length;
}

static bool is_successor(const char *name, const char *next) {
    const size_t stem = stem_length(name);
    return name[stem] != '\0' && stem == stem_length(next) && strncmp(name, next, stem) == 0 &&
           strtoull(next + stem, NULL, 10) == strtoull(name + stem, NULL, 10) + 1;
}

void names_list(char *text, size_t size, const char *const *names, size_t count) {
    static const char MORE[] = ", ...";
    size_t used = 0;
    text[0] = '\0';
    for (size_t first = 0, last = 0; first < count; first = ++last) {
        while (last + 1 < count && is_successor(names[last], names[last + 1])) {
            last++;
        }
        last = last - first >= 2 ? last : first;
        const char *separator = first == 0 ? "" : last + 1 == count ? " and " : ", ";
        const size_t length =
            (size_t)snprintf(text + used, size - used, "%s%s%s%s", separator, names[first],
                             last > first ? " to " : "", last > first ? names[last] : "");
        if (used + length + (last + 1 < count ? sizeof MORE : 1) > size) {
            snprintf(text + used, size - used, "%s", MORE);
            return;
        }
        used += length;
    }
}

bool names_choose(const char *word, const char *const *names, size_t count, const char *noun,
                  size_t *index, Error *error) {
    if (names_find(word, names, count, index)) {
        return true;
    }
    char list[400];
    names_list(list, sizeof list, names, count);
    const char *verb = count == 0 ? "are none" : count == 1 ? "is only " : "are ";
    const char *nearest = names_nearest(word, names, count);
    if (nearest == NULL) {
        return error_input(error, "unknown %s \"%.80s\" (there %s%s)", noun, word, verb, list);
    }
    return error_input(error, "unknown %s \"%.80s\"; did you mean \"%s\"? (there %s%s)", noun, word,
                       nearest, verb, list);
}

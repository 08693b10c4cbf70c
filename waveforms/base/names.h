// Matching the names that people type, and suggesting the one they meant.
#pragma once

#include "waveforms/base/error.h"

#include <stddef.h>

// Ignores ASCII letter case, whatever the locale.
bool names_equal(const char *a, const char *b);
bool names_start_with(const char *text, const char *prefix);

// Steps over `prefix` if the text starts with it.
bool names_skip(const char **text, const char *prefix);

// False where `word` is not among the names.
bool names_find(const char *word, const char *const *names, size_t count, size_t *index);

// The likely misspelling, or NULL when nothing is close.
const char *names_nearest(const char *word, const char *const *names, size_t count);

// Writes "a, b and c". Numbered runs shrink to "DAC0 to DAC12".
void names_list(char *text, size_t size, const char *const *names, size_t count);

// "" or "s".
static inline const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}

// Looks `word` up, ignoring case. Failing that, with the noun "wiring", the error reads:
// unknown wiring "serial"; did you mean "series"? (there are parallel and series)
bool names_choose(const char *word, const char *const *names, size_t count, const char *noun,
                  size_t *index, Error *error);

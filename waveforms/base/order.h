// Ascending orders, for qsort and bsearch.
#pragma once

#include "waveforms/clock.h"

#include <string.h>

// -1, 0 or 1.
#define ORDER_OF(a, b) (((a) > (b)) - ((a) < (b)))

static inline int order_doubles(const void *a, const void *b) {
    return ORDER_OF(*(const double *)a, *(const double *)b);
}

static inline int order_times(const void *a, const void *b) {
    return ORDER_OF(*(const Picoseconds *)a, *(const Picoseconds *)b);
}

// For an array of pointers to text.
static inline int order_texts(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

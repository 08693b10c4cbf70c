#include "waveforms/edges/survey.h"

#include "waveforms/base/lanes.h"
#include "waveforms/base/memory.h"
#include "waveforms/base/order.h"

#include <math.h>
#include <stdlib.h>

Range totals_add(Totals *totals, const CaptureBlock *block, const double *values) {
    if (totals->rows == 0) {
        totals->min = totals->max = totals->last_value = values[0];
    }
    const Extent extent = extent_of(values, block->count);
    const Range range = {fmin(extent.min, totals->last_value),
                         fmax(extent.max, totals->last_value)};
    totals->min = fmin(totals->min, range.min);
    totals->max = fmax(totals->max, range.max);
    totals->rows += (int64_t)block->count;
    totals->timed = block->times != NULL;
    for (size_t row = 0; block->times != NULL && row < block->count; row++) {
        totals->area += totals->last_value * (double)(block->times[row] - totals->last_time);
        totals->last_value = values[row];
        totals->last_time = block->times[row];
    }
    totals->area += totals->timed ? 0 : extent.sum;
    totals->last_value = values[block->count - 1];
    return range;
}

double totals_mean(const Totals *totals, Picoseconds duration) {
    if (totals->min == totals->max || (totals->timed && duration == 0)) {
        return totals->last_value;
    }
    if (!totals->timed) {
        return totals->area / (double)totals->rows;
    }
    return (totals->area + totals->last_value * (double)(duration - totals->last_time)) /
           (double)duration;
}

// Returns the place for a block of this range, or NULL if those kept are all wider.
static Window **place_among_widest(Survey *survey, Range range) {
    if (survey->widest_count < WIDEST_WINDOWS) {
        return &survey->widest[survey->widest_count++];
    }
    Window **narrowest = &survey->widest[survey->narrowest];
    return range_size(range) > range_size((*narrowest)->range) ? narrowest : NULL;
}

static void find_narrowest(Survey *survey) {
    for (size_t i = 0; i < survey->widest_count; i++) {
        if (range_size(survey->widest[i]->range) <
            range_size(survey->widest[survey->narrowest]->range)) {
            survey->narrowest = i;
        }
    }
}

// When all places are taken, every other window makes room and the stride doubles.
static Window **place_among_spread(Survey *survey, int64_t number) {
    if (number != (int64_t)survey->spread_count << survey->spread_shift) {
        return NULL;
    }
    if (survey->spread_count == SPREAD_WINDOWS) {
        survey->spread_count /= 2;
        survey->spread_shift++;
        for (size_t i = 1; i < survey->spread_count; i++) {
            Window *dropped = survey->spread[i];
            survey->spread[i] = survey->spread[2 * i];
            survey->spread[2 * i] = dropped;
        }
    }
    return &survey->spread[survey->spread_count++];
}

bool survey_add(Survey *survey, const CaptureBlock *block, const double *values, Error *error) {
    if (survey->ranges == NULL) {
        survey->ranges = spool_create(sizeof(Range));
    }
    const int64_t number = (int64_t)spool_count(survey->ranges);
    const double before = survey->totals.last_value;
    const size_t lead = number > 0;
    const Range range = totals_add(&survey->totals, block, values);
    Window **places[] = {place_among_widest(survey, range), place_among_spread(survey, number)};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        if (places[i] == NULL) {
            continue;
        }
        Window *window = *places[i] != NULL ? *places[i] : memory_allocate(1, sizeof *window);
        window->range = range;
        window->number = number;
        window->count = lead + block->count;
        window->values[0] = before;
        memcpy(window->values + lead, values, block->count * sizeof *values);
        *places[i] = window;
    }
    if (places[0] != NULL) {
        find_narrowest(survey);
    }
    return spool_append(survey->ranges, &range, 1, error);
}

void survey_release(Survey *survey) {
    for (size_t i = 0; i < WIDEST_WINDOWS; i++) {
        free(survey->widest[i]);
    }
    for (size_t i = 0; i < SPREAD_WINDOWS; i++) {
        free(survey->spread[i]);
    }
    spool_destroy(survey->ranges);
    *survey = (Survey){.totals = survey->totals};
}

static int compare_windows(const void *left, const void *right) {
    const Window *a = *(const Window *const *)left, *b = *(const Window *const *)right;
    const double difference = range_size(b->range) - range_size(a->range);
    return difference != 0 ? ORDER_OF(difference, 0) : ORDER_OF(a->number, b->number);
}

Windows survey_windows(const Survey *survey, const Window *room[WIDEST_WINDOWS + SPREAD_WINDOWS]) {
    memcpy(room, survey->widest, survey->widest_count * sizeof *room);
    memcpy(room + survey->widest_count, survey->spread, survey->spread_count * sizeof *room);
    const size_t total = survey->widest_count + survey->spread_count;
    qsort(room, total, sizeof *room, compare_windows);
    size_t count = 0;
    for (size_t i = 0; i < total; i++) {
        if (count == 0 || room[i]->number != room[count - 1]->number) {
            room[count++] = room[i];
        }
    }
    return (Windows){room, count};
}

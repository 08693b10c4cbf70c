#include "waveforms/read/logic_units.h"

#include <string.h>

enum { BUFFER_BYTES = 1 << 17, GROUP = 16 };

struct LogicUnits {
    Capture *capture;
    size_t size;
    const size_t *bits;
    ByteSource *read;
    void *source;
    int64_t total, sample;
    const uint8_t *next, *end;              // the unit before `next` is always there too
    uint8_t mask[GROUP * LOGIC_UNIT_LIMIT]; // the chosen bits of a group of units
    uint8_t buffer[LOGIC_UNIT_LIMIT + BUFFER_BYTES];
};

LogicUnits *logic_units_create(Capture *capture, size_t unit_size, int64_t samples,
                               const size_t *bits, ByteSource *read, void *source) {
    LogicUnits *units = ARENA_NEW(&capture->arena, LogicUnits, 1);
    units->capture = capture;
    units->size = unit_size;
    units->total = samples;
    units->bits = bits;
    units->read = read;
    units->source = source;
    return units;
}

void logic_units_rewind(LogicUnits *units) {
    const Capture *capture = units->capture;
    units->sample = 0;
    units->next = units->end = units->buffer + units->size;
    memset(units->mask, 0, sizeof units->mask);
    for (size_t k = 0; k < capture->chosen_count; k++) {
        const size_t channel = capture->chosen[k];
        for (size_t i = 0; i < GROUP && capture->info.channels[channel].logic; i++) {
            const size_t bit = units->bits[channel];
            units->mask[i * units->size + bit / 8] |= (uint8_t)(1U << bit % 8);
        }
    }
}

static bool refill(LogicUnits *units, Error *error) {
    if (units->next < units->end) {
        return true;
    }
    const size_t room = BUFFER_BYTES / units->size;
    const uint64_t left = (uint64_t)(units->total - units->sample);
    const size_t bytes = (left < room ? (size_t)left : room) * units->size;
    memmove(units->buffer, units->end - units->size, units->size);
    units->next = units->buffer + units->size;
    units->end = units->next + bytes;
    return units->read(units->source, units->buffer + units->size, bytes, error);
}

static void take_unit(LogicUnits *units, size_t row) {
    const Capture *capture = units->capture;
    for (size_t k = 0; k < capture->chosen_count; k++) {
        const size_t channel = capture->chosen[k];
        if (capture->info.channels[channel].logic) {
            const size_t bit = units->bits[channel];
            capture->values[k][row] = units->next[bit / 8] >> bit % 8 & 1;
        }
    }
    units->next += units->size;
    units->sample++;
}

static bool group_differs(const uint8_t *group, size_t unit_size, const uint8_t *mask) {
    typedef uint64_t Words __attribute__((vector_size(GROUP)));
    Words differences = {0};
    for (size_t i = 0; i < GROUP * unit_size; i += sizeof(Words)) {
        Words now, before, chosen;
        memcpy(&now, group + i, sizeof now);
        memcpy(&before, group + i - unit_size, sizeof before);
        memcpy(&chosen, mask + i, sizeof chosen);
        differences |= (now ^ before) & chosen;
    }
    return (differences[0] | differences[1]) != 0;
}

// Moves to the next unit that differs from the one before it, or to the end of the buffer.
static void skip_unchanged(LogicUnits *units) {
    const size_t size = units->size;
    const uint8_t *group = units->next;
    while ((size_t)(units->end - group) >= GROUP * size &&
           !group_differs(group, size, units->mask)) {
        group += GROUP * size;
    }
    const uint8_t *before = group - size;
    size_t i = 0;
    while (group + i < units->end && ((group[i] ^ before[i]) & units->mask[i]) == 0) {
        i++;
    }
    const size_t skipped = ((size_t)(group - units->next) + i) / size;
    units->next += skipped * size;
    units->sample += (int64_t)skipped;
}

bool logic_units_read_changes(LogicUnits *units, CaptureBlock *block, Error *error) {
    Capture *capture = units->capture;
    block->times = capture->times;
    while (block->count < CAPTURE_BLOCK_ROWS && units->sample < units->total) {
        if (!refill(units, error)) {
            return false;
        }
        if (units->sample > 0) {
            skip_unchanged(units);
        }
        if (units->next < units->end) {
            capture->times[block->count] = sample_time(capture->info.rate, units->sample);
            take_unit(units, block->count++);
        }
    }
    return true;
}

bool logic_units_read_all(LogicUnits *units, size_t rows, Error *error) {
    for (size_t row = 0; row < rows; row++) {
        if (!refill(units, error)) {
            return false;
        }
        take_unit(units, row);
    }
    return true;
}

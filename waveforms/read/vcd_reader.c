// Value change dumps. A vector is one channel with its number, and its bits follow all variables
// as channels of their own. "z" reads as 1, like a released line with a pull-up. "x" keeps the last
// known value, or takes the first, so that it makes no edge.
#include "waveforms/base/ascii.h"
#include "waveforms/base/names.h"
#include "waveforms/quantity.h"
#include "waveforms/read/reader.h"
#include "waveforms/read/vcd_header.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WHOLE_VALUE = -1, LOOK_AHEAD_STEPS = 100000 };

// What a code stands for; several variables may share it.
typedef struct {
    const char *code;
    double value, first_value;
    uint64_t bits, first_bits, mask;
    bool known, chosen;
} Slot;

typedef struct {
    Slot *slot;
    int bit;
} Tap;

typedef struct {
    Capture *capture;
    VcdWords words;
    Slot *slots; // sorted by code
    size_t slot_count, unknown_count;
    Slot *by_letter[128];
    Tap *taps; // one for each channel
    double timescale;
    bool started, changed, ended;
    int64_t origin, stamp; // in the file's units
    Picoseconds now;
} VcdState;

static int compare_slots(const void *a, const void *b) {
    return strcmp(((const Slot *)a)->code, ((const Slot *)b)->code);
}

static Slot *find_slot(const VcdState *state, const char *code) {
    if (code[0] != '\0' && code[1] == '\0') {
        return state->by_letter[code[0] & 0x7F];
    }
    return bsearch(&(Slot){.code = code}, state->slots, state->slot_count, sizeof(Slot),
                   compare_slots);
}

static void make_slots(VcdState *state, const VcdHeader *header) {
    const size_t count = header->variable_count + header->other_count;
    Slot *slots = ARENA_NEW(&state->capture->arena, Slot, count);
    for (size_t i = 0; i < count; i++) {
        slots[i].code = i < header->variable_count
                            ? header->variables[i].code
                            : header->other_codes[i - header->variable_count];
    }
    qsort(slots, count, sizeof *slots, compare_slots);
    state->slots = slots;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_slots(&slots[i], &slots[state->slot_count - 1]) != 0) {
            Slot *slot = &slots[state->slot_count++];
            *slot = slots[i];
            if (strlen(slot->code) == 1) {
                state->by_letter[slot->code[0] & 0x7F] = slot;
            }
        }
    }
    state->unknown_count = state->slot_count;
}

static int compare_names(const void *a, const void *b) {
    return strcmp((*(VcdVariable *const *)a)->name, (*(VcdVariable *const *)b)->name);
}

// A name that several scopes use is spelled with its scopes.
static void qualify_names(const VcdHeader *header) {
    const size_t count = header->variable_count;
    VcdVariable **sorted = memory_allocate(count, sizeof *sorted);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = &header->variables[i];
    }
    qsort(sorted, count, sizeof *sorted, compare_names);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_names(&sorted[first], &sorted[end]) == 0) {
            end++;
        }
        for (size_t i = first; i < end && end - first > 1; i++) {
            sorted[i]->name = sorted[i]->path;
        }
    }
    free(sorted);
}

static void make_channels(VcdState *state, const VcdHeader *header) {
    Capture *capture = state->capture;
    Arena *arena = &capture->arena;
    size_t count = header->variable_count;
    for (size_t i = 0; i < header->variable_count; i++) {
        VcdVariable *variable = &header->variables[i];
        variable->has_bits =
            variable->has_bits && count + (size_t)variable->width <= CAPTURE_CHANNEL_LIMIT;
        count += variable->has_bits ? (size_t)variable->width : 0;
    }
    CaptureChannel *channels = ARENA_NEW(arena, CaptureChannel, count);
    capture->long_names = ARENA_NEW(arena, const char *, count);
    state->taps = ARENA_NEW(arena, Tap, count);
    for (size_t i = 0, next = header->variable_count; i < header->variable_count; i++) {
        const VcdVariable *variable = &header->variables[i];
        Slot *slot = find_slot(state, variable->code);
        slot->mask |= variable->width < 64 ? (UINT64_C(1) << variable->width) - 1 : UINT64_MAX;
        channels[i] =
            (CaptureChannel){reader_channel_name(capture, variable->name, i), variable->width == 1};
        capture->long_names[i] = variable->path;
        state->taps[i] = (Tap){slot, variable->width == 1 ? 0 : WHOLE_VALUE};
        for (int bit = 0; variable->has_bits && bit < variable->width; bit++, next++) {
            const int64_t index = variable->low_index + bit * variable->index_step;
            channels[next] = (CaptureChannel){
                arena_format(arena, "%s[%" PRId64 "]", channels[i].name, index), true};
            capture->long_names[next] =
                arena_format(arena, "%s[%" PRId64 "]", variable->path, index);
            state->taps[next] = (Tap){slot, bit};
        }
    }
    capture->info.channels = channels;
    capture->info.channel_count = count;
}

static bool start_words(VcdState *state, Arena *arena, VcdHeader *header, Error *error) {
    text_stream_destroy(state->words.stream);
    rewind(state->capture->file);
    state->words = (VcdWords){.stream = text_stream_create(state->capture->file)};
    state->started = state->ended = false;
    state->changed = true;
    state->origin = state->stamp = state->now = 0;
    return vcd_read_header(arena, &state->words, header, error);
}

// A fault in the very last word of a file that has no final line end is a cut.
static bool refuse(VcdState *state, Error *error) {
    const VcdWords *words = &state->words;
    if (words->line.ended || words->rest != NULL) {
        return error_at(error, "line %" PRIu64, words->line.number);
    }
    return reader_truncated(
        state->capture,
        arena_format(&state->capture->arena, "line %" PRIu64 " breaks off", words->line.number),
        error);
}

static bool take_time(VcdState *state, const char *word, Error *error) {
    const char *digits = word + 1 + (word[1] == '-');
    const char *end = digits;
    int64_t stamp = 0;
    for (; is_digit(*end) && stamp < INT64_MAX / 20 - 1; end++) {
        stamp = 10 * stamp + (*end - '0');
    }
    if (end == digits || (*end != '\0' && (*end != '.' || end[1 + strspn(end + 1, "0")] != '\0'))) {
        return error_input(error, "\"%.40s\" is not a time", word);
    }
    stamp = word[1] == '-' ? -stamp : stamp;
    if (!state->started) {
        state->started = true;
        state->origin = state->stamp = stamp;
    }
    if (stamp < state->stamp) {
        return error_input(error, "time goes back from #%" PRId64 " to %.40s", state->stamp, word);
    }
    const int64_t units = stamp - state->origin;
    const double scale = state->timescale;
    if ((double)units * scale > (double)TIME_LIMIT) {
        return error_input(error, "%.40s is past the limit of %" PRId64 " s", word,
                           TIME_LIMIT / SECOND);
    }
    state->stamp = stamp;
    state->now = scale <= (double)TIME_LIMIT && scale == (double)(int64_t)scale
                     ? units * (int64_t)scale
                     : (Picoseconds)llroundl((long double)units * scale);
    return true;
}

typedef struct {
    uint64_t ones, unknown;
    double real;
    bool is_real;
} Value;

static bool parse_bits(const char *digits, size_t count, Value *value) {
    for (size_t i = 0; i < count; i++) {
        const char digit = digits[i];
        const bool zero = digit == '0' || digit == 'l' || digit == 'L';
        const bool one = digit == '1' || (!zero && strchr("zZhH", digit) != NULL);
        const bool unknown = !zero && !one;
        if (unknown && strchr("xXuUwW-", digit) == NULL) {
            return false;
        }
        // A leading "x" or "z" stands for all the bits above it too.
        const uint64_t fill = i == 0 && digit != '1' ? UINT64_MAX : 1;
        value->ones = value->ones << 1 | (one ? fill : 0);
        value->unknown = value->unknown << 1 | (unknown ? fill : 0);
    }
    return count > 0;
}

static void assign(VcdState *state, Slot *slot, Value value) {
    if (value.unknown == UINT64_MAX) {
        return;
    }
    const uint64_t bits =
        value.is_real ? value.real != 0 : (value.ones | (slot->bits & value.unknown)) & slot->mask;
    const double number = value.is_real ? value.real : (double)bits;
    state->changed |= slot->chosen && (bits != slot->bits || number != slot->value);
    slot->bits = bits;
    slot->value = number;
    if (!slot->known) {
        slot->known = true;
        slot->first_bits = bits;
        slot->first_value = number;
        state->unknown_count--;
    }
}

static bool parse_value(const char *word, char kind, Value *value) {
    if (kind == 'r') {
        const char *end = NULL;
        *value = (Value){.real = decimal_parse(word + 1, &end), .is_real = true};
        value->unknown = names_equal(word + 1, "nan") ? UINT64_MAX : 0; // a real's "x"
        return value->unknown != 0 ||
               (end > word + 1 && *end == '\0' && fabs(value->real) <= CAPTURE_VALUE_LIMIT);
    }
    *value = (Value){.unknown = kind == 's' ? UINT64_MAX : 0};
    return kind == 's' || (kind == 'b' ? parse_bits(word + 1, strlen(word + 1), value)
                                       : parse_bits(word, 1, value));
}

static bool take_change(VcdState *state, char *word, Error *error) {
    const char kind = (char)(word[0] | 0x20);
    Value value;
    if (!parse_value(word, kind, &value)) {
        return error_input(error, "\"%.40s\" is not a value", word);
    }
    char *code = word + 1;
    if ((kind == 'b' || kind == 'r' || kind == 's' || *code == '\0') &&
        !vcd_next_word(&state->words, &code, error)) {
        return false;
    }
    Slot *slot = code != NULL ? find_slot(state, code) : NULL;
    if (slot == NULL) {
        return error_input(error, "no $var declares the code \"%.40s\"", code != NULL ? code : "");
    }
    state->started = true;
    assign(state, slot, value);
    return true;
}

static bool take_keyword(VcdState *state, const char *word, Error *error) {
    if (names_start_with(word, "$dump") || names_equal(word, "$end")) {
        return true;
    }
    char text[2];
    bool closed = false;
    return vcd_read_section(&state->words, text, sizeof text, &closed, error) &&
           (closed || error_input(error, "a section has no $end"));
}

// Reads all the changes at one time, which is returned in `*at`.
static bool read_step(VcdState *state, Picoseconds *at, Error *error) {
    *at = state->now;
    while (state->now == *at && !state->ended) {
        char *word = NULL;
        if (!vcd_next_word(&state->words, &word, error)) {
            return false;
        }
        state->ended = word == NULL;
        const bool ok = word == NULL || (word[0] == '#'   ? take_time(state, word, error)
                                         : word[0] == '$' ? take_keyword(state, word, error)
                                                          : take_change(state, word, error));
        if (!ok && !refuse(state, error)) {
            return false;
        }
    }
    return true;
}

static bool vcd_open(Capture *capture, Error *error) {
    VcdState *state = ARENA_NEW(&capture->arena, VcdState, 1);
    capture->state = state;
    state->capture = capture;
    VcdHeader header;
    if (!start_words(state, &capture->arena, &header, error)) {
        return false;
    }
    if (header.timescale == 0 && capture->options.rate == 0) {
        return error_input(error, "it has no $timescale, and so no time base; give the number of "
                                  "time steps a second with --rate");
    }
    state->timescale =
        header.timescale > 0 ? header.timescale : (double)SECOND / capture->options.rate;
    make_slots(state, &header);
    qualify_names(&header);
    make_channels(state, &header);
    for (int i = 0; i < LOOK_AHEAD_STEPS && state->unknown_count > 0 && !state->ended; i++) {
        Picoseconds at = 0;
        if (!read_step(state, &at, error)) {
            return false;
        }
    }
    if (state->ended && state->unknown_count == state->slot_count) {
        return error_input(error, "it is truncated or empty: no signal ever has a value");
    }
    for (size_t i = 0; i < state->slot_count; i++) {
        state->slots[i].known = true; // every pass starts from the same values
    }
    CaptureInfo *info = &capture->info;
    const double period = header.sample_rate >= 1 ? (double)SECOND / header.sample_rate : 0;
    info->format = "vcd";
    info->stepwise = true;
    info->tick = llround(fmin(fmax(1, fmax(period, state->timescale)), (double)TIME_LIMIT));
    info->start_seconds = (double)state->origin * state->timescale / (double)SECOND;
    return true;
}

static bool vcd_rewind(Capture *capture, Error *error) {
    VcdState *state = capture->state;
    for (Slot *slot = state->slots; slot < state->slots + state->slot_count; slot++) {
        slot->bits = slot->first_bits;
        slot->value = slot->first_value;
        slot->chosen = false;
    }
    for (size_t k = 0; k < capture->chosen_count; k++) {
        state->taps[capture->chosen[k]].slot->chosen = true;
    }
    Arena scratch = {0};
    const bool ok = start_words(state, &scratch, &(VcdHeader){0}, error);
    arena_release(&scratch);
    return ok;
}

static bool vcd_read(Capture *capture, CaptureBlock *block, Error *error) {
    VcdState *state = capture->state;
    block->times = capture->times;
    while (block->count < CAPTURE_BLOCK_ROWS && !state->ended) {
        if (!read_step(state, &capture->times[block->count], error)) {
            return false;
        }
        for (size_t k = 0; k < capture->chosen_count && state->changed; k++) {
            const Tap *tap = &state->taps[capture->chosen[k]];
            capture->values[k][block->count] = tap->bit == WHOLE_VALUE
                                                   ? tap->slot->value
                                                   : (double)(tap->slot->bits >> tap->bit & 1);
        }
        block->count += state->changed;
        state->changed = false;
    }
    capture->info.duration = time_max(capture->info.duration, state->now);
    return true;
}

static void vcd_close(void *opaque) {
    text_stream_destroy(((VcdState *)opaque)->words.stream);
}

const Reader VCD_READER = {vcd_open, vcd_rewind, vcd_read, vcd_close};

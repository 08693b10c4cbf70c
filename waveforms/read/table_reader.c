// Tables of text, as oscilloscopes and logic analysers export them.
#include "waveforms/read/table_load.h"

#include <inttypes.h>
#include <math.h>

// Where one of the capture's channels comes from.
typedef struct {
    size_t column; // among the layout's channels
    uint32_t mask; // its bit in a logic word; 0 for the whole value
} ChannelSource;

typedef struct {
    TableLayout layout;
    TableData data;
    ChannelSource *sources;
    bool even;          // row n is sample n
    double row_seconds; // otherwise, the time that 1 on the axis stands for
    SpoolReader reader;
    uint64_t next;
} TableState;

// The number with the fewest digits within `slack` of `value`, as a share of it.
static double roundest(double value, double slack, int *digits) {
    for (*digits = 1; *digits < 15; ++*digits) {
        const double exponent = *digits - 1 - floor(log10(value));
        const double scale = pow(10, fabs(exponent));
        const double rounded =
            exponent >= 0 ? round(value * scale) / scale : round(value / scale) * scale;
        if (fabs(rounded - value) <= slack * value) {
            return rounded;
        }
    }
    return value;
}

// Instruments sample at a round rate or with a round period, and print rounded times.
static double round_rate(double rate, double slack) {
    int rate_digits = 0, period_digits = 0;
    const double by_rate = roundest(rate, slack, &rate_digits);
    const double by_period = 1 / roundest(1 / rate, slack, &period_digits);
    return rate_digits <= period_digits ? by_rate : by_period;
}

// How far a time may be off because of the digits that it was printed with.
static double printing_error(const TableData *data) {
    const double largest = fmax(fabs(data->axis_first), fabs(data->axis_first + data->axis_span));
    if (data->axis_digits < 3 || data->axis_digits > 15 || data->rows < 100 || largest == 0) {
        return 0;
    }
    const double last_digit = pow(10, floor(log10(largest)) + 1 - data->axis_digits);
    // So few digits may be the true times of uneven rows, unless rows have to share them.
    return data->axis_digits > 3 || last_digit * (double)data->rows > data->axis_span ? last_digit
                                                                                      : 0;
}

// The furthest that a row lies from where even spacing would put it.
static double unevenness(const TableData *data, double step) {
    SpoolReader reader = {.spool = data->records};
    double worst = 0;
    for (uint64_t i = 0; i < spool_count(data->records); i++) {
        const TableRecord *record = spool_read(&reader, i);
        const double off = fabs(record->axis - (double)record->row * step);
        worst = off > worst ? off : worst;
    }
    return worst;
}

static bool set_uneven(Capture *capture, TableState *state, double row_seconds, Error *error) {
    state->row_seconds = row_seconds;
    capture->info.duration = time_from_seconds(state->data.axis_span * row_seconds);
    return capture->info.duration <= TIME_LIMIT ||
           error_input(error,
                       "it lasts longer than the limit of %" PRId64 " s; if its times are not in "
                       "seconds, put the unit in their label, as in \"time (ns)\", or use --rate",
                       TIME_LIMIT / SECOND);
}

// A table of logic in which every row is a change lists edges, even if they are evenly spaced.
static bool lists_changes(const Capture *capture, const TableData *data) {
    for (size_t i = 0; i < capture->info.channel_count; i++) {
        if (!capture->info.channels[i].logic) {
            return false;
        }
    }
    return spool_count(data->records) == (uint64_t)data->rows;
}

static bool time_from_column(Capture *capture, TableState *state, Error *error) {
    const TableData *data = &state->data;
    const bool replaced = capture->options.rate > 0;
    if (!replaced && !(data->axis_span >= 1e-12)) {
        return error_input(error, "its time never advances, so it has no time base; " HINT_RATE);
    }
    if (!replaced && state->layout.unit_assumed) {
        reader_note(capture, "its times have no unit and are read as seconds; if they count "
                             "samples, " HINT_RATE);
    }
    capture->info.start_seconds = data->axis_first;
    const double step = data->axis_span / fmax(1, (double)data->rows - 1);
    const double off = unevenness(data, step);
    const bool changes = lists_changes(capture, data);
    if (replaced && changes && off > step) {
        return error_input(error, "its rows are changes at their own times; leave out --rate");
    }
    state->even = replaced || (changes ? off <= 1e-6 * step && state->layout.settings.rate > 0
                                       : off <= 0.02 * step + printing_error(data));
    if (!state->even) {
        return set_uneven(capture, state, 1, error);
    }
    const double rate = replaced ? 0 : round_rate(1 / step, fmax(1e-12, 2 * off / data->axis_span));
    return reader_set_length(capture, rate, data->rows, error);
}

static bool time_from_rate(Capture *capture, TableState *state, Error *error) {
    const TableData *data = &state->data;
    const double stated = state->layout.settings.rate;
    const double rate = stated > 1e-9 && stated < 1e15 ? round_rate(stated, 1e-12) : 0;
    const int64_t samples = llround(fmin(data->axis_span, 1e18)) + 1;
    if (!reader_set_length(capture, rate, samples, error)) {
        return false;
    }
    capture->info.start_seconds = state->layout.settings.start_seconds;
    state->even = unevenness(data, 1) < 0.25;
    if (!state->even) {
        state->row_seconds = 1 / capture->info.rate;
        capture->info.tick = time_from_seconds(state->row_seconds);
        capture->info.rate = 0;
    }
    return true;
}

// A logic word gives the whole bytes that its values need.
static int channels_in_column(const TableState *state, size_t k) {
    const ColumnSummary *summary = &state->data.columns[k];
    if (isnan(summary->first)) {
        return 0;
    }
    return state->layout.channels[k].word.radix == 0 ? 1
                                                     : 8 * (ilogb(fmax(1, summary->max)) / 8 + 1);
}

static bool list_channels(Capture *capture, TableState *state, Error *error) {
    size_t most = 0, count = 0;
    for (size_t k = 0; k < state->layout.channel_count; k++) {
        most += (size_t)channels_in_column(state, k);
    }
    CaptureChannel *channels = ARENA_NEW(&capture->arena, CaptureChannel, most);
    state->sources = ARENA_NEW(&capture->arena, ChannelSource, most);
    for (size_t k = 0; k < state->layout.channel_count; k++) {
        const TableChannel *column = &state->layout.channels[k];
        const bool packed = column->word.radix != 0;
        for (int bit = 0; bit < channels_in_column(state, k); bit++) {
            const char *name =
                packed ? arena_format(&capture->arena, "D%d", column->word.first_channel + bit)
                       : reader_channel_name(capture, column->name, count);
            channels[count] = (CaptureChannel){name, packed || state->data.columns[k].logic};
            state->sources[count++] = (ChannelSource){k, packed ? UINT32_C(1) << bit : 0};
        }
    }
    capture->info.channels = channels;
    capture->info.channel_count = count;
    return count > 0 || error_input(error, "it holds no samples");
}

static bool table_open(Capture *capture, Error *error) {
    TableState *state = ARENA_NEW(&capture->arena, TableState, 1);
    capture->state = state;
    capture->info.format = "csv";
    TableHead head;
    TextStream *stream = text_stream_create(capture->file);
    const bool has_head = table_head_read(&capture->arena, stream, &head, error);
    text_stream_destroy(stream);
    return has_head &&
           table_layout_find(&capture->arena, &head, capture->options.rate, &state->layout,
                             error) &&
           table_load(capture, &state->layout, &state->data, error) &&
           list_channels(capture, state, error) &&
           (state->layout.axis == AXIS_TIME ? time_from_column(capture, state, error)
                                            : time_from_rate(capture, state, error));
}

static bool table_rewind(Capture *capture, Error *error) {
    (void)error;
    TableState *state = capture->state;
    state->reader = (SpoolReader){.spool = state->data.records};
    state->next = 0;
    return true;
}

static void put_row(Capture *capture, const TableRecord *record, size_t row) {
    const TableState *state = capture->state;
    for (size_t k = 0; k < capture->chosen_count; k++) {
        const ChannelSource source = state->sources[capture->chosen[k]];
        const ColumnSummary *summary = &state->data.columns[source.column];
        const double cell = record->values[source.column];
        const double value = isfinite(cell) ? cell
                             : isnan(cell)  ? summary->first
                             : cell > 0     ? summary->max
                                            : summary->min;
        capture->values[k][row] = source.mask == 0 ? value : ((uint32_t)value & source.mask) != 0;
    }
}

static bool table_read(Capture *capture, CaptureBlock *block, Error *error) {
    (void)error;
    TableState *state = capture->state;
    const bool every_sample = state->even && !capture->only_logic;
    block->times = every_sample ? NULL : capture->times;
    for (; block->count < CAPTURE_BLOCK_ROWS; block->count++) {
        const TableRecord *record = spool_read(&state->reader, state->next);
        if (record == NULL) {
            break;
        }
        // The rows left out of a run equal its last, which is this record.
        put_row(capture, record, block->count);
        state->next += !every_sample || record->row == block->first + (int64_t)block->count;
        if (!every_sample) {
            capture->times[block->count] =
                state->even ? sample_time(capture->info.rate, record->row)
                            : time_from_seconds(record->axis * state->row_seconds);
        }
    }
    return true;
}

static void table_close(void *opaque) {
    spool_destroy(((TableState *)opaque)->data.records);
}

const Reader TABLE_READER = {table_open, table_rewind, table_read, table_close};

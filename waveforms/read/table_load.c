#include "waveforms/read/table_load.h"

#include "waveforms/base/names.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Capture *capture;
    const TableLayout *layout;
    TableData *data;
    size_t record_size;
    TableRecord *previous, *current;
    bool previous_unwritten;
    Cell origin;
    uint64_t footer_line; // of text after the numbers
    uint64_t gaps, over_range;
    bool decimal_comma, decimal_point;
    bool always_exponent; // in the last cell
    char *cells[TABLE_COLUMN_LIMIT + 1];
    size_t cell_count;
} Loader;

static bool refuse_cell(const Loader *loader, size_t column, Cell cell, Error *error) {
    const char *text = loader->cells[column];
    if (cell.kind == CELL_EMPTY) {
        return error_input(error, "column %zu: the time is missing", column + 1);
    }
    return error_input(error, "column %zu: \"%.40s\" is not a %snumber", column + 1, text,
                       cell.kind == CELL_TEXT ? "" : "finite ");
}

// "1,234" among numbers like "0.5" could be either of two values.
static bool check_mark(Loader *loader, size_t column, Cell cell, Error *error) {
    const char *text = loader->cells[column];
    loader->decimal_comma |= cell.decimal_comma;
    if (!loader->decimal_point && !cell.decimal_comma && cell.kind != CELL_CLOCK &&
        text[1] != '\0') {
        loader->decimal_point = strchr(text, '.') != NULL;
    }
    if (!(loader->decimal_comma && loader->decimal_point)) {
        return true;
    }
    const char *mark = strpbrk(text, ".,");
    const size_t lead = mark != NULL ? (size_t)(mark - text) - (*text == '-') : 0;
    const bool grouped = lead >= 1 && lead <= 3 && *(mark - lead) != '0' && strlen(mark) == 4;
    return !grouped ||
           error_input(error,
                       "column %zu: \"%.40s\" is ambiguous in a file with both decimal points and "
                       "decimal commas; export it without thousands separators",
                       column + 1, text);
}

static bool parse_axis(Loader *loader, Error *error) {
    const TableLayout *layout = loader->layout;
    TableData *data = loader->data;
    const char *text = loader->cells[layout->axis_column];
    const Cell cell = cell_parse_time(text);
    if (!cell_has_value(cell) || cell.kind >= CELL_OVER_RANGE) {
        return refuse_cell(loader, layout->axis_column, cell, error);
    }
    if (!check_mark(loader, layout->axis_column, cell, error)) {
        return false;
    }
    if (data->rows == 0) {
        loader->origin = cell;
        data->axis_first =
            cell.kind == CELL_CLOCK ? 0 : (cell.value + cell.fraction) * layout->axis_scale;
    }
    const double axis =
        ((cell.value - loader->origin.value) + (cell.fraction - loader->origin.fraction)) *
        layout->axis_scale;
    const bool replaced = layout->axis == AXIS_TIME && loader->capture->options.rate > 0;
    if (axis < data->axis_span && !replaced) {
        return error_input(error, "time goes back, to \"%.40s\"%s", text,
                           layout->axis == AXIS_TIME
                               ? "; if the rows are evenly spaced, --rate replaces their times"
                               : "");
    }
    const int digits = cell.kind == CELL_CLOCK ? 17 : cell_significant_digits(text);
    data->axis_digits = digits > data->axis_digits ? digits : data->axis_digits;
    loader->current->axis = axis;
    return true;
}

static bool parse_word(const TableChannel *channel, const char *text, double *value, Error *error) {
    char *end = NULL;
    const long long word = strtoll(text, &end, channel->word.radix);
    *value = (double)word;
    return (*end == '\0' && word >= 0 && word <= UINT32_MAX) ||
           error_input(error, "column %zu: \"%.40s\" is not up to 32 logic channels in base %d",
                       channel->column + 1, text, channel->word.radix);
}

static bool parse_value(Loader *loader, size_t k, Error *error) {
    const TableChannel *channel = &loader->layout->channels[k];
    const char *text = channel->column < loader->cell_count ? loader->cells[channel->column] : "";
    const Cell cell = cell_parse(text);
    double *value = &loader->current->values[k];
    if (channel->word.radix != 0 && cell.kind != CELL_EMPTY) {
        return parse_word(channel, text, value, error);
    }
    switch (cell.kind) {
    case CELL_EMPTY:
        *value = loader->previous->values[k];
        loader->gaps += channel->column < loader->layout->least_cells && !isnan(*value);
        return true;
    case CELL_OVER_RANGE:
        *value = cell.value;
        loader->over_range++;
        return true;
    case CELL_NUMBER:
    case CELL_VOLTS:
        // Dividing by a power of ten rounds once; multiplying by its inexact inverse, twice.
        *value = cell.kind == CELL_VOLTS || channel->scale == 1 ? cell.value
                 : channel->scale < 1 ? cell.value / round(1 / channel->scale)
                                      : cell.value * channel->scale;
        loader->data->columns[k].logic &= cell.kind == CELL_NUMBER;
        return check_mark(loader, channel->column, cell, error);
    default:
        return refuse_cell(loader, channel->column, cell, error);
    }
}

// "3.2" may be all that is left of "3.28e-02".
static bool check_last_cell(Loader *loader, const TextLine *line, Error *error) {
    const char *text = loader->cells[loader->layout->least_cells - 1];
    const char *exponent = loader->always_exponent ? strpbrk(text, "eE") : NULL;
    const bool whole = exponent != NULL && strlen(exponent) >= 4;
    const bool cut = !line->ended && loader->always_exponent && !whole && loader->data->rows >= 8;
    loader->always_exponent = whole;
    return !cut || error_input(error, "its last number is incomplete");
}

static bool parse_row(Loader *loader, const TextLine *line, Error *error) {
    const TableLayout *layout = loader->layout;
    size_t count = loader->cell_count;
    while (count > layout->most_cells && count <= COUNT_OF(loader->cells) &&
           *loader->cells[count - 1] == '\0') {
        count--;
    }
    if (count < layout->least_cells || count > layout->most_cells) {
        return error_input(error, "this row has %zu cell%s, and the others have %zu", count,
                           plural(count), layout->least_cells);
    }
    loader->current->row = loader->data->rows;
    loader->current->axis = (double)loader->data->rows;
    bool ok = layout->axis == AXIS_NONE || parse_axis(loader, error);
    for (size_t k = 0; ok && k < layout->channel_count; k++) {
        ok = parse_value(loader, k, error);
    }
    return ok && check_last_cell(loader, line, error);
}

static void summarise(ColumnSummary *column, double value) {
    if (isfinite(value)) {
        if (isnan(column->first)) {
            column->first = column->min = column->max = value;
        }
        column->min = value < column->min ? value : column->min;
        column->max = value > column->max ? value : column->max;
        column->logic &= value == 0 || value == 1;
    }
}

static bool write_previous(Loader *loader, Error *error) {
    return !loader->previous_unwritten ||
           spool_append(loader->data->records, loader->previous, 1, error);
}

static bool keep_row(Loader *loader, Error *error) {
    TableData *data = loader->data;
    TableRecord *record = loader->current;
    const size_t count = loader->layout->channel_count;
    const bool repeats = data->rows > 0 && memcmp(record->values, loader->previous->values,
                                                  loader->record_size - sizeof *record) == 0;
    if (!repeats &&
        !(write_previous(loader, error) && spool_append(data->records, record, 1, error))) {
        return false;
    }
    for (size_t k = 0; k < count && !repeats; k++) {
        summarise(&data->columns[k], record->values[k]);
    }
    loader->previous_unwritten = repeats;
    loader->current = loader->previous;
    loader->previous = record;
    data->axis_span = record->axis;
    data->rows++;
    return true;
}

// Empty rows are skipped anywhere, and rows of words after the last numbers.
static bool is_skipped(Loader *loader, const TextLine *line) {
    bool words = false;
    for (size_t i = 0; i < loader->cell_count && i < COUNT_OF(loader->cells); i++) {
        const char *text = loader->cells[i];
        if ((*text >= '+' && *text <= '9' && *text != '-') || (*text == '-' && text[1] != '-') ||
            cell_has_value(cell_parse(text))) {
            return false;
        }
        words |= *text != '\0';
    }
    if (words && loader->footer_line == 0) {
        loader->footer_line = line->number;
    }
    return true;
}

static bool take_line(Loader *loader, const TextLine *line, Error *error) {
    const TableLayout *layout = loader->layout;
    if (line->number < layout->first_line ||
        table_comment_mark(line->text, layout->separator) > 0) {
        return true;
    }
    loader->cell_count =
        cells_split(line->text, layout->separator, loader->cells, COUNT_OF(loader->cells));
    if (is_skipped(loader, line)) {
        return true;
    }
    if (loader->footer_line != 0) {
        return error_input(error, "line %" PRIu64 ": text stands where a row of numbers should be",
                           loader->footer_line);
    }
    if (parse_row(loader, line, error)) {
        return keep_row(loader, error);
    }
    const bool complete =
        loader->cell_count >= layout->least_cells &&
        cell_parse(loader->cells[layout->least_cells - 1]).kind == CELL_NOT_FINITE;
    if (line->ended || complete) {
        return error_at(error, "line %" PRIu64, line->number);
    }
    return reader_truncated(loader->capture,
                            arena_format(&loader->capture->arena,
                                         "line %" PRIu64 " breaks off (%s)", line->number,
                                         error->message),
                            error);
}

static void note_count(Capture *capture, uint64_t count, const char *what) {
    if (count > 0) {
        reader_note(capture, arena_format(&capture->arena, "%s: %" PRIu64, what, count));
    }
}

static void add_notes(const Loader *loader) {
    Capture *capture = loader->capture;
    const double rows = (double)loader->data->rows;
    note_count(capture, loader->gaps, "empty cells that keep the value before them");
    note_count(capture, loader->over_range, "samples over range, read as the channel's extreme");
    note_count(capture, loader->layout->text_columns, "columns of text left out");
    note_count(capture, loader->footer_line, "text after the numbers is left out, from line");
    if (loader->layout->settings.length > rows + 2 && loader->layout->settings.length < 1e15) {
        reader_note(capture,
                    arena_format(&capture->arena,
                                 "it may be truncated: its settings promise %.0f rows, and "
                                 "it has %.0f",
                                 loader->layout->settings.length, rows));
    }
}

bool table_load(Capture *capture, const TableLayout *layout, TableData *data, Error *error) {
    Loader loader = {capture, layout, data, .always_exponent = true,
                     .record_size = sizeof(TableRecord) + layout->channel_count * sizeof(double)};
    loader.previous = arena_allocate(&capture->arena, 1, loader.record_size);
    loader.current = arena_allocate(&capture->arena, 1, loader.record_size);
    *data =
        (TableData){.records = spool_create(loader.record_size),
                    .columns = ARENA_NEW(&capture->arena, ColumnSummary, layout->channel_count)};
    for (size_t k = 0; k < layout->channel_count; k++) {
        data->columns[k] = (ColumnSummary){NAN, NAN, NAN, !layout->channels[k].in_volts};
        loader.previous->values[k] = NAN;
    }
    rewind(capture->file);
    TextStream *stream = text_stream_create(capture->file);
    TextLine line;
    bool ok = true;
    do {
        ok = text_stream_next(stream, &line, error) &&
             (line.text == NULL || take_line(&loader, &line, error));
    } while (ok && line.text != NULL);
    text_stream_destroy(stream);
    add_notes(&loader);
    return ok && write_previous(&loader, error);
}

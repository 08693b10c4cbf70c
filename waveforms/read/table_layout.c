#include "waveforms/read/table_layout.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct {
    size_t numbers, texts;
    bool timed;        // its cells carry a unit of time, or are clock times
    bool whole, rises; // it never falls, and mostly moves
    bool counts;       // every step is 1
    double step;       // the greatest common divisor of whole steps
    Label label;
    LogicWord word;
} Column;

typedef struct {
    Arena *arena;
    const TableHead *head;
    TableLayout *layout;
    Column *columns;
    size_t data_rows;
} Study;

static double common_divisor(double a, double b) {
    while (b > 0) {
        const double rest = fmod(a, b);
        a = b;
        b = rest;
    }
    return a;
}

// Its label is among the last two rows above the numbers.
static LogicWord word_of_column(const TableHead *head, size_t index) {
    const bool is_logic = head->first_row > 1 && strstr(head->rows[0].text, "Logic") != NULL;
    LogicWord word = {0};
    for (size_t up = 1; up <= 2 && up <= head->first_row && word.radix == 0; up++) {
        word = label_logic_word(head_cell(&head->rows[head->first_row - up], index), is_logic);
    }
    return word;
}

static Column profile_column(const TableHead *head, size_t index) {
    Column column = {.whole = true, .counts = true, .label = {.kind = LABEL_BLANK, .name = ""}};
    column.word = word_of_column(head, index);
    if (column.word.radix != 0) {
        return (Column){head->row_count - head->first_row, .label = column.label,
                        .word = column.word};
    }
    size_t ups = 0, downs = 0;
    double previous = 0;
    bool binary = true;
    for (size_t i = head->first_row; i < head->row_count; i++) {
        const Cell cell = cell_parse(head->rows[i].comment ? "" : head_cell(&head->rows[i], index));
        column.texts += cell.kind == CELL_TEXT;
        if (!cell_has_value(cell)) {
            continue;
        }
        column.timed |= cell.kind == CELL_SECONDS || cell.kind == CELL_CLOCK;
        column.whole &= cell.kind == CELL_NUMBER && cell.value == floor(cell.value);
        binary &= cell.value == 0 || cell.value == 1;
        if (column.numbers++ > 0) {
            const double step = cell.value - previous;
            ups += step > 0;
            downs += step < 0;
            column.counts &= step == 1;
            column.step = column.whole ? common_divisor(fabs(step), column.step) : 0;
        }
        previous = cell.value;
    }
    column.rises = !binary && downs == 0 && 2 * ups >= column.numbers;
    column.counts &= column.whole && column.rises;
    return column;
}

static bool is_axis_label(Label label) {
    return label.kind >= LABEL_TIME || label.seconds > 0;
}

static size_t filled_cells(const HeadRow *row) {
    size_t count = row->count;
    while (count > 0 && *row->cells[count - 1] == '\0') {
        count--;
    }
    return count;
}

// Labels open with the axis, or are words that cover exactly the columns of numbers.
static bool holds_labels(const Study *study, const HeadRow *row) {
    const size_t first = study->head->first_column;
    const size_t count = filled_cells(row);
    const char *value = NULL;
    const char *opening = study->head->separator == ' ' ? row->text : head_cell(row, first);
    if (head_is_margin_setting(study->head, row) ||
        (setting_named(opening, &value) != SETTING_NONE && *value != '\0')) {
        return false;
    }
    const Label lead = label_parse(study->arena, head_cell(row, first));
    if (count < study->layout->least_cells || setting_named(lead.name, &value) != SETTING_NONE) {
        return false;
    }
    if (is_axis_label(lead) || lead.kind == LABEL_BLANK) {
        return *head_cell(row, first + 1) != '#'; // ",#voltbase=500(mV)" is a setting
    }
    for (size_t i = first; i < count; i++) {
        const bool inside = i < study->head->width;
        if (inside ? cell_parse(row->cells[i]).kind == CELL_NUMBER : !strchr(row->cells[i], '=')) {
            return false;
        }
    }
    return !row->comment || count > 1;
}

// The row above supplies what the one below lacks: names above a row of units.
static void merge_label(Label *below, Label above) {
    below->seconds = below->seconds > 0 ? below->seconds : above.seconds;
    below->odd_unit = below->odd_unit != NULL ? below->odd_unit : above.odd_unit;
    below->volts = below->volts > 0 ? below->volts : above.volts;
    if (*above.name != '\0' && below->kind != LABEL_INDEX) {
        below->name = above.name;
    }
    if (above.kind != LABEL_BLANK && below->kind != LABEL_INDEX) {
        below->kind = above.kind;
    }
}

static void take_labels(Study *study) {
    const TableHead *head = study->head;
    bool named = false;
    size_t taken = 0;
    for (size_t i = head->first_row; i > 0 && !named && taken < 2; i--) {
        const HeadRow *row = &head->rows[i - 1];
        if (!holds_labels(study, row)) {
            if (taken > 0 || !(row->comment || filled_cells(row) == 1)) {
                return;
            }
            continue;
        }
        const Label lead = label_parse(study->arena, head_cell(row, head->first_column));
        const bool doubtful = taken > 0 || filled_cells(row) == 1; // may be a heading
        if (doubtful && study->layout->settings.name_count > 0 && lead.kind == LABEL_NAME) {
            return;
        }
        const bool units = lead.kind == LABEL_BLANK && *lead.name != '\0';
        for (size_t k = head->first_column; k < head->width; k++) {
            const Label label = label_parse(study->arena, head_cell(row, k));
            Column *column = &study->columns[k];
            if (taken == 0) {
                column->label = label;
            } else {
                merge_label(&column->label, label);
            }
            named |= label.kind == LABEL_NAME && column->numbers > 0 && !units;
        }
        taken++;
    }
}

// With settings beside the numbers, only a column that is mostly filled holds samples.
static bool holds_samples(const Study *study, size_t index) {
    const Column *column = &study->columns[index];
    return study->head->first_column > 0 ? 2 * column->numbers > study->data_rows
                                         : column->numbers >= column->texts;
}

static bool gives_time(const Study *study, size_t index) {
    const Column *column = &study->columns[index];
    const Label *label = &column->label;
    const bool leads = index == study->head->first_column;
    return column->numbers > 0 && holds_samples(study, index) &&
           (column->timed || (label->kind == LABEL_TIME && (leads || column->rises)) ||
            (label->seconds > 0 && (leads || column->rises)));
}

static bool gives_index(const Study *study, size_t index) {
    const Column *column = &study->columns[index];
    return index == study->head->first_column && study->layout->least_cells > index + 1 &&
           column->label.volts == 0 &&
           (column->counts ||
            (column->label.kind == LABEL_INDEX && column->whole && column->rises));
}

// Whole numbers beside a stated rate count samples. sigrok counts in the largest of s, ms, µs, ...
// that fits in a sample period, and rounds that period down, so its times cannot be taken as times.
static void interpret_time(TableLayout *layout, const Column *column, double given_rate) {
    const double unit = column->label.seconds;
    const double rate = layout->settings.rate > 0 ? layout->settings.rate : given_rate;
    layout->axis_scale = unit > 0 && !column->timed ? unit : 1;
    if (!column->whole || !(rate > 1 && rate <= 1e12)) {
        layout->unit_assumed =
            unit == 0 && !column->timed && (column->whole || column->label.kind == LABEL_NAME);
        return;
    }
    double per_second = 1;
    while (per_second < rate) {
        per_second *= 1000;
    }
    const double period = floor(per_second / rate);
    const bool fits = layout->settings.rate > 0 && fmod(column->step, period) == 0;
    if (unit == 0 || (fits && fabs(unit * per_second - 1) < 1e-9)) {
        layout->axis = AXIS_INDEX;
        layout->axis_scale = fits ? 1 / period : 1 / fmax(1, column->step);
    }
}

static void find_axis(Study *study, double given_rate) {
    TableLayout *layout = study->layout;
    const size_t first = study->head->first_column;
    size_t index = first;
    while (index < study->head->width && !gives_time(study, index)) {
        index++;
    }
    if (index == study->head->width && gives_index(study, first)) {
        layout->axis = AXIS_INDEX;
        layout->axis_column = first;
        layout->axis_scale = 1;
        return;
    }
    if (index == study->head->width) {
        const Column *column = &study->columns[first];
        const bool plausible =
            column->label.kind == LABEL_AXIS ? column->rises || !column->whole : column->rises;
        if (!plausible || column->label.volts > 0 || layout->least_cells <= first + 1) {
            return;
        }
        index = first;
    }
    layout->axis = AXIS_TIME;
    layout->axis_column = index;
    interpret_time(layout, &study->columns[index], given_rate);
}

// Side-by-side exports repeat the time for each channel.
static bool repeats_axis(const Study *study, size_t index) {
    const TableHead *head = study->head;
    bool same = study->layout->axis != AXIS_NONE && study->columns[index].rises &&
                study->columns[index].label.kind == LABEL_BLANK && index + 1 < head->width;
    for (size_t i = head->first_row; same && i < head->row_count; i++) {
        same = strcmp(head_cell(&head->rows[i], index),
                      head_cell(&head->rows[i], study->layout->axis_column)) == 0;
    }
    return same;
}

// A column that starts empty may fill later, unless a setting stands above it.
static bool names_channel(const Label *label) {
    const char *value = NULL;
    return label->kind == LABEL_NAME && setting_named(label->name, &value) == SETTING_NONE &&
           *value == '\0';
}

static void find_channels(Study *study) {
    TableLayout *layout = study->layout;
    for (size_t i = study->head->first_column; i < study->head->width; i++) {
        const Label *label = &study->columns[i].label;
        if (!holds_samples(study, i)) {
            layout->text_columns += study->head->first_column == 0;
        } else if ((layout->axis == AXIS_NONE || i != layout->axis_column) &&
                   !gives_time(study, i) && !gives_index(study, i) && !repeats_axis(study, i) &&
                   (i < layout->least_cells || names_channel(label))) {
            const TableChannel channel = {i, *label->name != '\0' ? label->name : NULL,
                                          label->volts > 0 ? label->volts : 1, label->volts > 0,
                                          study->columns[i].word};
            ARENA_APPEND(study->arena, layout->channels, layout->channel_count, channel);
        }
    }
}

// Listed names replace generic labels, and a generic label that repeats is no name at all.
static void settle_names(Study *study) {
    const TableLayout *layout = study->layout;
    for (size_t k = 0; k < layout->channel_count; k++) {
        TableChannel *channel = &layout->channels[k];
        const Label *label = &study->columns[channel->column].label;
        if (label->kind != LABEL_BLANK && label->kind != LABEL_GENERIC) {
            continue;
        }
        const size_t neighbour = k > 0 ? k - 1 : layout->channel_count - 1;
        const Label *other = &study->columns[layout->channels[neighbour].column].label;
        if (layout->settings.name_count == layout->channel_count) {
            channel->name = layout->settings.names[k];
        } else if (other != label && strcmp(other->name, label->name) == 0) {
            channel->name = NULL;
        }
    }
}

// One stated unit is for all channels. A label's own unit comes first.
static void settle_units(const TableLayout *layout) {
    const TableSettings *settings = &layout->settings;
    if (settings->unit_count != 1 && settings->unit_count != layout->channel_count) {
        return;
    }
    for (size_t k = 0; k < layout->channel_count; k++) {
        const double volts = settings->unit_volts[settings->unit_count == 1 ? 0 : k];
        if (!layout->channels[k].in_volts && volts > 0) {
            layout->channels[k].scale = volts;
        }
    }
}

// Channels that are named by numbers make a header that looks like a row of samples.
static bool row_repeats_listed_names(const TableSettings *settings, const HeadRow *row) {
    bool same = settings->name_count == row->count && row->count > 2;
    for (size_t i = 0; same && i < row->count; i++) {
        same = strcmp(row->cells[i], settings->names[i]) == 0;
    }
    return same;
}

static bool check_labels(const Study *study, Error *error) {
    const TableHead *head = study->head;
    if (head->first_row == 0) {
        return true;
    }
    const HeadRow *row = &head->rows[head->first_row - 1];
    const Label lead = label_parse(study->arena, head_cell(row, head->first_column));
    if (lead.hertz && lead.kind != LABEL_INDEX && holds_labels(study, row)) {
        return error_input(error, "line %" PRIu64 ": this is a spectrum, not a signal over time",
                           row->line);
    }
    const size_t labels = filled_cells(row);
    if (head->separator == ',' && is_axis_label(lead) && lead.kind != LABEL_INDEX && labels > 1 &&
        labels < study->layout->least_cells) {
        return error_input(error,
                           "line %" PRIu64 ": %zu labels stand above %zu columns; if the comma is "
                           "also the decimal mark, export with semicolons or tabs",
                           row->line, labels, study->layout->least_cells);
    }
    return true;
}

static bool check_time_unit(const Study *study, Error *error) {
    const Column *column = &study->columns[study->layout->axis_column];
    return column->timed || column->label.seconds > 0 || column->label.odd_unit == NULL ||
           error_input(error,
                       "column %zu looks like the time, but \"%.20s\" is not a known unit of time; "
                       "write s, ms, us or ns there, or give the sample rate with --rate",
                       study->layout->axis_column + 1, column->label.odd_unit);
}

// A first row whose time is damaged must not pass for one more row of labels.
static bool is_damaged_row(const Study *study, size_t index) {
    const TableHead *head = study->head;
    const HeadRow *row = &head->rows[index];
    bool numbers =
        index > 0 && head->first_column == 0 && study->layout->least_cells > 1 && !row->comment;
    for (size_t i = 1; numbers && i < study->layout->least_cells; i++) {
        numbers = cell_has_value(cell_parse(head_cell(row, i)));
    }
    return numbers && label_parse(study->arena, row->cells[0]).kind < LABEL_TIME &&
           is_axis_label(label_parse(study->arena, row[-1].cells[0])) &&
           holds_labels(study, row - 1);
}

bool table_layout_find(Arena *arena, const TableHead *head, double given_rate, TableLayout *layout,
                       Error *error) {
    const HeadRow *first = &head->rows[head->first_row];
    *layout = (TableLayout){.separator = head->separator, .most_cells = head->width};
    Study study = {arena, head, layout, ARENA_NEW(arena, Column, head->width),
                   .data_rows = head->row_count - head->first_row};
    for (size_t i = head->first_column; i < head->width; i++) {
        study.columns[i] = profile_column(head, i);
        if (study.columns[i].numbers > 0 && holds_samples(&study, i)) {
            layout->least_cells = i + 1;
        }
    }
    layout->settings = table_settings_read(arena, head);
    layout->first_line = first->line + row_repeats_listed_names(&layout->settings, first);
    if (head->first_row > 0 && is_damaged_row(&study, head->first_row - 1)) {
        return error_input(error, "line %" PRIu64 ": column 1: \"%.40s\" is not a number",
                           first[-1].line, first[-1].cells[0]);
    }
    if (!check_labels(&study, error)) {
        return false;
    }
    take_labels(&study);
    find_axis(&study, given_rate);
    find_channels(&study);
    settle_names(&study);
    settle_units(layout);
    if (layout->axis == AXIS_TIME && given_rate == 0 && !check_time_unit(&study, error)) {
        return false;
    }
    return (layout->channel_count > 0 && layout->least_cells > 0) ||
           error_input(error, "line %" PRIu64 ": there is no column of samples", first->line);
}

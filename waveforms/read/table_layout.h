// What the columns of a table mean, worked out from its first lines by general rules.
#pragma once

#include "waveforms/read/labels.h"
#include "waveforms/read/table_settings.h"

typedef enum {
    AXIS_NONE,  // each row is the next sample
    AXIS_TIME,  // a column gives the time
    AXIS_INDEX, // a column gives the number of the sample
} AxisKind;

typedef struct {
    size_t column;
    const char *name; // NULL where the file gives none
    double scale;     // to volts
    bool in_volts;    // the file says so, and therefore it is not logic
    LogicWord word;
} TableChannel;

typedef struct {
    char separator;
    uint64_t first_line;
    size_t least_cells, most_cells; // in a row; any beyond must be empty

    AxisKind axis;
    size_t axis_column;
    double axis_scale; // to seconds, or to samples
    bool unit_assumed; // seconds, where there is reason for doubt

    TableChannel *channels;
    size_t channel_count;
    size_t text_columns; // left out

    TableSettings settings;
} TableLayout;

// `given_rate` is 0, or the user's, which makes whole numbers without a unit count samples.
bool table_layout_find(Arena *arena, const TableHead *head, double given_rate, TableLayout *layout,
                       Error *error);

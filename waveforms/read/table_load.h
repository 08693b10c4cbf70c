// Parses all the rows of a table once, into a Spool that later passes read quickly.
#pragma once

#include "waveforms/base/spool.h"
#include "waveforms/read/reader.h"
#include "waveforms/read/table_layout.h"

// Of a run of rows with equal values, only the first and the last are kept.
typedef struct {
    int64_t row;     // from 0
    double axis;     // seconds or samples since the first row
    double values[]; // NaN before a channel's first value, and infinite where over range
} TableRecord;

typedef struct {
    double first, min, max; // NaN in a column without values
    bool logic;
} ColumnSummary;

typedef struct {
    Spool *records;
    ColumnSummary *columns; // one for each channel of the layout
    int64_t rows;
    double axis_first, axis_span;
    int axis_digits; // the most significant digits that any row gives
} TableData;

// The caller destroys `data->records`, even after a failure.
bool table_load(Capture *capture, const TableLayout *layout, TableData *data, Error *error);

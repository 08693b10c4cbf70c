// Writes a table with the columns "time", in seconds and exact, and one for each signal, with nine
// significant digits. The decimal mark is a point in every locale.
#pragma once

#include "waveforms/base/error.h"
#include "waveforms/clock.h"

#include <stddef.h>
#include <stdio.h>

// One cell of any CSV file: quoted where needed, and with "'" before what a spreadsheet would run.
void csv_write_text(FILE *stream, const char *text);

typedef struct CsvWriter CsvWriter;

CsvWriter *csv_writer_create(FILE *stream, const char *const *names, size_t count);
bool csv_write_row(CsvWriter *writer, Picoseconds at, const double *values, Error *error);
bool csv_writer_finish(CsvWriter *writer, Error *error);
void csv_writer_destroy(CsvWriter *writer);

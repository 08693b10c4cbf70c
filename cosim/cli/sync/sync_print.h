// A sync analysis for people.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/sync/analysis.h"

enum { ROWS_SHOWN = 12 }; // of a long list, without --all

// Limits are shown for `chip`, or for every monitor chip if that is NULL.
void print_sync(Cli *cli, const SyncAnalysis *analysis, const ChipModel *chip);

void print_notes(Cli *cli, const char *const *notes, size_t count);

// In milliseconds, to the microsecond, which tells one line from the next.
const char *moment_text(Cli *cli, Picoseconds time);

// How many rows of a list to show, and the line that tells of the rest.
size_t rows_shown(const Cli *cli, size_t count);
void print_rows_left_out(Cli *cli, size_t count);

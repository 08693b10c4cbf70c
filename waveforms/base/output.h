// The files that one command writes. Each is written under a temporary name, and all get their
// final names together, so a failure or a kill leaves earlier outputs whole.
#pragma once

#include "waveforms/base/error.h"

#include <stddef.h>
#include <stdio.h>

typedef struct Outputs Outputs;

Outputs *outputs_create(void);

// Names an input, which no output may replace, by any path or link.
void outputs_protect(Outputs *outputs, const char *input_path);

// Starts `path`, making its folders. The stream is seekable and belongs to `outputs`.
FILE *outputs_open(Outputs *outputs, const char *path, Error *error);

// The same for a name that a scenario chose: it may not lead out of `folder`, even through a link.
FILE *outputs_open_inside(Outputs *outputs, const char *folder, const char *name, Error *error);

// The part of that check that needs no folder: not empty, not absolute, no "..".
bool output_name_check(const char *name, Error *error);

// Checks that every stream was written whole, then renames them all.
bool outputs_commit(Outputs *outputs, Error *error);

// Removes whatever was not committed.
void outputs_destroy(Outputs *outputs);

// Tells what kind of capture a file is.
#pragma once

#include "waveforms/read/capture.h"

#include <stdio.h>

// What follows the last dot of the file's name, or "".
const char *path_extension(const char *path);

// Whether the extension is one of raw logic bytes.
bool raw_extension_known(const char *extension);

// By the first bytes, and where they leave it open, by the name and by whether a rate was given.
bool sniff_format(FILE *file, const char *path, bool has_rate, CaptureFormat *format, Error *error);

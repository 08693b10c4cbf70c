// Tells what kind of capture a file is.
#pragma once

#include "waveforms/read/capture.h"

#include <stdio.h>

// Whether the extension is one of raw logic bytes.
bool raw_extension_known(const char *extension);

// By the first bytes, and where they leave it open, by the name and by whether a rate was given.
bool sniff_format(FILE *file, const char *path, bool has_rate, CaptureFormat *format, Error *error);

// Reads a recording back with sox, so that none of our own readers is trusted.
#pragma once

#include <stddef.h>

// The first channel of a file in the scratch folder, with a full scale of 16 V.
const double *wav_volts(const char *name, size_t *count);

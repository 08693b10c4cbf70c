// Writes a picture as PNG.
#pragma once

#include "waveforms/base/error.h"

#include <stdint.h>
#include <stdio.h>

// `pixels` holds the rows from the top down, one byte a pixel, with 0 for black.
bool png_write_grey(FILE *stream, const uint8_t *pixels, uint32_t width, uint32_t height,
                    Error *error);

// The same with three bytes a pixel: red, green and blue.
bool png_write_colour(FILE *stream, const uint8_t *pixels, uint32_t width, uint32_t height,
                      Error *error);

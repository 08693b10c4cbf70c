// The one place that turns a file, as people save it, into clean text: UTF-8 with "\n" line ends
// and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ending.
#pragma once

#include "waveforms/base/memory.h"

#include <stdint.h>

typedef struct {
    const uint8_t *data;
    size_t size;
} Bytes;

// Refuses a folder, a device and a file over `limit` bytes. Errors name the path.
bool file_read(Arena *arena, const char *path, size_t limit, Bytes *bytes, Error *error);

// NULL when the bytes are not text. Errors name the line, not the file.
char *text_decode(Arena *arena, Bytes bytes, Error *error);

// file_read, then text_decode. Errors name the path.
char *text_read(Arena *arena, const char *path, size_t limit, Error *error);

// Cuts the next line off `*rest`, in place. NULL at the end.
char *text_next_line(char **rest);

// Drops white space at both ends, in place.
char *text_trim(char *text);

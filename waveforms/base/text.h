// The one place that turns a file, as people save it, into clean text: UTF-8 with "\n" line ends
// and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ending.
#pragma once

#include "waveforms/base/memory.h"

#include <stdint.h>
#include <stdio.h>

typedef struct {
    const uint8_t *data;
    size_t size;
} Bytes;

// Opens a regular file, never waiting on a pipe or device. Errors name the path.
FILE *file_open(const char *path, uint64_t *size, Error *error);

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

// The same decoding a line at a time, for files of any size.
typedef struct TextStream TextStream;

#define TEXT_LINE_LIMIT (16 << 20)

typedef struct {
    char *text; // NULL at the end; may be changed in place; valid until the next call
    size_t length;
    uint64_t number; // from 1
    bool ended;      // false for a last line with no line end, which may have been cut short
} TextLine;

// Reads on from where `file` stands. The caller closes the file.
TextStream *text_stream_create(FILE *file);
void text_stream_destroy(TextStream *stream);

// Errors name the line, not the file.
bool text_stream_next(TextStream *stream, TextLine *line, Error *error);

// The words of a value change dump, and what its declarations say.
#pragma once

#include "waveforms/base/text.h"

// Set `stream` and zero the rest.
typedef struct {
    TextStream *stream;
    TextLine line;
    char *rest;
} VcdWords;

// `*word` is NULL at the end, and otherwise valid until the next call.
bool vcd_next_word(VcdWords *words, char **word, Error *error);

// Reads up to and including "$end", and keeps what fits of the words before it, spaced by blanks.
// `*closed` is false if the file ends first.
bool vcd_read_section(VcdWords *words, char *text, size_t size, bool *closed, Error *error);

typedef struct {
    const char *code, *name;
    const char *path;              // the name with its scopes: "top.video.hsync"
    int64_t width;                 // 0 for a real
    int64_t low_index, index_step; // of a vector's bits, from the least significant
    bool has_bits;                 // a bus, and not just a number
} VcdVariable;

typedef struct {
    VcdVariable *variables; // without strings and events, which have no level
    size_t variable_count;
    const char **other_codes;
    size_t other_count;
    double timescale;   // in picoseconds; 0 where it is not given
    double sample_rate; // what a comment says about the instrument; 0 if nothing
} VcdHeader;

// Reads up to the end of the definitions.
bool vcd_read_header(Arena *arena, VcdWords *words, VcdHeader *header, Error *error);

// Picks the bytes out of text in which some tool has printed them as hex. It knows no tool: a
// line's bytes are its longest run of hex numbers of one width, less an offset before them and a
// column of characters after them. Lines of prose give nothing.
#pragma once

#include "waveforms/base/text.h"

enum { HEX_DUMP_REPEAT_LIMIT = 1 << 16 }; // bytes that all "*" lines together may stand for

typedef struct {
    uint8_t *bytes;
    uint32_t *lines; // for each byte, the number of its line
    size_t size;
} HexDump;

// Changes `text`.
HexDump hex_dump_read(Arena *arena, char *text);

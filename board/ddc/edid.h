// An EDID: finding one in a file, and what it says about the monitor.
//
// Limitations: version 1 only. Of extension blocks, only the checksums and the detailed timings of
// CTA-861 blocks are read.
#pragma once

#include "board/video/video_mode.h"
#include "waveforms/base/text.h"

enum {
    EDID_BLOCK_SIZE = 128,
    EDID_HEADER_SIZE = 8,
    EDID_EXTENSION_COUNT_AT = 126,
    EDID_ADDRESS = 0x50,
    EDID_SEGMENT_ADDRESS = 0x30, // chooses among segments of two blocks
    EDID_SEGMENT_SIZE = 256,
    EDID_TEXT_SIZE = 4 * 13 + 1, // all four descriptors
    EDID_FILE_LIMIT = 16 << 20,
};

extern const uint8_t EDID_HEADER[EDID_HEADER_SIZE];

bool edid_has_header(const uint8_t *block);

// What the last byte of a block must be.
uint8_t edid_checksum(const uint8_t *block);

// Of `bytes`, which start with a base block: that block, and as many of the extensions that it
// announces as follow it. A block that begins with the header again is no extension.
Bytes edid_trim(Bytes bytes);

// The first EDID in a binary file, a hex dump, Intel HEX or S-records. A wrong checksum is no
// error. Errors name the line, not the file; `*begun` (may be NULL) tells whether a header was
// seen.
bool edid_parse(Arena *arena, Bytes file, Bytes *edid, bool *begun, Error *error);

typedef enum { EDID_ESTABLISHED, EDID_STANDARD, EDID_DETAILED } EdidSource;

typedef struct {
    VideoMode mode; // named WIDTHxHEIGHT@RATE, whichever standard gave its timing
    EdidSource source;
} EdidMode;

typedef struct {
    bool present;
    int v_min_hz, v_max_hz, h_min_hz, h_max_hz;
    int64_t pixel_max_hz; // 0 where it gives none
} EdidRange;

typedef struct {
    Bytes bytes;
    char vendor[4];
    uint16_t product;
    uint32_t serial_number;
    char name[EDID_TEXT_SIZE],
        serial_text[EDID_TEXT_SIZE]; // printable ASCII; empty where there is none
    int week, year;                  // the week is 0 where there is none
    int version, revision;
    bool digital;
    int width_cm, height_cm;
    bool checksum_ok; // of every block
    EdidRange range;
    EdidMode *modes; // in the order of the EDID; one may be there more than once
    size_t mode_count;
    const char **problems; // a sentence for each wrong checksum, missing block or unusable timing
    size_t problem_count;
} Edid;

// `bytes` holds one or more whole blocks, of any content.
Edid edid_decode(Arena *arena, Bytes bytes);

// "established", "standard" or "detailed".
const char *edid_source_name(EdidSource source);

#include "board/ddc/edid.h"

#include <math.h>
#include <string.h>

enum {
    ESTABLISHED_AT = 35,
    STANDARD_AT = 38,
    DESCRIPTORS_AT = 54,
    DESCRIPTOR_SIZE = 18,
    DESCRIPTOR_COUNT = 4,
    CTA_BLOCK = 0x02,
    RANGE_ALLOWS_CVT = 0x04,
};

typedef enum {
    TAG_ESTABLISHED_III = 0xF7,
    TAG_CVT_CODES = 0xF8,
    TAG_STANDARD_TIMINGS = 0xFA,
    TAG_NAME = 0xFC,
    TAG_RANGE = 0xFD,
    TAG_SERIAL = 0xFF,
} DescriptorTag;

const uint8_t EDID_HEADER[EDID_HEADER_SIZE] = {0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x00};

// Both lists go from the top bit of their first byte.
static const char *const ESTABLISHED_NAMES[] = {
    "720x400@70",  "720x400@88",  "640x480@60",  "640x480@67",   "640x480@72",  "640x480@75",
    "800x600@56",  "800x600@60",  "800x600@72",  "800x600@75",   "832x624@75",  "1024x768i@87",
    "1024x768@60", "1024x768@70", "1024x768@75", "1280x1024@75", "1152x870@75",
};
static const uint8_t ESTABLISHED_III_DMT_IDS[] = {
    0x01, 0x02, 0x03, 0x07, 0x0E, 0x0C, 0x13, 0x15, 0x16, 0x17, 0x18, 0x19, 0x20, 0x21, 0x23,
    0x25, 0x27, 0x2E, 0x2F, 0x30, 0x31, 0x29, 0x2A, 0x2B, 0x2C, 0x39, 0x3A, 0x3B, 0x3C, 0x33,
    0x34, 0x35, 0x36, 0x37, 0x3E, 0x3F, 0x41, 0x42, 0x44, 0x45, 0x46, 0x47, 0x49, 0x4A,
};

typedef struct {
    Arena *arena;
    Edid edid;
    bool prefers_cvt;
} Decoder;

#define NOTE_PROBLEM(decoder, ...)                                                                 \
    ARENA_APPEND((decoder)->arena, (decoder)->edid.problems, (decoder)->edid.problem_count,        \
                 arena_format((decoder)->arena, __VA_ARGS__))

bool edid_has_header(const uint8_t *block) {
    return memcmp(block, EDID_HEADER, EDID_HEADER_SIZE) == 0;
}

uint8_t edid_checksum(const uint8_t *block) {
    unsigned sum = 0;
    for (size_t i = 0; i < EDID_BLOCK_SIZE - 1; i++) {
        sum += block[i];
    }
    return (uint8_t)-sum;
}

Bytes edid_trim(Bytes bytes) {
    size_t announced = (1 + (size_t)bytes.data[EDID_EXTENSION_COUNT_AT]) * EDID_BLOCK_SIZE;
    size_t size = EDID_BLOCK_SIZE;
    while (size < announced && size + EDID_BLOCK_SIZE <= bytes.size &&
           !edid_has_header(bytes.data + size)) {
        size += EDID_BLOCK_SIZE;
    }
    return (Bytes){bytes.data, size};
}

const char *edid_source_name(EdidSource source) {
    static const char *const NAMES[] = {"established", "standard", "detailed"};
    return NAMES[source];
}

static void add_mode(Decoder *decoder, const VideoMode *mode, EdidSource source) {
    ARENA_APPEND(decoder->arena, decoder->edid.modes, decoder->edid.mode_count,
                 (EdidMode){*mode, source});
}

static bool has_bit(const uint8_t *bits, size_t index) {
    return (bits[index / 8] << index % 8 & 0x80) != 0;
}

static void add_formula_mode(Decoder *decoder, VideoFormat format, bool by_cvt) {
    VideoMode mode;
    Error error;
    if (!(by_cvt ? video_mode_cvt : video_mode_gtf)(format, &mode, &error)) {
        NOTE_PROBLEM(decoder, "the standard timing %dx%d@%d is unusable: %s", format.width,
                     format.height, (int)format.rate_hz, error.message);
        return;
    }
    video_mode_set_name(&mode, "", format);
    add_mode(decoder, &mode, EDID_STANDARD);
}

// The full-blanking one, where DMT has both.
static const VideoMode *find_dmt(VideoFormat format) {
    for (int reduced = 0; reduced <= (format.rate_hz == 60); reduced++) {
        VideoMode named;
        format.reduced = reduced;
        video_mode_set_name(&named, "", format);
        const VideoMode *mode = video_mode_named(named.name);
        if (mode != NULL && mode->standard == VIDEO_DMT) {
            return mode;
        }
    }
    return NULL;
}

static void read_standard_timings(Decoder *decoder, const uint8_t *codes, size_t count) {
    static const int32_t ASPECTS[4][2] = {{16, 10}, {4, 3}, {5, 4}, {16, 9}};
    for (const uint8_t *code = codes; code < codes + 2 * count; code += 2) {
        if (code[0] <= 1 || (code[0] == ' ' && code[1] == ' ')) {
            continue; // unused, by the standard's filler or a common wrong one
        }
        const int32_t *aspect = ASPECTS[code[1] >> 6];
        VideoFormat format = {.width = (code[0] + 31) * 8, .rate_hz = (code[1] & 0x3F) + 60};
        format.height = format.width * aspect[1] / aspect[0];
        const VideoMode *dmt = find_dmt(format);
        if (dmt != NULL) {
            add_mode(decoder, dmt, EDID_STANDARD);
            continue;
        }
        if (aspect == ASPECTS[0] && decoder->edid.revision < 3) {
            format.height = format.width; // the code for 16:10 first meant 1:1
        }
        add_formula_mode(decoder, format, decoder->prefers_cvt);
    }
}

static void read_cvt_code(Decoder *decoder, const uint8_t *code) {
    static const int32_t ASPECTS[4][2] = {{4, 3}, {16, 9}, {16, 10}, {15, 9}};
    static const double RATES_HZ[] = {50, 60, 75, 85, 60};
    const int32_t *aspect = ASPECTS[code[1] >> 2 & 3];
    VideoFormat format = {.height = 2 * (((code[1] & 0xF0) << 4 | code[0]) + 1)};
    format.width = format.height * aspect[0] / aspect[1] / 8 * 8;
    for (size_t i = 0; i < COUNT_OF(RATES_HZ); i++) {
        if (has_bit(code + 2, 3 + i)) {
            format.rate_hz = RATES_HZ[i];
            format.reduced = i == COUNT_OF(RATES_HZ) - 1;
            add_formula_mode(decoder, format, true);
        }
    }
}

static bool has_same_rates(const VideoMode *a, const VideoMode *b) {
    return a->h.active == b->h.active && a->v.active == b->v.active &&
           video_mode_lines(a) == video_mode_lines(b) &&
           fabs(video_mode_h_hz(a) / video_mode_h_hz(b) - 1) < 0.005;
}

// A table mode lends its name, whose rate is nominal: 640x480@72 runs at 72.8 Hz.
static void name_detailed_timing(VideoMode *mode) {
    for (size_t i = 0; i < video_mode_count(); i++) {
        if (has_same_rates(mode, video_mode_at(i))) {
            memcpy(mode->name, video_mode_at(i)->name, sizeof mode->name);
            return;
        }
    }
    VideoFormat format = {mode->h.active, video_mode_height(mode), round(video_mode_v_hz(mode)),
                          mode->interlaced, false};
    video_mode_set_name(mode, "", format);
}

// `sizes` holds the low bytes of the active and the blank size, then the top nibbles of both.
static VideoAxis read_axis(const uint8_t *sizes, int32_t front, int32_t sync, bool positive) {
    int32_t blank = (sizes[2] & 0x0F) << 8 | sizes[1];
    return (VideoAxis){(sizes[2] & 0xF0) << 4 | sizes[0], front, sync, blank - front - sync,
                       positive};
}

static void read_detailed_timing(Decoder *decoder, const uint8_t *d) {
    bool is_digital = (d[17] & 0x10) != 0;
    bool is_separate = (d[17] & 0x18) == 0x18;
    VideoMode mode = {
        .standard = VIDEO_CUSTOM,
        .pixel_hz = (d[1] << 8 | d[0]) * INT64_C(10000),
        .h = read_axis(d + 2, (d[11] & 0xC0) << 2 | d[8], (d[11] & 0x30) << 4 | d[9],
                       is_digital && (d[17] & 0x02) != 0),
        .v = read_axis(d + 5, (d[11] & 0x0C) << 2 | d[10] >> 4, (d[11] & 3) << 4 | (d[10] & 0x0F),
                       is_separate && (d[17] & 0x04) != 0),
        .interlaced = (d[17] & 0x80) != 0,
    };
    Error error;
    if (!video_mode_check(&mode, &error)) {
        NOTE_PROBLEM(decoder, "the detailed timing at byte %td is unusable: %s",
                     d - decoder->edid.bytes.data, error.message);
        return;
    }
    name_detailed_timing(&mode);
    add_mode(decoder, &mode, EDID_DETAILED);
}

// A name may go on in a second descriptor.
static void append_text(char text[static EDID_TEXT_SIZE], const uint8_t *descriptor) {
    size_t length = strlen(text);
    for (size_t i = 5; i < DESCRIPTOR_SIZE && descriptor[i] != '\n' && descriptor[i] != 0; i++) {
        text[length++] = (char)(descriptor[i] >= ' ' && descriptor[i] <= '~' ? descriptor[i] : '?');
    }
    text[length] = '\0';
}

static void trim_text(char *text) {
    const char *trimmed = text_trim(text);
    memmove(text, trimmed, strlen(trimmed) + 1);
}

static void read_range(Decoder *decoder, const uint8_t *d) {
    unsigned offsets = decoder->edid.revision >= 4 ? d[4] : 0;
    decoder->edid.range = (EdidRange){
        .present = true,
        .v_min_hz = d[5] + ((offsets & 0x03) == 0x03 ? 255 : 0),
        .v_max_hz = d[6] + ((offsets & 0x02) != 0 ? 255 : 0),
        .h_min_hz = (d[7] + ((offsets & 0x0C) == 0x0C ? 255 : 0)) * 1000,
        .h_max_hz = (d[8] + ((offsets & 0x08) != 0 ? 255 : 0)) * 1000,
        .pixel_max_hz = d[9] == 0xFF && decoder->edid.revision < 3 ? 0 : d[9] * INT64_C(10000000),
    };
    decoder->prefers_cvt = decoder->edid.revision >= 4 && d[10] == RANGE_ALLOWS_CVT;
}

static bool is_timing(const uint8_t *descriptor) {
    return descriptor[0] != 0 || descriptor[1] != 0;
}

// Early EDIDs fill unused descriptors with ones.
static bool is_filler(const uint8_t *descriptor) {
    return descriptor[0] == 1 && memcmp(descriptor, descriptor + 1, DESCRIPTOR_SIZE - 1) == 0;
}

static void read_facts_descriptor(Decoder *decoder, const uint8_t *descriptor) {
    if (descriptor[3] == TAG_NAME) {
        append_text(decoder->edid.name, descriptor);
    } else if (descriptor[3] == TAG_SERIAL) {
        append_text(decoder->edid.serial_text, descriptor);
    } else if (descriptor[3] == TAG_RANGE) {
        read_range(decoder, descriptor);
    }
}

static void read_modes_descriptor(Decoder *decoder, const uint8_t *descriptor) {
    if (is_timing(descriptor)) {
        if (!is_filler(descriptor)) {
            read_detailed_timing(decoder, descriptor);
        }
    } else if (descriptor[3] == TAG_STANDARD_TIMINGS) {
        read_standard_timings(decoder, descriptor + 5, 6);
    } else if (descriptor[3] == TAG_CVT_CODES) {
        for (size_t at = 6; at < DESCRIPTOR_SIZE; at += 3) {
            read_cvt_code(decoder, descriptor + at);
        }
    } else if (descriptor[3] == TAG_ESTABLISHED_III) {
        for (size_t i = 0; i < COUNT_OF(ESTABLISHED_III_DMT_IDS); i++) {
            if (has_bit(descriptor + 6, i)) {
                add_mode(decoder, video_mode_dmt(ESTABLISHED_III_DMT_IDS[i]), EDID_ESTABLISHED);
            }
        }
    }
}

static void read_facts(Decoder *decoder, const uint8_t *base) {
    Edid *edid = &decoder->edid;
    for (int i = 0; i < 3; i++) {
        int letter = (base[8] << 8 | base[9]) >> (10 - 5 * i) & 0x1F;
        edid->vendor[i] = (char)('@' + letter);
    }
    edid->product = (uint16_t)(base[11] << 8 | base[10]);
    for (size_t i = 4; i-- > 0;) {
        edid->serial_number = edid->serial_number << 8 | base[12 + i];
    }
    edid->week = base[16] == 0xFF ? 0 : base[16];
    edid->year = 1990 + base[17];
    edid->version = base[18];
    edid->revision = base[19];
    edid->digital = (base[20] & 0x80) != 0;
    edid->width_cm = base[21];
    edid->height_cm = base[22];
    for (size_t i = 0; i < DESCRIPTOR_COUNT; i++) {
        const uint8_t *descriptor = base + DESCRIPTORS_AT + i * DESCRIPTOR_SIZE;
        if (!is_timing(descriptor)) {
            read_facts_descriptor(decoder, descriptor);
        }
    }
    trim_text(edid->name);
    trim_text(edid->serial_text);
}

static void read_base_modes(Decoder *decoder, const uint8_t *base) {
    for (size_t i = 0; i < COUNT_OF(ESTABLISHED_NAMES); i++) {
        if (has_bit(base + ESTABLISHED_AT, i)) {
            add_mode(decoder, video_mode_named(ESTABLISHED_NAMES[i]), EDID_ESTABLISHED);
        }
    }
    read_standard_timings(decoder, base + STANDARD_AT, 8);
    for (size_t i = 0; i < DESCRIPTOR_COUNT; i++) {
        read_modes_descriptor(decoder, base + DESCRIPTORS_AT + i * DESCRIPTOR_SIZE);
    }
}

static void read_cta_modes(Decoder *decoder, const uint8_t *block) {
    for (size_t at = block[2];
         at >= 4 && at + DESCRIPTOR_SIZE < EDID_BLOCK_SIZE && is_timing(block + at);
         at += DESCRIPTOR_SIZE) {
        read_detailed_timing(decoder, block + at);
    }
}

Edid edid_decode(Arena *arena, Bytes bytes) {
    Decoder decoder = {.arena = arena, .edid = {.bytes = bytes, .checksum_ok = true}};
    read_facts(&decoder, bytes.data);
    read_base_modes(&decoder, bytes.data);
    size_t block_count = bytes.size / EDID_BLOCK_SIZE;
    for (size_t i = 0; i < block_count; i++) {
        const uint8_t *block = bytes.data + i * EDID_BLOCK_SIZE;
        if (block[EDID_BLOCK_SIZE - 1] != edid_checksum(block)) {
            decoder.edid.checksum_ok = false;
            NOTE_PROBLEM(&decoder, "the checksum of block %zu is 0x%02X; its bytes need 0x%02X", i,
                         block[EDID_BLOCK_SIZE - 1], edid_checksum(block));
        }
        if (i > 0 && block[0] == CTA_BLOCK) {
            read_cta_modes(&decoder, block);
        }
    }
    if (block_count <= bytes.data[EDID_EXTENSION_COUNT_AT]) {
        NOTE_PROBLEM(&decoder, "extension blocks: %u announced, %zu present",
                     bytes.data[EDID_EXTENSION_COUNT_AT], block_count - 1);
    }
    return decoder.edid;
}

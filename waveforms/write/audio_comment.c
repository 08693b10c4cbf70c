#include "waveforms/write/audio_comment.h"

#include "waveforms/base/ascii.h"
#include "waveforms/quantity.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char FULL_SCALE_KEY[] = "full_scale=";
static const char CHANNELS_KEY[] = "; channels=";

// Returns the new length, which is AUDIO_COMMENT_SIZE or more if the name does not fit.
static size_t append_name(char *comment, size_t used, const char *before, const char *name) {
    used += (size_t)snprintf(comment + used, AUDIO_COMMENT_SIZE - used, "%s", before);
    for (const char *c = name; *c != '\0' && used < AUDIO_COMMENT_SIZE; c++) {
        const unsigned char byte = (unsigned char)*c;
        const bool escaped = byte < ' ' || strchr("%,;", byte) != NULL;
        used += (size_t)snprintf(comment + used, AUDIO_COMMENT_SIZE - used,
                                 escaped ? "%%%02X" : "%c", byte);
    }
    return used;
}

void audio_comment_format(char comment[AUDIO_COMMENT_SIZE], double full_scale,
                          const char *const *names, size_t count) {
    size_t used = (size_t)snprintf(comment, AUDIO_COMMENT_SIZE, "%s%s", FULL_SCALE_KEY,
                                   decimal_text(full_scale).text);
    for (size_t i = 0; names != NULL && i < count; i++) {
        const size_t longer = append_name(comment, used, i == 0 ? CHANNELS_KEY : ",", names[i]);
        if (longer >= AUDIO_COMMENT_SIZE) {
            comment[used] = '\0';
            return;
        }
        used = longer;
    }
}

static const char *unescape(Arena *arena, const char *text, size_t length) {
    char *name = arena_allocate(arena, length + 1, 1);
    char *out = name;
    for (const char *c = text; c < text + length; c++) {
        if (*c == '%' && hex_digit_span(c + 1) >= 2) {
            *out++ = (char)(hex_digit_value(c[1]) << 4 | hex_digit_value(c[2]));
            c += 2;
        } else {
            *out++ = *c;
        }
    }
    return name;
}

void audio_comment_parse(Arena *arena, const char *comment, double *full_scale, const char **names,
                         size_t count) {
    const char *scale = strstr(comment, FULL_SCALE_KEY);
    const double volts = scale != NULL ? decimal_parse(scale + strlen(FULL_SCALE_KEY), NULL) : 0;
    if (volts > 0 && isfinite(volts)) {
        *full_scale = volts;
    }
    const char *next = strstr(comment, CHANNELS_KEY);
    next = next != NULL ? next + strlen(CHANNELS_KEY) : NULL;
    for (size_t i = 0; next != NULL && i < count; i++) {
        const size_t length = strcspn(next, ",;\n");
        if (length > 0) {
            names[i] = unescape(arena, next, length);
        }
        next = next[length] == ',' ? next + length + 1 : NULL;
    }
}

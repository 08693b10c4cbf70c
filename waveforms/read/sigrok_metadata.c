#include "waveforms/read/sigrok_metadata.h"

#include "waveforms/base/names.h"
#include "waveforms/base/text.h"
#include "waveforms/quantity.h"
#include "waveforms/read/logic_units.h"

#include <stdlib.h>
#include <string.h>

enum { NUMBER_LIMIT = 4096 };

static bool parse_count(const char *text, int64_t least, int64_t most, size_t *count,
                        Error *error) {
    int64_t value = 0;
    if (!integer_parse(text, &value, error)) {
        return false;
    }
    *count = (size_t)value;
    return (value >= least && value <= most) ||
           error_input(error, "%.20s is not from %d to %d", text, (int)least, (int)most);
}

static char *unescape(char *text) {
    char *out = text;
    for (const char *c = text; *c != '\0'; c++) {
        const bool escape = c[0] == '\\' && c[1] != '\0';
        c += escape;
        *out++ = (char)(escape && *c != '\\' ? ' ' : *c); // \s, \t, \n or \r
    }
    *out = '\0';
    return text;
}

static bool take_channel(Arena *arena, SigrokMetadata *metadata, const char *key, char *value,
                         Error *error) {
    SigrokChannel channel = {unescape(value), 0, names_start_with(key, "probe")};
    const char *digits = key + strcspn(key, "0123456789");
    if (*digits == '\0' || !(channel.logic || names_start_with(key, "analog"))) {
        return true;
    }
    if (!parse_count(digits, 1, NUMBER_LIMIT, &channel.number, error)) {
        return false;
    }
    if (metadata->channel_count == NUMBER_LIMIT) {
        return error_input(error, "more than %d channels", NUMBER_LIMIT);
    }
    ARENA_APPEND(arena, metadata->channels, metadata->channel_count, channel);
    return true;
}

static bool take_setting(Arena *arena, SigrokMetadata *metadata, size_t *probes, char *line,
                         Error *error) {
    char *equals = strchr(line, '=');
    if (equals == NULL) {
        return true;
    }
    *equals = '\0';
    const char *key = text_trim(line);
    char *value = text_trim(equals + 1);
    bool ok = true;
    if (names_equal(key, "capturefile")) {
        metadata->logic_member = value;
    } else if (names_equal(key, "samplerate")) {
        ok = quantity_parse(value, UNIT_HERTZ, &metadata->rate, error);
    } else if (names_equal(key, "unitsize")) {
        ok = parse_count(value, 0, LOGIC_UNIT_LIMIT, &metadata->unit_size, error);
    } else if (names_equal(key, "total probes")) {
        ok = parse_count(value, 0, NUMBER_LIMIT, probes, error);
    } else {
        ok = take_channel(arena, metadata, key, value, error);
    }
    return ok || error_at(error, "%.40s", key);
}

static int compare_channels(const void *left, const void *right) {
    const SigrokChannel *a = left, *b = right;
    return a->logic != b->logic ? b->logic - a->logic : (int)a->number - (int)b->number;
}

// Probes without a name were switched off, unless none has one.
static void settle_channels(Arena *arena, SigrokMetadata *metadata, size_t probes) {
    if (metadata->unit_size == 0) {
        metadata->unit_size = probes > 0 && probes <= 64 ? (probes + 7) / 8 : 1;
    }
    const size_t bits = metadata->logic_member != NULL ? 8 * metadata->unit_size : 0;
    const bool unnamed = metadata->channel_count == 0;
    for (size_t i = 0; unnamed && i < bits && (i < probes || probes == 0); i++) {
        ARENA_APPEND(arena, metadata->channels, metadata->channel_count,
                     (SigrokChannel){arena_format(arena, "D%zu", i), i + 1, true});
    }
    size_t kept = 0;
    for (size_t i = 0; i < metadata->channel_count; i++) {
        if (!metadata->channels[i].logic || metadata->channels[i].number <= bits) {
            metadata->channels[kept++] = metadata->channels[i];
        }
    }
    metadata->channel_count = kept;
    if (kept > 0) {
        qsort(metadata->channels, kept, sizeof *metadata->channels, compare_channels);
    }
}

bool sigrok_metadata_parse(Arena *arena, char *text, SigrokMetadata *metadata, Error *error) {
    *metadata = (SigrokMetadata){0};
    size_t probes = 0, devices = 0, number = 1;
    bool in_first_device = false;
    for (char *line = text_next_line(&text); line != NULL; line = text_next_line(&text), number++) {
        line = text_trim(line);
        if (line[0] == '[') {
            in_first_device = names_start_with(line, "[device") && devices++ == 0;
        } else if (in_first_device && line[0] != '#' &&
                   !take_setting(arena, metadata, &probes, line, error)) {
            return error_at(error, "line %zu", number);
        }
    }
    settle_channels(arena, metadata, probes);
    return metadata->channel_count > 0 || error_input(error, "it describes no channels");
}

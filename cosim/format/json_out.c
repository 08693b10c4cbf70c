#include "cosim/format/json_out.h"

#include "waveforms/base/utf8.h"
#include "waveforms/quantity.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void json_add(cJSON *parent, const char *key, cJSON *item) {
    if (!(key == NULL ? cJSON_AddItemToArray(parent, item)
                      : cJSON_AddItemToObject(parent, key, item))) {
        abort(); // out of memory
    }
}

cJSON *json_add_object(cJSON *parent, const char *key) {
    cJSON *object = cJSON_CreateObject();
    json_add(parent, key, object);
    return object;
}

cJSON *json_add_list(cJSON *parent, const char *key) {
    cJSON *list = cJSON_CreateArray();
    json_add(parent, key, list);
    return list;
}

void json_add_bool(cJSON *parent, const char *key, bool value) {
    json_add(parent, key, cJSON_CreateBool(value));
}

// cJSON's own printing can lose the last digit, so numbers go in as finished text.
static void add_digits(cJSON *parent, const char *key, const char *digits, double value) {
    cJSON *item = cJSON_CreateRaw(digits);
    json_add(parent, key, item);
    item->valuedouble = value;
}

void json_add_integer(cJSON *parent, const char *key, int64_t value) {
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRId64, value);
    add_digits(parent, key, digits, (double)value);
}

void json_add_number(cJSON *parent, const char *key, double value) {
    if (!isfinite(value)) {
        json_add(parent, key, cJSON_CreateNull());
    } else if (fabs(value) < 0x1p53 && value == floor(value)) {
        json_add_integer(parent, key, (int64_t)value);
    } else {
        add_digits(parent, key, decimal_text(value).text, value);
    }
}

void json_add_numbers(cJSON *parent, const char *key, const double *values, size_t count) {
    cJSON *list = json_add_list(parent, key);
    for (size_t i = 0; i < count; i++) {
        json_add_number(list, NULL, values[i]);
    }
}

void json_add_time(cJSON *parent, const char *key, Picoseconds time) {
    json_add_number(parent, key, time == TIME_NEVER ? NAN : time_to_seconds(time));
}

void json_add_text(cJSON *parent, const char *key, const char *text) {
    if (text == NULL) {
        json_add(parent, key, cJSON_CreateNull());
        return;
    }
    cJSON *item = cJSON_CreateString(text);
    json_add(parent, key, item);
    for (char *at = item->valuestring; *at != '\0';) {
        const Utf8Character character = utf8_decode(at);
        if (character.code == UTF8_INVALID) {
            *at = '?';
        }
        at += character.length;
    }
}

void json_add_texts(cJSON *parent, const char *key, const char *const *texts, size_t count) {
    cJSON *list = json_add_list(parent, key);
    for (size_t i = 0; i < count; i++) {
        json_add_text(list, NULL, texts[i]);
    }
}

void json_add_bytes(cJSON *parent, const char *key, const uint8_t *bytes, size_t count) {
    char *hex = memory_allocate(2 * count + 1, 1);
    for (size_t i = 0; i < count; i++) {
        snprintf(hex + 2 * i, 3, "%02x", bytes[i]);
    }
    json_add(parent, key, cJSON_CreateString(hex));
    free(hex);
}

void json_write(FILE *stream, const cJSON *value) {
    char *text = cJSON_Print(value);
    if (text == NULL) {
        abort(); // out of memory
    }
    // Tabs within strings are escaped, so these are all cJSON's layout.
    for (const char *at = text; *at != '\0'; at++) {
        if (*at != '\t') {
            putc(*at, stream);
        } else {
            fputs(at[-1] == ':' ? " " : "  ", stream);
        }
    }
    putc('\n', stream);
    cJSON_free(text);
}

char *json_line(Arena *arena, cJSON *value) {
    char *printed = cJSON_PrintUnformatted(value);
    char *line = arena_format(arena, "%s", printed);
    cJSON_free(printed);
    cJSON_Delete(value);
    return line;
}

const char *json_quote(Arena *arena, const char *text) {
    return json_line(arena, cJSON_CreateString(text));
}

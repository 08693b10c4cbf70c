// Builds JSON results. Each function adds a member to an object, or, with a NULL key, an item to a
// list. Numbers are exact and as short as can be, in every locale.
#pragma once

#include "waveforms/base/memory.h"
#include "waveforms/clock.h"

#include <cJSON.h>
#include <stdio.h>

// Each returns the new, empty container.
cJSON *json_add_object(cJSON *parent, const char *key) NEVER_NULL;
cJSON *json_add_list(cJSON *parent, const char *key) NEVER_NULL;

// Takes `item` over.
void json_add(cJSON *parent, const char *key, cJSON *item);

void json_add_bool(cJSON *parent, const char *key, bool value);
void json_add_integer(cJSON *parent, const char *key, int64_t value);

// null for NaN and the infinities.
void json_add_number(cJSON *parent, const char *key, double value);
void json_add_numbers(cJSON *parent, const char *key, const double *values, size_t count);

// In seconds; null for TIME_NEVER.
void json_add_time(cJSON *parent, const char *key, Picoseconds time);

// null for NULL. Bytes that are not UTF-8, as in some file names, become '?'.
void json_add_text(cJSON *parent, const char *key, const char *text);
void json_add_texts(cJSON *parent, const char *key, const char *const *texts, size_t count);

// As lower-case hex.
void json_add_bytes(cJSON *parent, const char *key, const uint8_t *bytes, size_t count);

// Indented, with a line end. The stream's error flag tells of a failure.
void json_write(FILE *stream, const cJSON *value);

// On one line. Takes `value` over.
char *json_line(Arena *arena, cJSON *value);

// The text as a JSON string, with its quotes.
const char *json_quote(Arena *arena, const char *text);

// Reads JSON that people wrote, with errors that name the place. Declare an object's keys once,
// check the object against them, then take its members:
//
//     const JsonShape STAGE_SHAPE = JSON_SHAPE("stage", 2, "r", "c");
//
//     return json_check_object(value, &STAGE_SHAPE) &&
//            json_quantity(json_member(value, "r"), RESISTANCE, &stage->ohms) && ...
//
// Every getter leaves its result alone and succeeds when the value is absent, so set defaults
// first. A failure fills the document's Error with "file: board.filters.x.stages[0].r: cause".
#pragma once

#include "cosim/scenario/quantity_range.h"
#include "waveforms/base/memory.h"

#include <cJSON.h>

enum {
    JSON_SIZE_LIMIT = 64 << 20, // bytes
    JSON_DEPTH_LIMIT = 32,
    JSON_VALUE_LIMIT = 5000000,
    JSON_KEY_LIMIT = 100000, // in one object
    JSON_INPUT_LIMIT = 1000, // different files
};

typedef struct {
    const char *path; // names it in messages; inputs are relative to its folder
    Arena *arena;     // holds the text that getters return, which so outlives the document
    Error *error;
    cJSON *root;
    const char **input_paths; // each result of json_input_path, once
    size_t input_count;
} JsonDocument;

// A value, or the absence of one.
typedef struct {
    JsonDocument *document;
    const cJSON *node; // NULL when absent
} Json;

// Strict JSON plus comments and trailing commas, in UTF-8. Repeated keys are refused.
// The caller has set `path`, `arena` and `error`. Safe on any thread.
bool json_parse(JsonDocument *document, const char *text);
void json_release(JsonDocument *document);

static inline Json json_root(JsonDocument *document) {
    return (Json){document, document->root};
}

static inline bool json_present(Json value) {
    return value.node != NULL;
}

bool json_is_text(Json value);
bool json_is_list(Json value);
bool json_is_object(Json value);
bool json_is_null(Json value);

// Text equal to `word`, in any case.
bool json_is_word(Json value, const char *word);

// Absent where `object` is no object or lacks the key.
Json json_member(Json object, const char *key);

// The items of a list or the members of an object, without "comment" and "$schema".
Json json_first(Json container);
Json json_next(Json item);
size_t json_count(Json container);
const char *json_key(Json member); // a copy in the arena
#define JSON_EACH(item, container)                                                                 \
    for (Json item = json_first(container); json_present(item); (item) = json_next(item))

// Both are false, for `return json_fail(...)`. json_blame puts the value's place in front of the
// cause that another function has left in json_error(value).
#define json_fail(value, ...)                                                                      \
    (error_set(json_error(value), ERROR_INPUT, __VA_ARGS__), json_blame(value))
#define json_blame(value) (json_prefix_place(value), error_failed())
void json_prefix_place(Json value);

static inline Error *json_error(Json value) {
    return value.document->error;
}

// Fails with "expected <expected>, not <what is there>".
#define json_wrong_type(value, expected) (json_report_type(value, expected), error_failed())
void json_report_type(Json value, const char *expected);

// The keys of one kind of object. `name` is its entry under "$defs" in scenario.schema.json.
typedef struct {
    const char *name;
    size_t required_count; // the first so many keys must be there
    const char *const *keys;
    size_t key_count;
} JsonShape;
#define JSON_WORDS(...)                                                                            \
    (const char *const[]){__VA_ARGS__}, COUNT_OF(((const char *const[]){__VA_ARGS__}))
#define JSON_SHAPE(name, required_count, ...)                                                      \
    { name, required_count, JSON_WORDS(__VA_ARGS__) }

// An object with the required keys and no unknown ones.
bool json_check_object(Json value, const JsonShape *shape);

// A list, or an object whose keys the user chose, with `least` to `most` entries.
bool json_check_list(Json value, size_t least, size_t most);
bool json_check_map(Json value, size_t least, size_t most);

// Which of `keys` the object has: exactly one must be there.
bool json_one_of(Json object, const char *const *keys, size_t count, size_t *index);

// Fails if the object has `key`, with the cause "does not go with <other>".
bool json_forbid(Json object, const char *key, const char *other);

// Fails if the object lacks `key`.
bool json_require(Json object, const char *key);

bool json_text(Json value, const char **text);
bool json_word(Json value, const char **word); // text, or a number as text: 6502
bool json_bool(Json value, bool *flag);
bool json_quantity(Json value, QuantityRange range, double *quantity);
bool json_time(Json value, Picoseconds *time);
bool json_integer(Json value, int64_t low, int64_t high, int64_t *integer);

// One of `words`, in any case. `noun` is as for names_choose.
bool json_choice(Json value, const char *const *words, size_t count, const char *noun,
                 size_t *index);

// A channel of a capture, by name or by number, as text.
bool json_channel(Json value, const char **channel);

// A file to read, resolved against the document's folder and noted in `input_paths`.
bool json_input_path(Json value, const char **path);

// A file to write, which must stay inside the output folder.
bool json_output_name(Json value, const char **name);

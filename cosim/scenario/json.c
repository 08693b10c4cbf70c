#include "cosim/scenario/json.h"

#include "cosim/scenario/json_syntax.h"
#include "waveforms/base/names.h"
#include "waveforms/base/order.h"

#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// Every cJSON parse writes the library's global error position.
static pthread_mutex_t parse_lock = PTHREAD_MUTEX_INITIALIZER;

static cJSON *parse_clean_text(const char *text) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const locale_t callers = uselocale(plain);
    pthread_mutex_lock(&parse_lock);
    cJSON *root = cJSON_ParseWithOpts(text, NULL, true);
    pthread_mutex_unlock(&parse_lock);
    uselocale(callers);
    freelocale(plain);
    return root;
}

static bool check_own_keys(Json object) {
    const char **keys = memory_allocate((size_t)cJSON_GetArraySize(object.node) + 1, sizeof *keys);
    size_t count = 0;
    for (const cJSON *child = object.node->child; child != NULL; child = child->next) {
        keys[count++] = child->string;
    }
    qsort(keys, count, sizeof *keys, order_texts);
    const char *repeated = NULL;
    for (size_t i = 1; i < count && repeated == NULL; i++) {
        repeated = strcmp(keys[i - 1], keys[i]) == 0 ? keys[i] : NULL;
    }
    free(keys);
    return repeated == NULL ||
           json_fail(json_member(object, repeated), "the key \"%.80s\" is repeated", repeated);
}

static bool check_repeated_keys(Json value) {
    if (json_is_object(value) && !check_own_keys(value)) {
        return false;
    }
    for (const cJSON *child = value.node->child; child != NULL; child = child->next) {
        if (!check_repeated_keys((Json){value.document, child})) {
            return false;
        }
    }
    return true;
}

bool json_parse(JsonDocument *document, const char *text) {
    Error *error = document->error;
    const size_t size = strlen(text);
    if (size > JSON_SIZE_LIMIT) {
        return error_input(error, "%s: larger than the limit of %d MiB", document->path,
                           JSON_SIZE_LIMIT >> 20);
    }
    char *clean = memcpy(memory_allocate(size + 1, 1), text, size + 1);
    const bool is_clean = json_syntax_clean(clean, error);
    document->root = is_clean ? parse_clean_text(clean) : NULL;
    free(clean);
    if (!is_clean) {
        return error_at(error, "%s", document->path);
    }
    if (document->root == NULL) {
        return error_input(error, "%s: there is not enough memory to read it", document->path);
    }
    if (!check_repeated_keys(json_root(document))) {
        json_release(document);
        return false;
    }
    return true;
}

void json_release(JsonDocument *document) {
    cJSON_Delete(document->root);
    document->root = NULL;
}

bool json_is_text(Json value) {
    return cJSON_IsString(value.node);
}

bool json_is_list(Json value) {
    return cJSON_IsArray(value.node);
}

bool json_is_object(Json value) {
    return cJSON_IsObject(value.node);
}

bool json_is_null(Json value) {
    return cJSON_IsNull(value.node);
}

bool json_is_word(Json value, const char *word) {
    return json_is_text(value) && names_equal(value.node->valuestring, word);
}

Json json_member(Json object, const char *key) {
    return (Json){object.document, json_is_object(object)
                                       ? cJSON_GetObjectItemCaseSensitive(object.node, key)
                                       : NULL};
}

static Json skip_remarks(JsonDocument *document, const cJSON *node) {
    while (node != NULL && node->string != NULL &&
           (strcmp(node->string, "comment") == 0 || strcmp(node->string, "$schema") == 0)) {
        node = node->next;
    }
    return (Json){document, node};
}

Json json_first(Json container) {
    return skip_remarks(container.document, json_present(container) ? container.node->child : NULL);
}

Json json_next(Json item) {
    return skip_remarks(item.document, item.node->next);
}

size_t json_count(Json container) {
    size_t count = 0;
    JSON_EACH(item, container) {
        count++;
    }
    return count;
}

const char *json_key(Json member) {
    return arena_format(member.document->arena, "%s", member.node->string);
}

// The path from `node` down to `target`, or NULL. Searching only on failure keeps reading cheap.
static const char *path_below(Arena *arena, const cJSON *node, const cJSON *target) {
    if (node == target) {
        return "";
    }
    size_t index = 0;
    for (const cJSON *child = node->child; child != NULL; child = child->next, index++) {
        const char *rest = path_below(arena, child, target);
        if (rest != NULL) {
            return cJSON_IsObject(node) ? arena_format(arena, ".%.64s%s", child->string, rest)
                                        : arena_format(arena, "[%zu]%s", index, rest);
        }
    }
    return NULL;
}

void json_prefix_place(Json value) {
    const JsonDocument *document = value.document;
    const char *path = path_below(document->arena, document->root, value.node);
    if (path != NULL && path[0] != '\0') {
        error_prefix(document->error, "%s", path + (path[0] == '.'));
    }
    error_prefix(document->error, "%s", document->path);
}

static const char *describe(Json value) {
    const cJSON *node = value.node;
    if (cJSON_IsString(node)) {
        return arena_format(value.document->arena, "the text \"%.60s\"", node->valuestring);
    }
    if (cJSON_IsNumber(node) && isfinite(node->valuedouble)) {
        return arena_format(value.document->arena, "the number %s",
                            decimal_text(node->valuedouble).text);
    }
    return cJSON_IsNumber(node)   ? "a number this large"
           : cJSON_IsObject(node) ? "an object"
           : cJSON_IsArray(node)  ? "a list"
           : cJSON_IsTrue(node)   ? "true"
           : cJSON_IsFalse(node)  ? "false"
                                  : "null";
}

void json_report_type(Json value, const char *expected) {
    (void)json_fail(value, "expected %s, not %s", expected, describe(value));
}

static bool check_key(Json member, const JsonShape *shape) {
    const char *key = member.node->string;
    for (size_t i = 0; i < shape->key_count; i++) {
        if (strcmp(key, shape->keys[i]) == 0) {
            return true;
        }
    }
    size_t index = 0;
    if (!names_choose(key, shape->keys, shape->key_count, "key", &index, json_error(member))) {
        return json_blame(member);
    }
    return json_fail(member, "unknown key \"%s\"; did you mean \"%s\"? (keys are in lower case)",
                     key, shape->keys[index]);
}

bool json_check_object(Json value, const JsonShape *shape) {
    if (!json_present(value)) {
        return true;
    }
    if (!json_is_object(value)) {
        return json_wrong_type(value, "an object in { }");
    }
    JSON_EACH(member, value) {
        if (!check_key(member, shape)) {
            return false;
        }
    }
    for (size_t i = 0; i < shape->required_count; i++) {
        if (!json_require(value, shape->keys[i])) {
            return false;
        }
    }
    return true;
}

static bool check_count(Json value, size_t least, size_t most) {
    const size_t count = json_count(value);
    if (count < least) {
        return json_fail(value, "needs at least %zu %s, and has %zu", least,
                         least == 1 ? "entry" : "entries", count);
    }
    return count <= most || json_fail(value, "has %zu entries; the limit is %zu", count, most);
}

bool json_check_list(Json value, size_t least, size_t most) {
    return !json_present(value) || (json_is_list(value) ? check_count(value, least, most)
                                                        : json_wrong_type(value, "a list in [ ]"));
}

bool json_check_map(Json value, size_t least, size_t most) {
    return !json_present(value) ||
           (json_is_object(value) ? check_count(value, least, most)
                                  : json_wrong_type(value, "an object in { }"));
}

bool json_one_of(Json object, const char *const *keys, size_t count, size_t *index) {
    size_t found = count;
    for (size_t i = 0; i < count; i++) {
        if (!json_present(json_member(object, keys[i]))) {
            continue;
        }
        if (found < count) {
            return json_fail(object, "has both \"%s\" and \"%s\"; give only one", keys[found],
                             keys[i]);
        }
        found = i;
    }
    if (found == count) {
        char list[400];
        names_list(list, sizeof list, keys, count);
        return json_fail(object, "needs one of the keys %s", list);
    }
    *index = found;
    return true;
}

bool json_forbid(Json object, const char *key, const char *other) {
    const Json member = json_member(object, key);
    return !json_present(member) || json_fail(member, "does not go with %s", other);
}

bool json_require(Json object, const char *key) {
    return json_present(json_member(object, key)) ||
           json_fail(object, "the key \"%s\" is missing", key);
}

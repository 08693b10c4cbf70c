// The part of json.h that reads a value as text, a number, a choice or a file's name.
#include "cosim/scenario/json.h"

#include "waveforms/base/names.h"
#include "waveforms/base/output.h"
#include "waveforms/base/path.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

bool json_text(Json value, const char **text) {
    if (!json_present(value)) {
        return true;
    }
    if (!json_is_text(value)) {
        return json_wrong_type(value, "text in quotes");
    }
    *text = arena_format(value.document->arena, "%s", value.node->valuestring);
    return true;
}

bool json_bool(Json value, bool *flag) {
    if (!json_present(value)) {
        return true;
    }
    if (!cJSON_IsBool(value.node)) {
        return json_wrong_type(value, "true or false");
    }
    *flag = cJSON_IsTrue(value.node);
    return true;
}

static bool is_finite_number(Json value) {
    return cJSON_IsNumber(value.node) && isfinite(value.node->valuedouble);
}

bool json_word(Json value, const char **word) {
    if (!is_finite_number(value)) {
        return json_text(value, word);
    }
    *word = arena_format(value.document->arena, "%s", decimal_text(value.node->valuedouble).text);
    return true;
}

bool json_quantity(Json value, QuantityRange range, double *quantity) {
    double read = 0;
    if (!json_present(value)) {
        return true;
    }
    if (is_finite_number(value)) {
        read = value.node->valuedouble;
    } else if (!json_is_text(value)) {
        return json_wrong_type(value, "a number, or a quantity in quotes");
    } else if (!quantity_parse(value.node->valuestring, range.unit, &read, json_error(value))) {
        return json_blame(value);
    }
    if (!quantity_check(read, range, json_error(value))) {
        return json_blame(value);
    }
    *quantity = read;
    return true;
}

bool json_time(Json value, Picoseconds *time) {
    if (!json_present(value)) {
        return true;
    }
    if (!is_finite_number(value) && !json_is_text(value)) {
        return json_wrong_type(value, "a time such as \"10ms\"");
    }
    const ShortText number = decimal_text(value.node->valuedouble);
    const char *text = json_is_text(value) ? value.node->valuestring : number.text;
    return time_parse(text, time, json_error(value)) || json_blame(value);
}

bool json_integer(Json value, int64_t low, int64_t high, int64_t *integer) {
    int64_t read = 0;
    if (!json_present(value)) {
        return true;
    }
    if (json_is_text(value)) {
        if (!integer_parse(value.node->valuestring, &read, json_error(value))) {
            return json_blame(value);
        }
    } else if (!is_finite_number(value) ||
               value.node->valuedouble != floor(value.node->valuedouble)) {
        return json_wrong_type(value, "a whole number");
    } else if (fabs(value.node->valuedouble) >= 0x1p53 && high >= INT64_C(1) << 53) {
        return json_fail(value, "a number this large loses digits in JSON; put it in quotes");
    } else {
        read = (int64_t)fmax(-0x1p53, fmin(value.node->valuedouble, 0x1p53));
    }
    if (read < low || read > high) {
        const ShortText number = decimal_text(value.node->valuedouble);
        return json_fail(value, "%.60s is out of range: it must be from %" PRId64 " to %" PRId64,
                         json_is_text(value) ? value.node->valuestring : number.text, low, high);
    }
    *integer = read;
    return true;
}

bool json_choice(Json value, const char *const *words, size_t count, const char *noun,
                 size_t *index) {
    const char *word = "";
    return !json_present(value) ||
           (json_word(value, &word) &&
            (names_choose(word, words, count, noun, index, json_error(value)) ||
             json_blame(value)));
}

bool json_channel(Json value, const char **channel) {
    if (!cJSON_IsNumber(value.node)) {
        return json_text(value, channel);
    }
    int64_t number = 0;
    if (!json_integer(value, 0, INT32_MAX, &number)) {
        return false;
    }
    *channel = arena_format(value.document->arena, "%" PRId64, number);
    return true;
}

bool json_input_path(Json value, const char **path) {
    JsonDocument *document = value.document;
    if (!json_present(value)) {
        return true;
    }
    if (!json_is_text(value) || value.node->valuestring[0] == '\0') {
        return json_wrong_type(value, "the name of a file");
    }
    *path = path_beside(document->arena, document->path, value.node->valuestring);
    for (size_t i = 0; i < document->input_count; i++) {
        if (strcmp(*path, document->input_paths[i]) == 0) {
            return true;
        }
    }
    if (document->input_count == JSON_INPUT_LIMIT) {
        return json_fail(value, "more than the limit of %d input files", JSON_INPUT_LIMIT);
    }
    ARENA_APPEND(document->arena, document->input_paths, document->input_count, *path);
    return true;
}

bool json_output_name(Json value, const char **name) {
    return !json_present(value) ||
           (json_text(value, name) &&
            (output_name_check(*name, json_error(value)) || json_blame(value)));
}

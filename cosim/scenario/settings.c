#include "cosim/scenario/settings.h"

#include "cosim/format/json_out.h"
#include "cosim/scenario/reader.h"
#include "mcu/chips/catalog.h"
#include "scenarios/firmware/builtin.h"
#include "waveforms/base/ascii.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *steps[JSON_DEPTH_LIMIT];
    size_t step_count;
    const char *value;
} Setting;

static bool is_index(const char *step) {
    return step[digit_span(step)] == '\0' && strlen(step) < 10;
}

static bool parse_setting(Arena *arena, const char *text, Setting *setting, Error *error) {
    const char *end = strchr(text, '=');
    if (end == NULL) {
        return error_input(error, "a setting is PATH=VALUE, as in duration=50ms");
    }
    *setting = (Setting){.value = end + 1};
    for (const char *at = text; at < end || setting->step_count == 0;) {
        const bool is_bracketed = *at == '[';
        at += is_bracketed || (*at == '.' && at > text);
        const size_t length = strcspn(at, is_bracketed ? "]=" : ".[=");
        if (length == 0 || (is_bracketed && at[length] != ']')) {
            return error_input(error, "a path reads like board.filters.x.stages[0].r");
        }
        if (setting->step_count == JSON_DEPTH_LIMIT) {
            return error_input(error, "the path is deeper than %d levels", JSON_DEPTH_LIMIT);
        }
        setting->steps[setting->step_count++] = arena_format(arena, "%.*s", (int)length, at);
        at += length + is_bracketed;
    }
    return true;
}

static cJSON *parse_value(const JsonDocument *document, const char *text) {
    JsonDocument value = {.path = "the value", .arena = document->arena, .error = document->error};
    const char *decoded =
        text_decode(document->arena, (Bytes){(const uint8_t *)text, strlen(text)}, document->error);
    if (decoded == NULL || json_parse(&value, decoded)) {
        return value.root;
    }
    return text[0] != '\0' && strchr("{[\"", text[0]) != NULL ? NULL : cJSON_CreateString(decoded);
}

// `*child` is NULL where the step leads to a new member or a new last item.
static bool find_child(cJSON *parent, const char *step, cJSON **child, Error *error) {
    if (cJSON_IsObject(parent)) {
        *child = cJSON_GetObjectItemCaseSensitive(parent, step);
        return true;
    }
    const int count = cJSON_GetArraySize(parent);
    const long index = is_index(step) ? strtol(step, NULL, 10) : -1;
    if (index < 0 || index > count) {
        return error_input(error,
                           "\"%.60s\" is no index of that list, which has %d items, counted from 0",
                           step, count);
    }
    *child = cJSON_GetArrayItem(parent, (int)index);
    return true;
}

// Puts `item` in the place of `old`, or at the end where that is NULL.
static void put(cJSON *parent, const char *step, cJSON *old, cJSON *item) {
    if (old == NULL) {
        json_add(parent, cJSON_IsObject(parent) ? step : NULL, item);
        return;
    }
    item->string = old->string;
    old->string = NULL;
    cJSON_ReplaceItemViaPointer(parent, old, item);
}

// The short form of `firmware` and of `vga` stands for an object with one key.
static const char *short_form_key(const char *step) {
    return strcmp(step, "firmware") == 0 ? "file" : strcmp(step, "vga") == 0 ? "mode" : NULL;
}

static cJSON *enter(cJSON *parent, const char *step, const char *next_step, Error *error) {
    cJSON *child = NULL;
    if (!find_child(parent, step, &child, error)) {
        return NULL;
    }
    if (cJSON_IsObject(child) || cJSON_IsArray(child)) {
        return child;
    }
    if (child != NULL && !(cJSON_IsString(child) && short_form_key(step) != NULL)) {
        error_set(error, ERROR_INPUT, "\"%.60s\" is a single value, with no \"%.60s\" in it", step,
                  next_step);
        return NULL;
    }
    cJSON *made = child == NULL && is_index(next_step) ? cJSON_CreateArray() : cJSON_CreateObject();
    if (child != NULL) {
        json_add_text(made, short_form_key(step), child->valuestring);
    }
    put(parent, step, child, made);
    return made;
}

static bool apply(JsonDocument *document, const Setting *setting) {
    cJSON *parent = document->root, *old = NULL;
    const size_t last = setting->step_count - 1;
    for (size_t i = 0; i < last && parent != NULL; i++) {
        parent = enter(parent, setting->steps[i], setting->steps[i + 1], document->error);
    }
    if (parent == NULL || !find_child(parent, setting->steps[last], &old, document->error)) {
        return false;
    }
    if (strcmp(setting->value, "null") == 0) {
        cJSON_Delete(cJSON_DetachItemViaPointer(parent, old));
        return old != NULL || error_input(document->error, "there is no such value to remove");
    }
    cJSON *value = parse_value(document, setting->value);
    if (value != NULL) {
        put(parent, setting->steps[last], old, value);
    }
    return value != NULL;
}

// The board that the scenario would get as it stands, or NULL.
static const char *reference_board(Json root, bool for_buttons) {
    const Json board = json_member(root, "board");
    const Json mcu = json_member(root, "mcu"), firmware = json_member(mcu, "firmware");
    const char *name = "";
    BuiltinFirmware builtin;
    if ((for_buttons ? json_present(json_member(board, "buttons")) : board_has_parts(board)) ||
        !json_word(json_member(mcu, "chip"), &name) ||
        (json_present(firmware) && !json_is_word(firmware, "builtin"))) {
        return NULL;
    }
    const ChipModel *chip = chip_find(name, json_error(root));
    return chip != NULL && builtin_firmware_find(chip->name, &builtin) ? builtin.board : NULL;
}

static bool is_buttons(const char *group) {
    return strcmp(group, "buttons") == 0;
}

// The reference board's buttons stand apart from its other parts.
static void write_out_reference_board(JsonDocument *document, const Setting *setting) {
    enum { BOARD, GROUP, PART, PART_KEY };
    const char *text = setting->step_count > PART_KEY && strcmp(setting->steps[BOARD], "board") == 0
                           ? reference_board(json_root(document), is_buttons(setting->steps[GROUP]))
                           : NULL;
    JsonDocument reference = {.path = "", .arena = document->arena, .error = document->error};
    if (text == NULL || !json_parse(&reference, text)) {
        return;
    }
    const Json group = json_member(json_root(&reference), setting->steps[GROUP]);
    cJSON *board = json_present(json_member(group, setting->steps[PART]))
                       ? enter(document->root, "board", "filters", document->error)
                       : NULL;
    for (Json part = json_first(json_root(&reference)); cJSON_IsObject(board) && json_present(part);
         part = json_next(part)) {
        if (is_buttons(part.node->string) == is_buttons(setting->steps[GROUP])) {
            json_add(board, part.node->string, cJSON_Duplicate(part.node, true));
        }
    }
    json_release(&reference);
}

static bool apply_text(JsonDocument *document, const char *text) {
    Setting setting;
    bool is_applied = parse_setting(document->arena, text, &setting, document->error);
    if (is_applied) {
        write_out_reference_board(document, &setting);
        is_applied = apply(document, &setting);
    }
    return is_applied || error_at(document->error, "%s: --set %.120s", document->path, text);
}

static bool apply_some(JsonDocument *document, const ScenarioOptions *options, bool of_mcu) {
    for (size_t i = 0; i < options->setting_count; i++) {
        const char *text = options->settings[i];
        if ((strncmp(text, "mcu", 3) == 0) == of_mcu && !apply_text(document, text)) {
            return false;
        }
    }
    return true;
}

// Those of `mcu` go first, because they decide which board is the reference.
bool settings_apply(JsonDocument *document, const ScenarioOptions *options) {
    return apply_some(document, options, true) && apply_some(document, options, false);
}

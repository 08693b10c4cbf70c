#include "cosim/format/ddc_json.h"

#include "board/ddc/edid.h"
#include "waveforms/base/names.h"

#include <string.h>

enum { SUMMARY_BYTES = 16 };

void json_add_transfers(cJSON *parent, const char *key, const I2cTransfer *transfers,
                        size_t count) {
    cJSON *list = json_add_list(parent, key);
    for (size_t i = 0; i < count; i++) {
        const I2cTransfer *transfer = &transfers[i];
        cJSON *item = json_add_object(list, NULL);
        json_add_time(item, "at", transfer->at);
        json_add_time(item, "end", transfer->end);
        json_add_integer(item, "address", transfer->address);
        json_add_text(item, "direction", transfer->reads ? "read" : "write");
        json_add_bool(item, "acknowledged", transfer->acknowledged);
        json_add_bytes(item, "bytes", transfer->bytes, transfer->size);
        json_add_bool(item, "last_acknowledged", transfer->last_acknowledged);
        json_add_bool(item, "stop", transfer->stops);
    }
}

static void add_answer(cJSON *item, const char *key, uint8_t answer, bool is_acknowledge) {
    if (is_acknowledge) {
        json_add_text(item, key, answer ? "ack" : "nak");
    } else {
        json_add_bytes(item, key, &answer, 1);
    }
}

static void add_differences(cJSON *object, const DdcResult *result) {
    json_add_integer(object, "difference_count", (int64_t)result->difference_total);
    cJSON *list = json_add_list(object, "differences");
    for (size_t i = 0; i < result->difference_count; i++) {
        const DdcDifference *difference = &result->differences[i];
        cJSON *item = json_add_object(list, NULL);
        json_add_integer(item, "transfer", (int64_t)difference->transfer);
        json_add_number(item, "byte",
                        difference->byte == DDC_ADDRESS_BYTE ? NAN : (double)difference->byte);
        add_answer(item, "recorded", difference->recorded, difference->is_acknowledge);
        add_answer(item, "answered", difference->answered, difference->is_acknowledge);
    }
}

void json_add_ddc_result(cJSON *parent, const char *key, const DdcResult *result) {
    cJSON *object = json_add_object(parent, key);
    json_add_time(object, "at", result->at);
    json_add_time(object, "end", result->end);
    json_add_bool(object, "ok", result->ok);
    if (!result->ok) {
        json_add_text(object, "failure", result->failure);
    }
    json_add_bytes(object, "bytes", result->bytes.data, result->bytes.size);
    json_add_time(object, "longest_stretch", result->longest_stretch);
    if (result->has_value) {
        json_add_integer(object, "value", result->value);
        json_add_integer(object, "maximum", result->maximum);
    }
    if (result->request->kind == DDC_REPLAY) {
        add_differences(object, result);
    }
    if (result->unlisted_count > 0) {
        json_add_integer(object, "unlisted_transfers", (int64_t)result->unlisted_count);
    }
    json_add_transfers(object, "transfers", result->transfers, result->transfer_count);
}

const char *bytes_preview(Arena *arena, Bytes bytes, size_t most) {
    size_t shown = bytes.size < most ? bytes.size : most;
    char *text = ARENA_NEW(arena, char, 3 * shown + sizeof "...");
    for (size_t i = 0; i < shown; i++) {
        snprintf(text + 3 * i, sizeof "00 ", "%02x ", bytes.data[i]);
    }
    if (shown < bytes.size) {
        memcpy(text + 3 * shown, "...", sizeof "...");
    }
    return text_trim(text);
}

static const char *replay_summary(Arena *arena, const DdcResult *result) {
    const char *transfers = arena_format(arena, "%zu transfer%s", result->transfer_count,
                                         plural(result->transfer_count));
    if (result->difference_count == 0) {
        return arena_format(arena, "%s, answered as recorded", transfers);
    }
    return arena_format(arena, "%s; answers that differ: %zu, the first in transfer %zu", transfers,
                        result->difference_total, result->differences[0].transfer + 1);
}

const char *ddc_result_summary(Arena *arena, const DdcResult *result) {
    DdcKind kind = result->request->kind;
    if (!result->ok) {
        return arena_format(arena, "%s", result->failure);
    }
    if (kind == DDC_READ_EDID || kind == DDC_READ_EDID_DDC1) {
        Edid edid = edid_decode(arena, result->bytes);
        return text_trim(
            arena_format(arena, "%zu bytes, from %s %s", edid.bytes.size, edid.vendor, edid.name));
    }
    if (kind == DDC_REPLAY) {
        return replay_summary(arena, result);
    }
    if (result->has_value) {
        return arena_format(arena, "%u of %u", result->value, result->maximum);
    }
    return result->bytes.size > 0 ? bytes_preview(arena, result->bytes, SUMMARY_BYTES)
                                  : "acknowledged";
}

// Numbers packed into few bytes, for page/signals.js to unpack.
#pragma once

#include "cosim/format/json_out.h"

// Zeroed, it is empty. Release with free(pack.bytes).
typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} Pack;

void pack_byte(Pack *pack, uint8_t byte);

// Seven bits to a byte, the lowest first; bit 7 says that more follow. Not negative.
void pack_count(Pack *pack, int64_t value);

// 0, -1, 1, -2 … become the counts 0, 1, 2, 3 …
void pack_signed(Pack *pack, int64_t value);

// As base64.
void json_add_pack(cJSON *parent, const char *key, const Pack *pack);

#include "cosim/report/pack.h"

#include <stdlib.h>

void pack_byte(Pack *pack, uint8_t byte) {
    if (pack->size == pack->capacity) {
        pack->capacity += pack->capacity / 2 + 64;
        pack->bytes = memory_resize(pack->bytes, pack->capacity, 1);
    }
    pack->bytes[pack->size++] = byte;
}

void pack_count(Pack *pack, int64_t value) {
    for (; value >= 0x80; value >>= 7) {
        pack_byte(pack, (uint8_t)(value | 0x80));
    }
    pack_byte(pack, (uint8_t)value);
}

void pack_signed(Pack *pack, int64_t value) {
    pack_count(pack, value < 0 ? -2 * value - 1 : 2 * value);
}

void json_add_pack(cJSON *parent, const char *key, const Pack *pack) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const size_t length = (pack->size * 8 + 5) / 6; // browsers need no padding
    char *text = memory_allocate(length + 1, 1);
    for (size_t i = 0; i < length; i++) {
        const size_t at = i * 6 / 8;
        const int pair = pack->bytes[at] << 8 | (at + 1 < pack->size ? pack->bytes[at + 1] : 0);
        text[i] = DIGITS[pair >> (10 - i * 6 % 8) & 63];
    }
    json_add_text(parent, key, text);
    free(text);
}

#include "waveforms/base/utf8.h"

Utf8Character utf8_decode_bytes(const uint8_t *bytes, size_t size) {
    static const uint32_t LOWEST_CODE[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const Utf8Character invalid = {UTF8_INVALID, 1};
    if (bytes[0] < 0x80) {
        return (Utf8Character){bytes[0], 1};
    }
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8) {
        return invalid;
    }
    const size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (i == size || !utf8_continues((char)bytes[i])) {
            return invalid;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    if (code < LOWEST_CODE[length] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
        return invalid;
    }
    return (Utf8Character){code, length};
}

Utf8Character utf8_decode(const char *text) {
    return utf8_decode_bytes((const uint8_t *)text, SIZE_MAX); // a NUL continues no character
}

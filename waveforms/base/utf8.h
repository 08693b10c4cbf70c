// Steps through text that should be UTF-8 but may not be, such as a file name.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define UTF8_INVALID UINT32_MAX

typedef struct {
    uint32_t code; // UTF8_INVALID for a stray byte
    size_t length; // in bytes, at least 1
} Utf8Character;

Utf8Character utf8_decode(const char *text);

// The same where no NUL follows. `size` is at least 1.
Utf8Character utf8_decode_bytes(const uint8_t *bytes, size_t size);

// Whether the byte lies inside a character, where text may not be cut.
static inline bool utf8_continues(char byte) {
    return (byte & 0xC0) == 0x80;
}

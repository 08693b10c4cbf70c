// Steps through text that should be UTF-8 but may not be, such as a file name.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define UTF8_INVALID UINT32_MAX

typedef struct {
    uint32_t code; // UTF8_INVALID for a stray byte
    size_t length; // in bytes, at least 1
} Utf8Character;

Utf8Character utf8_decode(const char *text);

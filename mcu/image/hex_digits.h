// Hexadecimal digits in either case, whatever the locale.
#pragma once

#include <stdint.h>
#include <string.h>

// How many stand at the start of `text`.
static inline size_t hex_digit_span(const char *text) {
    return strspn(text, "0123456789ABCDEFabcdef");
}

static inline uint8_t hex_digit_value(char digit) {
    return (uint8_t)(digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10);
}

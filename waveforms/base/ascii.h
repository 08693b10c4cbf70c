// Digits and letters, whatever the locale.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static inline char lower_case(char character) {
    return (char)(character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character);
}

static inline bool is_letter(char character) {
    return lower_case(character) >= 'a' && lower_case(character) <= 'z';
}

// How many digits stand at the start of `text`.
static inline size_t digit_span(const char *text) {
    return strspn(text, "0123456789");
}

static inline size_t hex_digit_span(const char *text) {
    return strspn(text, "0123456789ABCDEFabcdef");
}

static inline uint8_t hex_digit_value(char digit) {
    return (uint8_t)(is_digit(digit) ? digit - '0' : lower_case(digit) - 'a' + 10);
}

// How every function reports failure: it returns false or NULL and fills the caller's Error.
// The message states the cause; each caller on the way up puts its place in front.
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

typedef enum {
    ERROR_NONE,
    ERROR_INPUT,  // bad input or usage: exit status 2
    ERROR_OUTPUT, // an output could not be written: exit status 3
} ErrorKind;

typedef struct {
    ErrorKind kind;
    char message[1024];
} Error;

void error_set(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3);

// Turns "cause" into "place: cause".
void error_prefix(Error *error, const char *format, ...) PRINTF_LIKE(2);

static inline bool error_failed(void) {
    return false;
}

// Each is false, for `return error_input(...)`. They are macros so that the analyser sees that.
#define error_input(error, ...) (error_set(error, ERROR_INPUT, __VA_ARGS__), error_failed())
#define error_output(error, ...) (error_set(error, ERROR_OUTPUT, __VA_ARGS__), error_failed())
#define error_at(error, ...) (error_prefix(error, __VA_ARGS__), error_failed())

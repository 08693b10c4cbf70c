// The built-in firmware of each chip, assembled at build time and embedded, with the board that it
// was written for and the sources that it came from. Everything here lives as long as the program.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BUILTIN_MAX_SOURCES = 32 };

typedef struct {
    const char *name; // without a folder
    const char *text;
} BuiltinSource;

typedef struct {
    const uint8_t *image; // a raw binary
    size_t image_size;
    const char *labels; // the text of an `ld65 -Ln` file
    const char *board;  // the reference board: JSON, the value of a scenario's `board`

    // Written into one folder, they are a project in which `make` builds the image as firmware.bin
    // and the labels as firmware.labels.
    BuiltinSource sources[BUILTIN_MAX_SOURCES];
    size_t source_count;
} BuiltinFirmware;

// `chip` is a ChipModel's name. False for a chip that has no built-in firmware.
bool builtin_firmware_find(const char *chip, BuiltinFirmware *firmware);

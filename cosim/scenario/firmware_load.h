// Reads a firmware's image and labels. Errors name the file.
#pragma once

#include "mcu/image/firmware.h"
#include "scenarios/firmware/builtin.h"

enum { FIRMWARE_FILE_LIMIT = 16 << 20 }; // bytes, also of a label file

// file_read, then firmware_parse.
bool firmware_load(Arena *arena, const char *path, RomLayout layout, int64_t address,
                   Firmware *firmware, Error *error);

bool firmware_load_labels(Arena *arena, const char *path, Firmware *firmware, Error *error);

// Both the image and its labels.
bool firmware_load_builtin(Arena *arena, const BuiltinFirmware *builtin, RomLayout layout,
                           Firmware *firmware, Error *error);

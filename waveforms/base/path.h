// The parts of a path. Nothing here looks at the disk.
#pragma once

#include "waveforms/base/memory.h"

// What follows the last slash.
const char *path_file_name(const char *path);

// ".wav": the file's name from its last dot on, or "".
const char *path_suffix(const char *path);

// "wav": the same without the dot.
const char *path_extension(const char *path);

// Replaces the suffix. A dot that begins the file's name starts none.
const char *path_with_suffix(Arena *arena, const char *path, const char *suffix);

// Where `name` leads when the file at `path` mentions it: it starts from that file's folder.
const char *path_beside(Arena *arena, const char *path, const char *name);

// Joins them with one slash. `folder` is not empty.
const char *path_inside(Arena *arena, const char *folder, const char *name);

// Reads an EDID file.
#pragma once

#include "board/ddc/edid.h"

// file_read, then edid_parse. Errors name the path.
bool edid_load(Arena *arena, const char *path, Bytes *edid, Error *error);

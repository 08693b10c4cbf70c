#include "cosim/scenario/edid_load.h"

bool edid_load(Arena *arena, const char *path, Bytes *edid, Error *error) {
    Arena scratch = {0};
    Bytes file;
    bool ok = file_read(&scratch, path, EDID_FILE_LIMIT, &file, error) &&
              (edid_parse(arena, file, edid, NULL, error) || error_at(error, "%s", path));
    arena_release(&scratch);
    return ok;
}

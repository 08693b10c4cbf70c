#include "waveforms/base/path.h"

#include <string.h>

const char *path_file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

const char *path_suffix(const char *path) {
    const char *dot = strrchr(path_file_name(path), '.');
    return dot != NULL ? dot : path + strlen(path);
}

const char *path_extension(const char *path) {
    const char *suffix = path_suffix(path);
    return suffix + (*suffix == '.');
}

const char *path_with_suffix(Arena *arena, const char *path, const char *suffix) {
    const char *old = path_suffix(path);
    const size_t length = old != path_file_name(path) ? (size_t)(old - path) : strlen(path);
    return arena_format(arena, "%.*s%s", (int)length, path, suffix);
}

const char *path_beside(Arena *arena, const char *path, const char *name) {
    const int folder_length = name[0] == '/' ? 0 : (int)(path_file_name(path) - path);
    return arena_format(arena, "%.*s%s", folder_length, path, name);
}

const char *path_inside(Arena *arena, const char *folder, const char *name) {
    const bool has_slash = *path_file_name(folder) == '\0';
    return arena_format(arena, "%s%s%s", folder, has_slash ? "" : "/", name);
}

#include "cosim/scenario/firmware_load.h"

bool firmware_load(Arena *arena, const char *path, RomLayout layout, int64_t address,
                   Firmware *firmware, Error *error) {
    Bytes bytes;
    return file_read(arena, path, FIRMWARE_FILE_LIMIT, &bytes, error) &&
           (firmware_parse(arena, bytes, layout, address, firmware, error) ||
            error_at(error, "%s", path));
}

bool firmware_load_labels(Arena *arena, const char *path, Firmware *firmware, Error *error) {
    const char *text = text_read(arena, path, FIRMWARE_FILE_LIMIT, error);
    return text != NULL &&
           (firmware_parse_labels(arena, text, firmware, error) || error_at(error, "%s", path));
}

bool firmware_load_builtin(Arena *arena, const BuiltinFirmware *builtin, RomLayout layout,
                           Firmware *firmware, Error *error) {
    const Bytes image = {builtin->image, builtin->image_size};
    return (firmware_parse(arena, image, layout, FIRMWARE_NO_ADDRESS, firmware, error) &&
            firmware_parse_labels(arena, builtin->labels, firmware, error)) ||
           error_at(error, "the built-in firmware");
}

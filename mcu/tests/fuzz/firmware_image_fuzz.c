// Any file is refused with a message, or gives an image that is erased wherever it is absent.
#include "mcu/image/firmware.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>

static void load(Bytes file, RomLayout layout, int64_t address) {
    Arena arena = {0};
    Firmware firmware;
    Error error = {0};
    if (firmware_parse(&arena, file, layout, address, &firmware, &error)) {
        bool has_data = false;
        for (size_t i = 0; i < (size_t)layout.cell_count * layout.cell_bytes; i++) {
            const bool present = firmware.present[i / layout.cell_bytes];
            has_data |= present;
            if (!present && firmware.bytes[i] != 0xFF) {
                abort();
            }
        }
        if (!has_data) {
            abort();
        }
    } else if (error.kind != ERROR_INPUT || !error.message[0]) {
        abort();
    }
    arena_release(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const Bytes file = {data, size};
    const RomLayout top = {
        .first_cell = 0xFF00, .cell_count = 0x100, .cell_bytes = 1, .ends_at_top = true};
    load(file, top, FIRMWARE_NO_ADDRESS);
    load(file, top, 0xFF80);
    load(file, (RomLayout){.cell_count = 0x80, .cell_bytes = 2}, FIRMWARE_NO_ADDRESS);
    return 0;
}

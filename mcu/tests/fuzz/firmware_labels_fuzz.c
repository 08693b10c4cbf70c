// Any text is refused, or gives labels that are in order and can be found again.
#include "mcu/image/firmware.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>

static void check_labels(const Firmware *firmware) {
    Error error;
    uint32_t address;
    for (size_t i = 0; i < firmware->label_count && i < 20; i++) {
        const Label *label = &firmware->labels[i];
        if (firmware_label_before(firmware, label->address)->address != label->address) {
            abort();
        }
        if (firmware_find_label(firmware, label->name, &address, &error) &&
            address != label->address) {
            abort();
        }
        char place[64];
        firmware_describe_address(firmware, label->address + 1, place, sizeof place);
    }
    firmware_find_label(firmware, "rest", &address, &error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Firmware firmware = {0};
    Error error;
    const char *text = text_decode(&arena, (Bytes){data, size}, &error);
    if (text && firmware_parse_labels(&arena, text, &firmware, &error)) {
        check_labels(&firmware);
    }
    arena_release(&arena);
    return 0;
}

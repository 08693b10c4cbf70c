// The input is a raw image, after one byte that picks the chip and whether to decode all of it.
#include "waveforms/tests/fuzz/fuzz.h"

#include "cosim/debug/listing.h"
#include "mcu/chips/catalog.h"

#include <stdlib.h>

// Each cell that the image gave is in exactly one line.
static void check_listing(const Listing *listing, const Firmware *firmware) {
    size_t present = 0;
    for (uint32_t cell = 0; cell < firmware->layout.cell_count; cell++) {
        present += firmware->present[cell];
    }
    if (listing->image_cells != present) {
        abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Error error;
    Firmware firmware = {0};
    const ChipModel *chip = size > 0 ? chip_find(data[0] & 1 ? "nt6616" : "wt6018", &error) : NULL;
    if (chip != NULL && firmware_parse(&arena, (Bytes){data + 1, size - 1}, chip->rom,
                                       FIRMWARE_NO_ADDRESS, &firmware, &error)) {
        const Listing listing =
            listing_make(&arena, chip, &firmware, &(CodeHints){.decode_rest = data[0] & 2});
        check_listing(&listing, &firmware);
    }
    arena_release(&arena);
    return 0;
}

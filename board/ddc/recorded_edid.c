// Follows the address pointer of an EDID memory through recorded transfers.
#include "board/ddc/edid.h"
#include "board/ddc/i2c_capture.h"

#include <string.h>

enum { BLOCK_LIMIT = 256, IMAGE_SIZE = BLOCK_LIMIT * EDID_BLOCK_SIZE };

typedef struct {
    uint8_t bytes[IMAGE_SIZE];
    bool known[IMAGE_SIZE];
    size_t known_counts[BLOCK_LIMIT];
    bool is_good[BLOCK_LIMIT];
    size_t segment;
    uint8_t offset;
    bool has_offset;
} Image;

static void take_byte(Image *image, uint8_t byte) {
    size_t at = image->segment * EDID_SEGMENT_SIZE + image->offset++;
    size_t number = at / EDID_BLOCK_SIZE;
    if (image->is_good[number]) {
        return;
    }
    image->bytes[at] = byte;
    image->known_counts[number] += !image->known[at];
    image->known[at] = true;
    const uint8_t *block = image->bytes + number * EDID_BLOCK_SIZE;
    // Judged only at a block's end, since a mix of two readings can add up by chance.
    image->is_good[number] = at % EDID_BLOCK_SIZE == EDID_BLOCK_SIZE - 1 &&
                             image->known_counts[number] == EDID_BLOCK_SIZE &&
                             byte == edid_checksum(block) && (number > 0 || edid_has_header(block));
}

static void take_read(Image *image, const I2cTransfer *transfer) {
    for (size_t i = 0; i < transfer->size; i++) {
        // Until a write sets the pointer, only the header shows where it is.
        image->has_offset |=
            i + EDID_HEADER_SIZE <= transfer->size && edid_has_header(transfer->bytes + i);
        if (image->has_offset) {
            take_byte(image, transfer->bytes[i]);
        }
    }
}

static void take_transfer(Image *image, const I2cTransfer *transfer) {
    bool counts = transfer->acknowledged && transfer->size > 0;
    if (counts && transfer->address == EDID_SEGMENT_ADDRESS && !transfer->reads) {
        image->segment = transfer->bytes[0] % (IMAGE_SIZE / EDID_SEGMENT_SIZE);
    } else if (counts && transfer->address == EDID_ADDRESS && transfer->reads) {
        take_read(image, transfer);
    } else if (counts && transfer->address == EDID_ADDRESS) {
        image->offset = (uint8_t)(transfer->bytes[0] + transfer->size - 1);
        image->has_offset = true;
    }
    image->segment = transfer->stops ? 0 : image->segment;
}

bool i2c_recording_edid(Arena *arena, const I2cRecording *recording, Bytes *edid, Error *error) {
    Image *image = ARENA_NEW(arena, Image, 1);
    for (size_t i = 0; i < recording->transfer_count; i++) {
        take_transfer(image, &recording->transfers[i]);
    }
    size_t blocks = 0;
    while (blocks < BLOCK_LIMIT && image->known_counts[blocks] == EDID_BLOCK_SIZE) {
        blocks++;
    }
    if (blocks == 0) {
        return error_input(error, "its I2C traffic holds %zu of the %d bytes of an EDID",
                           image->known_counts[0], EDID_BLOCK_SIZE);
    }
    if (!edid_has_header(image->bytes)) {
        return error_input(error, "what was read from address 0x%02X lacks the EDID header",
                           EDID_ADDRESS);
    }
    *edid = edid_trim((Bytes){image->bytes, blocks * EDID_BLOCK_SIZE});
    return true;
}

#include "board/ddc/edid.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Bytes bytes;
    Error error;
    if (edid_parse(&arena, (Bytes){data, size}, &bytes, NULL, &error)) {
        if (bytes.size == 0 || bytes.size % EDID_BLOCK_SIZE != 0 || !edid_has_header(bytes.data)) {
            abort();
        }
        Edid edid = edid_decode(&arena, bytes);
        for (size_t i = 0; i < edid.mode_count; i++) {
            if (!video_mode_check(&edid.modes[i].mode, &error)) {
                abort();
            }
        }
    }
    arena_release(&arena);
    return 0;
}

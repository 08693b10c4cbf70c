// Whatever reads as a mode's name or as a modeline must make a signal that moves forward.
#include "waveforms/tests/fuzz/fuzz.h"

#include "board/video/sync_generator.h"
#include "waveforms/base/memory.h"

#include <stdlib.h>
#include <string.h>

static void play(const VideoMode *mode) {
    for (SyncKind sync = 0; sync < SYNC_KIND_COUNT; sync++) {
        const VgaSignal signal = {.kind = VGA_MODE,
                                  .mode = *mode,
                                  .sync = sync,
                                  .jitter = sync % 2 == 0 ? 0 : vga_jitter_limit(mode)};
        SyncGenerator generator = sync_generator_start(&signal, 0, 1);
        Picoseconds now = 0;
        for (int i = 0; i < 12 && now != TIME_NEVER; i++) {
            const Picoseconds until = sync_generator_span(&generator, SYNC_H, now).until;
            if (until <= now) {
                abort();
            }
            now = until;
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = memory_allocate(size + 1, 1);
    memcpy(text, data, size);
    VideoMode mode;
    Error error;
    if (video_mode_parse(text, &mode, &error) || video_modeline_parse(text, &mode, &error)) {
        play(&mode);
    }
    free(text);
    return 0;
}

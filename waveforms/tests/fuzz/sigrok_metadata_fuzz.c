#include "waveforms/base/text.h"
#include "waveforms/read/sigrok_metadata.h"
#include "waveforms/tests/fuzz/fuzz.h"
#include "waveforms/write/audio_comment.h"

#include <stdlib.h>

// An audio file's comment is the other kind of metadata, and is parsed from the same text.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Error error;
    SigrokMetadata metadata;
    char *text = text_decode(&arena, (Bytes){data, size}, &error);
    if (text != NULL) {
        audio_comment_parse(&arena, text, &(double){0}, (const char *[3]){0}, 3);
    }
    if (text != NULL && sigrok_metadata_parse(&arena, text, &metadata, &error)) {
        for (size_t i = 0; i < metadata.channel_count; i++) {
            const SigrokChannel *channel = &metadata.channels[i];
            if (channel->number == 0 ||
                (channel->logic && channel->number > 8 * metadata.unit_size)) {
                abort();
            }
        }
    }
    arena_release(&arena);
    return 0;
}

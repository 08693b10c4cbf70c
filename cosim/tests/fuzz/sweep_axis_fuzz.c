// The text of --vary or of --shard is refused with a message, or gives values within the limits.
#include "cosim/sweep/shard.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    const char *text = memcpy(ARENA_NEW(&arena, char, size + 1), data, size);
    SweepAxis axis;
    Shard shard;
    Error error = {0};
    const bool is_sound = sweep_axis_parse(&arena, text, &axis, &error)
                              ? axis.value_count >= 1 && axis.value_count <= SWEEP_POINT_LIMIT
                              : error.message[0] != '\0';
    if (!is_sound || (shard_parse(text, &shard, &error) && shard.index >= shard.count)) {
        abort();
    }
    arena_release(&arena);
    return 0;
}

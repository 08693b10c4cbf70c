// A list of part values is refused with a message, or is ascending and has no repeats.
#include "cosim/design/e_series.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    const char *text = memcpy(ARENA_NEW(&arena, char, size + 1), data, size);
    ValueList list = {0};
    Error error = {0};
    bool is_sound = value_list_parse(&arena, text, UNIT_OHM, &list, &error)
                        ? list.count > 0 && list.values[0] >= 0
                        : error.message[0] != '\0';
    for (size_t i = 1; i < list.count; i++) {
        is_sound &= list.values[i - 1] < list.values[i];
    }
    if (!is_sound) {
        abort();
    }
    arena_release(&arena);
    return 0;
}

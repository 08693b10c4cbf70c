// A `circuit` line is refused with a message, or gives a whole part that the solver accepts.
#include "board/circuit/layout.h"
#include "cosim/scenario/spice_line.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

static bool is_sound(const CircuitLine *line) {
    Error error;
    const Element element = {.kind = line->kind, .name = line->name};
    return line->name[0] != '\0' && line->nodes[0][0] != '\0' && line->nodes[1][0] != '\0' &&
           isfinite(line->value) && layout_check_value(&element, line->value, &error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    char *text = ARENA_NEW(&arena, char, size + 1);
    memcpy(text, data, size);
    CircuitLine line;
    Error error = {0};
    if (spice_line_parse(&arena, text, &line, &error) ? line.name != NULL && !is_sound(&line)
                                                      : error.message[0] == '\0') {
        abort();
    }
    arena_release(&arena);
    return 0;
}

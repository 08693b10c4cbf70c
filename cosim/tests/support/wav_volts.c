#include "cosim/tests/support/wav_volts.h"

#include "waveforms/tests/support/testing.h"

#include <string.h>

const double *wav_volts(const char *name, size_t *count) {
    require_program("sox");
    assert_int_equal(shell("sox '%s' -t f64 volts.raw remix 1", name).status, 0);
    size_t size;
    const char *bytes = read_whole_file(scratch_path("volts.raw"), &size);
    *count = size / sizeof(double);
    double *volts = ARENA_NEW(test_arena(), double, *count + 1);
    memcpy(volts, bytes, size);
    for (size_t i = 0; i < *count; i++) {
        volts[i] *= 16;
    }
    return volts;
}

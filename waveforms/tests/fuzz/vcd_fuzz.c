#include "waveforms/tests/fuzz/fuzz.h"
#include "waveforms/tests/support/captures.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    exercise_capture(data, size, (CaptureOptions){.format = CAPTURE_VCD, .partial = size % 2 == 0});
    return 0;
}

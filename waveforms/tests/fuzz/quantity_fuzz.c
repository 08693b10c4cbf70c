#include "waveforms/base/memory.h"
#include "waveforms/quantity.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = memory_allocate(size + 1, 1);
    memcpy(text, data, size);
    Error error;
    for (Unit unit = UNIT_NONE; unit <= UNIT_RATIO; unit++) {
        double value;
        if (quantity_parse(text, unit, &value, &error) &&
            (decimal_parse(decimal_text(value).text, NULL) != value ||
             quantity_text(value, unit).text[0] == '\0')) {
            abort();
        }
    }
    int64_t number;
    if (time_parse(text, &number, &error) && (number < 0 || number > TIME_LIMIT)) {
        abort();
    }
    integer_parse(text, &number, &error);
    free(text);
    return 0;
}

// The input is one of the debugger's expressions.
#include "waveforms/tests/fuzz/fuzz.h"

#include "cosim/debug/debugger.h"

#include <stdlib.h>
#include <string.h>

static const char SCENARIO[] = "{\"duration\": \"1ms\", \"mcu\": {\"chip\": \"nt6861\"}}";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static Scenario *scenario;
    static Debugger *debugger;
    Error error = {.kind = ERROR_NONE};
    if (debugger == NULL && ((scenario = scenario_parse(SCENARIO, "s", NULL, &error)) == NULL ||
                             (debugger = debugger_create(scenario, &error)) == NULL)) {
        abort();
    }
    char *text = memory_allocate(size + 1, 1);
    memcpy(text, data, size);
    Expression expression;
    if (expression_parse(text, scenario->chip, scenario->chip_options.firmware, &expression,
                         &error)) {
        const ExpressionScope scope = debugger_scope(debugger);
        expression_value(&expression, &scope);
    } else if (error.kind != ERROR_INPUT) {
        abort();
    }
    free(text);
    return 0;
}

// The input is a scenario. After a form feed come settings, a line each.
#include "waveforms/tests/fuzz/fuzz.h"

#include "cosim/scenario/scenario.h"

#include <stdlib.h>
#include <string.h>

enum { SETTING_LIMIT = 8 };
static const char PATH[] = "/nonexistent/fuzz.json";

static void require(bool property) {
    if (!property) {
        abort();
    }
}

static void check_scenario(const Scenario *scenario) {
    require(scenario->duration > 0);
    for (size_t i = 0; i < scenario->event_count; i++) {
        const Event *event = &scenario->events[i];
        require(event->at >= (i > 0 ? event[-1].at : 0) && event->at <= scenario->duration);
        require(event->description != NULL);
    }
    for (size_t i = 0; i < scenario->measure_count; i++) {
        const Measure *measure = &scenario->measures[i];
        require(measure->from >= 0 && measure->from <= measure->to &&
                measure->to <= scenario->duration);
        require(measure->expect_low <= measure->expect_high);
    }
    for (size_t i = 0; i < scenario->record_count; i++) {
        const char *file = scenario->records[i].file;
        require(file[0] != '/' && strncmp(file, "../", 3) != 0 && strstr(file, "/../") == NULL);
    }
}

// An input file with an absolute path would be read from this machine.
static bool may_name_a_real_file(const char *text) {
    return strstr(text, "\"/") != NULL || strstr(text, "=/") != NULL ||
           strstr(text, "\"\\/") != NULL || strstr(text, "\\u002") != NULL;
}

static void load(char *text) {
    static const char PARSER_GAVE_UP[] = "not enough memory";
    const bool may_be_quoted = strstr(text, PARSER_GAVE_UP) != NULL;
    const char *settings[SETTING_LIMIT];
    ScenarioOptions options = {.settings = settings};
    char *rest = strchr(text, '\f');
    if (rest != NULL) {
        *rest++ = '\0';
        while (options.setting_count < SETTING_LIMIT &&
               (settings[options.setting_count] = text_next_line(&rest)) != NULL) {
            options.setting_count++;
        }
    }
    Error error = {.kind = ERROR_NONE};
    Scenario *scenario = scenario_parse(text, PATH, &options, &error);
    if (scenario != NULL) {
        check_scenario(scenario);
    } else {
        require(error.kind == ERROR_INPUT && strncmp(error.message, PATH, strlen(PATH)) == 0);
        // That is cJSON refusing what the syntax check let through.
        require(may_be_quoted || strstr(error.message, PARSER_GAVE_UP) == NULL);
    }
    scenario_destroy(scenario);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = memory_allocate(size + 1, 1);
    memcpy(text, data, size);
    if (!may_name_a_real_file(text)) {
        load(text);
    }
    free(text);
    return 0;
}
